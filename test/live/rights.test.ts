import { afterEach, describe, expect, test } from "bun:test";
import { Elysia, status, t as types } from "elysia";
import { ForbiddenError, JsonApiError, jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { createLiveClient } from "elysia-jsonapi/live";
import { rateLimit } from "elysia-rate-limit";
import { STREAM } from "./serving.ts";

const notes = schema(resource("note").attr("text", t.String()));
const stops: (() => unknown)[] = [];
afterEach(async () => {
  for (const stop of stops.splice(0)) await stop();
});

const bySession = {
  context: ({ session }) => ({ session }),
  extend: (api) => api.policy("note", { read: ({ session }) => session === "ada" }),
};

/** `write()` adds a note, and gives what the stream then has: its number of notes, an error's status, or its end. */
async function watch(way: string, { host, path = "/notes", extend = (api) => api, ...options }: any) {
  const api = extend(
    jsonapi(notes, { store: memoryStore(), defaultAccess: "allow", live: { interval: 0 }, ...options }),
  );
  const app = host(api.plugin());
  if (way === "listening") app.listen({ hostname: "127.0.0.1", port: 0 });
  stops.push(() => api.close().then(() => app.server?.stop(true)));
  const origin = app.server?.url.origin ?? "http://localhost";
  const send = (url, init) => (app.server ? fetch(url, init) : app.handle(new Request(url, init)));
  const headers = { cookie: "session=s1", authorization: "Bearer opaque", "x-level": "3" };
  const reader = (await send(origin + path, { headers: { ...headers, ...STREAM } })).body.getReader();
  const next = async () => {
    const { done, value } = await reader.read();
    if (done) return "end";
    const { data, errors } = JSON.parse(Buffer.from(value).toString().split("data: ")[1]);
    return errors ? errors[0].status : data.length;
  };
  expect(await next()).toBe(0);
  const add = () => api.caller().$bypassPolicies().note.create({ text: "Hello" });
  const client = createLiveClient(origin, { fetch: send, headers }) as any;
  return { add, client, next, write: () => add().then(next), get: () => send(origin + path, { headers }) };
}

const sessionOf =
  (isIn) =>
  async ({ cookie }) =>
    isIn() && cookie.session.value === "s1" ? { session: "ada" } : {};

/** Each grants a right for as long as `isIn()` holds. */
const grants: Record<string, (isIn: () => boolean) => object> = {
  derive: (isIn) => ({ ...bySession, host: (api) => new Elysia().derive(sessionOf(isIn)).use(api) }),
  resolve: (isIn) => ({ ...bySession, host: (api) => new Elysia().resolve(sessionOf(isIn)).use(api) }),
  "derive without aot": (isIn) => ({
    ...bySession,
    host: (api) => new Elysia({ aot: false }).derive(sessionOf(isIn)).group("/v1", (group) => group.use(api)),
    path: "/v1/notes",
  }),
  "a plugin's derive, around a group and a guard": (isIn) => ({
    ...bySession,
    context: ({ session, params }) => ({ session: params.tenant === "acme" && session }),
    host: (api) =>
      new Elysia({ prefix: "/api" })
        .use(new Elysia().derive({ as: "global" }, sessionOf(isIn)))
        .group("/:tenant", (group) => group.guard({}, (guarded) => guarded.use(new Elysia().use(api)))),
    path: "/api/acme/notes",
  }),
  "the first of two apps that share the plugin": (isIn) => ({
    ...bySession,
    host: (api) => [new Elysia().derive(sessionOf(isIn)).use(api), new Elysia().use(api)][0],
  }),
  onRequest: (isIn) => ({ host: (api) => new Elysia().onRequest(() => (isIn() ? undefined : status(403))).use(api) }),
  "onBeforeHandle, with state and decorators": (isIn) => ({
    host: (api) =>
      new Elysia()
        .state("level", 3)
        .decorate("isIn", isIn)
        .onBeforeHandle((host) => (host.isIn() && host.store.level === 3 ? undefined : status(403)))
        .use(api),
  }),
  "a guard with a schema": (isIn) => ({
    host: (api) =>
      new Elysia().guard(
        {
          headers: types.Object({ "x-level": types.Number() }),
          beforeHandle: ({ headers }) => (isIn() && headers["x-level"] === 3 ? undefined : status(403)),
        },
        (guarded) => guarded.use(api),
      ),
  }),
  "a macro": (isIn) => ({
    ...bySession,
    host: (api) =>
      new Elysia()
        .macro({ member: { resolve: () => (isIn() ? { session: "ada" } : status(403)) } })
        .guard({ member: true }, (guarded) => guarded.use(api)),
  }),
  beforeRequest: (isIn) => ({
    host: (api) => new Elysia().use(api),
    extend: (api) => api.beforeRequest(() => isIn() || Promise.reject(new ForbiddenError())),
  }),
};

describe.each(["in process", "listening"])("%s", (way) => {
  test.each(Object.keys(grants))("updates come while %s grants a right, and none after", async (name) => {
    let isIn = true;
    const { write, next } = await watch(
      way,
      grants[name](() => isIn),
    );
    expect([await write(), await write()]).toEqual([1, 2]);
    isIn = false;
    expect([await write(), await next()]).toEqual(["403", "end"]);
  });

  test("a token that is revoked ends the stream", async () => {
    let isIn = true;
    const auth = { verify: () => (isIn ? { scopes: [], claims: {} } : "Revoked.") };
    const { write } = await watch(way, { auth, host: (api) => new Elysia().use(api) });
    expect(await write()).toBe(1);
    isIn = false;
    expect(await write()).toBe("401");
  });

  test.each([
    ["a 401", ({ set }) => Object.assign(set, { status: 401 }), "401"],
    ["a redirect", ({ redirect }) => redirect("/login"), "end"],
    ["a page", () => "Please sign in", "end"],
    ["a failure", () => Promise.reject(new Error("No sessions")), "end"],
  ])("%s from the host sends no document", async (_, refuse, outcome) => {
    let isIn = true;
    const host = (api) => new Elysia().onBeforeHandle(async (context) => (isIn ? undefined : refuse(context))).use(api);
    const { write } = await watch(way, { host });
    isIn = false;
    expect(await write()).toBe(outcome);
  });

  test("a refresh is not counted by the rate limit plugin, nor logged as a response", async () => {
    const seen: string[] = [];
    const host = (api) =>
      new Elysia()
        .use(rateLimit({ max: 2, generator: () => "all" }))
        .onRequest((context) => void seen.push("liveRefresh" in context ? "refresh" : "request"))
        .onAfterHandle(() => void seen.push("response"))
        .use(api);
    const { write, get } = await watch(way, { host });
    expect([await write(), await write(), await write()]).toEqual([1, 2, 3]);
    expect(seen).toEqual(["request", "response", "refresh", "refresh", "refresh"]);
    expect([(await get()).status, (await get()).status]).toEqual([200, 429]);
  });

  test("a 429 holds no update back, and hides no later hook's refusal", async () => {
    let [isIn, count] = [true, 0];
    const slowDown = new JsonApiError([{ status: "429", code: "slow_down", title: "Too many requests" }]);
    const { write } = await watch(way, {
      host: (api) =>
        new Elysia()
          .onBeforeHandle(() => (count++ > 0 ? status(429) : undefined))
          .onBeforeHandle(() => (isIn ? undefined : status(403)))
          .use(api),
      extend: (api) => api.beforeRequest(({ liveRefresh }) => liveRefresh && Promise.reject(slowDown)),
    });
    expect([await write(), await write()]).toEqual([1, 2]);
    isIn = false;
    expect(await write()).toBe("403");
  });

  test("where the host's hooks cannot be found, the client connects again for each update", async () => {
    let isIn = true;
    const host = (api) => new Elysia({ aot: false }).derive(sessionOf(() => isIn)).guard({}, (inner) => inner.use(api));
    const { write, add, client } = await watch(way, { ...bySession, host });
    expect(await write()).toBe("end");
    const results = client.note.watch()[Symbol.asyncIterator]();
    await results.next();
    await add();
    expect((await results.next()).value.data).toHaveLength(2);
    isIn = false;
    await add();
    await expect(results.next()).rejects.toMatchObject({ status: 403 });
  });
});

test("a hook still finds the caller's address", async () => {
  const host = (api) =>
    new Elysia()
      .onBeforeHandle(({ server, request }) =>
        server.requestIP(request)?.address === "127.0.0.1" ? undefined : status(403),
      )
      .use(api);
  const { write } = await watch("listening", { host });
  expect([await write(), await write()]).toEqual([1, 2]);
});
