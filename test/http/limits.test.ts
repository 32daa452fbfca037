import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { PrismaPg } from "@prisma/adapter-pg";
import { jsonapi } from "elysia-jsonapi";
import { prismaSchema, prismaStore } from "elysia-jsonapi/prisma";
import { ADA_PROFILE, blog as blogSchema, openBlog } from "../support/blog.ts";
import { clientClass, storeKinds } from "../support/databases.ts";
import { http, json } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";

const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const nest = (count, wrap, inner) => times(count, (at) => at).reduce(wrap, inner);
const path = (count, ...names) => times(count, (at) => names[at % names.length]).join(".");
const is = (name, op, val) => ({ name, op, val });
const ada = is("name", "eq", "Ada");
const users = (filter) => `/users?filter=${json(filter)}`;
const settings = (val) => `/profiles?filter=${json(is("settings", "jsonb_contains", val))}`;

const circle = ["mentor", "mentees", "following", "followers"];
const pairs = circle.flatMap((first) => circle.map((second) => `${first}.${second}`));
/** Include paths, each of which adds one edge to those before it. */
const edges = [...circle, ...pairs, ...pairs.map((pair) => `${pair}.mentor`)];

/** A name, its limit and default, the parameter at fault, a request of some size, and the ids that it finds at the bound. */
const bounds = [
  ["a page", "pageSize", 1000, "page[size]", (n) => `/users?page[size]=${n}`, "1,2,3,4"],
  ["an include path", "includeDepth", 5, "include", (n) => `/users?include=${path(n, "posts", "author")}`, "1,2,3,4"],
  ["a sort path", "includeDepth", 5, "sort", (n) => `/users?sort=${path(n, "mentor")}.name`, "1,2,3,4"],
  ["includes", "includeEdges", 32, "include", (n) => `/users?include=${edges.slice(0, n)}`, "1,2,3,4"],
  [
    "includes and a count",
    "includeEdges",
    32,
    "withCount",
    (n) => `/users?include=${edges.slice(0, n - 1)}&withCount=posts`,
    "1,2,3,4",
  ],
  ["sort fields", "sortFields", 10, "sort", (n) => `/users?sort=${times(n, () => "-age")}`, "4,1,3,2"],
  ["a list of conditions", "filterNodes", 200, "filter", (n) => users(times(n, (at) => is("age", "ne", at))), "4"],
  [
    "alternatives",
    "filterNodes",
    200,
    "filter",
    (n) => users({ or: times(n - 1, (at) => is("age", "eq", at)) }),
    "1,2,3",
  ],
  [
    "quantifiers side by side",
    "filterNodes",
    200,
    "filter",
    (n) => users(times(n, () => is("posts", "any", []))),
    "1,2",
  ],
  [
    "ids side by side",
    "filterNodes",
    200,
    "filter",
    (n) => users(times(n, (at) => is("posts", "in", [1, at + 9]))),
    "1",
  ],
  [
    "simple conditions",
    "filterNodes",
    200,
    "filter[age][ne]",
    (n) => `/users?${times(n, (at) => `filter[age][ne]=${at}`).join("&")}`,
    "4",
  ],
  [
    "conditions over all filters",
    "filterNodes",
    200,
    "filter[name]",
    (n) => `/users?include=mentees&includeFilter[mentees]=${json(times(n - 1, () => ada))}&filter[name]=Ada`,
    "1",
  ],
  [
    "words to match",
    "filterNodes",
    200,
    "filter[name][match]",
    (n) => `/users?filter[name][match]=${"d+".repeat(n - 1)}`,
    "1,4",
  ],
  ["members of JSON", "filterNodes", 200, "filter", (n) => settings({ pins: times(n - 3, () => 1) }), ADA_PROFILE],
  ["nested negations", "filterDepth", 16, "filter", (n) => users(nest(n - 1, (not) => ({ not }), ada)), "2,3,4"],
  [
    "nested and and or",
    "filterDepth",
    16,
    "filter",
    (n) => users(nest(n - 1, (inner, at) => ({ [at % 2 ? "or" : "and"]: [ada, inner] }), ada)),
    "1",
  ],
  [
    "a to-one path",
    "filterDepth",
    16,
    "filter",
    (n) => users(is(`${path(n - 1, "mentor")}.name`, "ne", "Ada")),
    "1,2,3,4",
  ],
  [
    "a path to and fro",
    "filterDepth",
    16,
    "filter",
    (n) => users(is(`${path(n - 1, "mentees", "mentor")}.name`, "eq", "Chen")),
    "1",
  ],
  [
    "a many-to-many path",
    "filterDepth",
    16,
    "filter",
    (n) => users(is(`${path(n - 1, "following", "followers")}.name`, "eq", "Ada")),
    "2,3",
  ],
  [
    "nested any",
    "filterDepth",
    16,
    "filter",
    (n) => users(nest(n - 1, (inner, at) => is(at % 2 ? "followers" : "following", "any", inner), ada)),
    "2,3",
  ],
  [
    "nested all",
    "filterDepth",
    16,
    "filter",
    (n) => users(nest(n - 1, (inner) => is("following", "all", inner), ada)),
    "1,2,3,4",
  ],
  [
    "nested has",
    "filterDepth",
    16,
    "filter",
    (n) => users(nest(n - 1, (inner) => is("mentor", "has", [ada, inner]), ada)),
    "",
  ],
  [
    "the path to a second field",
    "filterDepth",
    16,
    "filter",
    (n) => users({ name: "age", op: "eq", field: `${path(n - 1, "mentor")}.age` }),
    "4",
  ],
  ["nested JSON", "filterDepth", 16, "filter", (n) => settings(nest(n - 1, (a) => ({ a }), 1)), ""],
  ["ids", "filterValues", 5000, "filter[id]", (n) => `/users?filter[id]=${times(n, (at) => at + 3)}`, "3,4"],
  [
    "texts",
    "filterValues",
    5000,
    "filter",
    (n) =>
      users(
        is(
          "name",
          "notin",
          times(n, (at) => (at ? `n${at}` : "Ada")),
        ),
      ),
    "2,3,4",
  ],
  [
    "repeats",
    "filterValues",
    5000,
    "filter[age]",
    (n) => `/users?${times(n, (at) => `filter[age]=${at}`).join("&")}`,
    "1,2,3",
  ],
  [
    "array elements",
    "filterValues",
    5000,
    "filter[keywords][in]",
    (n) => `/posts?filter[keywords][in]=news,${times(n - 1, String)}`,
    "1,2",
  ],
  [
    "text to search for",
    "filterText",
    500,
    "filter[bio][icontains]",
    (n) => `/users?filter[bio][icontains]=${"é".repeat(n)}`,
    "",
  ],
  [
    "wildcards",
    "filterText",
    500,
    "filter[bio][ilike]",
    (n) => `/users?filter[bio][ilike]=${encodeURIComponent("%a".repeat(n).slice(0, n))}`,
    "",
  ],
] as const;

