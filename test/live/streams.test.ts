import { expect, test } from "bun:test";
import { once } from "node:events";
import { connect } from "node:net";
import { JsonApiError } from "elysia-jsonapi";
import { ids } from "../client/connect.ts";
import { bearer, ownPages } from "../concurrency/desk.ts";
import { SLOW } from "../support/shared.ts";
import { liveDesks, STREAM, until } from "./serving.ts";

const serve = liveDesks();
const single = { limits: { liveQueries: 1 } };

/** Resolves once the server has room for another stream. */
const hasRoom = (listen) => until(async () => (await listen("/teams")).response.status === 200);

test("a stream starts with the document, and tells proxies to pass it on as it is", async () => {
  const { listen, get } = await serve();
  const { response, events } = await listen("/teams/1");
  expect(response.headers.toJSON()).toMatchObject({
    "content-type": "text/event-stream",
    "cache-control": "no-store, no-transform",
    "x-accel-buffering": "no",
  });
  await until(() => events().length > 0);
  const { data, links } = (await get("/teams/1")).body;
  expect(events()).toEqual([`data: ${JSON.stringify({ data, links })}`]);
});

test("without the option, a watch fails with 406", async () => {
  const { live, follow } = await serve("memory", { live: false });
  expect(await follow((options) => live.team.watch(options)).ended).toMatchObject({ status: 406 });
});

test("a query that is refused from the start is an ordinary error, and holds no place", async () => {
  const { live, follow, listen } = await serve("memory", single, ownPages);
  expect(await follow((options) => live.page.watchOne("2", options)).ended).toMatchObject({ status: 404 });
  expect((await listen("/teams?sort=nothing")).response.status).toBe(400);
  expect((await listen("/teams")).response.status).toBe(200);
});

test.each([
  ["is deleted", (db) => db.page.delete("1")],
  ["becomes hidden", (db) => db.page.update("1", { owner: "bo" })],
])("a watch ends with 404 when its record %s", async (_, write) => {
  const { live, follow, db } = await serve("memory", {}, ownPages);
  const { next, ended, results } = follow((options) => live.page.watchOne("1", options));
  await next();
  await write(db);
  expect(await ended).toMatchObject({ name: "JsonApiError", status: 404, code: "not_found" });
  expect(results).toEqual([]);
});

test("a watch ends with 403, and without the change, once its right is taken away", async () => {
  let isMember = true;
  const { live, follow, db } = await serve("memory", { context: () => ({ isMember }) }, (api) =>
    api.policy("team", { read: (context) => context.isMember }),
  );
  const { next, ended, results } = follow((options) => live.team.watch(options));
  await next();
  isMember = false;
  await db.team.create({ name: "Secret" });
  expect([(await ended).code, results]).toEqual(["forbidden", []]);
});

test(
  "a failure is logged and not shown, and a 503 is waited out on the same connection",
  async () => {
    const failures: Error[] = [];
    const { live, follow, db, state, logged } = await serve("memory", {}, (api) =>
      api.policy("team", { list: () => (failures.length > 0 ? Promise.reject(failures.pop()) : true) }),
    );
    const { next, ended } = follow((options) => live.team.watch(options));
    await next();
    failures.push(new JsonApiError([{ status: "503", code: "unavailable", title: "Busy" }]));
    await db.team.delete("1");
    expect([ids(await next()), state.connections]).toEqual([["2"], 1]);
    const bug = new Error("password=hunter2");
    failures.push(bug);
    await db.team.delete("2");
    const { status, errors } = await ended;
    expect([status, JSON.stringify(errors).includes("hunter2"), logged]).toEqual([500, false, [bug]]);
  },
  SLOW,
);

test(
  "a client that reconnects gets what it missed, and nothing twice",
  async () => {
    const { live, follow, db, state } = await serve("memory", { live: { maxAge: 40 } });
    const watch = follow((options) => live.team.watch(options));
    await watch.next();
    await until(() => state.connections >= 3);
    expect(watch.results).toEqual([]);
    state.isDown = true;
    const { connections } = state;
    await until(() => state.connections > connections);
    await db.team.delete("1");
    state.isDown = false;
    expect(ids(await watch.next())).toEqual(["2"]);
  },
  SLOW,
);

