import { describe, expect } from "bun:test";
import { storeKinds } from "../support/databases.ts";
import { blogs, changing, creating, idsOf, many, newPost, one, outcome, slow } from "./scenario.ts";

const ownPosts = (api) =>
  api.policy("post", {
    read: ({ me }) => (me ? { or: [{ published: true }, { author: { id: me } }] } : { published: true }),
    write: ({ me }) => (me ? { author: { id: me } } : false),
  });

const retitle = (id) => changing("post", id, { title: "Changed" });
const atomic = (...operations) => ["POST /operations", { "atomic:operations": operations }];

describe.each(storeKinds)("rules for writing, on %s", (kind) => {
  const open = blogs(kind);

  slow("let a caller create, update and delete within their scope", async () => {
    const blog = await open(ownPosts);
    const brian = blog.by("2");
    const { id } = (await brian.accepts("POST /posts", newPost("2"))).body.data;
    await brian.accepts(`PATCH /posts/${id}`, retitle(id));
    await brian.accepts("DELETE /posts/3");
    expect((await blog.db.user.related("2", "posts")).data).toMatchObject([{ id, title: "Changed" }]);
  });

  slow("refuse outright before they look for the row or at the values", async () => {
    await (await open(ownPosts)).refuses(
      "403 forbidden",
      ["POST /posts", creating("post", { title: 1 })],
      ["PATCH /posts/9", retitle("9")],
      "DELETE /posts/9",
      "DELETE /posts?filter[id]=9",
    );
  });

  slow("refuse a readable row of another on every route, in atomic requests too", async () => {
    await (await open(ownPosts))
      .by("2")
      .refuses(
        "403 forbidden",
        ["POST /posts", newPost("1")],
        ["POST /users/1/posts", creating("post", { title: "New" })],
        ["PATCH /posts/1", retitle("1")],
        ["PATCH /posts/1", changing("post", "1", {})],
        ["PATCH /comments/1/post", retitle("1")],
        "DELETE /posts/1",
        "DELETE /comments/1/post",
        atomic({ op: "update", ...retitle("3") }, { op: "add", ...newPost("1") }),
        atomic({ op: "update", ...retitle("1") }),
        atomic({ op: "update", href: "/comments/1/post", ...retitle("1") }),
        atomic({ op: "remove", ref: { type: "post", id: "1" } }),
        atomic({ op: "add", ref: { type: "post", id: "1", relationship: "tags" }, ...many("tag", "bun") }),
      );
  });

  slow("answer 404 for an unreadable row, even one that the write rule allows", async () => {
    const blog = await open((api) => api.policy("post", { read: { published: true }, write: true }));
    await blog.refuses(
      "404 not_found",
      ["PATCH /posts/2", retitle("2")],
      "DELETE /posts/2",
      ["PATCH /posts/2/relationships/editor", { data: null }],
      ["POST /posts/2/relationships/tags", many("tag", "sql")],
      ["POST /posts/2/comments", creating("comment", { text: "Seen" })],
      atomic({ op: "remove", ref: { type: "post", id: "2" } }),
    );
  });

  slow("check an update before and after, so that a row neither leaves nor enters a scope", async () => {
    const brian = (await open(ownPosts)).by("2");
    for (const [post, author] of [
      ["3", "1"],
      ["1", "2"],
    ]) {
      await brian.refuses(
        "403 forbidden",
        [`PATCH /posts/${post}`, changing("post", post, {}, { author: one("user", author) })],
        [`PATCH /posts/${post}/relationships/author`, one("user", author)],
        [`POST /users/${author}/relationships/posts`, many("post", post)],
      );
    }
  });

  slow("judge a create with its defaults and its links", async () => {
    const blog = await open((api) =>
      api.policy("post", { create: { published: false, tags: { some: { id: "bun" } } } }),
    );
    const tags = many("tag", "bun");
    await blog.refuses(
      "403 forbidden",
      ["POST /posts", newPost("1")],
      ["POST /posts", newPost("1", { published: true }, { tags })],
    );
    await blog.accepts("POST /posts", newPost("1", {}, { tags }));
  });

  slow("judge what a hook made of the data", async () => {
    const giveAway = ({ data }) => ({ ...data, author: "1" });
    const blog = await open((api) =>
      ownPosts(api).before("post", "create", giveAway).before("post", "update", giveAway),
    );
    await blog.by("2").refuses("403 forbidden", ["POST /posts", newPost("2")], ["PATCH /posts/3", retitle("3")]);
  });

  slow("refuse an atomic operation that the type lacks, as its route does", async () => {
    const blog = await open();
    await blog.refuses(
      "405 method_not_allowed",
      "DELETE /notes/3",
      atomic({ op: "remove", ref: one("note", "3").data }),
    );
  });

  slow("make a bulk delete skip hidden rows, and delete none if one is forbidden", async () => {
    const blog = await open(ownPosts);
    const brian = blog.by("2");
    await brian.refuses("403 forbidden", "DELETE /posts?filter[id]=1,3");
    await brian.accepts("DELETE /posts?filter[id]=2,3");
    expect(idsOf((await blog.db.post.list()).data)).toEqual(["1", "2", "4"]);
  });

  slow("keep hidden values and rows out of the filter of a bulk delete", async () => {
    const blog = await open((api) =>
      api.policy("post", { fields: { price: { read: { published: true } } } }).policy("comment", { read: { id: "1" } }),
    );
    await blog.refuses("204", "DELETE /posts?filter[price]=12.00", "DELETE /posts?filter[comments]=3");
  });

  slow("do not hold for what a delete cascades to", async () => {
    const blog = await open((api) => api.policy("comment", { read: false, write: false }));
    await blog.accepts("DELETE /posts/1");
    expect(idsOf((await blog.db.comment.list()).data)).toEqual(["3"]);
  });

  slow("do not hide that a unique value is taken", async () => {
    const blog = await open((api) => api.policy("post", { read: { id: "3" } }));
    await blog.refuses("409 unique_violation", ["POST /posts", newPost("1", { slug: "hello" })]);
  });

  slow("answer with type and id alone for a record that the caller cannot read", async () => {
    const blog = await open((api) => api.policy("post", { read: { published: true } }));
    const unpublish = changing("post", "1", { published: false });
    for (const { body } of [await blog.post("/posts", newPost("1")), await blog.patch("/posts/1", unpublish)]) {
      const { links: _links, ...data } = body.data;
      expect(data).toEqual({ type: "post", id: expect.any(String) });
    }
    expect((await blog.db.post.list({ where: { published: false } })).data).toHaveLength(3);
  });

  slow("refuse, and undo, a write that asks for what the caller cannot read", async () => {
    const blog = await open((api) => api.policy("post", { read: { published: true } }).policy("tag", { read: false }));
    await blog.refuses(
      "403 forbidden",
      ["POST /posts?fields[post]=title", newPost("1")],
      ["POST /posts?include=author", newPost("1")],
      ["PATCH /posts/1?fields[post]=title", changing("post", "1", { published: false })],
      ["PATCH /posts/1?include=tags", retitle("1")],
    );
  });

  slow("refuse a field that may not be written, whatever its value, and allow the others", async () => {
    const blog = await open((api) => api.policy("user", { fields: { role: { write: ({ me }) => me === "1" } } }));
    const promote = changing("user", "2", { role: "admin" });
    await blog.refuses(
      "403 forbidden",
      ["PATCH /users/2", promote],
      ["PATCH /users/2", changing("user", "2", { role: "writer" })],
      ["PATCH /posts/3/author", promote],
      ["POST /users", creating("user", { name: "Eve", email: "eve@example.com", role: "admin" })],
      atomic({ op: "update", ...promote }),
    );
    const created = await blog.accepts("POST /users", creating("user", { name: "Eve", email: "eve@example.com" }));
    expect(created.body.data.attributes.role).toBe("reader");
    expect((await blog.by("1").patch("/users/2", promote)).body.data.attributes.role).toBe("admin");
  });

  slow("refuse a forbidden field with the same status whether or not its value is valid", async () => {
    const blog = await open((api) => api.policy("user", { fields: { role: { write: false } } }));
    expect(outcome(await blog.patch("/users/2", changing("user", "2", { role: "admin", age: -1 })))).toBe(
      "403 forbidden",
    );
  });

  slow("try a field's row filter on the stored row for an update, and on the new row for a create", async () => {
    const blog = await open((api) => api.policy("post", { fields: { title: { write: { published: false } } } }));
    await blog.refuses(
      "403 forbidden",
      ["PATCH /posts/1", retitle("1")],
      ["PATCH /posts/1", changing("post", "1", { title: "Changed", published: false })],
      ["POST /posts", newPost("1", { published: true })],
    );
    await blog.accepts("PATCH /posts/2", changing("post", "2", { title: "Final", published: true }));
    await blog.accepts("POST /posts", newPost("1"));
  });
});
