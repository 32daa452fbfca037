import { beforeAll, describe, expect, test } from "bun:test";
import { ADA_PROFILE, openBlog } from "../support/blog.ts";
import { storeKinds } from "../support/databases.ts";
import { MEDIA_TYPE } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";

describe.each(storeKinds)("fetching on %s", (kind) => {
  let blog: any;
  beforeAll(async () => {
    blog = await openBlog(kind);
  }, SLOW);

  test("a resource has its readable attributes, its links, and the linkage that it stores", async () => {
    const { status, body } = await blog.get("/users/2");
    const links = (name) => ({ self: `/users/2/relationships/${name}`, related: `/users/2/${name}` });
    expect(status).toBe(200);
    expect(body).toEqual({
      jsonapi: { version: "1.1" },
      links: { self: "/users/2" },
      data: {
        type: "user",
        id: "2",
        attributes: {
          name: "Brian",
          email: "brian@example.com",
          bio: null,
          age: 17,
          role: "writer",
          karma: 0,
          label: "Brian <brian@example.com>",
        },
        relationships: {
          group: { links: links("group"), data: { type: "group", id: "2" } },
          mentor: { links: links("mentor"), data: { type: "user", id: "1" } },
          mentees: { links: links("mentees") },
          profile: { links: links("profile") },
          posts: { links: links("posts") },
          following: { links: links("following") },
          followers: { links: links("followers") },
        },
        links: { self: "/users/2" },
      },
    });
  });

  test.each([
    ["/users", "user", ["1", "2", "3", "4"]],
    ["/teams", "group", ["1", "2", "3"]],
    ["/tags", "tag", ["a/b c", "bun", "sql"]],
    ["/users/1/posts", "post", ["1", "2", "4"]],
    ["/users/4/posts", "post", []],
    ["/users/3/following", "user", ["1", "2"]],
    ["/users/1/followers", "user", ["2", "3"]],
    ["/posts/2/notes", "note", ["1", "2"]],
    ["/tags/a%2Fb%20c/posts", "post", ["3"]],
    ["/users/1/posts?filter[published]=true&sort=-id&page[size]=1", "post", ["4"]],
  ])("%s lists resources", async (path, type, ids) => {
    const { status, body } = await blog.get(path);
    expect(status).toBe(200);
    expect(body.data).toMatchObject(ids.map((id) => ({ type, id, attributes: {} })));
  });

  test.each([
    ["/posts/3/author", "user", "2"],
    ["/users/1/profile", "profile", ADA_PROFILE],
    [`/profiles/${ADA_PROFILE}/user`, "user", "1"],
    [`/profiles/${ADA_PROFILE.toUpperCase()}`, "profile", ADA_PROFILE],
    ["/users/1/posts/2", "post", "2"],
    ["/posts/3/tags/a%2Fb%20c", "tag", "a/b c"],
  ])("%s gives one resource", async (path, type, id) => {
    expect((await blog.get(path)).body.data).toMatchObject({ type, id, attributes: {} });
  });

  test.each(["/users/4/group", "/users/4/profile"])("%s is null, since it is empty", async (path) => {
    expect(await blog.get(path)).toMatchObject({ status: 200, body: { data: null } });
  });

  const posts = (...ids) => ids.map((id) => ({ type: "post", id }));
  test.each([
    ["/posts/3/relationships/author", { type: "user", id: "2" }],
    ["/users/1/relationships/profile", { type: "profile", id: ADA_PROFILE }],
    ["/users/4/relationships/group", null],
    ["/users/4/relationships/profile", null],
    ["/users/1/relationships/posts", posts("1", "2", "4")],
    ["/tags/sql/relationships/posts", posts("1", "3")],
    ["/users/4/relationships/posts", []],
  ])("%s gives linkage alone", async (path, linkage) => {
    const { status, body } = await blog.get(path);
    expect(status).toBe(200);
    expect(body.data).toEqual(linkage);
    expect(body.links).toMatchObject({ self: path, related: path.replace("/relationships", "") });
  });

  test.each([
    "/users/99",
    "/users/abc",
    "/users/01",
    "/users/1.0",
    "/users/1e0",
    "/users/-1",
    "/users/%201",
    "/users/2147483648",
    "/users/99999999999999999999999",
    "/profiles/not-a-uuid",
    "/tags/BUN",
    "/tags/%00",
    "/users/99/posts",
    "/users/abc/posts",
    "/users/99/group",
    "/users/99/profile",
    "/users/abc/profile",
    "/users/99/relationships/posts",
    "/users/99/relationships/group",
    "/users/abc/relationships/profile",
    "/users/1/posts/3",
    "/users/1/posts/abc",
    "/users/99/posts/1",
    "/posts/2/tags/sql",
  ])("%s is not found", async (path) => {
    expect(await blog.get(path)).toMatchObject({ status: 404, error: { status: "404", code: "not_found" } });
  });

  const values = {
    published: true,
    publishedAt: "2024-01-01T10:00:00.000Z",
    views: "9007199254740993",
    price: "0.10",
    rating: 4.5,
    keywords: ["intro", "news"],
  };

  test("values keep their exact form, as primary data and when included", async () => {
    expect((await blog.get("/posts/1")).body.data.attributes).toMatchObject(values);
    expect((await blog.get("/comments/1?include=post")).body.included[0].attributes).toMatchObject(values);
    const limited = await blog.get("/tags/bun?include=posts&includeLimit[posts]=1");
    expect(limited.body.included[0].attributes).toMatchObject(values);
  });

  test("a value's form does not depend on the rows before it", async () => {
    const { body } = await blog.get("/posts?sort=-id");
    expect(body.data.map((post) => post.attributes)).toMatchObject([
      { views: "0", price: null, rating: null, keywords: [] },
      { views: "0", price: null, rating: 3 },
      { views: "5", price: "12.00", published: false, publishedAt: null },
      values,
    ]);
  });

  test("a date has no time, and JSON is as it was stored", async () => {
    expect((await blog.get(`/profiles/${ADA_PROFILE}`)).body.data.attributes).toEqual({
      born: "1990-12-10",
      settings: { theme: "dark", pins: [1, 2] },
      address: null,
      token: null,
    });
  });

  test("a write-only attribute is in no response", async () => {
    for (const path of ["/users", "/users/1", "/posts/1/author", "/posts?include=author"])
      expect(JSON.stringify((await blog.get(path)).body)).not.toMatch(/password|secret/);
  });
});

