import { describe, expect, test } from "bun:test";
import { jsonapi, memoryStore, resource, schema } from "elysia-jsonapi";
import { ADA_PROFILE, openBlog } from "../support/blog.ts";
import { storeKinds } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { creating, faultsOf, identified, linked, many, newPost, newUser, none, one } from "./write-requests.ts";

/** Writes to a relationship's own route, and expects it to hold `result` afterwards. */
async function expectWrite(server, method, record, name, body, result) {
  expect(faultsOf(await server.request(method, `${record}/relationships/${name}`, body))).toEqual(["204"]);
  expect(await linked(server, record, name)).toEqual(result);
}

describe.each(storeKinds)("relationship writes on %s", (kind) => {
  test(
    "set, move and clear a belongsTo, a record's own self too",
    async () => {
      const blog = await openBlog(kind);
      await expectWrite(blog, "PATCH", "/users/2", "group", one("group", 3), "3");
      expect(await linked(blog, "/teams/2", "members")).toEqual(["3"]);
      await expectWrite(blog, "PATCH", "/users/2", "group", none, null);
      await expectWrite(blog, "PATCH", "/users/2", "group", none, null);
      await expectWrite(blog, "PATCH", "/users/2", "mentor", one("user", "2"), "2");
      expect(await linked(blog, "/users/2", "mentees")).toEqual(["2"]);
      await expectWrite(blog, "PATCH", "/comments/1", "post", one("post", "1"), "1");
    },
    SLOW,
  );

  test(
    "move a hasOne from either side",
    async () => {
      const blog = await openBlog(kind);
      await expectWrite(blog, "PATCH", "/users/1", "profile", one("profile", ADA_PROFILE), ADA_PROFILE);
      await expectWrite(blog, "PATCH", "/users/2", "profile", one("profile", ADA_PROFILE.toUpperCase()), ADA_PROFILE);
      await expectWrite(blog, "PATCH", "/users/1", "profile", none, null);
      await expectWrite(blog, "PATCH", `/profiles/${ADA_PROFILE}`, "user", one("user", "3"), "3");
      expect(await linked(blog, "/users/2", "profile")).toBeNull();
    },
    SLOW,
  );

  test(
    "add to, remove from and replace a hasMany, deleting nobody",
    async () => {
      const blog = await openBlog(kind);
      await expectWrite(blog, "POST", "/teams/2", "members", many("user", "1", "2", "1"), ["1", "2", "3"]);
      expect(await linked(blog, "/teams/1", "members")).toEqual([]);
      await expectWrite(blog, "DELETE", "/teams/1", "members", many("user", "2"), []);
      await expectWrite(blog, "DELETE", "/teams/2", "members", many("user", "3", "4", "99", "abc"), ["1", "2"]);
      await expectWrite(blog, "PATCH", "/teams/2", "members", many("user", "2", "4"), ["2", "4"]);
      await expectWrite(blog, "DELETE", "/teams/2", "members", many("user"), ["2", "4"]);
      await expectWrite(blog, "PATCH", "/teams/2", "members", many("user"), []);
      await expectWrite(blog, "PATCH", "/users/1", "mentees", many("user", "1", "3"), ["1", "3"]);
      expect((await blog.get("/users")).ids).toEqual(["1", "2", "3", "4"]);
    },
    SLOW,
  );

  test(
    "move records that need a parent, as long as none is left without",
    async () => {
      const blog = await openBlog(kind);
      await expectWrite(blog, "POST", "/users/4", "posts", many("post", "1"), ["1"]);
      await expectWrite(blog, "PATCH", "/users/4", "posts", many("post", "1", "3"), ["1", "3"]);
      await expectWrite(blog, "DELETE", "/users/4", "posts", many("post", "2"), ["1", "3"]);
      await expectWrite(blog, "PATCH", "/users/2", "posts", many("post"), []);
    },
    SLOW,
  );

  test(
    "add to, remove from and replace a manyToMany, from either side",
    async () => {
      const blog = await openBlog(kind);
      await expectWrite(blog, "POST", "/posts/2", "tags", many("tag", "bun", "a/b c", "a/b c"), ["a/b c", "bun"]);
      await expectWrite(blog, "DELETE", "/posts/2", "tags", many("tag", "bun", "sql", "nope"), ["a/b c"]);
      await expectWrite(blog, "POST", "/posts/2", "tags", many("tag"), ["a/b c"]);
      await expectWrite(blog, "PATCH", "/tags/a%2Fb%20c", "posts", many("post", "2", "4"), ["2", "4"]);
      expect(await linked(blog, "/posts/3", "tags")).toEqual(["sql"]);
      expect(await linked(blog, "/tags/bun", "posts")).toEqual(["1"]);
    },
    SLOW,
  );

  test(
    "keep the two directions of a manyToMany to the same type apart",
    async () => {
      const blog = await openBlog(kind);
      await expectWrite(blog, "POST", "/users/4", "followers", many("user", "1", "4"), ["1", "4"]);
      expect(await linked(blog, "/users/4", "following")).toEqual(["4"]);
      await expectWrite(blog, "PATCH", "/users/1", "followers", many("user", "3"), ["3"]);
      expect(await linked(blog, "/users/1", "following")).toEqual(["4"]);
      expect(await linked(blog, "/users/2", "following")).toEqual([]);
    },
    SLOW,
  );

  test(
    "change only links when a manyToMany is replaced by the same set, or by none",
    async () => {
      const blog = await openBlog(kind);
      const before = await blog.snapshot();
      await expectWrite(blog, "PATCH", "/users/3", "following", many("user", "2", "1"), ["1", "2"]);
      expect(await blog.snapshot()).toEqual(before);
      expect((await blog.patch("/users/3", identified("user", "3", {}, { following: many("user") }))).status).toBe(200);
      expect((await blog.snapshot()).slice(0, -1)).toEqual(before.slice(0, -1));
      expect(await linked(blog, "/users/1", "followers")).toEqual(["2"]);
    },
    SLOW,
  );

  test(
    "add the same link once when asked several times at once",
    async () => {
      const blog = await openBlog(kind);
      const answers = await Promise.all(
        [1, 2, 3, 4].map(() => blog.post("/posts/4/relationships/tags", many("tag", "bun"))),
      );
      expect(answers.map(({ status }) => status)).toEqual([204, 204, 204, 204]);
      expect(await linked(blog, "/posts/4", "tags")).toEqual(["bun"]);
    },
    SLOW,
  );

  test(
    "set every kind in a create, and replace every kind in an update",
    async () => {
      const blog = await openBlog(kind);
      const holdings = (id) =>
        Promise.all(
          ["group", "profile", "mentees", "following", "followers"].map((name) => linked(blog, `/users/${id}`, name)),
        );
      const profile = one("profile", ADA_PROFILE);
      await blog.post(
        "/users",
        newUser(
          {},
          {
            group: one("group", "3"),
            profile,
            mentees: many("user", "2"),
            following: many("user", "1"),
            followers: many("user", "4"),
          },
        ),
      );
      expect(await holdings(5)).toEqual(["3", ADA_PROFILE, ["2"], ["1"], ["4"]]);
      await blog.patch(
        "/users/1",
        identified(
          "user",
          "1",
          {},
          {
            group: none,
            profile,
            mentees: many("user", "4"),
            following: many("user", "2"),
            followers: many("user", "3"),
          },
        ),
      );
      expect(await holdings(1)).toEqual([null, ADA_PROFILE, ["4"], ["2"], ["3"]]);
      expect(await holdings(5)).toEqual(["3", null, ["2"], [], ["4"]]);
    },
    SLOW,
  );

  test(
    "create a record that is already linked, on a related route",
    async () => {
      const blog = await openBlog(kind);
      const { status, headers, body } = await blog.post(
        "/users/4/posts?include=author",
        creating("post", { title: "Mine" }),
      );
      expect([status, headers.get("location"), body.included[0].id]).toEqual([201, "/posts/5", "4"]);
      await blog.post("/posts/5/tags", identified("tag", "new", {}, { posts: many("post", "1") }));
      expect(await linked(blog, "/tags/new", "posts")).toEqual(["1", "5"]);
      await blog.post("/posts/5/notes", creating("note", { text: "x" }));
      expect(await linked(blog, "/posts/5", "notes")).toEqual(["4"]);
      await blog.post("/users/4/followers", newUser());
      expect(await linked(blog, "/users/5", "following")).toEqual(["4"]);
      expect((await blog.post("/users/4/posts", newPost())).status).toBe(201);
    },
    SLOW,
  );

  test(
    "update and delete the target of a to-one, on a related route",
    async () => {
      const blog = await openBlog(kind);
      const { body } = await blog.patch("/posts/3/author", identified("user", "2", { age: 18 }));
      expect(body.data).toMatchObject({ id: "2", attributes: { age: 18 } });
      for (const path of ["/users/1/profile", "/users/1/group"]) expect((await blog.delete(path)).status).toBe(204);
      expect((await blog.get("/profiles")).ids).toEqual([]);
      expect((await blog.get("/teams")).ids).toEqual(["2", "3"]);
    },
    SLOW,
  );
});

