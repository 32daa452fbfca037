import { describe, expect } from "bun:test";
import { jsonapi, memoryStore, resource, schema, sql, t } from "elysia-jsonapi";
import { prismaStore } from "elysia-jsonapi/prisma";
import { storeKinds } from "../support/databases.ts";
import { json } from "../support/http.ts";
import { blogs, changing, creating, idsOf, included, slow, visit } from "./scenario.ts";

const reading = (type, field, read) => (api) => api.policy(type, { fields: { [field]: { read } } });
const own = ({ me }) => ({ id: me });

describe.each(storeKinds)("a read rule on an attribute, on %s", (kind) => {
  const open = blogs(kind);

  slow("keeps it, and what is computed from it, out of every document", async () => {
    const blog = await open(reading("user", "email", false));
    for (const [line, body] of [
      ["GET /users"],
      ["GET /users/1?fields[user]=email,label"],
      ["GET /posts/1/author"],
      ["GET /teams/2/members"],
      ["GET /tags?include=posts.author.followers"],
      ["GET /posts/1/relationships/author?include=author"],
      ["PATCH /users/1", changing("user", "1", {})],
      ["POST /users", creating("user", { name: "Eve", email: "eve@example.com" })],
      ["POST /operations", { "atomic:operations": [{ op: "update", ...changing("user", "2", {}) }] }],
    ]) {
      const text = JSON.stringify((await blog.accepts(line, body)).body);
      expect(text).toContain('"type":"user"');
      expect(text).not.toMatch(/example\.com|"email"|"label"/);
    }
  });

  slow("shows it only on the rows that pass a filter", async () => {
    const brian = (await open(reading("user", "email", own))).by("2");
    const shown = [{ name: "Ada" }, { name: "Brian", email: "brian@example.com", label: "Brian <brian@example.com>" }];
    const fields = "fields[user]=name,email,label";
    const attributes = (records) => records.map((each) => each.attributes);
    expect(attributes((await brian.get(`/users?filter[id]=1,2&${fields}`)).body.data)).toEqual(shown);
    expect(attributes((await brian.get(`/posts?include=author&${fields}`)).body.included)).toEqual(shown);
    const labels = (await brian.get("/users?fields[user]=label")).body.data.map((each) => each.attributes?.label);
    expect(labels).toEqual([undefined, "Brian <brian@example.com>", undefined, undefined]);
  });

  slow("can hide a computed attribute and leave its inputs", async () => {
    const blog = await open(reading("user", "label", false));
    const { body } = await blog.get("/users/1?fields[user]=name,label");
    expect(body.data.attributes).toEqual({ name: "Ada" });
  });

  slow("refuses a filter or a sort by it, in any form", async () => {
    const blog = await open((api) =>
      reading(
        "user",
        "age",
        false,
      )(api)
        .filter("user", "adult", t.Boolean(), () => ({ age: { ge: 18 } }))
        .filter("user", "older", t.Integer(), ({ column, value }) => sql`${column("age")} > ${value}`)
        .sort("user", "seniority", ["-age"])
        .sort("user", "decade", t.Integer(), ({ column }) => sql`${column("age")} / 10`),
    );
    const paths = [
      "/users?filter[age]=36",
      "/users?filter[age][is_]=null",
      `/users?filter=${json({ not: { name: "karma", op: "lt", field: "age" } })}`,
      "/posts?filter[author.age][gt]=18",
      "/teams/2/members?filter[age]=17",
      "/teams/2/relationships/members?sort=age",
      "/users?sort=age",
      "/posts?sort=author.age",
      "/teams?include=members&includeSort[members]=age",
      `/teams?withCount=members&includeFilter[members]=${json({ name: "age", op: "eq", val: 17 })}`,
      "/users?filter[adult]=true",
      "/users?filter[older]=18",
      "/users?sort=seniority",
      "/users?sort=decade",
    ];
    await blog.refuses("403 forbidden", ...paths.map((path) => `GET ${path}`), "DELETE /posts?filter[author.age]=17");
  });

  slow("refuses a filter or a sort by a write-only or a computed attribute", async () => {
    const blog = await open(reading("user", "email", false));
    for (const query of ["filter[password]=secret", "sort=password", "filter[label][contains]=ada", "sort=label"])
      expect((await blog.get(`/users?${query}`)).status).toBe(400);
  });

  slow("makes filters and sorts see null where a row filter hides it", async () => {
    await (await open(reading("user", "age", own))).by("3").lists({
      "/users?filter[age]=36": "3",
      "/users?filter[age][lt]=18": "",
      "/users?filter[age][ne]=36": "1,2,4",
      "/users?filter[age][is_]=null": "1,2,4",
      [`/users?filter=${json({ not: { name: "age", op: "eq", val: 17 } })}`]: "1,2,3,4",
      [`/users?filter=${json({ name: "age", op: "gt", field: "karma" })}`]: "3",
      "/posts?filter[author.age]=36": "",
      "/users?sort=age": "3,1,2,4",
      "/users?sort=-age": "1,2,4,3",
      "/posts?sort=author.age": "1,2,3,4",
    });
  });

  slow("keeps hidden values out of cursors", async () => {
    const chen = (await open(reading("user", "email", own))).by("3");
    const seen: string[] = [];
    const cursors: string[] = [];
    for (let next = "/users?sort=email&page[after]=&page[size]=1"; next; ) {
      const { ids, body } = await chen.get(next);
      seen.push(...ids);
      cursors.push(Buffer.from(body.data[0].meta.page.cursor, "base64url").toString());
      next = body.links.next;
    }
    expect(seen).toEqual(["3", "1", "2", "4"]);
    expect(cursors.join().match(/\w+@example/g)).toEqual(["chen@example"]);
  });

  slow("keeps hidden values out of the default sort", async () => {
    const { prisma } = await open();
    const store = prisma ? prismaStore(prisma, { provider: kind as never }) : memoryStore();
    const tag = resource("tag", { defaultSort: ["colour"] })
      .id("string")
      .attr("colour", t.Nullable(t.String()));
    const api = jsonapi(schema(tag), { store, defaultAccess: "allow" });
    if (!prisma)
      for (const id of ["bun", "sql", "a/b c"])
        await api.caller().tag.create({ id, colour: id === "bun" ? "x" : null });
    await visit(api).lists({ "/tags": "bun,a/b c,sql" });
    await visit(reading("tag", "colour", false)(api)).lists({ "/tags": "a/b c,bun,sql" });
    await visit(reading("tag", "colour", { id: "sql" })(api)).lists({ "/tags": "a/b c,bun,sql" });
  });

  slow("does not confirm a guess at a hidden immutable value", async () => {
    const blog = await open(reading("post", "slug", false));
    const guesses = ["hello", "wrong"].map((slug) => ["PATCH /posts/1", changing("post", "1", { slug })]);
    await blog.refuses("422 immutable_field", ...guesses);
  });
});

