import { beforeAll, describe, expect, test } from "bun:test";
import { jsonapi, memoryStore, resource, schema, sql, t } from "elysia-jsonapi";
import { openBlog } from "../support/blog.ts";
import { providers, storeKinds } from "../support/databases.ts";
import { http, json } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";

/** Gives the last `page[tail]` items. */
const tail = {
  parameters: ["tail"],
  async page(request) {
    const size = request.size("tail");
    const items = await request.find({ limit: size, fromEnd: true });
    return { items, links: { prev: { tail: size + 1 }, next: null }, meta: { of: await request.count() } };
  },
};

const composed = (api) =>
  api
    .operator("near", { on: ["integer"], value: t.Integer() }, ({ value }) => ({ ge: value - 2, le: value + 2 }))
    .operator("outside", { on: ["string"], value: t.Array(t.String()) }, ({ value }) => ({ notin: value }))
    .filter("user", "adult", t.Boolean(), ({ value }) => ({ age: value ? { ge: 18 } : { lt: 18 } }))
    .filter("user", "wrote", t.String(), ({ value }) => ({ posts: { some: { title: value } } }))
    .filter("user", "me", t.Boolean(), ({ context }) => ({ id: context.userId }))
    .filter("post", "byAdult", t.Boolean(), ({ value }) => ({ author: { adult: value } }))
    .filter("post", "since", t.DateTime(), ({ value }) => ({ publishedAt: { ge: value } }))
    .filter("post", "search", t.String(), ({ value }) => ({
      or: [{ title: { icontains: value } }, { body: { icontains: value } }],
    }))
    .sort("user", "seniority", ["-age", "-name"])
    .sort("post", "popularity", ["-comments.count", "title"])
    .paging("tail", tail);

describe.each(storeKinds)("vocabulary made of other filters and sorts on %s", (kind) => {
  let blog: any;
  beforeAll(async () => {
    blog = await openBlog(kind, { context: () => ({ userId: "3" }) }, composed);
  }, SLOW);

  test.each([
    ["/users?filter[age][near]=19", "2"],
    ["/users?filter[age][near]=20", ""],
    ["/posts?filter[author][age][near]=35", "1,2,4"],
    [`/users?filter=${json({ not: { name: "age", op: "near", val: 35 } })}`, "2,4"],
    ["/users?filter[name][outside]=Ada,Chen", "2,4"],
    ["/users?filter[name][outside]=Ada&filter[name][outside]=Dara", "2,3"],
    ["/users?filter[adult]=true", "1,3"],
    ["/users?filter[adult]=FALSE", "2"],
    ["/users?filter[adult]=true&filter[role]=writer", "3"],
    [`/users?filter=${json({ not: { name: "adult", op: "eq", val: true } })}`, "2,4"],
    ["/users?filter[wrote]=Hello", "1"],
    ["/users?filter[me]=true", "3"],
    ["/teams?filter[members.adult]=false", "2"],
    ["/posts?filter[editor][adult]=true", "3"],
    ["/teams/2/members?filter[adult]=true", "3"],
    ["/posts?filter[byAdult]=false", "3"],
    ["/posts?filter[since]=2024-01-01T13:00:00%2B02:00", "3,4"],
    ["/posts?filter[search]=FIRST", "1"],
    ["/posts?filter[search]=%25", ""],
    ["/users?sort=seniority", "4,3,1,2"],
    ["/users?sort=-seniority", "2,1,3,4"],
    ["/posts?sort=popularity", "1,3,2,4"],
    ["/posts?sort=-author.seniority,-id", "3,4,2,1"],
    ["/users?page[tail]=2", "3,4"],
    ["/users/1/posts?sort=-id&page[tail]=1", "1"],
  ])("%s gives [%s]", async (path, expected) => {
    const { error, ids } = await blog.get(path);
    expect([error, ids.join()]).toEqual([undefined, expected]);
  });

  test("named filters and sorts shape includes", async () => {
    const adult = json({ name: "adult", op: "eq", val: true });
    const { body } = await blog.get(
      `/users/1?include=mentees,posts&includeFilter[mentees]=${adult}&includeSort[posts]=-popularity`,
    );
    expect(body.data.relationships).toMatchObject({
      mentees: { data: [{ id: "3" }] },
      posts: { data: [{ id: "4" }, { id: "2" }, { id: "1" }] },
    });
  });

  test("a paging strategy's links and meta are sent, and its links keep the other parameters", async () => {
    const { ids, body } = await blog.get("/users?filter[adult]=true&page[tail]=1");
    expect([ids, body.meta, body.links.next]).toEqual([["3"], { of: 2 }, null]);
    expect((await blog.get(body.links.prev)).ids).toEqual(["1", "3"]);
  });
});

