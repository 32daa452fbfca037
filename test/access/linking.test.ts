import { describe, expect, test } from "bun:test";
import { jsonapi, memoryStore, resource, schema } from "elysia-jsonapi";
import { storeKinds } from "../support/databases.ts";
import { blogs, changing, creating, idsOf, many, newPost, one, slow, visit } from "./scenario.ts";

const writing = (type, field, write) => (api) => api.policy(type, { fields: { [field]: { write } } });
const ownUser = (api) => api.policy("user", { update: ({ me }) => ({ id: me }) });

/** Each way to link or unlink post 1 and the tag "sql" or "a/b c", from the post's side and from the tag's. */
const tagging = [
  ["POST /posts/1/relationships/tags", many("tag", "a/b c")],
  ["DELETE /posts/1/relationships/tags", many("tag", "sql")],
  ["PATCH /posts/1/relationships/tags", many("tag")],
  ["PATCH /posts/1", changing("post", "1", {}, { tags: many("tag", "bun") })],
  ["POST /posts/1/tags", changing("tag", "new")],
  ["POST /tags/a%2Fb%20c/relationships/posts", many("post", "1")],
  ["DELETE /tags/sql/relationships/posts", many("post", "1")],
  ["PATCH /tags/sql/relationships/posts", many("post", "3")],
  ["POST /tags", changing("tag", "new", {}, { posts: many("post", "1") })],
];

/** Each way to put user 4 into team 2, or to take user 2 out of it. */
const joining = [
  ["PATCH /users/4/relationships/group", one("group", "2")],
  ["PATCH /users/2", changing("user", "2", {}, { group: { data: null } })],
  ["POST /teams/2/relationships/members", many("user", "4")],
  ["DELETE /teams/2/relationships/members", many("user", "2")],
  ["PATCH /teams/2/relationships/members", many("user", "3")],
  ["PATCH /teams/2", changing("group", "2", {}, { members: many("user", "2", "3", "4") })],
  ["POST /teams", creating("group", { name: "Rivals" }, { members: many("user", "2") })],
  ["POST /teams/1/relationships/members", many("user", "2")],
];

