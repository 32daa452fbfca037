import { describe, expect, test } from "bun:test";
import { ConflictError } from "elysia-jsonapi";
import { blogs, changing, creating, idsOf, included, many, newPost, one } from "../access/scenario.ts";

const open = blogs("memory");

/** A blog whose named hooks, such as `"before post update"`, note what they were given. */
async function watching(names, extend = (api) => api) {
  const calls: any[] = [];
  const blog = await open((base) =>
    names.reduce((api, name) => {
      const [phase, type, operation] = name.split(" ");
      const hook = ({ context: _context, db: _db, afterCommit: _afterCommit, ...args }) =>
        void calls.push([name, args]);
      return api[phase](type, operation, hook);
    }, extend(base)),
  );
  return { ...blog, calls };
}

describe("hooks on reads", () => {
  test("before a list may narrow it, with its count, by what the caller cannot read", async () => {
    const blog = await open((api) =>
      api
        .policy("post", { fields: { published: { read: false } } })
        .before("post", "list", () => ({ published: true }))
        .before("post", "list", () => {})
        .before("post", "list", async () => ({ title: { ne: "Joins" } })),
    );
    await blog.lists({ "/posts": "1,4", "/tags/bun/posts": "1", "/tags/bun/relationships/posts": "1" });
    expect((await blog.get("/posts")).body.meta.count).toBe(2);
  });

  test("after a list or a get see the records as the caller gets them", async () => {
    const blog = await watching(["after user list", "before user get", "after user get"], (api) =>
      api.policy("user", { fields: { email: { read: false } } }),
    );
    await blog.get("/users?page[size]=1&fields[user]=name,email");
    await blog.get("/posts/3/author?fields[user]=name");
    await blog.get("/users/9");
    expect(blog.calls).toEqual([
      ["after user list", { records: [{ type: "user", id: "1", name: "Ada" }] }],
      ["before user get", { id: "2" }],
      ["after user get", { id: "2", record: { type: "user", id: "2", name: "Brian" } }],
      ["before user get", { id: "9" }],
    ]);
  });

  test("do not run for includes, or for the answer to a write", async () => {
    const blog = await watching(["before post list", "after post list", "before post get", "after post get"]);
    expect(included(await blog.get("/comments/3?include=post.author.posts"))).toEqual(["post 3", "user 2"]);
    await blog.accepts("POST /posts", newPost("1"));
    expect(blog.calls).toEqual([]);
  });

  test("do not run for a request that a policy refuses", async () => {
    const names = ["list", "get", "update", "delete"].map((operation) => `before post ${operation}`);
    const blog = await watching(names, (api) => api.policy("post", { list: false, write: { id: "4" } }));
    await blog.refuses("403 forbidden", "GET /posts", ["PATCH /posts/1", changing("post", "1", {})], "DELETE /posts/1");
    expect(blog.calls).toEqual([]);
  });
});

describe("hooks on writes", () => {
  const brian = { type: "user", id: "2", name: "Brian", email: "brian@example.com", bio: null, age: 17 };
  const stored = { ...brian, role: "writer", password: null, karma: 0, group: "2", mentor: "1" };

  test("on a create get the checked data with its defaults, and then the stored record", async () => {
    const blog = await watching(["before user create", "after user create"]);
    const sent = { name: "Eve", email: "eve@example.com", password: "hush" };
    const links = { group: one("group", "1"), following: many("user", "2") };
    const { id } = (await blog.post("/users", creating("user", { ...sent, karma: 99 }, links))).body.data;
    const columns = { ...sent, bio: null, age: null, role: "reader", karma: 0, group: "1", mentor: null };
    const data = { ...columns, following: ["2"] };
    expect(blog.calls).toEqual([
      ["before user create", { data }],
      ["after user create", { id, data, record: { type: "user", id, ...columns } }],
    ]);
  });

  test("on an update or a delete get whole records, whatever the caller may read or asked for", async () => {
    const names = ["before user update", "after user update", "before user delete", "after user delete"];
    const blog = await watching(names, (api) => api.policy("user", { fields: { email: { read: false } } }));
    await blog.db.post.delete("3");
    await blog.accepts("PATCH /users/2?fields[user]=name", changing("user", "2", { age: 18 }));
    await blog.accepts("DELETE /users/2");
    const older = { ...stored, age: 18 };
    expect(blog.calls).toEqual([
      ["before user update", { id: "2", data: { age: 18 }, previous: stored }],
      ["after user update", { id: "2", data: { age: 18 }, previous: stored, record: older }],
      ["before user delete", { id: "2", previous: older }],
      ["after user delete", { id: "2", previous: older }],
    ]);
  });

  test("pass data on in order, whether they return it or change it", async () => {
    const blog = await open((api) =>
      api
        .before("user", "update", ({ data }) => ({ ...data, name: data.name.trim(), karma: 5 }))
        .before("user", "update", ({ data }) => {
          data.name += "!";
        })
        .before("user", "update", async ({ data }) => ({ ...data, following: [{ id: "3" }] })),
    );
    const { body } = await blog.patch("/users/4", changing("user", "4", { name: " Dee " }));
    expect(body.data.attributes).toMatchObject({ name: "Dee!", karma: 5 });
    expect(await blog.linked("user", "4", "following")).toEqual(["3"]);
  });

  test("may leave out of a create what has a default", async () => {
    const blog = await open((api) =>
      api.before("post", "create", ({ data }) => ({ title: "Set", author: data.author })),
    );
    const { body } = await blog.accepts("POST /posts", newPost("1", { published: true }));
    expect(body.data.attributes).toMatchObject({ title: "Set", published: false, views: "0" });
  });

  test("have what they return checked", async () => {
    const returning = (data) => open((api) => api.before("post", "update", () => data));
    const request = ["PATCH /posts/1", changing("post", "1", {})];
    await (await returning({ title: "" })).refuses("422 invalid_value", request);
    await (await returning({ editor: "9" })).refuses("404 related_not_found", request);
  });

  test("run for each record of a bulk delete, and not for what it cascades to", async () => {
    const blog = await watching(["before post delete", "after post delete", "before comment delete"]);
    await blog.accepts("DELETE /posts?filter[title]=Hello");
    expect(blog.calls.map(([name, { id }]) => `${name} ${id}`)).toEqual([
      "before post delete 1",
      "before post delete 4",
      "after post delete 1",
      "after post delete 4",
    ]);
    expect(idsOf((await blog.db.comment.list()).data)).toEqual(["3"]);
  });

  test("run on related routes, in atomic requests, for callers and with policies bypassed", async () => {
    const blog = await watching(["after post create"]);
    await blog.accepts("POST /users/1/posts", creating("post", { title: "Related" }));
    await blog.atomic([{ op: "add", ...newPost("1", { title: "Atomic" }) }]);
    await blog.api.caller({}).post.create({ title: "Called", author: "1" });
    await blog.api.caller({}).$bypassPolicies().post.create({ title: "Bypassed", author: "1" });
    expect(blog.calls.map(([, { record }]) => record.title)).toEqual(["Related", "Atomic", "Called", "Bypassed"]);
  });

  test("on an update run for each row whose key a relationship write changes", async () => {
    const blog = await watching(["after user update", "after group update"]);
    await blog.accepts("PATCH /teams/2/relationships/members", many("user", "3", "4"));
    expect(blog.calls.map(([name, { id, data }]) => [name, id, data])).toEqual([
      ["after user update", "2", { group: null }],
      ["after user update", "4", { group: "2" }],
      ["after group update", "2", { members: ["3", "4"] }],
    ]);
  });
});

