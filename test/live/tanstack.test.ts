import { expect, test } from "bun:test";
import { QueryClient, QueryObserver } from "@tanstack/query-core";
import { queryHelpers } from "elysia-jsonapi/tanstack";
import { ids } from "../client/connect.ts";
import { ownPages } from "../concurrency/desk.ts";
import { liveDesks, STREAM, until } from "./serving.ts";

const serve = liveDesks();

async function open(options = {}, extend?, clientOptions = {}) {
  const desk = await serve("memory", options, extend);
  const cache = new QueryClient({
    defaultOptions: { queries: { staleTime: Infinity, gcTime: Infinity, retry: false } },
  });
  function observe(queryOptions) {
    const observer = new QueryObserver<any, any>(cache, queryOptions);
    const leave = observer.subscribe(() => {});
    desk.stops.push(leave);
    return { observer, leave, now: () => observer.getCurrentResult() };
  }
  return { ...desk, cache, observe, q: queryHelpers(desk.liveWith(clientOptions), cache) as any };
}

test("observers share one stream, which is closed when the last one leaves", async () => {
  const { q, observe, db, state, listen } = await open({ limits: { liveQueries: 1 } });
  const [first, second] = [1, 2].map(() => observe(q.team.list.queryOptions({ live: true })));
  await until(() => first.now().data);
  first.leave();
  await db.team.delete("1");
  await until(() => second.now().data.data.length === 1);
  expect([ids(second.now().data), state.connections]).toEqual([["2"], 1]);
  second.leave();
  await until(async () => (await listen("/teams")).response.status === 200);
});

test("a query that is only fetched, is disabled or is not live opens no stream", async () => {
  const { q, observe, cache, state, db } = await open();
  await cache.fetchQuery(q.team.list.queryOptions({ live: true }));
  const options = q.team.get.queryOptions("1", { live: true });
  const disabled = observe({ ...options, enabled: false });
  observe({ ...q.team.get.queryOptions("2", { live: true }), enabled: () => false });
  await observe(q.label.list.queryOptions()).observer.refetch();
  expect(state.connections).toBe(0);
  disabled.observer.setOptions(options);
  await until(() => disabled.now().data);
  await db.team.update("1", { name: "Amber" });
  await until(() => disabled.now().data.name === "Amber");
  expect(state.connections).toBe(1);
});

test("a refusal becomes the query's error, and the stream resumes once a fetch succeeds", async () => {
  const { q, observe, db, state } = await open({}, ownPages);
  const { now, observer } = observe(q.page.get.queryOptions("1", { live: true }));
  await until(() => now().data && state.connections > 0);
  await db.page.update("1", { owner: "bo" });
  await until(() => now().error);
  expect(now().error).toMatchObject({ name: "JsonApiError", status: 404 });
  await db.page.update("1", { owner: "ada" });
  await observer.refetch();
  await db.page.update("1", { title: "Back" });
  await until(() => now().data.title === "Back");
});

test("where only the stream is refused, it is not asked for over and over", async () => {
  const { q, observe, state } = await open({ live: false });
  const { now } = observe(q.team.list.queryOptions({ live: true }));
  await until(() => now().data && state.connections > 0);
  await Bun.sleep(100);
  expect(state.connections).toBe(1);
});

test("a fetch that the stream overtakes resolves to the stream's data", async () => {
  const stalling = (url, init) =>
    url.includes("/teams") && init.headers.get("accept") !== STREAM.accept ? new Promise(() => {}) : fetch(url, init);
  const { q, observe, cache } = await open({}, undefined, { fetch: stalling });
  const options = q.team.list.queryOptions({ live: true });
  const { now } = observe(options);
  expect(ids(await cache.fetchQuery(options))).toEqual(["1", "2"]);
  expect(now()).toMatchObject({ status: "success", fetchStatus: "idle" });
});

test("a query's timeout does not apply to the wait for a change", async () => {
  const { q, observe, db } = await open();
  const { now } = observe(q.team.get.queryOptions("1", { live: true, timeout: 100 }));
  await until(() => now().data);
  await Bun.sleep(150);
  await db.team.update("1", { name: "Amber" });
  await until(() => now().data.name === "Amber");
});

test("`live` needs a live client", async () => {
  const { client, cache } = await open();
  expect(() => (queryHelpers(client, cache) as any).team.list.queryOptions({ live: true })).toThrow(
    "`live` needs a client from createLiveClient().",
  );
});