describe.each(storeKinds)("the default limits on %s", (kind) => {
  let blog: any;
  let prisma: any;
  beforeAll(async () => {
    blog = await openBlog(kind);
    if (kind !== "postgresql") return;
    // A statement that the planner cannot cope with takes gigabytes, and would go on after its test has failed.
    const adapter = new PrismaPg({ connectionString: blog.url, max: 2, statement_timeout: 10_000 });
    const PrismaClient = await clientClass(prismaSchema(blogSchema, { provider: kind }));
    prisma = new PrismaClient({ adapter, log: [{ emit: "event", level: "query" }] });
    prisma.$on("query", ({ query }) => blog.statements.push(query));
    blog = {
      ...blog,
      ...http(jsonapi(blogSchema, { store: prismaStore(prisma, { provider: kind }), defaultAccess: "allow" })),
    };
  }, SLOW);
  afterAll(() => prisma?.$disconnect());

  async function found(request) {
    const { error, ids } = await blog.get(request);
    return error ?? ids.join();
  }

  describe.each(bounds)("%s", (_, limit, maximum, parameter, request, expected) => {
    test(`works with ${limit} at ${maximum}`, async () => expect(await found(request(maximum))).toBe(expected), SLOW);

    test("is refused past that, before any SQL", async () => {
      blog.statements.length = 0;
      const { status, error } = await blog.get(request(maximum + 1));
      expect(status).toBe(400);
      expect(error).toMatchObject({
        code: limit === "pageSize" ? "page_too_large" : "limit_exceeded",
        detail: expect.stringContaining(limit),
        source: { parameter },
        meta: { limit, maximum },
      });
      expect(blog.statements).toEqual([]);
    });
  });

  test(
    "many full lists work together",
    async () => {
      const lists = times(10, (list) =>
        is(
          "age",
          "notin",
          times(5000, (at) => 18 + list + at),
        ),
      );
      expect(await found(users(lists))).toBe("2,4");
    },
    SLOW,
  );

  test(
    "many deep paths work together",
    async () => {
      const deep = is(`${path(15, "following", "followers")}.name`, "eq", "Ada");
      expect(await found(users(times(12, () => deep)))).toBe("2,3");
    },
    SLOW,
  );

  test("the deepest filter works in the deepest limited include", async () => {
    const edge = "group.members.posts.author.mentees";
    const deep = nest(15, (inner, at) => ({ [at % 2 ? "or" : "and"]: [ada, inner] }), ada);
    const shape = `includeFilter[${edge}]=${json(deep)}&includeLimit[${edge}]=1&includeSort[${edge}]=${path(5, "mentor")}.name`;
    expect(await found(`/users?include=${edge}&${shape}`)).toBe("1,2,3,4");
  });

  test(
    "a cursor works over the most and the longest sort fields",
    async () => {
      const keys = ["age", "bio", "name", "email", "role", "karma", "id", "posts.count", "mentees.count"];
      const sort = [...keys.map((key) => `${path(4, "mentor")}.${key}`), "-age"];
      const { body } = await blog.get(`/users?sort=${sort}&page[after]=&page[size]=2`);
      expect(await found(body.links.next)).toBe("3,2");
    },
    SLOW,
  );

  test(
    "a cursor works over the most sort fields when each has a value",
    async () => {
      const keys = ["age", "bio", "name", "email", "role", "karma", "id", "posts.count", "group.name", "profile.born"];
      const { body } = await blog.get(`/users?sort=${keys.map((key) => `mentor.${key}`)}&page[after]=&page[size]=1`);
      expect(await found(body.links.next)).toBe("3");
    },
    SLOW,
  );
});

describe("limits that are set", () => {
  test.each([
    ["pageSize", 40, (n) => `/users?page[limit]=${n}`],
    ["includeDepth", 7, (n) => `/users?include=${path(n, "mentor")}`],
    ["filterValues", 2, (n) => `/users?filter[id]=${times(n, String)}`],
    ["jsonDepth", 4, (n) => users(nest(n - 1, (not) => ({ not }), ada))],
  ])("%s can be %i", async (limit, maximum, request) => {
    const blog = await openBlog("memory", { limits: { [limit]: maximum } });
    expect((await blog.get(request(maximum))).status).toBe(200);
    expect(await blog.get(request(maximum + 1))).toMatchObject({ status: 400, error: { meta: { limit, maximum } } });
  });
});
