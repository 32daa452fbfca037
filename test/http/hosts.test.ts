import { expect, test } from "bun:test";
import { Elysia } from "elysia";
import { idempotencyKeys, jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { http, MEDIA_TYPE } from "../support/http.ts";

const note = resource("note").attr("text", t.String());
const open = (options = {}) =>
  jsonapi(schema(note, idempotencyKeys), { store: memoryStore(), defaultAccess: "allow", logError() {}, ...options });
const creating = { data: { type: "note", attributes: { text: "Zoë" } } };

test.each([
  ["has no aot", () => new Elysia({ aot: false })],
  ["has a hook that takes the body", () => new Elysia().onBeforeHandle({ as: "global" }, ({ body }) => void body)],
  ["parses the body itself", () => new Elysia().onParse({ as: "global" }, ({ request }) => request.text())],
  [
    "reads a copy of the body",
    () => new Elysia().onRequest(async ({ request }) => void (await request.clone().text())),
  ],
])("a host that %s takes writes", async (_, host) => {
  const server = http(host().use(open().plugin()));
  for (const type of [MEDIA_TYPE, "application/json"]) {
    const { status, body } = await server.post("/notes", creating, { "content-type": type });
    expect([status, body.data.attributes.text]).toEqual([201, "Zoë"]);
  }
  expect((await server.delete("/notes/1")).status).toBe(204);
});

test("a host that has used up the body is told what to change", async () => {
  const host = new Elysia().onRequest(async ({ request }) => void (await request.text()));
  const { status, error } = await http(host.use(open().plugin())).post("/notes", creating);
  expect([status, error.detail]).toEqual([500, expect.stringContaining("request.clone()")]);
});

test.each([
  ["/v1", (inner) => new Elysia().mount("/v1", inner)],
  ["/v1", (inner) => new Elysia().mount("/v1", inner.fetch)],
  ["/a/v1", (inner) => new Elysia().mount("/a", new Elysia().mount("/v1", inner))],
])("links of an API mounted at %s can be followed", async (path, mount) => {
  const server = http(mount(new Elysia().use(open().plugin({ prefix: "/api" }))));
  const made = await server.post(`${path}/api/notes`, creating);
  expect(made.headers.get("location")).toBe(`${path}/api/notes/1`);
  expect((await server.get((await server.get(`${path}/api/notes`)).body.links.first)).ids).toEqual(["1"]);
});

test("an action takes plain JSON, and its own response is sent as it is, on a replay too", async () => {
  const api = open({ idempotency: { scope: () => "caller" } }).action(
    "note",
    "jot",
    { on: "collection", input: t.Object({ text: t.String() }) },
    async ({ input, db }) =>
      new Response(`id\n${(await db.note.create(input)).id}`, { status: 201, headers: { "content-type": "text/csv" } }),
  );
  const { app } = http(api);
  const headers = { "content-type": "application/json", "idempotency-key": "once" };
  for (const _ of [1, 2]) {
    const response = await app.handle(
      new Request("http://localhost/notes/jot", { method: "POST", headers, body: '{"text":"x"}' }),
    );
    expect([response.status, response.headers.get("content-type"), await response.text()]).toEqual([
      201,
      "text/csv",
      "id\n1",
    ]);
  }
});
