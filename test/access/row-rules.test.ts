import { describe, expect } from "bun:test";
import { storeKinds } from "../support/databases.ts";
import { json } from "../support/http.ts";
import { blogs, idsOf, included, slow } from "./scenario.ts";

/** Post 2, by user 1, is the only draft. */
const draftsHidden = (api) =>
  api.policy("post", {
    read: ({ me }) => (me ? { or: [{ published: true }, { author: { id: me } }] } : { published: true }),
  });

/** User 2 is the only minor. He wrote post 3 and comment 1, and edits post 2. */
const minorsHidden = (api) => api.policy("user", { read: { not: { age: { lt: 18 } } } });

describe.each(storeKinds)("a row filter on %s", (kind) => {
  const open = blogs(kind);

  slow("shows each caller their own rows", async () => {
    const blog = await open(draftsHidden);
    await blog.lists({ "/posts": "1,3,4", "/posts?filter[id]=2,1": "1", "/posts?filter[published]=false": "" });
    await blog.by("1").lists({ "/posts": "1,2,3,4" });
    await blog.by("2").lists({ "/posts": "1,3,4" });
  });

  slow("answers for a hidden row exactly as for a missing one", async () => {
    const blog = await open(draftsHidden);
    for (const path of [
      "/posts/ID",
      "/posts/ID/author",
      "/posts/ID/tags",
      "/posts/ID/tags/bun",
      "/posts/ID/relationships/author",
      "/posts/ID/relationships/tags",
      "/users/1/posts/ID",
    ]) {
      const [hidden, missing] = [await blog.get(path.replace("ID", "2")), await blog.get(path.replace("ID", "9"))];
      expect(hidden.status).toBe(404);
      expect(JSON.stringify(hidden.body).replace('\\"2\\"', '\\"9\\"')).toBe(JSON.stringify(missing.body));
    }
  });

  slow("holds on related and relationship routes", async () => {
    await (await open(draftsHidden)).lists({
      "/users/1/posts": "1,4",
      "/users/1/relationships/posts": "1,4",
      "/tags/bun/posts": "1",
      "/tags/bun/relationships/posts": "1",
    });
  });

  slow("holds in includes, however deep, and before their limit", async () => {
    const blog = await open(draftsHidden);
    const direct = await blog.get("/users/1?include=posts&includeLimit[posts]=2");
    expect(idsOf(direct.body.data.relationships.posts.data)).toEqual(["1", "4"]);
    expect(included(await blog.get("/posts/1?include=tags.posts"))).toEqual(["post 3", "tag bun", "tag sql"]);
    expect(included(await blog.get("/tags/bun/relationships/posts?include=posts.notes"))).toEqual(["post 1"]);
  });

  slow("counts only what the caller can page through", async () => {
    const blog = await open(draftsHidden);
    expect((await blog.get("/posts?page[size]=1")).body.meta).toEqual({ count: 3, totalPages: 3 });
    expect((await blog.get("/users/1/posts?filter[id]=1,2,3")).body.meta.count).toBe(1);
    expect((await blog.get("/tags/bun/relationships/posts")).body.meta.count).toBe(1);
    const counts = async (path) => (await blog.get(path)).body.data.map((each) => each.relationships.posts.meta.count);
    expect(await counts("/users?withCount=posts")).toEqual([2, 1, 0, 0]);
    expect(await counts("/tags?withCount=posts")).toEqual([1, 1, 2]);
  });

  slow("leaves hidden rows out of filters through a to-many", async () => {
    const through = (op, val) => `/users?filter=${json({ name: "posts", op, val })}`;
    await (await open(draftsHidden)).lists({
      "/users?filter[posts.title]=Draft": "",
      "/users?filter[posts]=2": "",
      "/tags?filter[posts.published]=false": "",
      "/teams?filter[members.posts.title]=Draft": "",
      "/posts?filter[author.posts.title]=Draft": "",
      [through("all", { name: "published", op: "eq", val: true })]: "1,2,3,4",
      [through("none", { name: "title", op: "eq", val: "Draft" })]: "1,2,3,4",
    });
  });

  slow("leaves hidden rows out of a sort by count", async () => {
    await (await open(draftsHidden)).lists({ "/tags?sort=-posts.count": "sql,a/b c,bun" });
  });

  slow("leaves hidden rows out of a cursor walk", async () => {
    const blog = await open(draftsHidden);
    const seen: string[] = [];
    for (let next = "/posts?page[after]=&page[size]=1"; next; ) {
      const { ids, body } = await blog.get(next);
      seen.push(ids.join());
      next = body.links.next;
    }
    expect(seen).toEqual(["1", "3", "4"]);
  });

  slow("makes a hidden to-one look empty", async () => {
    const blog = await open(minorsHidden);
    expect((await blog.get("/posts/3/author")).body.data).toBeNull();
    expect((await blog.get("/posts/3/relationships/author")).body.data).toBeNull();
    expect((await blog.get("/posts/3")).body.data.relationships.author.data).toBeUndefined();
    const { body } = await blog.get("/posts/3?include=author");
    expect([body.data.relationships.author.data, body.included]).toEqual([null, []]);
    const all = await blog.get("/posts?include=tags.posts,comments");
    expect(JSON.stringify(all.body)).not.toContain('{"type":"user","id":"2"}');
  });

  slow("makes a hidden hasOne look empty", async () => {
    const blog = await open((api) => api.policy("profile", { read: ({ me }) => ({ user: { id: me } }) }));
    const other = blog.by("2");
    expect((await other.get("/users/1/profile")).body.data).toBeNull();
    expect((await other.get("/users/1?include=profile")).body.data.relationships.profile.data).toBeNull();
    await other.lists({ "/users?filter[profile][is_]=null": "1,2,3,4", "/users?sort=-profile.born": "1,2,3,4" });
    await blog.by("1").lists({ "/users?filter[profile][is_]=null": "2,3,4", "/users?sort=-profile.born": "2,3,4,1" });
  });

  slow("does not let a filter or a sort find a hidden to-one, by its key either", async () => {
    await (await open(minorsHidden)).lists({
      "/posts?filter[author]=2": "",
      "/posts?filter[author_id]=2": "",
      "/posts?filter[author.id][gt]=1": "",
      "/posts?filter[author.name]=Brian": "",
      "/posts?filter[editor][is_]=null": "1,2,4",
      "/posts?filter[editor][ne]=2": "1,2,3,4",
      [`/posts?filter=${json({ name: "author.age", op: "lt", field: "editor.age" })}`]: "",
      "/posts?sort=editor.name,-id": "3,4,2,1",
      "/posts?sort=editor.id,-id": "3,4,2,1",
    });
  });

  slow("gives each parent once when it goes through a to-many", async () => {
    const blog = await open((api) => api.policy("user", { read: { posts: { some: { published: true } } } }));
    const { ids, body } = await blog.get("/users?page[size]=2");
    expect([ids, body.meta.count, body.links.next]).toEqual([["1", "2"], 2, null]);
    expect((await blog.get("/users/1")).body.data.id).toBe("1");
  });

  slow("may itself look at rows and fields that the caller cannot", async () => {
    const blog = await open((api) =>
      api
        .policy("user", { read: false, fields: { role: { read: false } } })
        .policy("post", { read: { author: { role: "writer" } } }),
    );
    await blog.lists({ "/posts": "3" });
  });

  slow("is the target's list rule through a to-many, and its get rule through a to-one", async () => {
    const blog = await open((api) => api.policy("post", { list: { id: "4" }, get: { id: "1" } }));
    await blog.lists({
      "/users/1/posts": "4",
      "/users?filter[posts.slug]=hello": "",
      "/comments?filter[post.title]=Hello": "2,1",
      "/comments?filter[post.title]=Joins": "",
    });
    expect(included(await blog.get("/users/1?include=posts"))).toEqual(["post 4"]);
    expect(included(await blog.get("/comments?include=post"))).toEqual(["post 1"]);
  });

  slow("is applied by the database, and not after it", async () => {
    const blog = await open(draftsHidden);
    blog.statements.length = 0;
    await blog.lists({ "/posts?page[size]=2&fields[post]=title": "1,3" });
    expect(blog.statements.map((sql) => /WHERE.*published/s.test(sql))).toEqual(kind === "memory" ? [] : [true, true]);
  });
});

