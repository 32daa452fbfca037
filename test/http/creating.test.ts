import { describe, expect, test } from "bun:test";
import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { ADA_PROFILE, openBlog } from "../support/blog.ts";
import { storeKinds } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { creating, faultsOf, identified, many, newPost, newUser, one, refusals } from "./write-requests.ts";

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

describe.each(storeKinds)("creating on %s", (kind) => {
  test(
    "answers 201 with the record as stored, defaults filled in, and where to fetch it",
    async () => {
      const blog = await openBlog(kind);
      const { status, headers, body } = await blog.post("/users", newUser({ password: "hush" }));
      expect([status, headers.get("location"), body.data.links.self]).toEqual([201, "/users/5", "/users/5"]);
      expect(body.data.attributes).toEqual({
        name: "Eve",
        email: "eve@example.com",
        bio: null,
        age: null,
        role: "reader",
        karma: 0,
        label: "Eve <eve@example.com>",
      });
      expect(body.data.relationships.group.data).toBeNull();
      expect((await blog.get("/users/5")).body.data).toEqual(body.data);
    },
    SLOW,
  );

  test(
    "includes related records as stored, and saves what a fieldset leaves out",
    async () => {
      const blog = await openBlog(kind);
      const query =
        "include=author.posts,tags,editor,comments&fields[post]=author,tags,editor,comments,price,views&fields[user]=name,posts&fields[tag]=colour";
      const { body } = await blog.post(
        `/posts?${query}`,
        newPost({ body: "Kept" }, { author: one("user", "1"), tags: many("tag", "bun") }),
      );
      const included = Object.fromEntries(body.included.map((each) => [`${each.type} ${each.id}`, each]));
      expect(Object.keys(included).sort()).toEqual(["post 1", "post 2", "post 4", "tag bun", "user 1"]);
      expect(included["user 1"].relationships.posts.data).toEqual(many("post", "1", "2", "4", "5").data);
      expect(included["tag bun"].attributes).toEqual({ colour: "cream" });
      expect(included["post 1"].attributes).toEqual({ views: "9007199254740993", price: "0.10" });
      expect(body.data.relationships).toMatchObject({ editor: { data: null }, comments: { data: [] } });
      expect((await blog.get("/posts/5")).body.data.attributes.body).toBe("Kept");
    },
    SLOW,
  );

  test(
    "takes an integer id from the client, and does not hand that id out later",
    async () => {
      const blog = await openBlog(kind);
      const chosen = await blog.post("/teams", identified("group", 4, { name: "Chosen" }));
      expect([chosen.status, chosen.body.data.id]).toEqual([201, "4"]);
      const next = await blog.post("/teams", creating("group", { name: "Next" }));
      expect([next.status, next.body.data?.id]).toEqual([201, "5"]);
    },
    SLOW,
  );

  test(
    "makes a uuid, or keeps the client's in lower case",
    async () => {
      const blog = await openBlog(kind);
      const made = await blog.post("/profiles", creating("profile", {}, { user: one("user", "2") }));
      expect(made.body.data.id).toMatch(UUID);
      const id = crypto.randomUUID();
      const chosen = await blog.post(
        "/profiles",
        identified("profile", id.toUpperCase(), {}, { user: one("user", 3) }),
      );
      expect([chosen.body.data.id, chosen.headers.get("location")]).toEqual([id, `/profiles/${id}`]);
    },
    SLOW,
  );

  test(
    "gives any string id a location at which it can be read, changed and deleted",
    async () => {
      const blog = await openBlog(kind);
      for (const id of ["x/y z", "100%", "a?b#c", "é+😀", "a,b", "relationships", "BUN", "%2F", "a\\b", "__proto__"]) {
        const location = (await blog.post("/tags", identified("tag", id))).headers.get("location") as string;
        expect((await blog.get(location)).body.data?.id).toBe(id);
        expect((await blog.patch(location, identified("tag", id, { colour: "red" }))).status).toBe(200);
        expect((await blog.delete(location)).status).toBe(204);
      }
    },
    SLOW,
  );

  test(
    "lets one of several simultaneous creates have a unique value",
    async () => {
      const blog = await openBlog(kind);
      const answers = await Promise.all([1, 2, 3, 4].map(() => blog.post("/users", newUser())));
      expect(answers.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409]);
      expect((await blog.get("/users")).ids).toHaveLength(5);
    },
    SLOW,
  );

  describe("refuses", () => {
    const refused = refusals(kind);
    const owner = { user: one("user", "2") };
    test.each([
      [
        "a client id where the server makes them",
        "/users",
        identified("user", "50", newUser().data.attributes),
        "403 client_id_forbidden /data/id",
      ],
      ["a taken integer id", "/teams", identified("group", "1", { name: "x" }), "409 unique_violation /data/id"],
      ["a taken string id", "/tags", identified("tag", "bun"), "409 unique_violation /data/id"],
      [
        "a taken uuid in another case",
        "/profiles",
        identified("profile", ADA_PROFILE.toUpperCase(), {}, owner),
        "409 unique_violation /data/id",
      ],
      ["an id that is no uuid", "/profiles", identified("profile", "7", {}, owner), "422 invalid_value /data/id"],
      [
        "an id too large for its column",
        "/teams",
        identified("group", "99999999999999999999", { name: "x" }),
        "422 invalid_value /data/id",
      ],
      ["an empty id", "/tags", identified("tag", ""), "422 invalid_value /data/id"],
      ["an id that a URL would read as a dot segment", "/tags", identified("tag", ".."), "422 invalid_value /data/id"],
      [
        "a taken unique value",
        "/users",
        newUser({ email: "ada@example.com" }),
        "409 unique_violation /data/attributes/email",
      ],
      [
        "a missing to-one target",
        "/posts",
        newPost({}, { author: one("user", "99") }),
        "404 related_not_found /data/relationships/author/data",
      ],
      [
        "a target whose id cannot exist",
        "/posts",
        newPost({}, { editor: one("user", "abc") }),
        "404 related_not_found /data/relationships/editor/data",
      ],
      [
        "one missing member among good ones",
        "/posts",
        newPost({}, { tags: many("tag", "bun", "nope") }),
        "404 related_not_found /data/relationships/tags/data/1",
      ],
      [
        "a linkage of another type",
        "/posts",
        newPost({}, { author: one("group", "1") }),
        "409 type_mismatch /data/relationships/author/data/type",
      ],
      ["an unknown include", "/users?include=nope", newUser(), "400 unknown_name include"],
      ["an unknown field in a fieldset", "/users?fields[user]=nope", newUser(), "400 unknown_name fields[user]"],
    ])("%s", (_, path, body, fault) => refused(`POST ${path}`, body, fault));
  });

  describe("when the answer would pass a limit", () => {
    const refused = refusals(kind, { limits: { documentResources: 2 } });
    test("keeps nothing", () =>
      refused("POST /posts?include=tags", newPost({}, { tags: many("tag", "bun", "sql") }), "400 limit_exceeded"));
  });
});

