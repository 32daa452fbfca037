import { describe, expect, test } from "bun:test";
import { jsonapi, resource, schema, t } from "elysia-jsonapi";
import { openDatabase, storeKinds } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { record } from "./desk.ts";

const office = schema(
  resource("doc", { bulkDelete: true })
    .attr("title", t.String())
    .belongsTo("draft", "draft", { optional: true })
    .hasMany("remarks", "remark"),
  resource("draft")
    .id("string", { clientGenerated: true })
    .attr("text", t.String())
    .attr("pin", t.String(), { default: "0000" })
    .attr("at", t.DateTime(), { default: () => new Date(1_700_000_000_123) })
    .attr("version", t.Integer(), { version: true })
    .hasMany("remarks", "remark"),
  resource("remark").belongsTo("doc", "doc", { optional: true }).belongsTo("draft", "draft", { optional: true }),
);

/** Doc 1 has the draft `a`. The draft `b` has the same text and version. */
async function open(kind, extend = (api) => api) {
  const { store } = await openDatabase(kind, office);
  const api = extend(
    jsonapi(office, { store, defaultAccess: "allow" })
      .action("draft", "send", { on: "item" }, () => {})
      .action("doc", "print", { on: "item" }, () => {})
      .action("doc", "audit", { on: "collection" }, () => {}),
  );
  const db = api.caller().$bypassPolicies();
  for (const id of ["a", "b"]) await db.draft.create({ id, text: "One" });
  await db.doc.create({ title: "Plan", draft: "a" });
  const server = http(api);
  return { ...server, api, db, tagOf: async (path) => (await server.get(path)).headers.get("etag") };
}

const verdict = ({ status, error }) => [status, error?.code];
const STALE = [412, "stale_version"];
const MATCHED = [412, "precondition_failed"];
const edit = (id) => record("draft", id, { text: "Edited" });
const retitle = record("doc", "1", { title: "New" });
const nothing = { data: [] };

/** The tag that the first release gave a document. */
const releasedTag = ({ body }) =>
  `"${body.data.attributes.version}-${Bun.hash.wyhash(JSON.stringify(body)).toString(36)}"`;

describe.each(storeKinds)("%s", (kind) => {
  test(
    "the tag of a to-one's former target matches nothing",
    async () => {
      const { request, get, atomic, db, tagOf } = await open(kind);
      const tags = [await tagOf("/docs/1/draft"), releasedTag(await get("/docs/1/draft"))];
      await db.doc.update("1", { draft: "b" });
      expect((await db.draft.get("b")).version).toBe(1);
      for (const tag of tags) {
        const answers = [
          await request("DELETE", "/docs/1/draft", undefined, { "if-match": tag }),
          await request("PATCH", "/docs/1/draft", edit("b"), { "if-match": tag }),
          await atomic([{ op: "remove", href: "/docs/1/draft", meta: { ifMatch: tag } }]),
        ];
        expect(answers.map(verdict)).toEqual(Array(3).fill(STALE));
      }
      const present = [
        () => "1",
        () => tagOf("/docs/1/draft"),
        () => tagOf("/drafts/b?fields[draft]=at&include=remarks"),
        async () => `W/${(await tagOf("/drafts/b")).slice(0, -1)}-gzip"`,
        async () => releasedTag(await get("/docs/1/draft")),
      ];
      for (const tag of present)
        expect((await request("PATCH", "/docs/1/draft", edit("b"), { "if-match": await tag() })).status).toBe(200);
    },
    SLOW,
  );

  test("the tag of a deleted record does not match one that has taken its id", async () => {
    const { request, post, atomic, db, tagOf } = await open(kind);
    const condition = { "if-match": await tagOf("/drafts/b") };
    await db.draft.delete("b");
    const made = await post("/drafts", record("draft", "b", { text: "Two" }));
    const answers = [
      await request("DELETE", "/drafts/b", undefined, condition),
      await request("PATCH", "/drafts/b", edit("b"), condition),
      await request("PATCH", "/drafts/b/relationships/remarks", nothing, condition),
      await post("/drafts/b/send", undefined, condition),
      await atomic([{ op: "update", ...edit("b"), meta: { ifMatch: condition["if-match"] } }]),
    ];
    expect(answers.map(verdict)).toEqual(Array(5).fill(STALE));
    const present = { "if-match": made.headers.get("etag") };
    expect((await post("/drafts/b/send", undefined, present)).status).toBe(204);
    expect((await request("DELETE", "/drafts/b", undefined, present)).status).toBe(204);
  });

  test.each([
    ["PATCH", "/docs/1", retitle, "/docs/1", 200],
    ["DELETE", "/docs/1", undefined, "/docs/1", 204],
    ["PATCH", "/drafts/a", edit("a"), "/drafts/a", 200],
    ["DELETE", "/docs/1/draft", undefined, "/docs/1/draft", 204],
    ["PATCH", "/docs/1/relationships/draft", { data: null }, "/docs/1/relationships/draft", 204],
    ["POST", "/drafts/a/relationships/remarks", nothing, "/drafts/a", 204],
    ["POST", "/drafts/a/send", undefined, "/drafts/a", 204],
    ["POST", "/docs/1/print", undefined, "/docs/1", 204],
    ["POST", "/docs", record("doc", undefined, { title: "New" }), "/docs", 201],
    ["POST", "/docs/1/remarks", record("remark", undefined, {}), "/docs/1/remarks", 201],
    ["DELETE", "/docs?filter[title]=Plan", undefined, "/docs?filter[title]=Plan", 204],
  ])("%s %s is made only if If-None-Match does not match", async (method, path, body, read, status) => {
    const { request, tagOf } = await open(kind);
    const tag = await tagOf(read);
    for (const value of ["*", tag, `"other", ${tag}`])
      expect(verdict(await request(method, path, body, { "if-none-match": value }))).toEqual(MATCHED);
    expect(await tagOf(read)).toBe(tag);
    const other = `"other", ${await tagOf("/drafts/b")}`;
    expect((await request(method, path, body, { "if-none-match": other })).status).toBe(status);
  });
});