describe("routes for reading", () => {
  let blog: any;
  beforeAll(async () => {
    blog = await openBlog("memory");
  });

  const routes = ["/users", "/users/1", "/users/1/posts", "/users/1/posts/2", "/users/1/relationships/posts"];

  test.each(routes)("%s is the same with a trailing slash", async (path) => {
    expect(await blog.get(`${path}/`)).toMatchObject({ status: 200, body: (await blog.get(path)).body });
  });

  test.each([...routes, "/", "/users/99", "/users?sort=nope"])("HEAD %s is GET without the body", async (path) => {
    const [head, get] = [await blog.request("HEAD", path), await blog.get(path)];
    expect(head).toMatchObject({ status: get.status, body: undefined });
    expect(head.headers.get("content-type")).toBe(MEDIA_TYPE);
    expect(Number(head.headers.get("content-length"))).toBe(Buffer.byteLength(JSON.stringify(get.body)));
  });

  test.each([
    "/users/1/nope",
    "/users/1/name",
    "/users/1/relationships",
    "/users/1/relationships/nope",
    "/users/1/relationships/posts/1",
    "/users/1/group/1",
    "/users/1/posts/1/tags",
    "/notes/1/post",
    "/tags/%FF",
  ])("%s is no route", async (path) => {
    expect(await blog.get(path)).toMatchObject({ status: 404, error: { code: "route_not_found" } });
  });

  test.each([
    ["/users?page=1", "invalid_parameter", "page"],
    ["/users?fields=name", "invalid_parameter", "fields"],
    ["/users?fields[user][x]=name", "invalid_parameter", "fields[user][x]"],
    ["/users?include[user]=posts", "invalid_parameter", "include[user]"],
    ["/users?sort[name]=asc", "invalid_parameter", "sort[name]"],
    ["/users?limit=1", "unknown_parameter", "limit"],
    ["/users?filters[name]=Ada", "unknown_parameter", "filters[name]"],
    ["/users?filter[name=Ada", "unknown_parameter", "filter[name"],
    ["/users?Sort=name", "unknown_parameter", "Sort"],
    ["/users?with_count=posts", "unknown_parameter", "with_count"],
    ["/users?filter[name]=%FF", "invalid_encoding", "filter[name]"],
    ["/users/1?sort=name", "invalid_parameter", "sort"],
    ["/users/1?filter[name]=Ada", "invalid_parameter", "filter[name]"],
    ["/users/1/group?page[size]=1", "invalid_parameter", "page[size]"],
  ])("%s is refused, naming the parameter", async (path, code, parameter) => {
    expect(await blog.get(path)).toMatchObject({ status: 400, error: { code, source: { parameter } } });
  });

  test.each(["utm_source=mail", "cacheBust=1", "myApp[x]=1"])("the application's own %s passes", async (query) => {
    expect((await blog.get(`/users?${query}`)).ids).toEqual(["1", "2", "3", "4"]);
  });

  test.each([{ accept: "*/*,text/html" }, { accept: MEDIA_TYPE }, { "content-type": `${MEDIA_TYPE}; charset=x` }])(
    "a GET with %j is answered",
    async (headers) => {
      expect((await blog.get("/users/1", headers)).status).toBe(200);
    },
  );

  test("the root describes types, paths, fields, relationships and operations", async () => {
    const { status, body } = await blog.get("/");
    const { types } = body.meta;
    expect(status).toBe(200);
    expect(body.meta).toEqual(blog.api.describe());
    expect(Object.keys(types)).toEqual(["user", "group", "profile", "post", "comment", "tag", "note"]);
    expect(types.group).toMatchObject({ path: "teams", id: { kind: "integer", clientGenerated: true } });
    expect(types.user.attributes).toMatchObject({
      name: { kind: "string", required: true, nullable: false },
      role: { kind: "enum", values: ["reader", "writer", "admin"], required: false },
      password: { writeOnly: true, filterable: false, sortable: false },
      label: { readOnly: true, filterable: false, sortable: false },
    });
    expect(types.post.relationships).toMatchObject({
      author: { type: "user", many: false, required: true, inverse: "posts" },
      tags: { type: "tag", many: true },
    });
    expect(types.note.relationships).toEqual({});
    expect(types.note.operations).toEqual(["list", "get", "create"]);
    expect(types.post.operations).toContain("bulkDelete");
  });

  test("the root does not call JSON and arrays sortable, since they are not", async () => {
    const { types } = (await blog.get("/")).body.meta;
    expect([types.profile.attributes.settings.sortable, types.post.attributes.keywords.sortable]).toEqual([
      false,
      false,
    ]);
  });

  test("the root names no table or column", async () => {
    expect(JSON.stringify((await blog.get("/")).body)).not.toMatch(/app_users|user_id|full_name|team_ref/);
  });
});