describe.each(storeKinds)("a rule of false on %s", (kind) => {
  const open = blogs(kind);
  const waysToUsers = [
    "/users",
    "/users/1",
    "/users/9",
    "/users/1/posts",
    "/posts/1/author",
    "/posts/1/editor",
    "/posts/1/relationships/author",
    "/teams/3/members",
    "/teams/3/relationships/members",
    "/teams/2/members/2",
    "/posts?include=author",
    "/posts?include=author&filter[id]=9",
    "/tags?include=posts.comments.author",
    "/teams?withCount=members",
    "/posts?filter[author]=1",
    "/posts?filter[author.name]=Ada",
    "/teams?filter[members][is_]=null",
    "/posts?sort=author.name",
    "/teams?sort=members.count",
    "/tags?include=posts&includeSort[posts]=author.name",
    `/tags?withCount=posts&includeFilter[posts]=${json({ name: "author.age", op: "gt", val: 1 })}`,
  ].map((path) => `GET ${path}`);

  slow("refuses on every way to the type, whatever the data", async () => {
    const blog = await open((api) => api.policy("user", { read: false }));
    await blog.refuses("403 forbidden", ...waysToUsers);
  });

  slow("asks for a token instead, where one could help", async () => {
    const auth = { verify: (subject) => ({ subject, scopes: [], claims: {} }) };
    const blog = await open((api) => api.policy("user", { read: ({ token }) => token?.subject === "ada" }), { auth });
    await blog.refuses("401 unauthorized", ...waysToUsers);
    expect((await blog.get("/posts?include=author")).headers.get("www-authenticate")).toBe('Bearer realm="api"');
    expect((await blog.get("/users", { authorization: "Bearer brian" })).status).toBe(403);
    expect((await blog.get("/users", { authorization: "Bearer ada" })).status).toBe(200);
  });

  slow("leaves other types readable, without linkage to it", async () => {
    const blog = await open((api) => api.policy("user", { read: false }));
    const { status, body } = await blog.get("/posts/1");
    expect([status, body.data.relationships.author.data]).toEqual([200, undefined]);
  });
});
