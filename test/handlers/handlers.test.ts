import { describe, expect, test } from "bun:test";
import { ConflictError } from "elysia-jsonapi";
import { blogs, changing, creating, idsOf, included, many, newPost, slow } from "../access/scenario.ts";
import { storeKinds } from "../support/databases.ts";

describe.each(storeKinds)("a handler for a stored resource, on %s", (kind) => {
  const open = blogs(kind);

  slow("that only calls next changes no answer", async () => {
    const pass = ({ next }) => next();
    const plain = await open();
    const handled = await open((api) => api.handle("post", "list", pass).handle("post", "get", pass));
    for (const path of [
      "/posts?sort=-title&page[size]=2&page[number]=2&include=author,tags",
      "/posts?filter[published]=true&fields[post]=views,price&withCount=comments",
      "/users/1/posts",
      "/tags/bun/relationships/posts",
      "/posts/1?include=comments.author",
      "/posts/9",
    ])
      expect((await handled.get(path)).body).toEqual((await plain.get(path)).body);
  });

  slow("that only calls next keeps the cursors of a list", async () => {
    const plain = await open();
    const handled = await open((api) => api.handle("note", "list", ({ next }) => next()));
    expect((await handled.get("/notes?page[size]=2")).body).toEqual((await plain.get("/notes?page[size]=2")).body);
  });

  slow("narrows a list through next, and adds to its meta", async () => {
    const blog = await open((api) =>
      api.handle("post", "list", async ({ next }) => {
        const page = await next({ published: true });
        return { ...page, meta: { ...page.meta, cached: false } };
      }),
    );
    const { ids, body } = await blog.get("/posts?filter[author]=1");
    expect([ids, body.meta]).toEqual([["1", "4"], { count: 2, totalPages: 1, cached: false }]);
  });

  slow("may return candidates, which are filtered, sorted, paged and completed", async () => {
    const blog = await open((api) => api.handle("post", "list", () => ["4", "9", "2", "3"].map((id) => ({ id }))));
    await blog.lists({
      "/posts": "2,3,4",
      "/posts?filter[published]=true&sort=-title": "3,4",
      "/users/1/posts": "2,4",
    });
    const answer = await blog.get("/posts?page[size]=1&include=tags&fields[post]=title,tags");
    expect(answer.body).toMatchObject({ data: [{ attributes: { title: "Draft" } }], meta: { count: 3 } });
    expect(included(answer)).toEqual(["tag bun"]);
  });

  slow("writes other data through next", async () => {
    const blog = await open((api) =>
      api
        .handle("post", "create", ({ data, next }) => next({ ...data, slug: data.title.toLowerCase() }))
        .handle("post", "update", ({ data, previous, next }) => next({ ...data, views: previous.views + 1n })),
    );
    const { id } = (await blog.accepts("POST /posts", newPost("1", {}, { tags: many("tag", "sql") }))).body.data;
    await blog.accepts(`PATCH /posts/${id}`, changing("post", id, { title: "Newer" }));
    expect(await blog.db.post.get(id)).toMatchObject({ title: "Newer", slug: "new", views: 1n });
    expect(await blog.linked("post", id, "tags")).toEqual(["sql"]);
  });

  slow("is rolled back if it throws after next", async () => {
    const regret = ({ next }) => next().then(() => Promise.reject(new ConflictError()));
    const blog = await open((api) =>
      ["create", "update", "delete"].reduce((all, op) => all.handle("post", op, regret), api),
    );
    const update = ["PATCH /posts/1", changing("post", "1", { title: "Changed" })];
    await blog.refuses("409 conflict", ["POST /posts", newPost("1")], update, "DELETE /posts/1");
  });
});