const fragments = (api) =>
  api
    .operator(
      "multipleOf",
      { on: ["integer"], value: t.Integer({ minimum: 1 }) },
      ({ column, value }) => sql`${column} % ${value} = 0`,
    )
    .operator("loudly", { on: ["string"], value: t.String() }, ({ column, value }) => sql`upper(${column}) = ${value}`)
    .filter(
      "user",
      "handle",
      t.String(),
      ({ column, value }) => sql`${column("name")} = ${value} OR ${column("email")} = ${value}`,
    )
    .filter("user", "decade", t.Integer(), ({ column, value }) => sql`${column("age")} / ${10} = ${value}`)
    .filter("post", "before", t.DateTime(), ({ column, value }) => sql`${column("publishedAt")} < ${value}`)
    .filter("post", "live", t.Boolean(), ({ column, value }) => sql`${column("published")} = ${value}`)
    .filter("post", "seen", t.BigInt(), ({ column, value }) => sql`${column("views")} = ${value}`)
    .sort("user", "nameLength", t.Integer(), ({ column }) => sql`length(${column("name")})`)
    .sort("user", "distance", t.Nullable(t.Integer()), ({ column }) => sql`abs(${column("age")} - ${30})`)
    .sort("user", "bioLength", t.Integer(), ({ column }) => sql`coalesce(length(${column("bio")}), ${0})`);

describe.each(providers)("vocabulary made of SQL on %s", (kind) => {
  let blog: any;
  beforeAll(async () => {
    blog = await openBlog(kind, {}, fragments);
  }, SLOW);

  test.each([
    ["/users?filter[age][multipleOf]=6", "1,3"],
    [`/users?filter=${json({ not: { name: "age", op: "multipleOf", val: 6 } })}`, "2,4"],
    ["/users?filter[name][loudly]=ADA", "1"],
    ["/teams?filter[members.name][loudly]=CHEN", "2"],
    ["/users?filter[handle]=dara@example.com", "4"],
    ["/users?filter[handle]=Ada&filter[age]=17", ""],
    ["/users?filter[mentor.handle]=Ada", "2,3"],
    ["/users?filter[decade]=3", "1,3"],
    ["/posts?filter[before]=2024-01-01T14:00:00%2B02:00", "1"],
    ["/posts?filter[live]=false", "2"],
    ["/posts?filter[seen]=9007199254740993", "1"],
    ["/posts?filter[seen]=9007199254740992", ""],
    ["/users?sort=nameLength", "1,3,4,2"],
    ["/users?sort=-nameLength", "2,3,4,1"],
    ["/users?sort=distance", "1,3,2,4"],
    ["/users?sort=-distance", "4,2,1,3"],
    ["/posts?sort=-editor.nameLength", "1,4,2,3"],
  ])("%s gives [%s]", async (path, expected) => {
    const { error, ids } = await blog.get(path);
    expect([error, ids.join()]).toEqual([undefined, expected]);
  });

  test.each(["' OR '1'='1", `"; DROP TABLE app_users; --`, "$1 OR true", "? OR 1", "\\' OR 1=1 /*"])(
    "the value %s is bound, and is never SQL",
    async (value) => {
      blog.statements.length = 0;
      for (const name of ["filter[handle]", "filter[name][loudly]"])
        expect(await blog.get(`/users?${name}=${encodeURIComponent(value)}`)).toMatchObject({ status: 200, ids: [] });
      expect(blog.statements.join()).not.toContain(value);
    },
  );

  test("a value that no database can hold is refused", async () => {
    expect(await blog.get("/users?filter[handle]=%000%00")).toMatchObject({
      status: 400,
      error: { code: "invalid_filter" },
    });
  });

  test.each([
    ["-nameLength", "2,3,4,1"],
    ["distance", "1,3,2,4"],
    ["-distance", "4,2,1,3"],
    ["bioLength", "2,4,3,1"],
  ])("cursors walk the order %s", async (sort, expected) => {
    const seen: string[] = [];
    for (let link = `/users?sort=${sort}&page[after]=&page[size]=1`; link && seen.length < 9; ) {
      const { ids, body } = await blog.get(link);
      seen.push(...ids);
      link = body.links.next;
    }
    expect(seen.join()).toBe(expected);
  });

  test("a SQL sort orders a limited include", async () => {
    const { body } = await blog.get("/teams/2?include=members&includeSort[members]=distance&includeLimit[members]=1");
    expect(body.data.relationships.members.data).toEqual([{ type: "user", id: "3" }]);
  });
});

