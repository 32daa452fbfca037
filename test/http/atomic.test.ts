import { describe, expect, test } from "bun:test";
import { Elysia } from "elysia";
import { openBlog } from "../support/blog.ts";
import { storeKinds } from "../support/databases.ts";
import { http, MEDIA_TYPE } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import {
  creating,
  expectRefusal,
  faultsOf,
  identified,
  linked,
  many,
  newPost,
  newUser,
  none,
  one,
  refusals,
} from "./write-requests.ts";

const add = ({ data }, lid?) => ({ op: "add", data: { ...data, lid } });
const local = (type, lid) => ({ type, lid });
const batch = (...operations) => ({ "atomic:operations": operations });
const resultsOf = (answer) =>
  answer.body?.["atomic:results"]?.map(({ data }) => data && `${data.type} ${data.id}`) ?? faultsOf(answer);

describe.each(storeKinds)("atomic operations on %s", (kind) => {
  test(
    "take a lid wherever an id can stand, each type having its own",
    async () => {
      const blog = await openBlog(kind);
      const [user, post, tag, group] = ["user", "post", "tag", "group"].map((type) => local(type, "x"));
      const answer = await blog.atomic([
        add(newUser(), "x"),
        add(identified("tag", "new"), "x"),
        add(newPost({}, { author: { data: user }, tags: { data: [tag, { type: "tag", id: "bun" }] } }), "x"),
        { op: "update", data: { ...user, attributes: { age: 20 } } },
        { op: "update", ref: post, data: { ...post, attributes: { title: "Renamed" } } },
        { op: "update", ref: { ...post, relationship: "editor" }, data: user },
        { op: "add", ref: { type: "user", id: "1", relationship: "following" }, data: [user] },
        { op: "remove", ref: { ...post, relationship: "tags" }, data: [tag] },
        { op: "update", href: "/tags/sql/relationships/posts", data: [post] },
        add(creating("group", { name: "Brief" }), "x"),
        { op: "remove", ref: group },
      ]);
      const empty = undefined;
      expect(resultsOf(answer)).toEqual([
        "user 5",
        "tag new",
        "post 5",
        "user 5",
        "post 5",
        empty,
        empty,
        empty,
        empty,
        "group 4",
        empty,
      ]);
      expect(answer.headers.get("content-type")).toBe(`${MEDIA_TYPE}; ext="https://jsonapi.org/ext/atomic"`);
      const results = answer.body["atomic:results"];
      expect([results[0].data.attributes.age, results[3].data.attributes.age, results[5]]).toEqual([null, 20, {}]);
      expect(await linked(blog, "/posts/5", "editor")).toBe("5");
      expect(await linked(blog, "/posts/5", "tags")).toEqual(["bun", "sql"]);
      expect(await linked(blog, "/users/5", "followers")).toEqual(["1"]);
      expect((await blog.get("/teams")).ids).toEqual(["1", "2", "3"]);
    },
    SLOW,
  );

  test(
    "are addressed by href, and run in order",
    async () => {
      const blog = await openBlog(kind);
      const answer = await blog.atomic([
        { op: "remove", href: "/users/4" },
        { op: "add", href: "/users", ...newUser({ email: "dara@example.com" }) },
        { op: "add", href: "/users/5/posts", ...creating("post", { title: "Linked" }) },
        { op: "update", href: "tags/a%2Fb%20c", ...identified("tag", "a/b c", { colour: "red" }) },
        { op: "update", href: "/posts/5/author", ...identified("user", "5", { age: 1 }) },
      ]);
      expect(resultsOf(answer)).toEqual([undefined, "user 5", "post 5", "tag a/b c", "user 5"]);
    },
    SLOW,
  );

  test(
    "answer 204 when no result has data",
    async () => {
      const blog = await openBlog(kind);
      const { status, body } = await blog.atomic([
        { op: "update", ref: { type: "post", id: 2, relationship: "editor" }, data: null },
        { op: "remove", ref: { type: "comment", id: "1" }, meta: { why: "spam" } },
      ]);
      expect([status, body]).toEqual([204, undefined]);
      expect(await linked(blog, "/posts/2", "editor")).toBeNull();
      expect(await linked(blog, "/posts/1", "comments")).toEqual(["2"]);
    },
    SLOW,
  );

  test(
    "put included resources in each result's meta, and keep to fieldsets",
    async () => {
      const blog = await openBlog(kind);
      const { body } = await blog.atomic(
        [add(newUser(), "e"), add(newPost({}, { author: { data: local("user", "e") } }))],
        "?include=author,group&fields[user]=name,group",
      );
      const [user, post] = body["atomic:results"];
      expect([user.data.attributes, user.meta]).toEqual([{ name: "Eve" }, { included: [] }]);
      expect(post.meta.included).toEqual([user.data]);
      expect(body.included).toBeUndefined();
    },
    SLOW,
  );

  describe("undo everything after", () => {
    const refused = refusals(kind);
    const earlier = [
      add(newUser(), "e"),
      { op: "update", ...identified("user", "2", { age: 99 }) },
      { op: "remove", ref: { type: "post", id: "1" } },
      { op: "update", ref: { type: "user", id: "3", relationship: "following" }, ...many("user", "4") },
    ];
    test.each([
      ["an invalid value", add(newPost({ title: "" })), "422 invalid_value @/data/attributes/title"],
      ["a value that an earlier operation took", add(newUser()), "409 unique_violation @/data/attributes/email"],
      ["a record that an earlier operation removed", { op: "update", ...identified("post", "1") }, "404 not_found @"],
      [
        "a missing member",
        { op: "add", href: "/posts/2/relationships/tags", ...many("tag", "sql", "nope") },
        "404 related_not_found @/data/1",
      ],
      ["a record that is still required", { op: "remove", ref: { type: "user", id: "1" } }, "409 still_referenced @"],
      [
        "a required relationship",
        { op: "update", href: "/posts/2/relationships/author", ...none },
        "409 required_relationship @/data",
      ],
      ["an unknown lid", { op: "remove", ref: local("user", "nope") }, "400 unknown_lid @/ref/lid"],
      ["a lid of another type", { op: "remove", ref: local("post", "e") }, "400 unknown_lid @/ref/lid"],
      ["a lid given twice", add(newUser({ email: "other@example.com" }), "e"), "400 invalid_document @/data/lid"],
      [
        "data about another record than ref",
        { op: "update", ref: { type: "user", id: "1" }, data: local("user", "e") },
        "409 id_mismatch @/data/lid",
      ],
      [
        "a client id that is not allowed",
        add(identified("note", "9", { text: "x" })),
        "403 client_id_forbidden @/data/id",
      ],
    ])(
      "%s",
      (_, operation, fault) =>
        refused("POST /operations", batch(...earlier, operation), fault.replace("@", "/atomic:operations/4")),
      SLOW,
    );
  });
});

