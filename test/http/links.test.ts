import { beforeAll, describe, expect, test } from "bun:test";
import { Elysia } from "elysia";
import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { openBlog } from "../support/blog.ts";
import { storeKinds } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";

/** Every link anywhere in a document. */
const linksIn = (value): string[] =>
  Object.entries<any>(value ?? {}).flatMap(([name, member]) => {
    if (name === "links") return Object.values<string>(member).filter(Boolean);
    return typeof member === "object" ? linksIn(member) : [];
  });

/** Follows links from some paths until there are no new ones. Each must stay below the root, and answer 200. */
async function crawl(client, root, paths) {
  const links = new Set<string>(paths.map((path) => root + path));
  for (const link of links) {
    expect(link).toStartWith(`${root}/`);
    const { status, body } = await client.get(link);
    expect(`${link} ${status}`).toBe(`${link} 200`);
    for (const found of linksIn(body)) links.add(found);
  }
  return links;
}

const starts = ["/users?include=posts.tags&filter[name][ne]=a%26b&page[size]=3", "/notes?page[size]=2"];

describe("links", () => {
  let blog: any;
  beforeAll(async () => {
    blog = await openBlog("memory");
  });

  const mounted = (options) => new Elysia().use(blog.api.plugin(options));
  const grouped = (group, options = {}) => new Elysia().group(group, (app) => app.use(blog.api.plugin(options)));

  test.each([
    ["at the root", "", () => mounted({})],
    ["under a prefix", "/api/v1", () => mounted({ prefix: "/api/v1" })],
    ["under a prefix that is also a resource's path", "/users", () => mounted({ prefix: "users/" })],
    [
      "in an app with a prefix",
      "/app/api",
      () => new Elysia({ prefix: "/app" }).use(blog.api.plugin({ prefix: "/api" })),
    ],
    ["in a group with a parameter", "/orgs/a%20b/api", () => grouped("/orgs/:org", { prefix: "/api" })],
    ["with a baseUrl", "https://example.com/api", () => mounted({ prefix: "/api", baseUrl: "https://example.com" })],
  ])(
    "every link can be followed %s",
    async (_, root, app) => {
      expect(await crawl(http(app()), root, starts)).toContain(`${root}/tags/a%2Fb%20c/relationships/posts`);
    },
    SLOW,
  );

  test.each([
    ["https://example.com/", "https://example.com/t/7/api"],
    ["https://example.com:8443/public/", "https://example.com:8443/public"],
    [(path) => `https://example.com/edge${path}`, "https://example.com/edge/t/7/api"],
  ])("the baseUrl %p makes the root %s", async (baseUrl, root) => {
    const { body } = await http(grouped("/t/:tenant", { prefix: "/api", baseUrl })).get("/t/7/api/users?page[size]=1");
    expect([body.data[0].links.self, body.links.next.split("?")[0]]).toEqual([`${root}/users/1`, `${root}/users`]);
  });

  test("an API that is mounted twice links within each mount", async () => {
    const client = http(mounted({ prefix: "/v1" }).use(blog.api.plugin({ prefix: "/v2" })));
    for (const path of ["/v1/users/1", "/v2/users/1"]) expect((await client.get(path)).body.data.links.self).toBe(path);
  });

  test.each([undefined, "https://example.com"])("with the baseUrl %p, no header reaches a link", async (baseUrl) => {
    const host = "other.invalid";
    const headers = { host, "x-forwarded-host": host, "x-forwarded-prefix": `/${host}`, forwarded: `host=${host}` };
    const { body } = await http(mounted({ baseUrl })).get(`http://${host}/users?page[size]=1`, headers);
    expect(body.data[0].links.self).toBe(`${baseUrl ?? ""}/users/1`);
    expect(JSON.stringify(body)).not.toContain(host);
  });

  test("the self link of a document gives the same document", async () => {
    const { body } = await blog.get("/users?filter[bio]=Água,+100%25+fresh&include=posts&fields[post]=title");
    expect(body.data).toHaveLength(1);
    expect((await blog.get(body.links.self)).body).toEqual(body);
  });

  test("links: false leaves linkage, counts and paging links", async () => {
    const bare = await openBlog("memory", { links: false });
    const { body } = await bare.get("/posts?include=tags&withCount=comments&page[size]=1");
    expect(linksIn([body.data, body.included])).toEqual([]);
    expect(body.data[0].relationships).toEqual({
      author: { data: { type: "user", id: "1" } },
      editor: { data: null },
      comments: { meta: { count: 2 } },
      tags: { data: ["bun", "sql"].map((id) => ({ type: "tag", id })) },
    });
    expect((await bare.get(body.links.next)).ids).toEqual(["2"]);
  });

  test.each([
    ["cannot be fetched", ["list", "create"]],
    ["cannot be listed", ["get", "create"]],
  ])("no link leads to a refusal when a type %s", async (_, operations: any) => {
    const shelf = resource("shelf", { path: "shelves" }).hasMany("books", "book").hasMany("lamps", "lamp");
    const book = resource("book", { operations }).attr("title", t.String()).belongsTo("shelf", "shelf");
    const lamp = resource("lamp").belongsTo("shelf", "shelf").belongsTo("book", "book");
    const api = jsonapi(schema(shelf, book, lamp), { store: memoryStore(), defaultAccess: "allow" });
    const db = api.caller().$bypassPolicies();
    await db.shelf.create({});
    await db.book.create({ title: "Atlas", shelf: "1" });
    await db.lamp.create({ shelf: "1", book: "1" });
    await crawl(http(api), "", ["/shelves", operations.includes("list") ? "/books" : "/books/1"]);
  });
});

describe.each(storeKinds)("string ids in links on %s", (kind) => {
  let blog: any;
  beforeAll(async () => {
    blog = await openBlog(kind);
  }, SLOW);

  test.each([
    "x/y z",
    "100%",
    "%2F",
    "a?b#c",
    "a+b&c=d",
    "água 😀",
    "a\\b",
    "end/",
    "a.b",
    "relationships",
    "null",
    `'"`,
  ])("the id %s round-trips", async (id) => {
    await blog.db.tag.create({ id, posts: ["4"] });
    const { body } = await blog.get(`/posts/4/tags/${encodeURIComponent(id)}`);
    const { links, relationships } = body.data;
    for (const link of [body.links.self, links.self]) expect((await blog.get(link)).body.data.id).toBe(id);
    for (const link of Object.values(relationships.posts.links)) expect((await blog.get(link)).ids).toEqual(["4"]);
  });

  test.each([".", "..", ""])("the id %j, which no URL can hold, is refused", async (id) => {
    expect((await blog.post("/tags", { data: { type: "tag", id } })).status).toBeOneOf([400, 422]);
  });
});
