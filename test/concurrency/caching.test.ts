import { expect, test } from "bun:test";
import { Elysia } from "elysia";
import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { bearer, openDesk, ownPages, record } from "./desk.ts";

const tagOf = ({ headers }) => headers.get("etag");
const cachingOf = ({ headers }) => [headers.get("vary"), headers.get("cache-control")];
const PRIVATE = ["Accept, Authorization, Cookie", "private, no-cache"];

test.each(["/", "/pages", "/pages/1", "/pages/1/team", "/pages/1/labels", "/pages/1/relationships/labels"])(
  "%s is 304 for a caller who has it",
  async (path) => {
    const { get, request } = await openDesk("memory");
    const first = await get(path);
    expect(cachingOf(first)).toEqual(PRIVATE);
    for (const method of ["GET", "HEAD"]) {
      const again = await request(method, path, undefined, { "if-none-match": tagOf(first) });
      expect([again.status, again.body, tagOf(again), cachingOf(again)]).toEqual([
        304,
        undefined,
        tagOf(first),
        PRIVATE,
      ]);
    }
  },
);

test("a response keeps its body while later ones are written, small or over a megabyte", async () => {
  const notes = schema(resource("note").attr("text", t.String()));
  const api = jsonapi(notes, { store: memoryStore(), defaultAccess: "allow" });
  const texts = ["a", "é".repeat(300), "€".repeat(400_000), "😀b"];
  for (const text of texts) await api.caller().note.create({ text });
  const app = new Elysia().use(api.plugin());
  const unread = [];
  for (const id of [1, 2, 3, 4]) unread.push(await app.handle(new Request(`http://localhost/notes/${id}`)));
  expect(await Promise.all(unread.map(async (each) => (await each.json()).data.attributes.text))).toEqual(texts);
});

test("If-None-Match takes a list, a weakened tag and a star", async () => {
  const { get } = await openDesk("memory");
  const tag = tagOf(await get("/pages/1"));
  const status = async (value, path = "/pages/1") => (await get(path, { "if-none-match": value })).status;
  expect([await status(`"other", ${tag}`), await status(`W/${tag}`), await status("*")]).toEqual([304, 304, 304]);
  expect([await status('"1"'), await status(""), await status("*", "/pages/9")]).toEqual([200, 200, 404]);
});

test("the tag of a versioned record is strong and starts with the version, whatever is selected", async () => {
  const { get, db } = await openDesk("memory");
  await db.remark.create({ text: "Good", page: "1" });
  for (const path of ["/pages/1", "/pages/1?fields[page]=title", "/pages/1?fields[page]=", "/remarks/1/page"])
    expect(tagOf(await get(path))).toMatch(/^"2-\w+"$/);
  for (const path of ["/pages", "/remarks/1"]) expect(tagOf(await get(path))).toMatch(/^W\/"\w+"$/);
});

test("a change to an included record changes the tag, though not the version", async () => {
  const { get, db } = await openDesk("memory");
  await db.remark.create({ text: "Good", page: "1" });
  const tag = tagOf(await get("/pages/1?include=remarks"));
  await db.remark.update("1", { text: "Bad" });
  const { status, body } = await get("/pages/1?include=remarks", { "if-none-match": tag });
  expect([status, body.data.attributes.version, body.included[0].attributes.text]).toEqual([200, 2, "Bad"]);
});

test("one caller's tag does not stand for another's document", async () => {
  const { get } = await openDesk("memory", {}, ownPages);
  const asBo = async (path) => get(path, { ...bearer("bo"), "if-none-match": tagOf(await get(path)) });
  expect(await asBo("/pages")).toMatchObject({ status: 200, ids: ["2"] });
  const hidden = await asBo("/pages/1");
  expect([hidden.status, tagOf(hidden), cachingOf(hidden)]).toEqual([404, null, PRIVATE]);
});

test("a write is never 304, and its tag is good for the next write", async () => {
  const { patch } = await openDesk("memory");
  const first = await patch("/pages/1", record("page", "1", { title: "A" }), { "if-none-match": '"other"' });
  const second = await patch("/pages/1", record("page", "1", { title: "B" }), { "if-match": tagOf(first) });
  expect([first.status, second.status, tagOf(second).slice(0, 3)]).toEqual([200, 200, '"3-']);
});

test("a hook can open a response to caches, and what it adds to meta is part of the tag", async () => {
  let stamp = 1;
  const { get } = await openDesk("memory", {}, (api) =>
    api.afterResponse(({ headers, meta }) => {
      headers.set("cache-control", "public, max-age=60");
      headers.append("vary", "X-Tenant");
      meta.stamp = stamp;
    }),
  );
  const first = await get("/teams");
  expect(cachingOf(first)).toEqual(["Accept, Authorization, Cookie, X-Tenant", "public, max-age=60"]);
  expect((await get("/teams", { "if-none-match": tagOf(first) })).status).toBe(304);
  stamp = 2;
  expect((await get("/teams", { "if-none-match": tagOf(first) })).status).toBe(200);
});