describe("an atomic request is refused for", () => {
  const refused = refusals("memory", { limits: { atomicOperations: 3 } });
  const ref = { type: "user", id: "4" };
  test.each([
    ["an operation that is no object", null, "400 invalid_document @"],
    ["no op", { ref }, "400 invalid_document @"],
    ["an unknown op", { op: "ADD", ...newUser() }, "400 invalid_document @/op"],
    ["both ref and href", { op: "remove", ref, href: "/users/4" }, "400 invalid_document @"],
    ["a remove without a target", { op: "remove", data: ref }, "400 invalid_document @"],
    ["an add without data", { op: "add", href: "/users" }, "400 invalid_document @"],
    ["an update without data", { op: "update", ref }, "400 invalid_document @"],
    ["a ref without an id", { op: "remove", ref: { type: "user" } }, "400 invalid_document @/ref"],
    ["a ref with id and lid", { op: "remove", ref: { ...ref, lid: "e" } }, "400 invalid_document @/ref"],
    ["an href that is no string", { op: "remove", href: 4 }, "400 invalid_document @/href"],
    ["a bulk delete", { op: "remove", href: "/posts?filter[id]=1" }, "400 invalid_document @/href"],
    ["an href to nowhere", { op: "remove", href: "/nowhere/1" }, "404 route_not_found @/href"],
    [
      "an href to the operations themselves",
      { op: "add", href: "/operations", ...newUser() },
      "404 route_not_found @/href",
    ],
    ["an unknown type", add(creating("nope")), "404 route_not_found @/data/type"],
    [
      "an attribute as a relationship",
      { op: "update", ref: { ...ref, relationship: "name" }, ...none },
      "404 route_not_found @/ref/relationship",
    ],
    ["another type than the href's", { op: "add", href: "/posts", ...newUser() }, "409 type_mismatch @/data/type"],
    ["an operation that the type lacks", { op: "remove", ref: { type: "note", id: "1" } }, "405 method_not_allowed @"],
    [
      "adding to a to-one",
      { op: "add", ref: { ...ref, relationship: "group" }, ...one("group", "1") },
      "405 method_not_allowed @",
    ],
  ])("%s", (_, operation, fault) =>
    refused(
      "POST /operations",
      batch(add(creating("note", { text: "x" })), operation),
      fault.replace("@", "/atomic:operations/1"),
    ),
  );

  test("a lid that is used before it is given", () =>
    refused(
      "POST /operations",
      batch(add(newPost({}, { author: { data: local("user", "e") } })), add(newUser(), "e")),
      "400 unknown_lid /atomic:operations/0/data/relationships/author/data/lid",
    ));

  test("a lid of an earlier request", async () => {
    const blog = await openBlog("memory");
    await blog.atomic([add(newUser(), "e")]);
    await expectRefusal(
      blog,
      "POST /operations",
      batch({ op: "remove", ref: local("user", "e") }),
      "400 unknown_lid /atomic:operations/0/ref/lid",
    );
  });

  test("no operations", async () => {
    await refused("POST /operations", batch(), "400 invalid_document /atomic:operations");
    await refused("POST /operations", newUser(), "400 invalid_document");
  });

  test("an include that fits no result", () =>
    refused("POST /operations?include=author", batch(add(newUser())), "400 unknown_name include"));

  test("more operations than the limit", async () => {
    const notes = Array.from({ length: 4 }, () => add(creating("note", { text: "x" })));
    const { error } = await refused("POST /operations", batch(...notes), "400 limit_exceeded /atomic:operations");
    expect(error.meta).toEqual({ limit: "atomicOperations", maximum: 3 });
  });
});