describe("a handler", () => {
  const open = blogs("memory");

  test("shows the attributes that it returns over the stored ones, and not in includes", async () => {
    const blog = await open((api) => api.handle("user", "get", ({ id }) => (id === "1" ? { id, name: "A." } : null)));
    const fields = "fields[user]=name,age,label";
    const shown = { name: "A.", age: 36, label: "A. <ada@example.com>" };
    expect((await blog.get(`/users/1?${fields}`)).body.data.attributes).toEqual(shown);
    expect((await blog.get(`/posts/1/author?${fields}`)).body.data.attributes).toEqual(shown);
    expect((await blog.get("/posts/1?include=author")).body.included[0].attributes.name).toBe("Ada");
    await blog.refuses("404 not_found", "GET /users/2");
  });

  test("that does not call next replaces the write", async () => {
    const blog = await open((api) =>
      api
        .handle("post", "delete", ({ id, db }) => db.post.update(id, { published: false }))
        .handle("group", "create", ({ db }) => db.group.get("3"))
        .handle("tag", "update", ({ previous }) => previous),
    );
    await blog.refuses("201", ["POST /teams", creating("group", { name: "Ignored" })]);
    await blog.refuses("200", ["PATCH /tags/bun", changing("tag", "bun", { colour: "red" })]);
    await blog.accepts("DELETE /posts/3");
    await blog.accepts("DELETE /posts?filter[title]=Hello");
    expect(idsOf((await blog.db.post.list({ where: { published: false } })).data)).toEqual(["1", "2", "3", "4"]);
  });

  test("wraps those declared before it, inside validation and hooks", async () => {
    const order: string[] = [];
    const step = (name) => () => void order.push(name);
    const wrap =
      (name) =>
      ({ next }) =>
        step(name)() ?? next();
    const blog = await open((api) =>
      api
        .after("post", "create", step("after"))
        .handle("post", "create", wrap("inner"))
        .handle("post", "create", wrap("outer"))
        .validate("post", step("validator"))
        .before("post", "create", step("before")),
    );
    await blog.refuses("422 invalid_value", ["POST /posts", newPost("1", { title: "" })]);
    await blog.accepts("POST /posts", newPost("1"));
    expect(order).toEqual(["before", "validator", "outer", "inner", "after"]);
  });

  test("cannot write outside the caller's scope", async () => {
    const giveAway = ({ data, next }) => next({ ...data, author: "2" });
    const blog = await open((api) =>
      api
        .policy("post", { write: { author: { id: "1" } } })
        .handle("post", "create", giveAway)
        .handle("post", "update", giveAway),
    );
    await blog.refuses("403 forbidden", ["POST /posts", newPost("1")], ["PATCH /posts/1", changing("post", "1", {})]);
  });

  test("passes to-many relationships through next", async () => {
    const tagged = ({ data, next }) => next({ ...data, tags: ["sql"] });
    const blog = await open((api) => api.handle("post", "create", tagged).handle("post", "update", tagged));
    const { id } = (await blog.accepts("POST /posts", newPost("1"))).body.data;
    await blog.accepts("PATCH /posts/4", changing("post", "4", {}, { tags: many("tag", "bun") }));
    expect([await blog.linked("post", id, "tags"), await blog.linked("post", "4", "tags")]).toEqual([["sql"], ["sql"]]);
  });

  test("has the link hooks told of the key that it passes to next", async () => {
    const told: unknown[] = [];
    const blog = await open((api) =>
      api
        .handle("post", "update", ({ data, next }) => next({ ...data, editor: "3" }))
        .after("post", "link", ({ relationship, added }) => told.push([relationship, added])),
    );
    await blog.accepts("PATCH /posts/1", changing("post", "1", {}));
    expect(told).toEqual([["editor", ["3"]]]);
  });

  test("may leave out of a create what has a default", async () => {
    const blog = await open((api) => api.handle("post", "create", ({ next }) => next({ title: "Set", author: "1" })));
    const { body } = await blog.accepts("POST /posts", newPost("1"));
    expect(body.data.attributes).toMatchObject({ title: "Set", published: false });
  });

  test.each([[{ title: "No id" }], [{ id: "1", title: 5 }], ["1"]])("that returns %p is a 500", async (record) => {
    await (await open((api) => api.handle("post", "get", () => record))).refuses("500 internal_error", "GET /posts/1");
  });
});
