import { expect, test } from "bun:test";
import { MutationObserver, QueryClient, QueryObserver } from "@tanstack/query-core";
import { Elysia } from "elysia";
import { type ApiOptions, jsonapi, JsonApiError as ServerError, t } from "elysia-jsonapi";
import { attempt, type CallOptions, type ClientOptions, createClient, JsonApiError } from "elysia-jsonapi/client";
import { createLiveClient } from "elysia-jsonapi/live";
import type { ChangeFeed } from "elysia-jsonapi/store";
import { type MutationOptions, queryHelpers } from "elysia-jsonapi/tanstack";
import { createTestClient, type TestClientOptions } from "elysia-jsonapi/testing";
import { press } from "../resources.ts";
import { filledStore, openApi } from "../stores.ts";

const ROOT = "http://localhost/api";
const idsOf = ({ data }: { data: { id: string }[] }): string[] => data.map(({ id }) => id);

async function connect(live: ApiOptions["live"] = true) {
  const store = await filledStore();
  const idempotency = { scope: () => "all" };
  const api = jsonapi(press, { store, defaultAccess: "allow", live, idempotency, limits: { liveQueries: 2 } })
    .action("article", "read", { on: "item", returns: "article" }, ({ id, record, db }) =>
      db.article.update(id, { views: record.views + 1 }),
    )
    .action(
      "tag",
      "twice",
      { on: "collection", method: "GET", input: t.Object({ n: t.Integer() }), output: t.Integer() },
      ({ input }) => input.n * 2,
    );
  const app = new Elysia().use(api.plugin({ prefix: "/api" }));
  const requests: Request[] = [];
  const fetch = (url: string, init: RequestInit): Promise<Response> => {
    requests.push(new Request(url, init));
    return app.handle(new Request(url, init));
  };
  const clientWith = (options: ClientOptions = {}) => createClient<typeof api>(ROOT, { fetch, ...options });
  const liveClient = createLiveClient<typeof api>(ROOT, { fetch });
  return { api, app, store, fetch, requests, clientWith, client: clientWith(), liveClient };
}

test("the client selects, filters, sorts and pages", async () => {
  const { api, client } = await connect();
  const articles = {
    select: { publishedAt: true },
    where: { views: { gt: 0 } },
    sort: "-views",
    limit: 1,
    count: true,
  } as const;
  expect(
    await client.writer.get("1", { select: { name: true, mentor: true, articles, notes: { count: "only" } } }),
  ).toEqual({
    type: "writer",
    id: "1",
    name: "Ada",
    mentor: null,
    articles: [{ type: "article", id: "1", publishedAt: new Date("2024-05-01T12:00:00Z") }],
    _count: { articles: 2, notes: 0 },
  });
  const found = await client.article.list({
    where: {
      and: [{ editor: null }, { title: { ne: { $field: "section" } } }],
      or: [{ tags: { some: { id: "craft" } } }, { publishedAt: { ge: new Date(0) } }],
      not: { author: { name: "Bo" } },
      ratings: { every: { stars: 5 }, none: { stars: 1 } },
    },
    sort: ["author.name", "-tags.count"],
  });
  expect([idsOf(found), found.meta.count]).toEqual([["2", "1"], 2]);
  const first = await client.article.list({ page: { number: 1, size: 2 } });
  expect(idsOf(await client.article.list({ page: first.links.next ?? "" }))).toEqual(["3"]);
  expect((await Array.fromAsync(client.article.pages({ page: { offset: 1, limit: 1 } }))).map(idsOf)).toEqual([
    ["2"],
    ["3"],
  ]);
  expect(await Array.fromAsync(client.article.all({ page: { after: "", size: 2 } }))).toHaveLength(3);
  expect(idsOf(await client.writer.related("1", "articles", { sort: "views" }))).toEqual(["2", "1"]);
  expect((await client.article.related({ id: "3" }, "editor"))?.name).toBe("Ada");
  expect([client.$url, Object.keys((await client.$describe()).types)]).toEqual([
    ROOT,
    Object.keys(api.describe().types),
  ]);
});

test("the client and a caller write with the same methods", async () => {
  for (const way of ["client", "caller"]) {
    const { api, client } = await connect();
    const db = way === "client" ? client : (api.caller() as unknown as typeof client);
    const made = await db.writer.createRelated("3", "articles", { title: "A", tags: ["math"] });
    await db.article.update(made, { views: 2 }, { ifMatch: made.version });
    await db.article.link(made, "tags", ["craft"]);
    await db.article.unlink(made, "tags", [{ id: "math" }]);
    await db.article.relink(made, "editor", "2");
    expect(await db.article.get(made, { select: { views: true, tags: true, editor: true } })).toMatchObject({
      views: 2,
      tags: [{ id: "craft" }],
      editor: { name: "Bo" },
    });
    await db.article.deleteMany({ where: { status: "live" } });
    await db.article.delete(made);
    expect(idsOf(await db.article.list())).toEqual(["2"]);
    const values = { big: 2n ** 60n, day: new Date("2020-02-02"), money: "1.500", text: "2020-02-02T00:00:00.000Z" };
    expect(await db.sample.create(values)).toMatchObject(values);
  }
});