test("a tag of the first release serves a cache, and a write to the record that the URL names", async () => {
  const { get, patch } = await open("memory");
  const tag = releasedTag(await get("/drafts/a"));
  expect((await get("/drafts/a", { "if-none-match": tag })).status).toBe(304);
  expect((await patch("/drafts/a?include=remarks", edit("a"), { "if-match": tag })).status).toBe(200);
  expect(verdict(await patch("/drafts/a", edit("a"), { "if-match": tag }))).toEqual(STALE);
});

test("a tag is good for a write whatever a handler shows or a hook adds", async () => {
  const { patch, tagOf } = await open("memory", (api) =>
    api
      .handle("draft", "get", async ({ next }) => ({ ...(await next()), text: "Shown" }))
      .afterResponse(({ meta }) => Object.assign(meta, { id: crypto.randomUUID() })),
  );
  expect((await patch("/drafts/a", edit("a"), { "if-match": await tagOf("/drafts/a") })).status).toBe(200);
  expect(verdict(await patch("/docs/1", retitle, { "if-none-match": await tagOf("/docs/1") }))).toEqual(MATCHED);
});

test("a tag cannot be used to confirm a hidden value", async () => {
  let isShown = true;
  const { post, tagOf } = await open("memory", (api) =>
    api.policy("draft", { fields: { pin: { read: () => isShown } } }),
  );
  const knowing = await tagOf("/drafts/a");
  isShown = false;
  expect(verdict(await post("/drafts/a/send", undefined, { "if-match": knowing }))).toEqual(STALE);
  expect((await post("/drafts/a/send", undefined, { "if-match": await tagOf("/drafts/a") })).status).toBe(204);
});

test("access is checked before If-None-Match", async () => {
  const { request } = await open("memory", (api) =>
    api.policy("doc", { read: { title: "Other" } }).policy("draft", { create: false, update: { text: "Other" } }),
  );
  for (const value of ["*", 'W/"abc"']) {
    const status = async (method, path, body?) =>
      (await request(method, path, body, { "if-none-match": value })).status;
    expect([
      await status("PATCH", "/docs/1", retitle),
      await status("DELETE", "/docs/9"),
      await status("POST", "/docs/1/print"),
      await status("PATCH", "/docs/1/relationships/remarks", nothing),
      await status("POST", "/docs/1/remarks", record("remark", undefined, {})),
      await status("PATCH", "/drafts/a", edit("a")),
      await status("POST", "/drafts", edit("c")),
    ]).toEqual([404, 404, 404, 404, 404, 403, 403]);
  }
});

test("If-None-Match is refused where there is nothing to compare, and OpenAPI says where it applies", async () => {
  const { post, api } = await open("memory");
  const condition = { "if-none-match": "*" };
  const answers = [
    await post("/docs/audit", undefined, condition),
    await post("/operations", { "atomic:operations": [{ op: "update", ...retitle }] }, condition),
  ];
  expect(answers.map(({ status, error }) => [status, error?.source])).toEqual(
    Array(2).fill([400, { header: "If-None-Match" }]),
  );
  const { paths } = api.openapi();
  const listed = ({ parameters = [], responses }) => [
    JSON.stringify(parameters).includes("If-None-Match"),
    412 in responses,
  ];
  for (const operation of [paths["/docs"].post, paths["/docs/{id}"].patch, paths["/docs/{id}/print"].post])
    expect(listed(operation)).toEqual([true, true]);
  expect(listed(paths["/docs/audit"].post)).toEqual([false, false]);
});