describe("vocabulary", () => {
  let blog: any;
  beforeAll(async () => {
    blog = await openBlog("memory", {}, (api) => fragments(composed(api)));
  });

  test.each([
    ["/users?filter[age][near]=x", "invalid_filter", "filter[age][near]"],
    ["/users?filter[age][multipleOf]=0", "invalid_filter", "filter[age][multipleOf]"],
    ["/users?filter[name][near]=1", "invalid_filter", "filter[name][near]"],
    ["/users?filter[password][outside]=x", "invalid_filter", "filter[password][outside]"],
    ["/users?filter[adult]=maybe", "invalid_filter", "filter[adult]"],
    ["/users?filter[adult][ne]=true", "invalid_filter", "filter[adult][ne]"],
    ["/posts?filter[adult]=true", "unknown_name", "filter[adult]"],
    ["/posts?sort=seniority", "unknown_name", "sort"],
    ["/users?page[tail]=x", "invalid_page", "page[tail]"],
    ["/users?page[tail]=1001", "page_too_large", "page[tail]"],
    ["/users?page[number]=1&page[tail]=1", "invalid_page", "page[tail]"],
  ])("%s is refused", async (path, code, parameter) => {
    expect(await blog.get(path)).toMatchObject({ status: 400, error: { code, source: { parameter } } });
  });

  test.each(["filter[decade]=3", "sort=nameLength", "filter[decade]=3&filter[name]=Nobody"])(
    "a store without SQL refuses %s",
    async (query) => {
      expect(await blog.get(`/users?${query}`)).toMatchObject({ status: 400, error: { code: "unsupported_query" } });
    },
  );

  test.each([
    ["filter[adlut]=true", "adult"],
    ["sort=senority", "seniority"],
    ["filter[age][nearr]=1", "near"],
    ["page[tial]=1", "tail"],
  ])("%s gets the suggestion %s", async (query, meant) => {
    expect((await blog.get(`/users?${query}`)).error.detail).toContain(`Did you mean "${meant}"`);
  });

  test("the root lists named filters and sorts", async () => {
    expect((await blog.get("/")).body.meta.types.user).toMatchObject({
      filters: ["adult", "wrote", "me", "handle", "decade"],
      sorts: ["seniority", "nameLength", "distance", "bioLength"],
    });
  });

  test("a resource can make a paging strategy its default", async () => {
    const entries = schema(resource("entry", { paging: "tail" }).attr("text", t.String()));
    const options = { store: memoryStore(), paging: { size: 2 } };
    const api = jsonapi(entries, { ...options, defaultAccess: "allow" }).paging("tail", tail);
    for (const text of ["a", "b", "c"]) await api.caller().entry.create({ text });
    expect((await http(api).get("/entries")).ids).toEqual(["2", "3"]);
    expect((await http(api).get("/entries?page[number]=1")).ids).toEqual(["1", "2"]);
  });
});