test("the client makes atomic requests", async () => {
  const { client } = await connect();
  const [author, article] = await client.atomic((tx) => {
    const di = tx.writer.create({ name: "Di", email: "di@example.com" });
    const made = tx.article.create({ title: "A", author: di });
    tx.article.link(made, "tags", ["math", "craft"]);
    tx.article.unlink(made, "tags", ["math"]);
    tx.article.relink(made, "editor", di);
    tx.article.delete("2", { ifMatch: 1 });
    return [di, tx.article.update(made, { views: 3 }, { select: { views: true, tags: true } })];
  });
  expect([author.name, article.views, article.tags]).toEqual(["Di", 3, [{ type: "tag", id: "craft" }]]);
});

test("the client's errors have a status, codes and fields", async () => {
  const { api, client, clientWith } = await connect();
  const outcome = await attempt(client.writer.create({ name: "", email: "x" }));
  if (outcome.ok) throw new Error("The empty name was taken.");
  expect([outcome.error instanceof JsonApiError, outcome.error instanceof ServerError]).toEqual([true, true]);
  expect([outcome.error.status, outcome.error.codes, outcome.error.fields.name?.length]).toEqual([
    422,
    ["invalid_value"],
    1,
  ]);
  expect(await attempt(client.tag.get("math"))).toMatchObject({ ok: true, data: { id: "math" } });
  const failure = (options: ClientOptions, call: Partial<CallOptions> = {}) =>
    clientWith({ description: api.describe(), ...options })
      .tag.list(call)
      .catch((error) => error.code ?? error);
  const hang = (_: string, { signal }: RequestInit) =>
    new Promise<Response>((_resolve, reject) => signal?.addEventListener("abort", () => reject(signal.reason)));
  expect(await failure({ fetch: () => Promise.reject(new Error("Down")) })).toBe("network_error");
  expect(await failure({ fetch: () => new Response("<p>Proxy</p>", { status: 502 }) })).toBe("invalid_response");
  expect(await failure({ fetch: hang, timeout: 5 })).toBe("timeout");
  expect(await failure({ fetch: hang }, { timeout: 5 })).toBe("timeout");
  expect(await failure({}, { signal: AbortSignal.abort("stop") })).toBe("stop");
});

test("the client sends its headers, and repeats a write under one key", async () => {
  const { api, app, clientWith, fetch, requests } = await connect();
  const lossy = async (url: string, init: RequestInit): Promise<Response> => {
    const response = await fetch(url, init);
    return requests.length % 2 ? new Response(null, { status: 503, headers: { "retry-after": "0" } }) : response;
  };
  const common = { description: api.describe(), fetch: lossy };
  const client = clientWith({ ...common, headers: async () => ({ a: "1" }), retries: 1, idempotencyKey: true });
  expect((await client.sample.create({}, { headers: { b: "2" } })).id).toBe("1");
  expect((await clientWith(common).sample.create({}, { retries: 1, idempotencyKey: "mine" })).id).toBe("2");
  expect([requests.length, requests[1]?.headers.get("a"), requests[1]?.headers.get("b")]).toEqual([4, "1", "2"]);
  expect(requests[3]?.headers.get("idempotency-key")).toBe("mine");
  const options: TestClientOptions = { app, prefix: "/api", headers: { a: "1" }, timeout: 30_000, retries: 0 };
  expect((await createTestClient(api, options).sample.list()).links.first).toStartWith("/api/samples");
});

