import { beforeAll, describe, expect, test } from "bun:test";
import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { ADA_PROFILE, openBlog } from "../support/blog.ts";
import { storeKinds } from "../support/databases.ts";
import { http, json } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";

const includedIn = ({ body }) => body.included.map(({ type, id }) => `${type} ${id}`).sort();
const idsOf = (relationship) => relationship.data.map(({ id }) => id);

describe.each(storeKinds)("includes on %s", (kind) => {
  let blog: any;
  beforeAll(async () => {
    blog = await openBlog(kind);
  }, SLOW);

  test.each([
    ["/posts/2?include=author,editor", ["user 1", "user 2"]],
    ["/users?include=profile", [`profile ${ADA_PROFILE}`]],
    ["/posts?include=tags", ["tag a/b c", "tag bun", "tag sql"]],
    ["/posts/2?include=notes", ["note 1", "note 2"]],
    ["/teams/2?include=members.posts.tags", ["post 3", "tag a/b c", "tag sql", "user 2", "user 3"]],
    ["/posts/1?include=author.posts", ["post 2", "post 4", "user 1"]],
    ["/users?include=following.followers.mentor", []],
    ["/users/3?include=following.followers.following", ["user 1", "user 2"]],
    ["/users/2?include=posts.author,posts.comments", ["comment 3", "post 3"]],
    ["/users/2?include=posts.comments,posts.editor", ["comment 3", "post 3", "user 1"]],
    ["/users/2?include=posts.editor,posts.comments", ["comment 3", "post 3", "user 1"]],
    ["/users/2?include=posts.editor,posts", ["post 3", "user 1"]],
    ["/users/2?include=group,group&include=mentor", ["group 2", "user 1"]],
    ["/posts?page[size]=1&include=author", ["user 1"]],
    ["/users/2/posts?include=author", ["user 2"]],
    ["/users/1/posts/2?include=editor", ["user 2"]],
    ["/posts/3/author?include=group", ["group 2"]],
    ["/posts/3/relationships/author?include=author.group", ["group 2", "user 2"]],
    ["/posts/1/relationships/comments?include=comments.author", ["comment 1", "comment 2", "user 1", "user 2"]],
    ["/posts/3/relationships/comments?include=comments.post", ["comment 3", "post 3"]],
    ["/users/1?include=", []],
    ["/users?filter[name]=Nobody&include=posts", []],
    ["/users/4/group?include=members", []],
    ["/users/4/relationships/group?include=group", []],
  ])("%s includes each resource once", async (path, expected) => {
    expect(includedIn(await blog.get(path))).toEqual(expected);
  });

  test("an include that finds nothing has empty linkage", async () => {
    const { body } = await blog.get("/users/4?include=group,profile,posts.tags,following");
    expect(body.included).toEqual([]);
    expect(body.data.relationships).toMatchObject({
      group: { data: null },
      profile: { data: null },
      posts: { data: [] },
      following: { data: [] },
    });
  });

  test("each parent links to its own children, in their default order", async () => {
    const { body } = await blog.get("/posts?include=comments,tags");
    expect(body.data.map(({ relationships }) => [idsOf(relationships.comments), idsOf(relationships.tags)])).toEqual([
      [
        ["2", "1"],
        ["bun", "sql"],
      ],
      [[], ["bun"]],
      [["3"], ["a/b c", "sql"]],
      [[], []],
    ]);
  });

  test("a resource that two paths reach has the linkage of both", async () => {
    const { body } = await blog.get("/posts/1?include=comments,author.posts.tags");
    expect(idsOf(body.data.relationships.comments)).toEqual(["2", "1"]);
    expect(idsOf(body.data.relationships.tags)).toEqual(["bun", "sql"]);
  });

  test("a filter on the list does not narrow what is included", async () => {
    const { body } = await blog.get("/users?filter[posts.title]=Draft&include=posts");
    expect(idsOf(body.data[0].relationships.posts)).toEqual(["1", "2", "4"]);
  });

  test("a fieldset applies to its type wherever that appears", async () => {
    const { body } = await blog.get("/users/2?include=mentor,group&fields[user]=name,mentor,group");
    const mentor = body.included.find(({ type }) => type === "user");
    expect([body.data.attributes, mentor.attributes]).toEqual([{ name: "Brian" }, { name: "Ada" }]);
    expect(Object.keys(mentor.relationships).sort()).toEqual(["group", "mentor"]);
    expect(body.included.find(({ type }) => type === "group").attributes).toEqual({ name: "Writers" });
  });

  test("an empty fieldset leaves no attributes and no relationships", async () => {
    const { body } = await blog.get("/posts/1?fields[post]=");
    expect(body.data).toEqual({ type: "post", id: "1", links: { self: "/posts/1" } });
  });

  test("a relationship outside the fieldset is still included, without linkage", async () => {
    const answer = await blog.get("/posts/2?include=author,tags&fields[post]=title");
    expect(answer.body.data.relationships).toBeUndefined();
    expect(includedIn(answer)).toEqual(["tag bun", "user 1"]);
  });

  test("a computed attribute comes without the attributes that it is made of", async () => {
    const { body } = await blog.get("/posts/1?include=author&fields[user]=label");
    expect(body.included[0].attributes).toEqual({ label: "Ada <ada@example.com>" });
  });

  test("a renamed field goes by its public name in every parameter", async () => {
    const query = "filter[name][ne]=Ada&filter[group]=2&sort=-name&fields[user]=name,group&include=group";
    const answer = await blog.get(`/users?${query}`);
    expect(answer.body.data.map(({ attributes }) => attributes)).toEqual([{ name: "Chen" }, { name: "Brian" }]);
    expect(includedIn(answer)).toEqual(["group 2"]);
  });

  if (kind === "memory") return;

  async function sqlOf(path) {
    blog.statements.length = 0;
    expect((await blog.get(path)).status).toBe(200);
    return [...blog.statements];
  }

  test.each([
    ["/users/1?fields[user]=name", ["full_name"]],
    ["/users?fields[user]=label", ["full_name", "email"]],
    ["/users?fields[user]=", []],
    ["/users/1?fields[user]=age,group", ["age", "team_ref"]],
    ["/teams?include=members&fields[user]=bio", ["bio", "team_ref"]],
    ["/posts/1/author?fields[user]=role", ["role"]],
    ["/users/1/relationships/followers", []],
    ["/users/1", ["full_name", "email", "bio", "age", "role", "karma", "team_ref"]],
  ])("%s reads only the columns that it needs", async (path, needed) => {
    const text = (await sqlOf(path)).join();
    const columns = ["full_name", "email", "bio", "age", "role", "password", "karma", "team_ref"];
    expect(columns.filter((column) => text.replaceAll("`", '"').includes(`"${column}"`))).toEqual(needed);
  });

  test("the number of statements does not grow with the number of parents", async () => {
    const path = "/users?include=posts.tags,posts.comments.author&page[size]=";
    expect((await sqlOf(`${path}4`)).length).toBe((await sqlOf(`${path}1`)).length);
  });
});