describe("link hooks", () => {
  /** The changes that the link hooks of some types are told of, alike before and after, in alphabetical order. */
  async function changesOf(types, line, body) {
    const blog = await watching(types.flatMap((type) => [`before ${type} link`, `after ${type} link`]));
    await blog.accepts(line, body);
    const told = (phase) =>
      blog.calls
        .filter(([name]) => name.startsWith(phase))
        .map(([, { id, relationship, added, removed }]) => `${id}.${relationship} +${added} -${removed}`)
        .sort();
    expect(told("before")).toEqual(told("after"));
    return told("after");
  }

  test("tell both sides of a many-to-many what changes, from either side", async () => {
    const types = ["post", "tag"];
    expect(await changesOf(types, "PATCH /posts/2/relationships/tags", many("tag", "sql"))).toEqual([
      "2.tags +sql -bun",
      "bun.posts + -2",
      "sql.posts +2 -",
    ]);
    expect(await changesOf(types, "POST /tags/bun/relationships/posts", many("post", "1", "4"))).toEqual([
      "4.tags +bun -",
      "bun.posts +4 -",
    ]);
  });

  test("tell the record, its old and its new owner of a changed key, from either side", async () => {
    const told = ["1.members +2 -", "2.group +1 -2", "2.members + -2"];
    const types = ["user", "group"];
    const update = changing("user", "2", {}, { group: one("group", "1") });
    expect(await changesOf(types, "PATCH /users/2", update)).toEqual(told);
    expect(await changesOf(types, "POST /teams/1/relationships/members", many("user", "2"))).toEqual(told);
  });

  test("run for the links of a new record, and for declared sides only", async () => {
    expect(await changesOf(["post", "note"], "POST /posts/1/notes", creating("note", { text: "Hm" }))).toEqual([
      "1.notes +4 -",
    ]);
    expect(await changesOf(["post"], "POST /posts", newPost("4", {}, { tags: many("tag", "bun") }))).toEqual([
      "5.author +4 -",
      "5.tags +bun -",
    ]);
  });

  test("do not run when no link changes", async () => {
    expect(await changesOf(["post", "tag"], "PATCH /posts/1/relationships/tags", many("tag", "sql", "bun"))).toEqual(
      [],
    );
    expect(await changesOf(["post", "user"], "PATCH /posts/1/relationships/author", one("user", "1"))).toEqual([]);
  });

  test("see the links before and after the change, and may refuse it", async () => {
    const seen: string[][] = [];
    const look = async ({ db, id }) => seen.push(idsOf((await db.post.related(id, "tags")).data));
    const refuse = () => Promise.reject(new ConflictError());
    const blog = await open((api) =>
      api.before("post", "link", look).after("post", "link", look).after("post", "link", refuse),
    );
    await blog.refuses("409 conflict", ["POST /tags/sql/relationships/posts", many("post", "2")]);
    expect(seen).toEqual([["bun"], ["bun", "sql"]]);
  });
});
