import { beforeAll, describe, expect, test } from "bun:test";
import { openBlog } from "../support/blog.ts";
import { storeKinds } from "../support/databases.ts";
import { json } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";

const published = json([{ name: "published", op: "eq", val: true }]);
const linked = (resources, name) => resources.map((each) => each.relationships[name].data.map(({ id }) => id).join());
const counted = (resources, name) => resources.map((each) => each.relationships[name].meta.count);
const ofType = (body, type) => body.included.filter((each) => each.type === type);

describe.each(storeKinds)("shaped includes on %s", (kind) => {
  let blog: any;
  beforeAll(async () => {
    blog = await openBlog(kind);
  }, SLOW);

  test.each([
    ["users", "posts", `includeFilter[posts]=${published}`, ["1,4", "3", "", ""]],
    ["users", "posts", "includeFilter[posts]=[]", ["1,2,4", "3", "", ""]],
    [
      "users",
      "posts",
      `includeFilter[posts]=${json({ name: "tags.id", op: "in", val: ["bun", "sql"] })}`,
      ["1,2", "3", "", ""],
    ],
    ["users", "posts", "includeSort[posts]=title", ["2,1,4", "3", "", ""]],
    ["users", "posts", "includeSort[posts]=-publishedAt", ["2,4,1", "3", "", ""]],
    ["users", "posts", "includeSort[posts]=editor.name,-id", ["2,4,1", "3", "", ""]],
    ["users", "posts", "includeLimit[posts]=2", ["1,2", "3", "", ""]],
    ["users", "posts", "includeLimit[posts]=0", ["", "", "", ""]],
    ["users", "posts", "includeSort[posts]=tags.count&includeLimit[posts]=2", ["4,2", "3", "", ""]],
    [
      "users",
      "posts",
      `includeFilter[posts]=${published}&includeSort[posts]=title,-id&includeLimit[posts]=1`,
      ["4", "3", "", ""],
    ],
    ["posts", "comments", "includeLimit[comments]=1", ["2", "", "3", ""]],
    ["posts", "tags", "includeSort[tags]=-id&includeLimit[tags]=1", ["sql", "bun", "sql", ""]],
    ["tags", "posts", `includeFilter[posts]=${published}`, ["3", "1", "1,3"]],
    ["users", "following", "includeSort[following]=age&includeLimit[following]=1", ["", "1", "2", ""]],
  ])("each of the %s has its own %s under %s", async (path, name, query, expected) => {
    const { body } = await blog.get(`/${path}?include=${name}&${query}`);
    expect(linked(body.data, name)).toEqual(expected);
  });

  test("a nested relationship is shaped for each of its parents", async () => {
    const { body } = await blog.get(
      "/users/1?include=posts.tags&includeLimit[posts]=2&includeSort[posts.tags]=-id&includeLimit[posts.tags]=1",
    );
    expect(linked(ofType(body, "post"), "tags")).toEqual(["sql", "bun"]);
  });

  test("nothing is included through a child that was left out", async () => {
    const { body } = await blog.get(`/users/1?include=posts.notes&includeFilter[posts]=${published}`);
    expect(body.included.map(({ type, id }) => `${type} ${id}`)).toEqual(["post 1", "post 4"]);
  });

  test("a related route shapes its includes", async () => {
    const { body } = await blog.get("/users/1/posts?include=tags&includeLimit[tags]=1&withCount=comments");
    expect(linked(body.data, "tags")).toEqual(["bun", "bun", ""]);
    expect(counted(body.data, "comments")).toEqual([2, 0, 0]);
  });

  test("withCount counts without loading", async () => {
    const { body } = await blog.get("/users?withCount=posts,followers");
    expect(counted(body.data, "posts")).toEqual([3, 1, 0, 0]);
    expect(counted(body.data, "followers")).toEqual([2, 1, 0, 0]);
    expect(body.data[0].relationships.posts).not.toHaveProperty("data");
    expect(body.included ?? []).toEqual([]);
  });

  test("withCount reaches included resources", async () => {
    const { body } = await blog.get("/users/1?include=posts&withCount=posts,posts.tags");
    expect(counted([body.data], "posts")).toEqual([3]);
    expect(counted(body.included, "tags")).toEqual([2, 1, 0]);
  });

  test("a count follows the filter and ignores the limit", async () => {
    const query = `withCount=posts&includeFilter[posts]=${published}`;
    expect(counted((await blog.get(`/users?${query}`)).body.data, "posts")).toEqual([2, 1, 0, 0]);
    const { body } = await blog.get(`/users?${query}&include=posts&includeLimit[posts]=1`);
    expect(counted(body.data, "posts")).toEqual([2, 1, 0, 0]);
    expect(linked(body.data, "posts")).toEqual(["1", "3", "", ""]);
  });

  test("two paths may shape one relationship in the same way", async () => {
    const { body } = await blog.get(
      "/users/2?include=posts,mentor.posts&includeLimit[posts]=1&includeLimit[mentor.posts]=1",
    );
    expect(linked([body.data, ...ofType(body, "user")], "posts")).toEqual(["3", "1"]);
  });

  test("relationships of the same name on different types are shaped apart", async () => {
    const { body } = await blog.get("/posts/2?include=author.posts,tags.posts&includeLimit[author.posts]=1");
    expect(linked([...ofType(body, "user"), ...ofType(body, "tag")], "posts")).toEqual(["1", "1,2"]);
  });

  if (kind === "memory") return;

  test("shaping and counting take one statement each, for all parents", async () => {
    blog.statements.length = 0;
    await blog.get("/users?page[after]=&include=posts&includeLimit[posts]=1&withCount=followers");
    expect(blog.statements).toHaveLength(3);
  });
});

