import { describe, expect, mock, test } from "bun:test";
import { InfiniteQueryObserver, MutationObserver, QueryClient, QueryObserver } from "@tanstack/query-core";
import { t } from "elysia-jsonapi";
import { createClient } from "elysia-jsonapi/client";
import { queryHelpers } from "elysia-jsonapi/tanstack";
import { ADA_PROFILE } from "../support/blog.ts";
import { connect, failureOf, ids, withActions } from "./connect.ts";

const extend = (api) =>
  withActions(api)
    .filter("post", "search", t.String(), ({ value }) => ({ author: { name: value } }))
    .sort("post", "popular", ["-comments.count"]);

/** Queries, each with the types that its result depends on. `*`: any, since only the server knows. */
const queries = {
  users: ["user", (q) => q.user.list.queryOptions()],
  post: ["post", (q) => q.post.get.queryOptions("1", { select: { title: true, tags: false } })],
  tags: ["tag", (q) => q.tag.list.queryOptions()],
  groups: ["group", (q) => q.group.list.queryOptions()],
  comments: ["comment", (q) => q.comment.list.queryOptions()],
  profile: ["profile", (q) => q.profile.get.queryOptions(ADA_PROFILE)],
  include: ["tag post comment", (q) => q.tag.list.queryOptions({ select: { posts: { select: { comments: true } } } })],
  count: ["group user", (q) => q.group.list.queryOptions({ select: { members: { count: "only" } } })],
  filter: [
    "comment post tag",
    (q) => q.comment.list.queryOptions({ where: { or: [{ not: { post: { tags: { none: {} } } } }] } }),
  ],
  emptyToOne: ["user profile", (q) => q.user.list.queryOptions({ where: { profile: null } })],
  otherField: ["user group", (q) => q.user.list.queryOptions({ where: { name: { eq: { $field: "group.name" } } } })],
  sort: ["profile user group", (q) => q.profile.list.queryOptions({ sort: ["-user.group.name"] })],
  sortByCount: ["post tag", (q) => q.post.list.queryOptions({ sort: "tags.count" })],
  shapedInclude: [
    "group user post profile",
    (q) => q.group.list.queryOptions({ select: { members: { where: { posts: { some: {} } }, sort: "profile.born" } } }),
  ],
  related: ["post comment", (q) => q.post.related.queryOptions("1", "comments")],
  infinite: ["tag post", (q) => q.tag.list.infiniteQueryOptions({ select: { posts: true } })],
  namedFilter: ["*", (q) => q.post.list.queryOptions({ where: { search: "Ada" } })],
  namedSort: ["*", (q) => q.post.list.queryOptions({ sort: "-popular" })],
  action: ["*", (q) => q.post.total.queryOptions()],
} as Record<string, [string, (q) => any]>;

const touching = (changed: string) =>
  Object.keys(queries).filter((name) => {
    const read = queries[name][0].split(" ");
    return changed !== "" && changed.split(" ").some((type) => type === "*" || read[0] === "*" || read.includes(type));
  });

/** A cache with an entry for each query above, and two that belong to others. */
async function open(options?) {
  const blog = await connect(extend);
  const cache = new QueryClient({ defaultOptions: { queries: { gcTime: Infinity }, mutations: { gcTime: Infinity } } });
  const q: any = queryHelpers(blog.clientWith(options), cache);
  const foreign: any = queryHelpers(createClient("/other"), cache);
  const keys = Object.entries(queries).map(([name, [, optionsOf]]) => [name, optionsOf(q).queryKey]);
  keys.push(["unrelated", ["post"]], ["otherApi", foreign.post.list.queryOptions().queryKey]);
  for (const [, key] of keys) cache.setQueryData(key, "cached");
  return {
    ...blog,
    cache,
    q,
    mutate: (mutation, variables?) => new MutationObserver<any, any, any>(cache, mutation).mutate(variables),
    invalidated: () => keys.filter(([, key]) => cache.getQueryState(key)?.isInvalidated).map(([name]) => name),
  };
}

test("the queries of this file are valid", async () => {
  const { q, cache } = await open();
  for (const [, optionsOf] of Object.values(queries)) await cache.fetchQuery(optionsOf(q));
});

