import { expect } from "bun:test";
import { jsonapi, memoryStore, resource, SchemaError, schema, t } from "elysia-jsonapi";
import { identified, many, newUser, one } from "../http/write-requests.ts";
import { MEDIA_TYPE } from "../support/http.ts";
import { type Accounts, CLIENT_DUTY, expectStatus, keysOf } from "./statement.ts";

const refusedAtStart = (build) =>
  expect(() => jsonapi(schema(build()), { store: memoryStore(), defaultAccess: "allow" })).toThrow(SchemaError);

const badNames =
  (...names) =>
  () => {
    for (const name of names) {
      refusedAtStart(() => resource("item").attr(name, t.String()));
      refusedAtStart(() => resource("item").belongsTo(name, "item"));
    }
  };

const sortedKeys = (object) => Object.keys(object).sort();

/** Content negotiation and document structure. Each response is also checked against the official schema. */
export const documentStatements: Accounts = {
  "request-content-type request-accept response-ignore-parameters": CLIENT_DUTY,
  "response-content-type": async (blog) => {
    for (const path of ["/", "/users", "/users/99"])
      expect((await blog.get(path)).headers.get("content-type")).toBe(MEDIA_TYPE);
  },
  // The final text of 1.1 allows the parameters ext and profile, which these two statements do not.
  "response-unsupported-media-type": (blog) =>
    expectStatus(blog, 415, "POST /users", newUser(), { "content-type": `${MEDIA_TYPE}; a=b` }),
  "response-not-acceptable": (blog) =>
    expectStatus(blog, 406, "GET /users", undefined, { accept: `${MEDIA_TYPE}; a=b` }),

  "additional-members json-object required-top-level resource-optional-top-level": async (blog) => {
    const { body } = await blog.get("/posts?include=author");
    expect(sortedKeys(body)).toEqual(["data", "included", "jsonapi", "links", "meta"]);
    expect(sortedKeys(body.data[0])).toEqual(["attributes", "id", "links", "relationships", "type"]);
    await expectStatus(blog, 400, "POST /users", "[]");
  },
  "ignore-additional-members": async (blog) => {
    const extra = { surplus: 1 };
    const { data } = newUser({}, { group: { data: { type: "group", id: "1", ...extra }, ...extra } });
    await expectStatus(blog, 201, "POST /users", { data: { ...data, ...extra }, ...extra });
  },
  "data-errors data-included error-object-key": async (blog) => {
    const { body } = await blog.get("/users/99?include=posts");
    expect([sortedKeys(body), body.errors.length]).toEqual([["errors", "jsonapi"], 1]);
  },
  "primary-data logical-collection": async (blog) => {
    expect((await blog.get("/users/1")).body.data).toBeObject();
    expect((await blog.get("/users/4/group")).body.data).toBeNull();
    expect((await blog.get("/users/2/posts")).body.data).toBeArrayOfSize(1);
    expect((await blog.get("/users/4/posts")).body.data).toEqual([]);
  },
  "resource-required-top-level resource-id-type resource-id-type-types": async (blog) => {
    expect((await blog.get("/users/1?fields[user]=")).body.data).toEqual({
      type: "user",
      id: "1",
      links: { self: "/users/1" },
    });
  },
  "resource-unique": async (blog) => {
    expect(() => schema(resource("item") as any, resource("item", { path: "others", table: "Other" }) as any)).toThrow(
      SchemaError,
    );
    await expectStatus(blog, 409, "POST /tags", identified("tag", "bun"));
  },
  "resource-type-constraints": () => {
    for (const type of ["", "a.b", "-a", "a_", "a/b"]) refusedAtStart(() => resource(type));
  },
  "resource-fields": () => {
    badNames("id", "type")();
    refusedAtStart(() =>
      resource("item")
        .attr("twin", t.String())
        .belongsTo("twin" as never, "item"),
    );
  },
  "resource-attributes-key resource-relationships-key": async (blog) => {
    for (const member of ["attributes", "relationships"])
      await expectStatus(blog, 400, "PATCH /users/1", { data: { type: "user", id: "1", [member]: [] } });
  },
  "resource-attributes-reserve-members": "The final text of 1.1 dropped this: an attribute may hold any JSON.",
  "resource-relationships-object": async (blog) => {
    const { relationships } = (await blog.get("/posts/1")).body.data;
    expect([sortedKeys(relationships.author), sortedKeys(relationships.tags)]).toEqual([["data", "links"], ["links"]]);
  },
  "resource-related-resource-link resource-related-resource-link-change": async (blog) => {
    const related = async () => (await blog.get("/users/4")).body.data.relationships.group.links.related;
    const whileEmpty = await related();
    await expectStatus(blog, 200, `GET ${whileEmpty}`);
    await expectStatus(blog, 204, "PATCH /users/4/relationships/group", one("group", "1"));
    expect(await related()).toBe(whileEmpty);
  },
  "resource-linkage resource-identifier-required-members": async (blog) => {
    const { author, editor, tags, notes } = (await blog.get("/posts/1?include=author,editor,tags,notes")).body.data
      .relationships;
    expect([author.data, editor.data, tags.data, notes.data]).toEqual([
      one("user", "1").data,
      null,
      many("tag", "bun", "sql").data,
      [],
    ]);
  },
  "resource-link-response": async (blog) => {
    for (const tag of (await blog.get("/tags")).body.data)
      expect((await blog.get(tag.links.self)).body.data).toEqual(tag);
  },
  "compound-documents-top-level-included compound-documents-full-linkage compound-documents-duplicates": async (
    blog,
  ) => {
    const { included } = (await blog.get("/posts/1?include=author.posts,comments.author")).body;
    expect(keysOf(included)).toEqual(["comment 1", "comment 2", "post 2", "post 4", "user 1", "user 2"]);
  },
  "meta-objects": async (blog) => expect((await blog.get("/users")).body.meta).toEqual({ count: 4, totalPages: 1 }),
  "top-level-links top-level-links-members": async (blog) => {
    expect((await blog.get("/posts/1/relationships/author")).body.links).toEqual({
      self: "/posts/1/relationships/author",
      related: "/posts/1/author",
    });
  },
  "json-api-type": async (blog) => expect((await blog.get("/users/1")).body.jsonapi).toEqual({ version: "1.1" }),

  "member-name-case": async (blog) => {
    await expectStatus(blog, 400, "POST /users", { Data: newUser().data });
    await expectStatus(blog, 422, "POST /users", newUser({ Age: 1 }));
  },
  "member-name-character": badNames(""),
  "member-name-globally-allowed": badNames("_a", "a_", "-a", "a-", " a", "a "),
  "member-name-allowed-characters-only member-name-reserved-characters": badNames(
    ...Array.from({ length: 128 }, (_, code) => `a${String.fromCharCode(code)}b`).filter(
      (name) => !/^[\w -]+$/.test(name),
    ),
  ),
  "member-name-at-members-no-process member-name-at-members-ignore-for-definitions": async (blog) => {
    const { body } = await expectStatus(blog, 201, "POST /users", { ...newUser({ "@a": 1 }, { "@b": 2 }), "@c": 3 });
    expect(JSON.stringify(body)).not.toContain('"@');
  },
};