test(
  "an atomic request may have as many operations as the default limit",
  async () => {
    const blog = await openBlog("memory");
    const notes = Array.from({ length: 1000 }, () => add(creating("note", { text: "x" })));
    await expectRefusal(blog, "POST /operations", batch(...notes, notes[0]), "400 limit_exceeded /atomic:operations");
    expect(resultsOf(await blog.atomic(notes)).at(-1)).toBe("note 1003");
  },
  SLOW,
);

test("an href may be any link that the API gave out", async () => {
  for (const options of [{ prefix: "/api" }, { prefix: "/api", baseUrl: "https://example.com/public" }]) {
    const server = http(new Elysia().use((await openBlog("memory")).api.plugin(options)));
    const { links, relationships } = (await server.get("/api/users/4")).body.data;
    const operations = [
      { op: "update", href: relationships.group.links.self, ...one("group", "1") },
      { op: "remove", href: links.self },
    ];
    expect(faultsOf(await server.post("/api/operations", batch(...operations)))).toEqual(["204"]);
    expect((await server.get("/api/users/4")).status).toBe(404);
  }
});

test("the path of atomic operations can be moved, or turned off", async () => {
  const document = batch(add(newUser()));
  const moved = http(
    new Elysia().use((await openBlog("memory", { atomicPath: "/batch" })).api.plugin({ prefix: "/api" })),
  );
  expect(faultsOf(await moved.post("/api/operations", document))).toEqual(["404 route_not_found"]);
  expect(resultsOf(await moved.post("/api/batch/", document))).toEqual(["user 5"]);
  const off = http(new Elysia().use((await openBlog("memory", { atomicPath: false })).api.plugin({ prefix: "/api" })));
  expect(faultsOf(await off.post("/api/operations", document))).toEqual(["404 route_not_found"]);
  expect((await off.get("/api/users", { accept: `${MEDIA_TYPE}; ext="https://jsonapi.org/ext/atomic"` })).status).toBe(
    406,
  );
});
