import { beforeAll, describe, expect, test } from "bun:test";
import { ADA_PROFILE, openBlog } from "../support/blog.ts";
import { storeKinds } from "../support/databases.ts";
import { json } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";

const is = (name, op, val) => ({ name, op, val });
const everyone = ["1", "2", "3", "4"];

describe.each(storeKinds)("the forms of filter on %s", (kind) => {
  let blog: any;
  beforeAll(async () => {
    blog = await openBlog(kind);
  }, SLOW);

  async function found(path) {
    const { error, ids, body } = await blog.get(path);
    expect(error).toBeUndefined();
    expect(body.meta.count).toBe(ids.length);
    return ids;
  }

  test.each([
    ["/users?filter[name]=Ada", "1"],
    ["/users?filter%5Bname%5D=Ada", "1"],
    ["/users?filter[name]=ada", ""],
    ["/users?filter[name]=", ""],
    ["/users?filter[bio]=null", ""],
    ["/users?filter[age]=null", "4"],
    ["/users?filter[group]=2", "2,3"],
    ["/users?filter[group_id]=2", "2,3"],
    ["/users?filter[group]=null", "4"],
    [`/users?filter[profile]=${ADA_PROFILE}`, "1"],
    ["/users?filter[posts]=3", "2"],
    ["/posts?filter[tags]=a/b+c", "3"],
    ["/posts?filter[published]=TRUE", "1,3,4"],
    ["/posts?filter[published]=False", "2"],
    ["/users?filter=", "1,2,3,4"],
    ["/users?filter[age]=36&filter[role]=writer", "3"],
    ["/users?filter[age][gt]=17&filter[age][lt]=36", ""],
    [`/users?filter[age][ge]=18&filter[group.name]=Writers&filter=${json([is("bio", "isnot", null)])}`, "3"],
    [`/users?filter=${json(is("age", "eq", 36))}&filter=${json(is("role", "eq", "admin"))}`, "1"],
    ["/users/1/posts?filter[title]=Hello", "1,4"],
    ["/tags/sql/relationships/posts?filter[author]=2", "3"],
  ])("%s finds [%s]", async (path, ids) => {
    expect((await found(path)).join()).toBe(ids);
  });

  test.each([
    ["/users?filter[id]=2,1", "1,2"],
    ["/tags?filter[id]=sql,bun", "bun,sql"],
    ["/users?filter[group]=1,2", "1,2,3"],
    ["/posts?filter[tags]=bun,sql", "1,2,3"],
    ["/users?filter[age]=17,36", "1,2,3"],
    ["/posts?filter[price]=0.1,12", "1,2"],
    ["/users?filter[role]=admin,reader", "1,4"],
    ["/users?filter[name]=Ada,Brian", ""],
    ["/users?filter[bio]=Água, 100%25 fresh", "1"],
    ["/users?filter[bio][eq]=Água, 100%25 fresh", "1"],
    ["/teams?filter[name]=Admins,Nobody", "1,3"],
    ["/users?filter[name][in]=Ada,Brian", "1,2"],
    ["/users?filter[name]=Ada&filter[name]=Dara", "1,4"],
    ["/users?filter[bio]=Água, 100%25 fresh&filter[bio]=a_b", "1,3"],
    ["/users?filter[name][]=Ada&filter[name][]=Dara", "1,4"],
    ["/users?filter[age][in][0]=17&filter[age][in][1]=36", "1,2,3"],
    ["/users?filter[id]=1,2&filter[id]=4", "1,2,4"],
    ["/teams?filter[name]=Admins,Nobody&filter[name]=Writers", "1,2,3"],
    ["/users?filter[name][ne]=Ada&filter[name][ne]=Dara", "2,3"],
  ])("commas and repeats: %s finds [%s]", async (path, ids) => {
    expect((await found(path)).join()).toBe(ids);
  });

  test.each([
    ["/users?filter[group.name]=Writers", "2,3"],
    ["/users?filter[group][name]=Writers", "2,3"],
    ["/users?filter[group][name][ilike]=%25adm%25", "1"],
    ["/users?filter[group.name][ne]=Writers", "1,4"],
    ["/users?filter[group.name][is_]=null", "4"],
    ["/users?filter[group][ne]=2", "1,4"],
    ["/users?filter[group][notin]=1,2", "4"],
    ["/users?filter[profile][is_]=null", "2,3,4"],
    ["/users?filter[profile][isnot]=null", "1"],
    ["/users?filter[posts][is_]=null", "3,4"],
    ["/users?filter[profile.born][lt]=2000-01-01", "1"],
    ["/users?filter[mentor.group.name][ne]=Admins", "1,4"],
    ["/comments?filter[post.author][group.name][eq]=Admins", "2,1"],
    ["/posts?filter[author.group_id]=2", "3"],
    ["/users?filter[posts.title]=Hello", "1"],
    ["/users?filter[posts.title][ne]=Hello", "1,2"],
    ["/teams?filter[members.posts.tags.colour]=cream", "1"],
    ["/users?filter[following.following.name]=Ada", "3"],
    ["/posts?filter[notes.text][contains]=title", "2"],
    ["/users?filter[posts.title]=Draft&filter[posts.published]=true", "1"],
  ])("through relationships: %s finds [%s]", async (path, ids) => {
    expect((await found(path)).join()).toBe(ids);
  });

  const two = (name, op, field) => ({ name, op, field });

  test.each([
    ["users", { and: [] }, "1,2,3,4"],
    ["users", { or: [] }, ""],
    ["users", is("id", "eq", 2), "2"],
    ["users", is("age", "gt", 18), "1,3"],
    ["users", is("age", "ne", 36), "2,4"],
    ["users", is("age", "in", [17, null]), "2,4"],
    ["users", is("age", "notin", [17, null]), "1,3"],
    ["users", is("age", "in", []), ""],
    ["users", is("bio", "notlike", "a%"), "1,2,4"],
    ["users", is("group", "eq", null), "4"],
    ["users", is("group.name", "eq", "Admins"), "1"],
    ["users", { or: [is("age", "lt", 18), is("bio", "eq", "a_b")] }, "2,3"],
    [
      "users",
      { or: [{ not: is("age", "ge", 18) }, { and: [is("age", "eq", 36), is("role", "eq", "admin")] }] },
      "1,2,4",
    ],
    ["users", is("posts", "any", is("published", "eq", true)), "1,2"],
    ["users", is("posts", "any", [is("title", "eq", "Draft"), is("published", "eq", true)]), ""],
    ["users", is("posts", "any", []), "1,2"],
    ["users", is("posts", "all", is("published", "eq", true)), "2,3,4"],
    ["users", is("posts", "all", is("rating", "gt", 1)), "2,3,4"],
    ["users", is("posts", "none", is("title", "eq", "Hello")), "2,3,4"],
    ["users", is("posts", "any", is("tags", "none", [])), "1"],
    ["users", is("posts", "any", is("comments", "any", is("author", "is_", null))), "2"],
    ["users", is("group", "has", is("name", "ne", "Writers")), "1"],
    ["users", is("profile", "has", is("token", "is_", null)), "1"],
    ["users", is("mentor.posts", "any", is("title", "eq", "Draft")), "2,3"],
    ["posts", is("tags", "all", is("colour", "eq", "cream")), "2,4"],
    ["users", two("name", "eq", "email"), ""],
    ["users", two("age", "gt", "karma"), "1,2,3"],
    ["users", two("age", "eq", "mentor.age"), "3,4"],
    ["users", two("age", "ne", "mentor.age"), "1,2"],
    ["users", two("age", "lte", "mentor.age"), "2,3"],
    ["users", two("group", "eq", "id"), "1,2"],
    ["posts", two("price", "lt", "rating"), "1"],
    ["posts", two("price", "gt", "views"), "2"],
    ["posts", two("publishedAt", "lt", "createdAt"), "1,3,4"],
    ["posts", two("author.name", "lt", "editor.name"), "2"],
  ])("%s where %j are [%s], and its negation finds the rest", async (path, condition, ids) => {
    const matching = await found(`/${path}?filter=${json([condition])}`);
    expect(matching.join()).toBe(ids);
    const rest = await found(`/${path}?filter=${json([{ not: condition }])}`);
    expect(rest).toEqual(everyone.filter((id) => !matching.includes(id)));
  });

  test("a parent with two matching children takes one place on a page, and counts once", async () => {
    const { ids, body } = await blog.get("/users?filter[posts.published]=true&page[size]=2");
    expect(ids).toEqual(["1", "2"]);
    expect(body).toMatchObject({ meta: { count: 2, totalPages: 1 }, links: { next: null } });
  });
});