describe("names in include and fields", () => {
  let blog: any;
  beforeAll(async () => {
    blog = await openBlog("memory");
  });

  test("there is no included member without an include", async () => {
    expect((await blog.get("/posts")).body).not.toHaveProperty("included");
  });

  test.each([
    ["/users?include=post", "include", "posts"],
    ["/users/1?include=posts.coments", "include", "comments"],
    ["/users/99?include=grup", "include", "group"],
    ["/users?fields[user]=name,emial", "fields[user]", "email"],
    ["/users?fields[users]=name", "fields[users]", "user"],
    ["/users?fields[tag]=color", "fields[tag]", "colour"],
  ])("%s is refused with a suggestion", async (path, parameter, meant) => {
    const { status, error } = await blog.get(path);
    expect([status, error.code, error.source]).toEqual([400, "unknown_name", { parameter }]);
    expect(error.detail).toContain(`Did you mean "${meant}"`);
  });

  test.each([
    ["/users?include=name", "include"],
    ["/users?include=posts.", "include"],
    ["/users?include=posts..tags", "include"],
    ["/notes?include=post", "include"],
    ["/posts/1/relationships/tags?include=author", "include"],
    ["/users?fields[user]=password", "fields[user]"],
    ["/users?fields[user]=group.name", "fields[user]"],
    ["/users?fields[]=name", "fields[]"],
  ])("%s is refused", async (path, parameter) => {
    expect(await blog.get(path)).toMatchObject({ status: 400, error: { source: { parameter } } });
  });

  test.each([
    "/users?fields[user]=full_name",
    "/users?fields[app_users]=name",
    "/users?include=team_ref",
    "/users?sort=full_name",
    "/users?sort=user_id",
    "/users?filter[full_name]=Ada",
    "/users?filter[team_ref]=1",
    "/users?filter[user_id]=1",
    "/posts?filter[author.full_name]=Ada",
    "/teams?include=members&includeSort[members]=full_name",
    `/teams?include=members&includeFilter[members]=${json({ name: "full_name", op: "eq", val: "Ada" })}`,
  ])("a column's name is unknown in %s", async (path) => {
    expect(await blog.get(path)).toMatchObject({ status: 400, error: { code: "unknown_name" } });
  });

  test("a computed attribute is worked out only when it is shown", async () => {
    let runs = 0;
    const word = resource("word")
      .attr("text", t.String())
      .computed("size", t.BigInt(), ["text"], ({ text }) => {
        runs++;
        return BigInt(text.length);
      });
    const api = jsonapi(schema(word), { store: memoryStore(), defaultAccess: "allow" });
    await api.caller().word.create({ text: "four" }, { select: {} });
    await http(api).get("/words?fields[word]=text");
    expect(runs).toBe(0);
    expect((await http(api).get("/words/1")).body.data.attributes).toEqual({ text: "four", size: "4" });
  });
});

describe.each(storeKinds)("includes in writes on %s", (kind) => {
  test(
    "a write answers with what is stored, and saves what its fieldset leaves out",
    async () => {
      const blog = await openBlog(kind);
      const author = (id) => ({ author: { data: { type: "user", id } } });
      const query = "?include=author&fields[user]=name&fields[post]=title,author";
      const created = await blog.post(`/posts${query}`, {
        data: { type: "post", attributes: { title: "New" }, relationships: author("3") },
      });
      expect(created.body.included).toMatchObject([{ id: "3", attributes: { name: "Chen" } }]);
      const updated = await blog.patch(`/posts/1${query}`, {
        data: { type: "post", id: "1", attributes: { body: "Second" }, relationships: author("4") },
      });
      expect(updated.body.data.attributes).toEqual({ title: "Hello" });
      expect(updated.body.included).toMatchObject([{ id: "4", attributes: { name: "Dara" } }]);
      expect((await blog.get("/posts/1")).body.data.attributes.body).toBe("Second");
    },
    SLOW,
  );
});
