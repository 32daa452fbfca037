import { expect, test } from "bun:test";
import { dehydrate, InfiniteQueryObserver, QueryClient, QueryObserver } from "@tanstack/query-core";
import { createClient } from "elysia-jsonapi/client";
import { queryHelpers } from "elysia-jsonapi/tanstack";
import { connect, failureOf, ids, withActions } from "./connect.ts";

const { client, clientWith, requests } = await connect(withActions);

function open(target = client) {
  const cache = new QueryClient({
    defaultOptions: { queries: { staleTime: Infinity, gcTime: Infinity, retry: false } },
  });
  return { cache, query: queryHelpers(target, cache) as any, entries: () => cache.getQueryCache().getAll().length };
}

test("an observer gets what the client gives", async () => {
  const { cache, query } = open();
  const select = { views: true, publishedAt: true };
  const { data } = await new QueryObserver(cache, query.post.get.queryOptions("1", { select })).refetch();
  expect(data).toStrictEqual(await client.post.get("1", { select }));
  expect(ids(await cache.fetchQuery(query.user.related.queryOptions("1", "posts")))).toEqual(["1", "2", "4"]);
  expect(await cache.fetchQuery(query.post.related.queryOptions("1", "editor"))).toBeNull();
  expect(await cache.fetchQuery(query.post.total.queryOptions())).toBe(9007199254740998n);
  expect(await cache.fetchQuery(query.post.reviewer.queryOptions("2", {}, { select: {} }))).toEqual({
    type: "user",
    id: "2",
  });
});

test("an observer gets a failure as a JsonApiError", async () => {
  const { cache, query } = open();
  const { error } = await new QueryObserver(cache, query.post.get.queryOptions("9")).refetch();
  expect(error).toMatchObject({ name: "JsonApiError", status: 404 });
});

test("calls that differ only in selection have separate entries", async () => {
  const { cache, query, entries } = open();
  const options = [{ name: true }, { age: true }, {}, undefined].map((select) =>
    query.user.get.queryOptions("1", { select }),
  );
  await Promise.all(options.map((each) => cache.fetchQuery(each)));
  expect(options.map(({ queryKey }) => cache.getQueryData(queryKey))).toStrictEqual([
    { type: "user", id: "1", name: "Ada" },
    { type: "user", id: "1", age: 36 },
    { type: "user", id: "1" },
    await client.user.get("1"),
  ]);
  expect(entries()).toBe(4);
});

test("calls that ask the same share an entry, whose key has no headers", async () => {
  const { cache, query, entries } = open();
  const record = await cache.fetchQuery(query.user.get.queryOptions("1", { select: { name: true, age: true } }));
  const again = query.user.get.queryOptions(record, {
    select: { age: true, name: true },
    headers: { "x-key": "secret" },
  });
  expect([await cache.fetchQuery(again), entries()]).toEqual([record, 1]);
  expect(JSON.stringify(again.queryKey)).not.toContain("secret");
});

test("two APIs do not share entries", () => {
  const keys = [client, createClient("/other")].map((each) => open(each).query.post.list.queryOptions().queryKey);
  expect(keys[0]).not.toEqual(keys[1]);
});

test("bigints and dates tell keys apart, and leave them plain JSON", async () => {
  const { cache, query } = open();
  const found = async (where) => ids(await cache.fetchQuery(query.post.list.queryOptions({ where }))).join();
  expect([await found({ views: 9007199254740993n }), await found({ views: 9007199254740992n })]).toEqual(["1", ""]);
  expect(await found({ publishedAt: new Date("2024-01-01T10:00:00Z") })).toBe("1");
  expect(await found({ publishedAt: new Date("2024-01-01T12:00:00Z") })).toBe("3");
  expect(await cache.fetchQuery(query.post.peek.queryOptions({ big: 1n }))).toEqual({ big: 1n });
  const keys = dehydrate(cache).queries.map(({ queryKey }) => queryKey);
  expect(JSON.parse(JSON.stringify(keys))).toStrictEqual(keys);
});

test.each([
  [{ where: {} }, { where: { title: undefined } }],
  [{ where: { id: { notin: [] } } }, { where: { id: { notin: [], ne: undefined } } }],
  [{ select: { tags: { where: {} } } }, { select: { tags: { where: { colour: undefined } } } }],
  [{ where: { rating: null } }, { where: { rating: Number.NaN } }],
])("a lost condition fails when it is fetched, and never gets another query's data: %#", async (sound, broken) => {
  const { cache, query } = open();
  await cache.fetchQuery(query.post.list.queryOptions(sound));
  const options = query.post.list.queryOptions(broken);
  expect(await failureOf(cache.fetchQuery(options))).toBeInstanceOf(TypeError);
});

test.each([
  ["a list", ({ post }) => post.list.queryOptions()],
  ["an action on a collection", ({ post }) => post.total.queryOptions()],
  ["an action on an item", ({ post }) => post.writer.queryOptions("1")],
])("cancelling %s aborts its request", async (_, optionsOf) => {
  const sent = Promise.withResolvers<AbortSignal>();
  const { cache, query } = open(clientWith({ fetch: (_, init) => new Promise(() => sent.resolve(init.signal)) }));
  cache.prefetchQuery(optionsOf(query));
  const signal = await sent.promise;
  await cache.cancelQueries();
  expect(signal.aborted).toBe(true);
});

test.each([{ size: 2 }, { limit: 2 }, { after: "", size: 2 }])("an infinite query walks on from %j", async (page) => {
  const { cache, query, entries } = open();
  const given = { where: { published: true }, sort: "-id", page, headers: { "x-key": "open" } };
  const observer = new InfiniteQueryObserver<any>(cache, query.post.list.infiniteQueryOptions(given));
  expect(await observer.refetch()).toMatchObject({ hasNextPage: true, hasPreviousPage: false });
  const { data, hasNextPage } = await observer.fetchNextPage();
  expect([data?.pages.map(ids), hasNextPage]).toEqual([[["4", "3"], ["1"]], false]);
  expect(requests.at(-1).headers.get("x-key")).toBe("open");
  expect([ids(await cache.fetchQuery(query.post.list.queryOptions(given))), entries()]).toEqual([["4", "3"], 2]);
});

test("an infinite query of a relationship walks back", async () => {
  const { cache, query } = open();
  const options = query.user.related.infiniteQueryOptions("1", "posts", { page: { before: "", size: 2 } });
  const observer = new InfiniteQueryObserver<any>(cache, options);
  await observer.refetch();
  const { data, hasPreviousPage } = await observer.fetchPreviousPage();
  expect([data?.pages.map(ids), hasPreviousPage]).toEqual([[["1"], ["2", "4"]], false]);
});