describe("an optional one-to-one", () => {
  async function open() {
    const desk = resource("desk").hasOne("clerk", "clerk").hasMany("keys", "key");
    const clerk = resource("clerk").belongsTo("desk", "desk", { optional: true });
    const key = resource("key").belongsTo("desk", "desk", { optional: true, readOnly: true });
    const server = http(jsonapi(schema(desk, clerk, key), { store: memoryStore(), defaultAccess: "allow" }));
    await server.post("/desks", creating("desk"));
    await server.post("/clerks", creating("clerk", {}, { desk: one("desk", "1") }));
    await server.post("/clerks", creating("clerk"));
    await server.post("/keys", creating("key", {}, { desk: one("desk", "1") }));
    return server;
  }

  test("lets go of the former target when it is replaced or cleared", async () => {
    const server = await open();
    await expectWrite(server, "PATCH", "/desks/1", "clerk", one("clerk", "2"), "2");
    expect(await linked(server, "/clerks/1", "desk")).toBeNull();
    await expectWrite(server, "PATCH", "/desks/1", "clerk", none, null);
    expect((await server.get("/clerks")).ids).toEqual(["1", "2"]);
  });

  test("has a read-only neighbour that no client can set, from either side", async () => {
    const server = await open();
    expect((await server.patch("/keys/1/relationships/desk", one("desk", "1"))).status).toBeOneOf([403, 405]);
    expect((await server.post("/desks/1/relationships/keys", many("key", "1"))).status).toBeOneOf([403, 405]);
    await server.patch("/desks/1", identified("desk", "1", {}, { keys: many("key", "1") }));
    expect(await linked(server, "/keys/1", "desk")).toBeNull();
  });
});