describe("the document of a create is refused for", () => {
  const refused = refusals("memory");
  const { data } = newUser();
  test.each([
    ["no data", {}, "400 invalid_document"],
    ["null data", { data: null }, "400 invalid_document /data"],
    ["a list", { data: [data] }, "400 invalid_document /data"],
    ["no type", { data: { ...data, type: undefined } }, "400 invalid_document /data"],
    ["a type that is no string", { data: { ...data, type: 1 } }, "400 invalid_document /data/type"],
    ["another type", { data: { ...data, type: "post" } }, "409 type_mismatch /data/type"],
    ["an id that is a fraction", { data: { ...data, id: 1.5 } }, "400 invalid_document /data/id"],
    ["a lid that is no string", { data: { ...data, lid: 1 } }, "400 invalid_document /data/lid"],
    ["attributes in a list", { data: { ...data, attributes: [] } }, "400 invalid_document /data/attributes"],
    [
      "relationships in a string",
      { data: { ...data, relationships: "x" } },
      "400 invalid_document /data/relationships",
    ],
    ["a bare id as a relationship", newUser({}, { group: "1" }), "400 invalid_document /data/relationships/group"],
    [
      "a bare id as linkage",
      newUser({}, { group: { data: "1" } }),
      "400 invalid_document /data/relationships/group/data",
    ],
    [
      "linkage without a type",
      newUser({}, { group: { data: { id: "1" } } }),
      "400 invalid_document /data/relationships/group/data",
    ],
    [
      "a lid that nothing has",
      newUser({}, { group: { data: { type: "group", lid: "g" } } }),
      "400 unknown_lid /data/relationships/group/data/lid",
    ],
  ])("%s", (_, body, fault) => refused("POST /users", body, fault));

  test("a missing string id", () => refused("POST /tags", creating("tag"), "422 missing_field /data/id"));
});

test("a create may have a lid, a null id, meta and a trailing slash", async () => {
  const blog = await openBlog("memory");
  const { status, headers } = await blog.post("/users/", {
    data: { ...newUser().data, id: null, lid: "e", meta: { a: 1 } },
    meta: {},
  });
  expect([status, headers.get("location")]).toEqual([201, "/users/5"]);
});

test("a resource's own generator makes its ids, and then clients may not", async () => {
  let count = 0;
  const ticket = resource("ticket")
    .id("string", { generate: () => `T-${++count}` })
    .attr("seat", t.Integer(), { default: () => count * 10 });
  const server = http(jsonapi(schema(ticket), { store: memoryStore(), defaultAccess: "allow" }));
  expect((await server.post("/tickets", creating("ticket"))).body.data.id).toBe("T-1");
  expect(faultsOf(await server.post("/tickets", identified("ticket", "mine")))).toEqual([
    "403 client_id_forbidden /data/id",
  ]);
  expect((await server.get("/tickets")).ids).toEqual(["T-1"]);
});