describe("filters that cannot be read", () => {
  let blog: any;
  beforeAll(async () => {
    blog = await openBlog("memory");
  });

  test.each([
    ["filter[nmae]", "unknown_name", "name"],
    ["filter[group.nmae]", "unknown_name", "name"],
    ["filter[group][nmae]", "unknown_name", "name"],
    ["filter[grup][name]", "unknown_name", "group"],
    ["filter[name][contians]", "invalid_filter", "contains"],
  ])("%s is refused with a suggestion", async (parameter, code, meant) => {
    const { status, error } = await blog.get(`/users?${parameter}=x`);
    expect([status, error.code, error.source]).toEqual([400, code, { parameter }]);
    expect(error.detail).toContain(`Did you mean "${meant}"`);
  });

  test.each([
    "filter[password]",
    "filter[mentor.password][startswith]",
    "filter[label]",
    "filter[posts.body]",
    "filter[name.length]",
    "filter[name][eq][eq]",
    "filter[posts][any]",
  ])("%s is refused", async (parameter) => {
    const error = { code: "invalid_filter", source: { parameter } };
    expect(await blog.get(`/users?${parameter}=x`)).toMatchObject({ status: 400, error });
  });

  test.each([
    [5],
    [null],
    [[[]]],
    [{}],
    [{ name: "age", op: "eq" }],
    [{ name: "age", val: 1 }],
    [{ name: 1, op: "eq", val: 1 }],
    [{ name: "age", op: "eq", val: 1, field: "karma" }],
    [{ name: "age", op: "eq", val: 1, or: [] }],
    [{ and: [], or: [] }],
    [{ or: {} }],
    [{ not: null }],
    [is("age", "eq", [1])],
    [is("age", "gt", null)],
    [is("name", "eq", {})],
    [is("name", "any", [])],
    [is("posts", "any", "1")],
    [{ name: "age", op: "eq", field: "name" }],
    [{ name: "name", op: "like", field: "email" }],
    [{ name: "name", op: "eq", field: "password" }],
    [{ name: "name", op: "eq", field: "posts.title" }],
  ])("the JSON %j is refused", async (filter) => {
    const error = { code: "invalid_filter", source: { parameter: "filter" } };
    expect(await blog.get(`/users?filter=${json(filter)}`)).toMatchObject({ status: 400, error });
  });

  test("text that is not JSON is refused", async () => {
    const error = { code: "malformed_json", source: { parameter: "filter" } };
    expect(await blog.get("/users?filter=[{name:1}]")).toMatchObject({ status: 400, error });
  });
});