test("TanStack's queries fetch, and its mutations write and invalidate", async () => {
  const [{ client }, cache] = [await connect(), new QueryClient()];
  const q = queryHelpers(client, cache);
  const mutate = <V, D>(options: MutationOptions<V, D>, variables: NoInfer<V>): Promise<D> =>
    new MutationObserver<D, Error, V>(cache, options).mutate(variables);
  const [articles, ada] = [q.article.list.queryOptions({ sort: "id" }), q.writer.get.queryOptions("1")];
  const stale = () => [articles, ada].map(({ queryKey }) => cache.getQueryState(queryKey)?.isInvalidated);
  await Promise.all([cache.fetchQuery(articles), cache.fetchQuery(ada)]);
  expect(cache.getQueryData(ada.queryKey)?.name).toBe("Ada");
  expect(idsOf(await cache.fetchQuery(q.writer.related.queryOptions("2", "articles")))).toEqual(["3"]);
  expect(await cache.fetchQuery(q.tag.twice.queryOptions({ n: 4 }))).toBe(8);
  const page = { size: 1 };
  for (const options of [
    q.article.list.infiniteQueryOptions({ page }),
    q.writer.related.infiniteQueryOptions("1", "articles", { page }),
  ])
    expect((await cache.fetchInfiniteQuery({ ...options, pages: 2 })).pages.map(idsOf)).toEqual([["1"], ["2"]]);

  await mutate(q.article.update.mutationOptions({ retries: 0 }), { id: "1", data: { views: 1 }, ifMatch: 1 });
  expect(stale()).toEqual([true, false]);
  await mutate(q.tag.create.mutationOptions({ invalidates: ["writer"] }), { id: "new" });
  expect(stale()).toEqual([true, true]);
  await Promise.all([cache.fetchQuery(articles), cache.fetchQuery(ada)]);
  await q.$invalidate("writer");
  expect(stale()).toEqual([false, true]);

  const { id } = await mutate(q.writer.createRelated.mutationOptions("articles"), { id: "3", data: { title: "A" } });
  await mutate(q.article.relink.mutationOptions("tags"), { id, data: ["math"] });
  await mutate(q.article.link.mutationOptions("tags"), { id, data: ["new"] });
  await mutate(q.article.unlink.mutationOptions("tags"), { id, data: ["math"] });
  await mutate(q.article.delete.mutationOptions(), "2");
  await mutate(q.article.deleteMany.mutationOptions(), { status: "live" });
  await mutate(
    q.atomic.mutationOptions((tx, views: number) => [tx.article.update(id, { views })]),
    6,
  );
  const read = await mutate(q.article.read.mutationOptions({ select: { views: true, tags: true } }), { id });
  expect(read).toMatchObject({ views: 7, tags: [{ id: "new" }] });
  expect(idsOf(await cache.fetchQuery(articles))).toEqual([id]);
  cache.clear();
});

test("a live client follows a list and a record", async () => {
  const { api, app, liveClient } = await connect({ interval: 1, maxAge: 60_000 });
  const leaving = new AbortController();
  const list = liveClient.tag.watch({ sort: "-id", signal: leaving.signal })[Symbol.asyncIterator]();
  const one = liveClient.article
    .watchOne("1", { select: { views: true }, headers: { a: "1" } })
    [Symbol.asyncIterator]();
  expect([idsOf((await list.next()).value), (await one.next()).value.views]).toEqual([["math", "craft"], 30]);
  const third = await app.handle(new Request(`${ROOT}/tags`, { headers: { accept: "text/event-stream" } }));
  expect([third.status, (await third.json()).errors[0].meta.limit]).toEqual([503, "liveQueries"]);
  await liveClient.tag.create({ id: "new" });
  expect(idsOf((await list.next()).value)).toEqual(["new", "math", "craft"]);
  await api.caller().article.delete("1");
  expect(await one.next().catch((error) => error.status)).toBe(404);
  leaving.abort();
  expect((await list.next()).done).toBe(true);
  await api.close();
});

test("a stream is server-sent events, and ends after maxAge", async () => {
  const { app } = await connect({ maxAge: 20 });
  const response = await app.handle(new Request(`${ROOT}/tags/math`, { headers: { accept: "text/event-stream" } }));
  expect(response.headers.get("content-type")).toBe("text/event-stream");
  expect(await response.text()).toMatch(/^data: \{.*"id":"math".*\}\n\n/);
});

test("a TanStack query follows a live client", async () => {
  const [{ api, liveClient }, cache] = [await connect(), new QueryClient()];
  const observer = new QueryObserver(
    cache,
    queryHelpers(liveClient, cache).article.get.queryOptions("1", { live: true }),
  );
  const [loaded, changed] = [Promise.withResolvers<void>(), Promise.withResolvers<number>()];
  const stop = observer.subscribe(
    ({ data }) => data && (data.views === 30 ? loaded.resolve() : changed.resolve(data.views)),
  );
  await loaded.promise;
  await api.caller().article.update("1", { views: 31 });
  expect(await changed.promise).toBe(31);
  stop();
  cache.clear();
  await api.close();
});

test("a feed of one's own says that changes may have been missed", async () => {
  const store = await filledStore();
  let missed = (): void => {};
  const feed: ChangeFeed = {
    channel: "own",
    listen(hear) {
      missed = hear;
      return () => {};
    },
  };
  const notifying = Object.assign(store, { notify: async () => {} });
  const api = jsonapi(press, { store: notifying, defaultAccess: "allow", live: { feed } });
  const app = new Elysia().use(api.plugin());
  const client = createLiveClient<typeof api>("http://localhost", {
    fetch: (url, init) => app.handle(new Request(url, init)),
  });
  const tags = client.tag.watch()[Symbol.asyncIterator]();
  await tags.next();
  await openApi(store).caller().tag.delete("math");
  missed();
  expect(idsOf((await tags.next()).value)).toEqual(["craft"]);
  await tags.return?.();
  await api.close();
});