describe.each(storeKinds)("a read rule on a relationship, on %s", (kind) => {
  const open = blogs(kind);

  for (const [type, path, name, field] of [
    ["post", "/posts", "author", "name"],
    ["post", "/posts", "tags", "count"],
    ["user", "/users", "posts", "count"],
    ["user", "/users", "profile", "born"],
  ]) {
    slow(`of false removes ${type}.${name} from documents, and refuses every use of it`, async () => {
      const blog = await open(reading(type, name, false));
      expect((await blog.get(`${path}/1`)).body.data.relationships).not.toHaveProperty(name);
      const uses = [`/1/${name}`, `/1/relationships/${name}`, `?include=${name}`, `?filter[${name}][is_]=null`];
      uses.push(`?sort=${name}.${field}`, ...(field === "count" ? [`?withCount=${name}`] : []));
      await blog.refuses("403 forbidden", ...uses.map((use) => `GET ${path}${use}`));
    });
  }

  slow("that is a row filter hides a belongsTo on the other rows, from both sides", async () => {
    const blog = await open(reading("post", "author", { title: "Hello" }));
    const { body } = await blog.get("/posts?include=author");
    expect(body.data.map((each) => each.relationships.author?.data.id)).toEqual(["1", undefined, undefined, "1"]);
    expect(idsOf(body.included)).toEqual(["1"]);
    expect((await blog.get("/posts/3")).body.data.relationships).not.toHaveProperty("author");
    await blog.refuses("403 forbidden", "GET /posts/3/author", "GET /posts/3/relationships/author");
    await blog.lists({
      "/posts?filter[author]=1": "1,4",
      "/posts?filter[author.name]=Brian": "",
      "/posts?sort=author.name": "1,4,2,3",
      "/users/1/posts": "1,4",
      "/users/2/relationships/posts": "",
      "/users?filter[posts.title]=Joins": "",
    });
  });

  slow("that is a row filter hides a to-many, and its count, on the other rows", async () => {
    const brian = (await open(reading("user", "posts", own))).by("2");
    const answer = await brian.get("/users?include=posts&withCount=posts");
    expect(included(answer)).toEqual(["post 3"]);
    const counts = answer.body.data.map((each) => each.relationships.posts?.meta.count);
    expect(counts).toEqual([undefined, 1, undefined, undefined]);
    await brian.lists({
      "/users/1/posts": "403 forbidden",
      "/users/2/posts": "3",
      "/users?filter[posts.title]=Hello": "",
      "/users?sort=posts.count": "2,1,3,4",
    });
  });

  slow("on a belongsTo empties the hasMany and the hasOne that mirror it", async () => {
    const blog = await open((api) => reading("profile", "user", false)(reading("post", "author", false)(api)));
    await blog.lists({ "/users/1/posts": "", "/users/1/relationships/posts": "", "/users?filter[posts]=1": "" });
    const { body } = await blog.get("/users/1?include=posts,profile&withCount=posts");
    expect(body.included).toEqual([]);
    expect(body.data.relationships).toMatchObject({ posts: { data: [], meta: { count: 0 } }, profile: { data: null } });
  });

  slow("on a many-to-many hides the links from the other side", async () => {
    const blog = await open(reading("post", "tags", { published: true }));
    await blog.lists({ "/tags/bun/posts": "1", "/tags?filter[posts]=2": "", "/posts?filter[tags]=bun": "1" });
    expect(included(await blog.get("/tags/bun?include=posts"))).toEqual(["post 1"]);
    await (await open(reading("tag", "posts", false))).lists({ "/posts/1/tags": "", "/posts?filter[tags]=bun": "" });
  });

  slow("on a hasMany or a hasOne leaves the belongsTo visible", async () => {
    const blog = await open((api) => reading("user", "profile", false)(reading("user", "posts", false)(api)));
    expect((await blog.get("/posts/3")).body.data.relationships.author.data).toEqual({ type: "user", id: "2" });
    await blog.lists({ "/posts?filter[author]=1": "1,2,4" });
    expect(included(await blog.get("/profiles?include=user"))).toEqual(["user 1"]);
  });
});
