import { describe, expect } from "bun:test";
import { storeKinds } from "../support/databases.ts";
import { blogs, idsOf, included, settled, slow } from "./scenario.ts";

const rules = (api) =>
  api
    .policy("post", {
      read: ({ me }) => ({ or: [{ published: true }, { author: { id: me } }] }),
      write: ({ me }) => ({ author: { id: me } }),
    })
    .policy("user", { fields: { email: { read: ({ me }) => ({ id: me }) }, age: { read: false } } })
    .policy("note", { read: false });

/** What user 2 may and may not do, through whichever `db` they have. */
async function expectPoliced(db) {
  expect(idsOf((await db.post.list()).data)).toEqual(["1", "3", "4"]);
  expect(idsOf((await db.user.related("1", "posts")).data)).toEqual(["1", "4"]);
  expect((await db.user.list({ where: { posts: { some: { title: "Draft" } } } })).data).toEqual([]);
  expect(await db.user.get("1", { select: { email: true, label: true, posts: { select: {} } } })).toStrictEqual({
    type: "user",
    id: "1",
    posts: ["1", "4"].map((id) => ({ type: "post", id })),
  });
  expect((await db.user.get("2")).email).toBe("brian@example.com");
  expect(await settled(db.post.get("2"))).toBe("404 not_found");
  expect(await settled(db.comment.create({ text: "Seen", post: "2" }))).toBe("404 related_not_found");
  for (const call of [
    () => db.note.list(),
    () => db.post.get("1", { select: { notes: true } }),
    () => db.user.list({ sort: ["age"] }),
    () => db.post.create({ title: "New", author: "1" }),
    () => db.user.createRelated("1", "posts", { title: "New" }),
    () => db.post.update("1", { title: "Mine" }),
    () => db.post.relink("3", "author", "1"),
    () => db.user.link("2", "posts", ["1"]),
    () => db.tag.unlink("bun", "posts", ["1"]),
    () => db.post.delete("1"),
    () => db.post.deleteMany({ where: { published: true } }),
    () => db.$transaction((inner) => inner.post.delete("1")),
  ])
    expect(await settled(call()), String(call)).toBe("403 forbidden");
}

describe.each(storeKinds)("policies and server code, on %s", (kind) => {
  const open = blogs(kind);

  slow("hold for a caller", async () => {
    const blog = await open(rules);
    const before = await blog.snapshot();
    await expectPoliced(blog.api.caller({ me: "2" }));
    expect(await blog.snapshot()).toEqual(before);
  });

  slow("hold for the db of a hook and of a route", async () => {
    const check = ({ db }) => expectPoliced(db);
    const blog = await open((api) => rules(api).after("group", "get", check).route("GET", "/check", check), {
      passErrors: true,
    });
    await blog.by("2").refuses("200", "GET /teams/1");
    await blog.by("2").refuses("204", "GET /check");
  });

  slow("are skipped by $bypassPolicies, which leaves the db that it came from policed", async () => {
    const blog = await open(rules, { defaultAccess: "deny" });
    const caller = blog.api.caller({ me: "2" });
    const free = caller.$bypassPolicies();
    expect(await free.post.get("2", { select: { notes: true, author: true } })).toMatchObject({
      notes: [{ id: "1" }, { id: "2" }],
      author: { email: "ada@example.com", age: 36 },
    });
    expect(await free.user.get("1")).not.toHaveProperty("password");
    await free.$transaction((db) => db.post.update("2", { author: "3" }));
    expect(await blog.linked("post", "2", "author")).toBe("3");
    expect(await settled(caller.post.get("2"))).toBe("404 not_found");
  });

  slow("hold for the response to a request whose hook bypassed them", async () => {
    const blog = await open((api) =>
      rules(api).before("user", "get", ({ db }) => db.$bypassPolicies().user.list({ select: { posts: true } })),
    );
    const answer = await blog.by("2").get("/users/1?include=posts&fields[user]=name,email,posts");
    expect([answer.body.data.attributes, included(answer)]).toEqual([{ name: "Ada" }, ["post 1", "post 4"]]);
  });

  slow("hold for the records that an action returns, however it got them", async () => {
    const get = { on: "collection", method: "GET" };
    const blog = await open((api) =>
      rules(api)
        .action("post", "everything", get, async ({ db }) => (await db.$bypassPolicies().post.list()).data)
        .action("post", "draft", get, ({ db }) => db.$bypassPolicies().post.get("2"))
        .action("note", "first", get, ({ db }) => db.$bypassPolicies().note.get("1"))
        .action("user", "raw", { on: "item" }, ({ record }) => record),
    );
    const brian = blog.by("2");
    await brian.lists({
      "/posts/everything": "1,3,4",
      "/posts/everything?include=notes": "403 forbidden",
      "/posts/draft": "404 not_found",
      "/notes/first": "403 forbidden",
    });
    const answer = await brian.accepts("POST /users/1/raw?include=posts");
    expect(Object.keys(answer.body.data.attributes)).toEqual(["name", "bio", "role", "karma"]);
    expect(included(answer)).toEqual(["post 1", "post 4"]);
    expect(await blog.api.caller({ me: "2" }).user.raw("1")).not.toHaveProperty("email");
  });

  slow("hold for the records that a handler returns, judged by what is stored", async () => {
    const blog = await open((api) =>
      rules(api)
        .handle("post", "get", ({ id }) => ({ id, published: true }))
        .handle("post", "list", () => ({ data: [{ id: "2", published: true }, { id: "1" }], meta: { count: 2 } }))
        .handle("user", "get", ({ id }) => ({ id, email: "handled@example.com", age: 1 })),
    );
    const brian = blog.by("2");
    await brian.lists({ "/posts/2": "404 not_found", "/posts": "1", "/users/2/posts": "" });
    expect((await brian.get("/posts")).body.meta?.count).toBeUndefined();
    expect((await brian.get("/users/1?fields[user]=name,email,age")).body.data.attributes).toEqual({ name: "Ada" });
  });
});