describe.each(storeKinds)("linking under policies, on %s", (kind) => {
  const open = blogs(kind);

  for (const [name, read] of [
    ["hidden", { id: "1" }],
    ["refused", false],
  ]) {
    slow(`answers 404 for a ${name} target`, async () => {
      await (await open((api) => api.policy("user", { read }))).refuses(
        "404 related_not_found",
        ["POST /posts", newPost("2")],
        ["PATCH /posts/1/relationships/editor", one("user", "2")],
        ["PATCH /posts/2/relationships/editor", one("user", "2")],
        ["POST /teams/3/relationships/members", many("user", "2")],
        ["PATCH /teams/3", changing("group", "3", {}, { members: many("user", "2") })],
      );
    });
  }

  slow("answers 404 for a hidden target of a many-to-many, as for a missing one", async () => {
    const blog = await open((api) => api.policy("post", { read: { published: true } }));
    const { body } = await blog.post("/tags/sql/relationships/posts", many("post", "2", "9"));
    expect(body.errors.map(({ status, detail }) => [status, detail])).toEqual([
      ["404", 'There is no post with the id "2".'],
      ["404", 'There is no post with the id "9".'],
    ]);
  });

  slow("needs the right to update the row whose key changes", async () => {
    const blog = await open(ownUser);
    await blog.by("3").refuses("403 forbidden", ...joining);
    await blog.by("4").accepts("POST /teams/2/relationships/members", many("user", "4"));
    expect(await blog.linked("group", "2", "members")).toEqual(["2", "3", "4"]);
  });

  slow("needs that right for a hasOne, and where the key is not declared", async () => {
    const blog = await open((api) => api.policy("profile", { update: false }));
    const [profile] = idsOf((await blog.db.profile.list()).data);
    await blog.refuses(
      "403 forbidden",
      ["PATCH /users/2/relationships/profile", one("profile", profile)],
      ["POST /posts/1/relationships/notes", many("note", "3")],
    );
  });

  for (const [type, field, rule] of [
    ["user", "group", false],
    ["user", "group", { id: "3" }],
    ["group", "members", false],
    ["group", "members", { name: { ne: "Writers" } }],
  ]) {
    slow(`holds the write rule ${JSON.stringify(rule)} of ${type}.${field} from both sides`, async () => {
      await (await open(writing(type, field, rule))).refuses("403 forbidden", ...joining, [
        "POST /teams/2/members",
        creating("user", { name: "Eve", email: "eve@example.com" }),
      ]);
    });
  }

  for (const [type, field, rule] of [
    ["post", "tags", false],
    ["post", "tags", { published: false }],
    ["tag", "posts", false],
    ["tag", "posts", { id: "bun" }],
  ]) {
    slow(`holds the write rule ${JSON.stringify(rule)} of ${type}.${field} from both sides`, async () => {
      await (await open(writing(type, field, rule))).refuses("403 forbidden", ...tagging);
    });
  }

  slow("needs the right to update the other side of a many-to-many that has no write rule", async () => {
    const blog = await open((api) => api.policy("post", { update: { author: { id: "2" } } }));
    await blog.refuses("403 forbidden", ...tagging);
    await blog.accepts("POST /tags/bun/relationships/posts", many("post", "3"));
    expect(await blog.linked("post", "3", "tags")).toEqual(["a/b c", "bun", "sql"]);
  });

  slow("lets the other side's write rule stand in for that right", async () => {
    const follow = ["POST /users/4/relationships/following", many("user", "1")] as const;
    await (await open(ownUser)).by("4").refuses("403 forbidden", follow);
    const blog = await open((api) => writing("user", "followers", true)(ownUser(api)));
    await blog.by("4").accepts(...follow);
    expect(await blog.linked("user", "1", "followers")).toEqual(["2", "3", "4"]);
    await blog.by("4").refuses("403 forbidden", ["POST /users/4/relationships/followers", many("user", "1")]);
  });

  slow("is not opened up by a restriction on the other side", async () => {
    const blog = await open((api) =>
      api.policy("tag", { write: false }).restrict("tag", { fields: { posts: { write: { colour: null } } } }),
    );
    await blog.refuses("403 forbidden", ["POST /posts/4/relationships/tags", many("tag", "sql")]);
  });

  slow("cannot move a row out of scope from either side of a many-to-many", async () => {
    const blog = await open((api) => api.policy("post", { update: { tags: { some: { id: "bun" } } } }));
    await blog.refuses(
      "403 forbidden",
      ["DELETE /posts/1/relationships/tags", many("tag", "bun")],
      ["DELETE /tags/bun/relationships/posts", many("post", "1")],
    );
  });

  slow("refuses a forbidden write that would change nothing", async () => {
    const blog = await open((api) => ownUser(api).policy("post", { update: { id: "3" } }));
    await blog
      .by("3")
      .refuses(
        "403 forbidden",
        ["POST /posts/1/relationships/tags", many("tag", "bun")],
        ["POST /posts/1/relationships/tags", many("tag")],
        ["DELETE /posts/4/relationships/tags", many("tag", "bun")],
        ["PATCH /posts/1/relationships/tags", many("tag", "bun", "sql")],
        ["PATCH /posts/1/relationships/author", one("user", "1")],
        ["PATCH /posts/1/relationships/editor", { data: null }],
        ["POST /tags/bun/relationships/posts", many("post", "1")],
        ["DELETE /tags/bun/relationships/posts", many("post", "4")],
        ["POST /teams/2/relationships/members", many("user", "2")],
        ["DELETE /teams/2/relationships/members", many("user", "4")],
      );
  });

  slow("leaves hidden members alone when a to-many is replaced or they are named for removal", async () => {
    const blog = await open((api) =>
      api.policy("post", { read: { published: true } }).policy("user", { read: { id: "3" } }),
    );
    await blog.accepts("DELETE /tags/bun/relationships/posts", many("post", "2"));
    await blog.accepts("PATCH /tags/bun/relationships/posts", many("post", "4"));
    await blog.accepts("DELETE /teams/2/relationships/members", many("user", "2"));
    await blog.accepts("PATCH /teams/2", changing("group", "2", {}, { members: many("user") }));
    expect(await blog.linked("tag", "bun", "posts")).toEqual(["2", "4"]);
    expect(await blog.linked("group", "2", "members")).toEqual(["2"]);
  });
});

test("a many-to-many whose other side is not declared needs only the right to read its target", async () => {
  const shapes = schema(resource("post").manyToMany("tags", "tag"), resource("tag"));
  const api = jsonapi(shapes, { store: memoryStore(), defaultAccess: "allow" }).policy("tag", { update: false });
  await api.caller().tag.create({});
  const server = visit(api);
  await server.accepts("POST /posts", creating("post", {}, { tags: many("tag", "1") }));
  await server.lists({ "/posts/1/tags": "1" });
});