test("a maxAge too long for a timer does not end streams at once", async () => {
  const { listen, db } = await serve("memory", { live: { maxAge: 2 ** 32 } });
  const { events, ended } = await listen("/teams");
  await Bun.sleep(20);
  await db.team.delete("1");
  await Promise.race([ended, until(() => events().length === 2)]);
  expect(events()).toHaveLength(2);
});

test(
  "a stream ends when its token expires; the watch goes on only with a new one",
  async () => {
    const { liveWith, follow, listen, db, live } = await serve();
    await live.$describe();
    const expiry = Date.now() + 700;
    const headers = () => bearer(Date.now() < expiry ? `ada.${expiry}` : "ada");
    const renewing = follow((options) => liveWith({ headers }).team.watch(options));
    const fixed = follow((options) => liveWith({ headers: bearer(`ada.${expiry}`) }).team.watch(options));
    await (await listen("/teams", `ada.${expiry}`)).ended;
    expect(Date.now()).toBeGreaterThan(expiry - 50);
    expect(await fixed.ended).toMatchObject({ status: 401, code: "invalid_token" });
    await db.team.delete("1");
    await until(() => renewing.results.at(-1)?.data.length === 1);
  },
  SLOW,
);

test("past the limit liveQueries a stream is 503, until a client leaves", async () => {
  const { listen, get } = await serve("memory", single);
  const first = await listen("/teams");
  const { status, error } = await get("/teams", STREAM);
  expect([status, error.code, error.meta]).toEqual([503, "unavailable", { limit: "liveQueries", maximum: 1 }]);
  expect((await get("/teams")).status).toBe(200);
  first.leave();
  await hasRoom(listen);
});

test("leaving the loop or aborting ends a watch quietly, and frees its stream", async () => {
  const { live, listen } = await serve("memory", single);
  for await (const _ of live.team.watch()) break;
  const controller = new AbortController();
  const seen: string[][] = [];
  for await (const page of live.team.watch({ signal: controller.signal })) {
    seen.push(ids(page));
    setTimeout(() => controller.abort());
  }
  expect(seen).toEqual([["1", "2"]]);
  await hasRoom(listen);
});

test("a client that leaves before its stream starts holds no place", async () => {
  const { fetch, listen } = await serve("memory", single);
  await fetch("http://localhost/teams", { headers: STREAM, signal: AbortSignal.abort() });
  expect((await listen("/teams")).response.status).toBe(200);
});

test("a stream that an afterResponse hook fails holds no place", async () => {
  const { listen } = await serve("memory", single, (api) =>
    api.afterResponse(({ request }) => request.url.endsWith("/labels") && Promise.reject(new Error("Broken"))),
  );
  expect((await listen("/labels")).response.status).toBe(500);
  expect((await listen("/teams")).response.status).toBe(200);
});

test("close() ends the streams", async () => {
  const { listen, api, get } = await serve();
  const { ended, events } = await listen("/teams");
  await api.close();
  await ended;
  expect([events().length, (await get("/teams", STREAM)).status]).toEqual([1, 503]);
});

test(
  "the query of a reader that has stalled is not run, and the reader then gets the latest state",
  async () => {
    const { port, db, state, stops } = await serve();
    const socket = connect(port, "127.0.0.1").pause();
    stops.push(() => socket.destroy());
    await once(socket, "connect");
    socket.write("GET /teams/1 HTTP/1.1\r\nHost: localhost\r\nAccept: text/event-stream\r\n\r\n");
    await until(() => state.reads === 1);
    // 100 MB in all. The buffers of a socket take a few.
    const padding = "x".repeat(1_000_000);
    for (let count = 0; count < 100; count++) {
      await db.team.update("1", { name: `${count}${padding}` }, { select: {} });
      await Bun.sleep(4);
    }
    await db.team.update("1", { name: "Latest" });
    expect(state.reads).toBeLessThan(25);
    let tail = "";
    socket.on("data", (chunk) => (tail = (tail + chunk.toString()).slice(-2000))).resume();
    await until(() => tail.includes('"Latest"'));
  },
  SLOW,
);
