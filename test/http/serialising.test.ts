import { describe, expect, setSystemTime, spyOn, test } from "bun:test";
import { Elysia } from "elysia";
import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import * as fc from "fast-check";
import { runs } from "../properties/arbitraries.ts";
import { http } from "../support/http.ts";

const notes = schema(resource("note").attr("text", t.String()));
const open = (resources, options = {}) =>
  jsonapi(resources, { store: memoryStore(), defaultAccess: "allow", ...options });
const send = (app, path: string): Promise<Response> => app.handle(new Request(`http://localhost${path}`));

const edges = fc.constantFrom(...'aa "\\/\n\u001f~\u007f\u0080é\u2028€🎵\u{10ffff}');
const text = (maxLength: number, unit = edges) => fc.string({ unit, minLength: 1, maxLength, size: "max" });

test("a document is what JSON.stringify would write, whatever its ids, values and root", async () => {
  let [value, root]: [unknown, string] = [null, ""];
  const item = resource("item")
    .id("string")
    .belongsTo("twin", "item", { optional: true })
    .computed("value", t.Unknown(), [], () => value);
  const api = open(schema(item));
  const [db, app] = [api.caller(), new Elysia().use(api.plugin({ baseUrl: () => root }))];
  const values = fc.oneof(
    text(3),
    text(300),
    text(300, fc.constantFrom("a", " ")),
    fc.constantFrom("", "\0", "\ud800", "a\udc00", true, false),
    fc.double(),
    fc.jsonValue(),
  );
  const check = async (id: string, given: unknown, base: string) => {
    [value, root] = [given, `/${base}x`];
    await db.item.create({ id });
    await db.item.update(id, { twin: id });
    const self = `${root}/items/${encodeURIComponent(id)}`;
    const twin = { links: { self: `${self}/relationships/twin`, related: `${self}/twin` }, data: { type: "item", id } };
    const data = [{ type: "item", id, attributes: { value }, relationships: { twin }, links: { self } }];
    for (const path of ["/items", "/items?include=twin"])
      expect(await (await send(app, path)).text()).toStartWith(`{"data":${JSON.stringify(data)},`);
    await db.item.delete(id);
  };
  await fc.assert(fc.asyncProperty(text(9), values, text(12), check), runs(300));
});

describe.each([
  ["short", 10],
  ["long", 3_000_000],
])("%s documents", (_, length) => {
  const texts = ["a", "b", "c"].map((letter, at) => letter.repeat(length + at));
  async function serve(configure = (api) => api) {
    const api = configure(open(notes));
    for (const text of texts) await api.caller().note.create({ text });
    return new Elysia().use(api.plugin());
  }
  const areWhole = (responses: Response[]) =>
    Promise.all(responses.map(async (each, at) => (await each.json()).data.attributes.text === texts[at]));

  test("that are read late are not overwritten by later ones", async () => {
    const app = await serve();
    const responses = [await send(app, "/notes/1"), await send(app, "/notes/2"), await send(app, "/notes/3")];
    expect(await areWhole(responses)).toEqual([true, true, true]);
  });

  test("that wait for a hook at the same time stay apart", async () => {
    const { promise: allWaiting, resolve } = Promise.withResolvers();
    let waiting = 0;
    const app = await serve((api) => api.afterResponse(() => (++waiting === 3 ? resolve() : allWaiting)));
    const responses = await Promise.all([1, 2, 3].map((id) => send(app, `/notes/${id}`)));
    expect(await areWhole(responses)).toEqual([true, true, true]);
  });
});

test("the buffer of a large document is used again, and let go after ten seconds without one", async () => {
  const api = open(notes);
  for (const text of ["a".repeat(3_000_000), "b"]) await api.caller().note.create({ text });
  const app = new Elysia().use(api.plugin());
  const start = Date.now();
  using allocate = spyOn(Buffer, "allocUnsafeSlow");
  async function needsNewBuffer(seconds: number): Promise<boolean> {
    setSystemTime(start + seconds * 1000);
    await send(app, "/notes/2");
    allocate.mockClear();
    await send(app, "/notes/1");
    return allocate.mock.calls.length > 0;
  }
  try {
    // Other tests may have left a buffer, of any size.
    await needsNewBuffer(100);
    expect([await needsNewBuffer(109), await needsNewBuffer(118), await needsNewBuffer(129)]).toEqual([
      false,
      false,
      true,
    ]);
  } finally {
    setSystemTime();
  }
});

describe("a value that has no JSON form", () => {
  function serve() {
    const [logged, statuses]: [unknown[], number[]] = [[], []];
    const shelf = resource("shelf").hasMany("notes", "note");
    const note = resource("note")
      .attr("text", t.String())
      .belongsTo("shelf", "shelf", { optional: true })
      .computed("size", t.Unknown(), ["text"], ({ text }) => (text === "bad" ? { bytes: 1n } : 1));
    const api = open(schema(shelf, note), { logError: (error) => logged.push(error) })
      .action("note", "jot", { on: "collection" }, ({ db }) =>
        db.note.create({ text: "bad" }, { select: { text: true } }),
      )
      .afterResponse(({ status }) => void statuses.push(status));
    return { ...http(api), db: api.caller(), logged, statuses };
  }

  test("makes a read a 500 with nothing of the document, which the hook sees and the log explains", async () => {
    const { get, db, logged, statuses } = serve();
    for (const text of ["good", "bad"]) await db.note.create({ text });
    const { body, headers } = await get("/notes");
    expect([Object.keys(body), headers.get("etag")]).toEqual([["errors", "jsonapi"], null]);
    expect(logged.map(String)).toEqual([expect.stringContaining("BigInt")]);
    expect((await get("/notes/1")).body.data.attributes).toEqual({ text: "good", size: 1 });
    expect(statuses).toEqual([500, 200]);
  });

  test("undoes a write, whether it is in the data or is included", async () => {
    const { post, atomic, db } = serve();
    await db.note.create({ text: "bad" });
    const note = { type: "note", attributes: { text: "bad" } };
    const shelf = { type: "shelf", relationships: { notes: { data: [{ type: "note", id: "1" }] } } };
    expect((await post("/notes", { data: note })).status).toBe(500);
    expect((await post("/shelves?include=notes", { data: shelf })).status).toBe(500);
    expect((await atomic([{ op: "add", data: note }])).status).toBe(500);
    expect([(await db.note.list()).data.length, (await db.shelf.list()).data.length]).toEqual([1, 0]);
  });

  test("undoes an action", async () => {
    const { post, db, logged } = serve();
    expect((await post("/notes/jot", {})).status).toBe(500);
    expect(logged.map(String)).toEqual([expect.stringContaining("BigInt")]);
    expect((await db.note.list()).data).toEqual([]);
  });
});
