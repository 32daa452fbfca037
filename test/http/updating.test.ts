import { describe, expect, test } from "bun:test";
import { ADA_PROFILE, openBlog } from "../support/blog.ts";
import { storeKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { creating, identified, linked, many, newPost, none, one, refusals } from "./write-requests.ts";

describe.each(storeKinds)("updating on %s", (kind) => {
  test(
    "changes what is sent, keeps the rest, and answers as a fetch would",
    async () => {
      const blog = await openBlog(kind);
      const before = (await blog.get("/users")).body.data;
      const { status, body, headers } = await blog.patch(
        "/users/1",
        identified("user", 1, { name: "Augusta", bio: null }),
      );
      const attributes = { ...before[0].attributes, name: "Augusta", bio: null, label: "Augusta <ada@example.com>" };
      expect([status, headers.get("location")]).toEqual([200, null]);
      expect(body.data).toEqual({ ...before[0], attributes });
      expect((await blog.get("/users")).body.data).toEqual([body.data, ...before.slice(1)]);
    },
    SLOW,
  );

  test(
    "saves an attribute that the fieldset leaves out, and includes related records as stored",
    async () => {
      const blog = await openBlog(kind);
      const change = identified("post", "1", { body: "Second" }, { editor: one("user", "3") });
      const { body } = await blog.patch("/posts/1?fields[post]=title,editor&include=editor&fields[user]=name", change);
      expect(body.data.attributes).toEqual({ title: "Hello" });
      expect(body.included.map(({ id, attributes }) => [id, attributes])).toEqual([["3", { name: "Chen" }]]);
      expect((await blog.get("/posts/1")).body.data.attributes.body).toBe("Second");
    },
    SLOW,
  );

  test(
    "clears a relationship that is null, and keeps those left out",
    async () => {
      const blog = await openBlog(kind);
      const { body } = await blog.patch(
        "/users/3?include=mentor",
        identified("user", "3", undefined, { mentor: none }),
      );
      expect([body.data.relationships.mentor.data, body.included]).toEqual([null, []]);
      expect(await linked(blog, "/users/3", "mentor")).toBeNull();
      expect(await linked(blog, "/users/3", "group")).toBe("2");
      expect(await linked(blog, "/users/3", "following")).toEqual(["1", "2"]);
    },
    SLOW,
  );

  test(
    "accepts an update that says nothing new",
    async () => {
      const blog = await openBlog(kind);
      const before = await blog.snapshot();
      const answers = [
        await blog.patch("/users/1", identified("user", "1")),
        await blog.patch("/users/1/", identified("user", "1", {}, {})),
        await blog.patch("/users/1", identified("user", "1", { email: "ada@example.com" })),
        await blog.patch(`/profiles/${ADA_PROFILE.toUpperCase()}`, identified("profile", ADA_PROFILE)),
      ];
      expect(answers.map(({ status }) => status)).toEqual([200, 200, 200, 200]);
      expect(await blog.snapshot()).toEqual(before);
    },
    SLOW,
  );

  test(
    "stamps a record when it is made and when it changes, whatever the client says",
    async () => {
      const blog = await openBlog(kind);
      const start = Date.now();
      const forged = { createdAt: "2000-01-01T00:00:00Z", updatedAt: "2000-01-01T00:00:00Z" };
      const made = (await blog.post("/posts", newPost(forged))).body.data.attributes;
      expect(Date.parse(made.createdAt)).toBeGreaterThanOrEqual(start);
      expect(made.updatedAt).toBe(made.createdAt);
      await Bun.sleep(3);
      const changed = (await blog.patch("/posts/5", identified("post", "5", { ...forged, title: "Later" }))).body.data
        .attributes;
      expect(changed.createdAt).toBe(made.createdAt);
      expect(Date.parse(changed.updatedAt)).toBeGreaterThan(Date.parse(made.updatedAt));
    },
    SLOW,
  );

  test(
    "loses none of several simultaneous updates of different fields",
    async () => {
      const blog = await openBlog(kind);
      const changes = [{ name: "D" }, { age: 5 }, { bio: "b" }, { role: "admin" }];
      await Promise.all(changes.map((change) => blog.patch("/users/4", identified("user", "4", change))));
      expect((await blog.get("/users/4")).body.data.attributes).toMatchObject(Object.assign({}, ...changes));
    },
    SLOW,
  );

  describe("refuses", () => {
    const refused = refusals(kind);
    const name = { name: "Changed" };
    test.each(["99", "abc", "0", "-1", "1.0", "01", "2147483648", "99999999999999999999"])(
      "the id %s, which nobody has",
      (id) => refused(`PATCH /users/${id}`, identified("user", id, name), "404 not_found"),
    );

    test.each([
      ["a missing record when there is nothing to set", "/users/99", identified("user", "99"), "404 not_found"],
      [
        "a missing record when there are only links to set",
        "/users/99",
        identified("user", "99", {}, { following: many("user", "1") }),
        "404 not_found",
      ],
      ["an id that is no uuid", "/profiles/7", identified("profile", "7"), "404 not_found"],
      ["an id with a zero byte", "/tags/a%00", identified("tag", "a\0"), "404 not_found"],
      ["another id than the URL's", "/users/1", identified("user", "2", name), "409 id_mismatch /data/id"],
      ["another type than the URL's", "/users/1", identified("group", "1", name), "409 type_mismatch /data/type"],
      ["no id", "/users/1", creating("user", name), "400 invalid_document /data"],
      [
        "a taken unique value",
        "/users/2",
        identified("user", "2", { email: "ada@example.com" }, { following: many("user") }),
        "409 unique_violation /data/attributes/email",
      ],
      [
        "good attributes with a missing target",
        "/users/2",
        identified("user", "2", name, { mentor: none, following: many("user", "3", "99") }),
        "404 related_not_found /data/relationships/following/data/1",
      ],
      [
        "good attributes with a change that orphans posts",
        "/users/1",
        identified("user", "1", name, { posts: many("post", "1") }),
        "409 required_relationship /data/relationships/posts",
      ],
      ["an unknown include", "/users/1?include=nope", identified("user", "1", name), "400 unknown_name include"],
    ])("%s", (_, path, body, fault) => refused(`PATCH ${path}`, body, fault));
  });
});
