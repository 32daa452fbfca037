import { afterEach, describe, expect, setSystemTime, test } from "bun:test";
import { Elysia } from "elysia";
import { ConflictError, jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { failureOf } from "../client/connect.ts";
import { storeKinds } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { bearer, desk, openDesk, record } from "./desk.ts";

const keys = desk.resources.get("idempotency-key");
const key = (value = "k1") => ({ "idempotency-key": value });
const team = (name = "Green") => record("team", undefined, { name });
const isReplay = ({ headers }) => headers.get("idempotent-replayed") === "true";
const verdict = ({ status, error }) => [status, error?.code];

async function open(kind, idempotency: unknown = true) {
  const effects: string[] = [];
  const opened = await openDesk(kind, { idempotency }, (api) =>
    api
      .after("team", "create", ({ record, afterCommit }) => {
        if (record.name === "Refused") throw new ConflictError("Not that name.");
        afterCommit(() => effects.push(record.name));
      })
      .action("page", "attach", { on: "item", files: { file: {} }, output: t.Integer() }, async ({ files }) =>
        effects.push(await files.file.text()),
      ),
  );
  const everything = { kind: "and", filters: [] } as const;
  const stored = () => opened.store.find({ resource: keys, fields: keys.columns, where: everything, sort: [] });
  const teams = async () => (await opened.db.team.list()).data.map(({ name }) => name).slice(2);
  return { ...opened, effects, stored, teams };
}

afterEach(() => setSystemTime());

// What the first release stores for Ada's key "k1" and the request `POST /teams` with `team()`. Never change it.
const FORMAT_1 = {
  id: "60c92e190e3bc96cbf8404c7e52aa42e56680215e4445bd9db63b0617ab5f3ba",
  fingerprint: "53c9d471cc47d06f30a81f1b66d334f7016028f0e1ed435f4958e06245f9ec7b",
  answer:
    '{"format":1,"status":201,"headers":{"location":"/teams/77"},"version":1,' +
    '"body":"{\\"data\\":{\\"type\\":\\"team\\",\\"id\\":\\"77\\",\\"attributes\\":{\\"name\\":\\"Green\\",\\"version\\":1}}}"}',
};

describe.each(storeKinds)("%s", (kind) => {
  test(
    "a repeat gets the first answer, and does nothing",
    async () => {
      const { request, effects, teams, db } = await open(kind);
      const requests: [string, string, object | undefined, number][] = [
        ["POST", "/teams?include=pages", team("Grün 🌱"), 201],
        ["PATCH", "/pages/1", record("page", "1", { title: "x".repeat(100) }), 200],
        ["POST", "/pages/1/relationships/labels", { data: [{ type: "label", id: "1" }] }, 204],
        ["POST", "/operations", { "atomic:operations": [{ op: "add", ...team("Gold") }] }, 200],
        ["DELETE", "/pages/2", undefined, 204],
      ];
      for (const [method, path, body, status] of requests) {
        const first = await request(method, path, body, key(path));
        const again = await request(method, path, body, key(path));
        expect([first.status, isReplay(first), again.status]).toEqual([status, false, status]);
        expect(again.body).toEqual(first.body);
        expect(again.headers.toJSON()).toEqual({ ...first.headers.toJSON(), "idempotent-replayed": "true" });
      }
      expect([effects, await teams()]).toEqual(Array(2).fill(["Grün 🌱", "Gold"]));
      expect((await db.page.get("1")).version).toBe(3);
    },
    SLOW,
  );

  test("concurrent repeats make one row", async () => {
    const { post, teams, effects } = await open(kind);
    const answers = await Promise.all(Array.from({ length: 8 }, () => post("/teams", team(), key())));
    expect(answers.map(({ status, body }) => [status, body.data?.id])).toEqual(Array(8).fill([201, "3"]));
    expect([answers.filter(isReplay).length, await teams(), effects]).toEqual([7, ["Green"], ["Green"]]);
  });

  test("a failed write stores no key", async () => {
    const { post, stored, teams } = await open(kind);
    expect(verdict(await post("/teams", team("Refused"), key()))).toEqual([409, "conflict"]);
    const taken = record("label", undefined, { name: "urgent" });
    expect(verdict(await post("/labels", taken, key()))).toEqual([409, "unique_violation"]);
    expect([await stored(), await teams()]).toEqual([[], []]);
    expect((await post("/teams", team(), key())).status).toBe(201);
  });

  test("a key expires, and a later write sweeps it away", async () => {
    const { post, stored, teams, logged } = await open(kind, { seconds: 100 });
    // Sweeps are timed for the whole process, so each store gets a later day than the last.
    const start = Date.now() + (storeKinds.indexOf(kind) + 1) * 86_400_000;
    const at = (seconds, name) => {
      setSystemTime(start + seconds * 1000);
      return post("/teams", team(name), key(name));
    };
    await at(0, "A");
    await at(0, "B");
    expect(isReplay(await at(99, "A"))).toBe(true);
    expect(isReplay(await at(100, "A"))).toBe(false);
    expect(await stored()).toHaveLength(2);
    await at(170, "C");
    expect((await stored()).map(({ expiresAt }) => (+expiresAt - start) / 1000).sort()).toEqual([200, 270]);
    expect([await teams(), logged]).toEqual([["A", "B", "A", "C"], []]);
  });

  test("a row in the first format is still replayed", async () => {
    const { post, store, teams } = await open(kind);
    await store.create(keys, { ...FORMAT_1, expiresAt: new Date("2999-01-01") });
    const { status, headers, body } = await post("/teams", team(), key());
    expect([status, headers.get("location"), headers.get("etag").slice(0, 3)]).toEqual([201, "/teams/77", '"1-']);
    expect(body.data).toEqual({ type: "team", id: "77", attributes: { name: "Green", version: 1 } });
    expect(await teams()).toEqual([]);
  });
});

test("a key with another body, path, query or method is 422", async () => {
  const { post, patch, request, teams } = await open("memory");
  const labels = { data: [] };
  await post("/teams", team(), key());
  await patch("/pages/1/relationships/labels", labels, key("k2"));
  const answers = [
    await post("/teams", team("Gold"), key()),
    await post("/labels", team(), key()),
    await post("/teams?include=pages", team(), key()),
    await request("DELETE", "/pages/1/relationships/labels", labels, key("k2")),
  ];
  expect(answers.map(verdict)).toEqual(Array(4).fill([422, "idempotency_key_reused"]));
  expect(await teams()).toEqual(["Green"]);
});

test("an upload is replayed whatever its boundary, unless its bytes differ", async () => {
  const { client, effects } = await open("memory");
  const attach = (text) => client.page.attach("1", { file: new File([text], "a.txt") }, { idempotencyKey: "k1" });
  expect([await attach("one"), await attach("one")]).toEqual([1, 1]);
  expect((await failureOf(attach("two"))).code).toBe("idempotency_key_reused");
  expect(effects).toEqual(["one"]);
});

test("a key belongs to its caller", async () => {
  const { post, as } = await open("memory");
  const idFor = async (token, value?) =>
    (await post("/teams", team(), { ...key(value), ...bearer(token) })).body.data.id;
  const renewed = `ada.${Date.now() + 60_000}`;
  expect([await idFor("ada"), await idFor("bo"), await idFor(renewed), await idFor("ad", "ak1")]).toEqual([..."3435"]);
  expect(await idFor("ada", '"k1"')).toBe("3");
  expect(verdict(await as({}).post("/teams", team(), key()))).toEqual([401, "unauthorized"]);
});

test("`scope` names the caller", async () => {
  const { post } = await open("memory", { scope: async ({ token }) => token.subject.split("-")[0] });
  const replayed = async (token) => isReplay(await post("/teams", team(), { ...key(), ...bearer(token) }));
  expect([await replayed("red-1"), await replayed("red-2"), await replayed("blue-1")]).toEqual([false, true, false]);
});

test("a key that is malformed, or that the API would not honour, is 400; a read ignores it", async () => {
  const { post, teams } = await open("memory");
  for (const value of ["", "x".repeat(256), "é"])
    expect(verdict(await post("/teams", team(), key(value)))).toEqual([400, "bad_request"]);
  expect(await teams()).toEqual([]);
  const without = await open("memory", false);
  expect(verdict(await without.post("/teams", team(), key()))).toEqual([400, "bad_request"]);
  expect((await without.get("/teams", key())).status).toBe(200);
});

test("the client repeats a write whose answer was lost, if it has a key", async () => {
  const { clientWith, fetch, teams, api } = await open("memory");
  const sent: (string | null)[] = [];
  const lossy = async (url, init) => {
    const response = await fetch(url, init);
    return sent.push(init.headers.get("idempotency-key")) % 2 ? Promise.reject(new Error("Lost")) : response;
  };
  const client = clientWith({ fetch: lossy, retries: 1, idempotencyKey: true, description: api.describe() });
  expect((await client.team.create({ name: "Green" })).id).toBe("3");
  // The write has advanced the version, so only a replay can succeed.
  expect((await client.team.update("3", { name: "Gold" }, { ifMatch: 1 })).version).toBe(2);
  expect((await failureOf(client.team.create({ name: "Once" }, { idempotencyKey: false }))).code).toBe("network_error");
  expect(sent).toEqual([sent[0], sent[0], sent[2], sent[2], null]);
  expect([new Set(sent).size, await teams()]).toEqual([3, ["Gold", "Once"]]);
});

test("the table has no route, and is in no description", async () => {
  const { get, post, atomic, api, db, stored } = await open("memory");
  await post("/teams", team(), key());
  const [{ id }] = await stored();
  const mounted = http(new Elysia().use(api.plugin({ prefix: "/api" })));
  for (const path of [`/${keys.path}`, `/${keys.path}/${id}`])
    expect(verdict(await mounted.get(`/api${path}`))).toEqual([404, "route_not_found"]);
  for (const target of [{ ref: { type: keys.type, id } }, { href: `/${keys.path}/${id}` }])
    expect(verdict(await atomic([{ op: "remove", ...target }]))).toEqual([404, "route_not_found"]);
  expect(verdict(await get(`/teams?fields[${keys.type}]=answer`))).toEqual([400, "unknown_name"]);
  expect(JSON.stringify([(await get("/")).body, api.openapi()])).not.toMatch(/fingerprint|idempotency-keys/);
  expect(db[keys.type]).toBeUndefined();
});

test("the option needs the table, and a way to tell callers apart", () => {
  const start = (graph, idempotency) => () =>
    jsonapi(graph, { store: memoryStore(), defaultAccess: "allow", idempotency }).plugin();
  expect(start(schema(resource("note")), { scope: () => "all" })).toThrow("`idempotencyKeys` among the resources");
  expect(start(desk, true)).toThrow("needs `auth` or a `scope`");
});