describe("a mutation invalidates the queries that touch what it changes, and no others", () => {
  test.each([
    ["tag", "create", [], { id: "new" }, "tag"],
    ["comment", "create", [], { text: "Hi", post: "1", author: "1" }, "comment"],
    ["group", "create", [], { name: "New", members: ["4"] }, "group user"],
    ["group", "update", [], { id: "1", data: { name: "New", members: undefined } }, "group"],
    ["user", "update", [], { id: "1", data: { name: "New" } }, "user"],
    ["post", "update", [], { id: "1", data: { tags: [], editor: "2" } }, "post"],
    ["profile", "update", [], { id: ADA_PROFILE, data: { born: null } }, "profile"],
    ["tag", "update", [{ invalidates: ["group"] }], { id: "bun", data: {} }, "tag group"],
    ["tag", "delete", [], "bun", "tag"],
    ["user", "delete", [], { id: "4" }, "user profile"],
    ["post", "deleteMany", [], { published: false }, "post comment"],
    ["post", "createRelated", ["comments"], { id: "1", data: { text: "Hi" } }, "comment"],
    ["tag", "link", ["posts"], { id: "bun", data: ["3"] }, "tag"],
    ["group", "unlink", ["members"], { id: "2", data: ["2"] }, "group user"],
    ["user", "relink", ["group"], { id: "1", data: null }, "user"],
    ["post", "publish", [], { id: "2" }, "*"],
    ["post", "publish", [{ invalidates: ["post"] }], { id: "2" }, "post"],
    ["post", "purge", [{ invalidates: ["post", "comment"] }], undefined, "post comment"],
    ["post", "echo", [{ invalidates: [] }], { id: "1" }, ""],
    ["post", "total", [], undefined, ""],
  ])("%s.%s %j with %j", async (type, method, args, variables, changed) => {
    const { q, mutate, invalidated } = await open();
    await mutate(q[type][method].mutationOptions(...args), variables);
    expect(invalidated()).toEqual(touching(changed));
  });

  test("atomic, for all of its steps", async () => {
    const { q, mutate, invalidated } = await open();
    const mutation = q.atomic.mutationOptions((tx, name) => {
      tx.comment.delete("1");
      return [tx.group.update(tx.group.create({ name: "Draft" }), { name })];
    });
    expect(await mutate(mutation, "New")).toEqual([{ type: "group", id: "4", name: "New" }]);
    expect(invalidated()).toEqual(touching("comment group"));
  });

  test("$invalidate, for the types that it is given", async () => {
    const { q, invalidated } = await open();
    await q.$invalidate("profile", "tag");
    expect(invalidated()).toEqual(touching("profile tag"));
  });

  test("nothing, if it is refused", async () => {
    const { q, mutate, invalidated } = await open();
    const error = await failureOf(mutate(q.user.update.mutationOptions(), { id: "1", data: { name: "" } }));
    await Bun.sleep(0);
    expect([Object.keys(error.fields), invalidated()]).toEqual([["name"], []]);
  });

  test.each([
    ["the connection fails", () => Promise.reject(new Error("Reset"))],
    ["a proxy answers 500", () => new Response("Oops", { status: 500 })],
    ["the answer is cut off", () => new Response('{"data":')],
  ])("also if %s, since the write may have been made", async (_, fetch) => {
    const { q, mutate, invalidated } = await open({ fetch });
    await failureOf(mutate(q.tag.delete.mutationOptions(), "bun"));
    await Bun.sleep(0);
    expect(invalidated()).toEqual(touching("tag"));
  });
});

test("a mutation gives what it selects, and passes on its variables and options", async () => {
  const { q, mutate, requests } = await open();
  const options = { select: { views: true }, headers: { "x-key": "open" } };
  const post = (id, views) => ({ type: "post", id, views });
  expect(await mutate(q.post.update.mutationOptions(options), { id: "1", data: { views: 1n } })).toEqual(post("1", 1n));
  expect(await mutate(q.post.publish.mutationOptions(options), { id: "2" })).toEqual(post("2", 5n));
  const created = await mutate(q.user.createRelated.mutationOptions("posts", options), {
    id: "4",
    data: { title: "A" },
  });
  expect(created).toEqual(post("5", 0n));
  expect(requests.map(({ headers }) => headers.get("x-key"))).toEqual(["open", "open", "open"]);
  expect(await mutate(q.post.stamp.mutationOptions(), { id: "1", data: { big: 2n } })).toEqual({ id: "1", big: 2n });
  expect(await mutate(q.post.echo.mutationOptions(), { id: "a", big: 2n })).toEqual({ id: "a", big: 2n });
});

test("observed queries are fresh by the time that the caller's own onSuccess runs", async () => {
  const { q, cache, mutate } = await open();
  const counted = new QueryObserver<any>(cache, q.user.get.queryOptions("4", { select: { posts: { count: "only" } } }));
  const paged = new InfiniteQueryObserver<any>(
    cache,
    q.post.list.infiniteQueryOptions({ sort: "-id", page: { size: 2 } }),
  );
  const stops = [counted.subscribe(() => {}), paged.subscribe(() => {})];
  await Promise.all([counted.refetch(), paged.refetch()]);
  await paged.fetchNextPage();
  const onSuccess = mock(() => [
    counted.getCurrentResult().data._count,
    paged.getCurrentResult().data?.pages.map(ids).join(" "),
  ]);
  await mutate({ ...q.post.create.mutationOptions(), onSuccess }, { title: "New", author: "4" });
  expect(onSuccess).toHaveReturnedWith([{ posts: 1 }, "5,4 3,2"]);
  for (const stop of stops) stop();
});

test("a query whose first answer was on its way during a mutation is fetched again", async () => {
  const [read, delivered] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
  const { q, cache, mutate, fetch } = await open({
    async fetch(url, init) {
      const response = await fetch(url, init);
      if (init.method === "GET") {
        read.resolve();
        await delivered.promise;
      } else setTimeout(delivered.resolve, 5);
      return response;
    },
  });
  const observer = new QueryObserver<any>(cache, { ...q.tag.get.queryOptions("bun"), staleTime: Infinity });
  const stop = observer.subscribe(() => {});
  await read.promise;
  await mutate(q.tag.update.mutationOptions(), { id: "bun", data: { colour: "red" } });
  expect(observer.getCurrentResult().data).toEqual({ type: "tag", id: "bun", colour: "red" });
  stop();
});
