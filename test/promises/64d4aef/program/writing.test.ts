import { beforeEach, describe, expect, test } from "bun:test";
import { atomic, MEDIA_TYPE, many, one, record, type Send, serve } from "../http.ts";
import { filledStore, openApi, storeKinds } from "../stores.ts";

const ada = one("writer", "1");
const UUID = "11111111-2222-4333-8444-555555555555";

describe.each(storeKinds)("writing to %s", (kind) => {
  let send: Send;
  const outcome = async (...request: Parameters<Send>) => (await send(...request)).outcome;
  const ids = async (path: string) => (await send(`GET ${path}`)).ids;

  beforeEach(async () => {
    send = serve(openApi(await filledStore(kind)));
  }, 60_000);

  test("records are created with defaults, updated and deleted", async () => {
    const attributes = { title: "Tides", deletedAt: "2020-01-01T00:00:00Z" };
    const made = await send(
      "POST /articles?include=tags",
      record("article", undefined, attributes, { author: ada, tags: many("tag", "math") }),
    );
    expect([made.status, made.headers.get("location")]).toEqual([201, "/articles/4"]);
    expect(made.body.data.attributes).toMatchObject({ views: 0, status: "draft", deletedAt: null, version: 1 });
    expect(made.body.included).toMatchObject([{ type: "tag", id: "math" }]);
    const changed = await send(
      "PATCH /articles/4",
      record("article", "4", { views: 5 }, { tags: many("tag", "craft") }),
      {
        "content-type": "application/json",
      },
    );
    expect(changed.body.data.attributes).toMatchObject({ title: "Tides", views: 5 });
    expect(await ids("/articles/4/tags")).toEqual(["craft"]);
    expect(await outcome("DELETE /articles/4")).toBe("204");
    expect(await outcome("DELETE /articles?filter[status]=live")).toBe("204");
    expect(await ids("/articles")).toEqual(["2"]);
  });

  test("related routes and relationship routes write", async () => {
    expect(await outcome("POST /people/3/articles", record("article", undefined, { title: "Own" }))).toBe("201");
    expect(await outcome("PATCH /articles/4/author", record("writer", "3", { name: "Cyd" }))).toBe("200");
    expect(await ids("/articles?filter[author.name]=Cyd")).toEqual(["4"]);
    expect(await outcome("DELETE /people/1/profile")).toBe("204");
    expect(await ids("/profiles")).toEqual([]);
    const steps: [string, string, object, string[]][] = [
      ["PATCH", "/articles/4/relationships/editor", one("writer", "2"), ["2"]],
      ["PATCH", "/articles/4/relationships/editor", { data: null }, []],
      ["POST", "/articles/4/relationships/tags", many("tag", "math", "craft"), ["craft", "math"]],
      ["DELETE", "/articles/4/relationships/tags", many("tag", "craft"), ["math"]],
      ["PATCH", "/articles/4/relationships/tags", many("tag", "craft"), ["craft"]],
      ["POST", "/people/3/relationships/articles", many("article", "1"), ["1", "4"]],
    ];
    for (const [method, path, body, linked] of steps)
      expect([await outcome(`${method} ${path}`, body), await ids(path)]).toEqual(["204", linked]);
  });

  test("each kind of id is chosen as it is declared", async () => {
    const profile = (writer: string, id?: string) => record("profile", id, {}, { writer: one("writer", writer) });
    expect((await send("POST /profiles", profile("2", UUID))).ids).toEqual([UUID]);
    expect((await send("POST /profiles", profile("3"))).ids[0]).toMatch(/^[\da-f-]{36}$/);
    const note = (await send("POST /people/1/notes", record("note", undefined, { text: "A" }))).body.data;
    expect(note.id).toStartWith("note-");
    expect(Date.parse(note.attributes.updatedAt)).toBeGreaterThanOrEqual(Date.parse(note.attributes.createdAt));
    expect((await send("GET /notes")).body.data[0].meta.page.cursor).toBeString();
    const rating = record("rating", undefined, { stars: 5 }, { article: one("article", "3"), reader: ada });
    expect((await send("POST /ratings", rating)).ids).toEqual(["3_1"]);
    expect(await outcome("POST /ratings", rating)).toBe("409 unique_violation");
  });

  test("a delete restricts, cascades or sets null", async () => {
    await send(
      "POST /ratings",
      record("rating", undefined, { stars: 5 }, { article: one("article", "3"), reader: ada }),
    );
    expect(await outcome("DELETE /people/1")).toBe("409 still_referenced");
    await send("DELETE /articles?filter[author]=1");
    expect(await outcome("DELETE /people/1")).toBe("204");
    for (const path of ["/profiles", "/ratings", "/people/2/mentor", "/articles/3/editor", "/tags/math/articles"])
      expect(await send(`GET ${path}`), path).toMatchObject({ status: 200, ids: [] });
  });

  test("each mistake has its status and code", async () => {
    const writer = (attributes: object, id?: string) =>
      record("writer", id, { name: "D", email: "d@x", ...attributes });
    const cases: [string, ...Parameters<Send>][] = [
      ["400 malformed_json", "POST /tags", "{"],
      ["400 invalid_document", "POST /tags", {}],
      ["400 filter_required", "DELETE /articles"],
      ["400 unknown_lid", "POST /operations", atomic({ op: "remove", ref: { type: "tag", lid: "x" } })],
      ["403 client_id_forbidden", "POST /people", writer({}, "9")],
      ["403 forbidden", "PATCH /articles/1/relationships/ratings", many("rating")],
      ["404 not_found", "PATCH /people/9", writer({}, "9")],
      ["404 not_found", "DELETE /tags/none"],
      ["404 related_not_found", "POST /articles/1/relationships/tags", many("tag", "none")],
      [
        "404 related_not_found",
        "POST /articles",
        record("article", undefined, { title: "A" }, { author: one("writer", "9") }),
      ],
      ["405 method_not_allowed", "POST /log-entries", record("logEntry", undefined, { text: "A" })],
      ["405 method_not_allowed", "DELETE /people?filter[id]=3"],
      ["409 type_mismatch", "POST /people", one("tag", "x")],
      ["409 id_mismatch", "PATCH /people/1", writer({}, "2")],
      ["409 unique_violation", "POST /people", writer({ email: "bo@example.com" })],
      ["409 required_relationship", "DELETE /people/1/relationships/articles", many("article", "1")],
      ["415 unsupported_media_type", "POST /tags", one("tag", "x"), { "content-type": "text/plain" }],
      ["422 invalid_value", "POST /people", writer({ name: "" })],
      ["422 invalid_value", "POST /samples", record("sample", undefined, { money: "-1000.001" })],
      ["422 missing_field", "POST /people", writer({ name: undefined })],
      ["422 missing_field", "POST /tags", record("tag", undefined, {})],
      ["422 unknown_field", "POST /people", writer({ age: 3 })],
      ["422 immutable_field", "PATCH /people/1", writer({ home_town: "Paris" }, "1")],
      [
        "422 immutable_field",
        `PATCH /people/1/profile`,
        record("profile", (await ids("/profiles"))[0], {}, { writer: one("writer", "2") }),
      ],
    ];
    for (const [expected, ...request] of cases) expect(await outcome(...request), request[0]).toBe(expected);
    const { body } = await send("POST /people", writer({ email: "bo@example.com" }));
    expect(body.errors).toMatchObject([{ status: "409", source: { pointer: "/data/attributes/email" } }]);
    expect(await ids("/people")).toEqual(["1", "2", "3"]);
  });

  test("a write names the version that it was made for", async () => {
    const etag = (await send("GET /articles/1")).headers.get("etag") ?? "";
    const update = (tag: string) =>
      outcome("PATCH /articles/1", record("article", "1", { views: 1 }), { "if-match": tag });
    expect([await update(etag), await update(etag), await update("*")]).toEqual(["200", "412 stale_version", "200"]);
    const stale = { "if-match": '"1"' };
    expect(await outcome("POST /articles/1/relationships/tags", many("tag", "craft"), stale)).toBe("412 stale_version");
    const removal = { op: "remove", ref: { type: "article", id: "1" }, meta: { ifMatch: 1 } };
    expect(await outcome("POST /operations", atomic(removal))).toBe("412 stale_version");
    const [id] = (await send("POST /notes", record("note", undefined, { text: "A" }))).ids;
    expect(await outcome(`DELETE /notes/${id}`)).toBe("428 version_required");
    expect(await outcome(`DELETE /notes/${id}`, undefined, { "if-match": '"7", "1"' })).toBe("204");
  });

  test("atomic operations run in order, all or none", async () => {
    const made = { type: "writer", lid: "new" };
    const type = `${MEDIA_TYPE}; ext="https://jsonapi.org/ext/atomic"`;
    const { body, headers } = await send(
      "POST /operations?include=author",
      atomic(
        { op: "add", data: { ...made, attributes: { name: "Di", email: "di@example.com" } } },
        { op: "add", ...record("article", undefined, { title: "Tides" }, { author: { data: made } }) },
        { op: "update", data: { ...made, attributes: { name: "Dee" } } },
        { op: "add", ref: { type: "article", id: "3", relationship: "tags" }, ...many("tag", "craft") },
        { op: "update", href: "/articles/3/relationships/editor", data: made },
        { op: "remove", ref: { type: "article", id: "2" } },
      ),
      { "content-type": type },
    );
    expect(headers.get("content-type")).toBe(type);
    expect(body["atomic:results"]).toMatchObject([
      { data: { id: "4" } },
      { data: { id: "4" }, meta: { included: [{ type: "writer", id: "4" }] } },
      { data: { attributes: { name: "Dee" } } },
      {},
      {},
      {},
    ]);
    expect([await ids("/tags/craft/articles"), await ids("/articles/3/editor")]).toEqual([["3"], ["4"]]);
    const failed = await send(
      "POST /operations",
      atomic(...["a", "b", "math"].map((id) => ({ op: "add", ...one("tag", id) }))),
    );
    expect(failed.outcome).toBe("409 unique_violation");
    expect(failed.body.errors[0].source.pointer).toStartWith("/atomic:operations/2");
    expect(await ids("/tags")).toEqual(["craft", "math"]);
    expect(await outcome("POST /operations", atomic({ op: "remove", href: "/tags/math" }))).toBe("204");
  });
});