describe("shaping that cannot be done", () => {
  let blog: any;
  beforeAll(async () => {
    blog = await openBlog("memory");
  });

  const twice = "include=posts,mentor.posts";

  test.each([
    [`${twice}&includeLimit[posts]=1`, "invalid_parameter", "includeLimit[posts]"],
    [`${twice}&includeLimit[posts]=1&includeLimit[mentor.posts]=2`, "invalid_parameter", "includeLimit[mentor.posts]"],
    [`${twice}&includeSort[mentor.posts]=title`, "invalid_parameter", "includeSort[mentor.posts]"],
    [`${twice}&includeFilter[posts]=${published}`, "invalid_parameter", "includeFilter[posts]"],
    [
      `include=posts,mentor&withCount=mentor.posts&includeFilter[posts]=${published}`,
      "invalid_parameter",
      "includeFilter[posts]",
    ],
    ["includeLimit[posts]=1", "invalid_parameter", "includeLimit[posts]"],
    ["include=posts&includeSort[posts.tags]=id", "invalid_parameter", "includeSort[posts.tags]"],
    ["include=group&includeLimit[group]=1", "invalid_parameter", "includeLimit[group]"],
    ["include=profile&includeFilter[profile]=[]", "invalid_parameter", "includeFilter[profile]"],
    ["include=posts&includeLimit=1", "invalid_parameter", "includeLimit"],
    ["include=posts&includeLimit[posts]=-1", "invalid_parameter", "includeLimit[posts]"],
    ["include=posts&includeLimit[posts]=1.5", "invalid_parameter", "includeLimit[posts]"],
    ["include=posts&includeLimit[posts]=", "invalid_parameter", "includeLimit[posts]"],
    ["include=posts&includeLimit[posts]=1&includeLimit[posts]=2", "invalid_parameter", "includeLimit[posts]"],
    ["include=posts&includeSort[posts]=nope", "unknown_name", "includeSort[posts]"],
    ["include=posts&includeSort[posts]=body", "invalid_sort", "includeSort[posts]"],
    ["include=posts&includeFilter[posts]={", "malformed_json", "includeFilter[posts]"],
    [
      `include=mentees&includeFilter[mentees]=${json({ name: "password", op: "eq", val: "x" })}`,
      "invalid_filter",
      "includeFilter[mentees]",
    ],
    ["withCount=group", "invalid_parameter", "withCount"],
    ["withCount=nope", "unknown_name", "withCount"],
    ["withCount=posts.tags", "invalid_parameter", "withCount"],
  ])("%s is refused", async (query, code, parameter) => {
    expect(await blog.get(`/users?${query}`)).toMatchObject({ status: 400, error: { code, source: { parameter } } });
  });
});
