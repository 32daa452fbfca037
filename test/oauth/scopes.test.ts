import { beforeAll, beforeEach, describe, expect, test } from "bun:test";
import { t } from "elysia-jsonapi";
import { oauth } from "elysia-jsonapi/oauth";
import { openBlog } from "../support/blog.ts";
import { json } from "../support/http.ts";
import { AUDIENCE, bearer, startIssuer, verdict } from "./issuer.ts";

let issuer: any;
let auth: any;
let blog: any;

const holding = async (scope: string, api = blog) => api.as(bearer(await issuer.token({ scope })));

const lacks = (scope: string) => [
  403,
  "insufficient_scope",
  `Bearer realm="api", error="insufficient_scope", scope="${scope}", error_description="This needs the scope ${scope}."`,
];

const retitle = { type: "post", id: "1", attributes: { title: "New" } };
const newTag = { type: "tag", id: "new" };

beforeAll(async () => {
  issuer = await startIssuer();
  auth = oauth({ issuer: issuer.url, audience: AUDIENCE });
});

beforeEach(async () => {
  blog = await openBlog("memory", { auth }, (api) =>
    api
      .scopes("post", { read: "posts:read", write: "posts:write", delete: ["posts:write", "admin"] })
      .scopes("user", { read: "users:read", write: "users:write" })
      .scopes("tag", { create: "tags:create" })
      .action("post", "publish", { on: "item", scopes: "publish" }, ({ id, db }) =>
        db.$bypassPolicies().post.update(id, { published: true }),
      )
      .action("tag", "authors", { on: "collection", method: "GET", output: t.Integer() }, async ({ db }) => {
        return (await db.user.list()).data.length;
      }),
  );
});

describe("each operation needs its scope", () => {
  test.each([
    ["GET", "/posts", undefined, "posts:read", 200],
    ["GET", "/posts/1", undefined, "posts:read", 200],
    ["GET", "/posts/99", undefined, "posts:read", 404],
    ["GET", "/posts/1/relationships/tags", undefined, "posts:read", 200],
    ["POST", "/tags", { data: newTag }, "tags:create", 201],
    ["PATCH", "/posts/1", { data: retitle }, "posts:write", 200],
    ["PATCH", "/posts/1/relationships/tags", { data: [] }, "posts:write", 204],
    ["DELETE", "/posts/4", undefined, "posts:write admin", 204],
    ["DELETE", "/posts?filter[title]=Hello", undefined, "posts:write admin", 204],
    ["POST", "/posts/2/publish", undefined, "publish", 200],
  ])("%s %s", async (method, path, body, scope, status) => {
    const before = await blog.snapshot();
    expect(verdict(await blog.request(method, path, body))).toEqual([
      401,
      "unauthorized",
      `Bearer realm="api", scope="${scope}"`,
    ]);
    expect(verdict(await (await holding("other")).request(method, path, body))).toEqual(lacks(scope));
    expect(await blog.snapshot()).toEqual(before);
    expect((await (await holding(`posts:read ${scope}`)).request(method, path, body)).status).toBe(status);
  });

  test("an operation without one stays open", async () => {
    expect((await blog.get("/tags")).ids).toHaveLength(3);
  });

  test("all of several are needed, and each is matched whole", async () => {
    expect(verdict(await (await holding("posts:read admin")).delete("/posts/4"))).toEqual(lacks("posts:write admin"));
    for (const scope of ["posts", "posts:reader", "POSTS:READ", "*"])
      expect(verdict(await (await holding(scope)).get("/posts"))).toEqual(lacks("posts:read"));
  });

  test("a token that may write but not read creates blindly, and finds nothing to update", async () => {
    const writer = await holding("posts:write users:read");
    const relationships = { author: { data: { type: "user", id: "1" } } };
    const created = await writer.post("/posts", { data: { type: "post", attributes: { title: "A" }, relationships } });
    expect([created.status, created.body.data.id, created.body.data.attributes ?? {}]).toEqual([201, "5", {}]);
    expect((await writer.patch("/posts/1", { data: retitle })).status).toBe(404);
  });
});

describe("a type needs its scope when it is reached", () => {
  test.each([
    "/posts?include=author",
    "/posts/1?include=comments.author",
    "/posts/1/author",
    "/posts/1/relationships/author",
    "/posts?filter[author.name]=Ada",
    `/posts?filter=${json({ not: { name: "author", op: "has", val: { name: "age", op: "gt", val: 20 } } })}`,
    `/posts?include=comments&includeFilter[comments]=${json({ name: "author.name", op: "eq", val: "Ada" })}`,
    "/posts?sort=author.name",
    "/teams?withCount=members",
    "/teams?sort=members.count",
    "/tags/authors",
  ])("by %s", async (path) => {
    expect(verdict(await (await holding("posts:read")).get(path))).toEqual(lacks("users:read"));
    expect((await (await holding("posts:read users:read")).get(path)).status).toBe(200);
  });

  test("by linkage, which is left out without it", async () => {
    const linkage = async (scope) => (await (await holding(scope)).get("/posts/1")).body.data.relationships.author.data;
    expect(await linkage("posts:read")).toBeUndefined();
    expect(await linkage("posts:read users:read")).toEqual({ type: "user", id: "1" });
  });

  test("by the include of a write or an action, which is then undone", async () => {
    const [before, writer] = [await blog.snapshot(), await holding("posts:read posts:write publish")];
    expect(verdict(await writer.patch("/posts/1?include=author", { data: retitle }))).toEqual(lacks("users:read"));
    expect(verdict(await writer.post("/posts/2/publish?include=author"))).toEqual(lacks("users:read"));
    expect(await blog.snapshot()).toEqual(before);
  });

  test("by a link from the other side, which updates it", async () => {
    const members = { data: [{ type: "user", id: "4" }] };
    const link = async (scope) => (await holding(scope)).post("/teams/3/relationships/members", members);
    expect(verdict(await link("users:read"))).toEqual(lacks("users:write"));
    expect((await link("users:read users:write")).status).toBe(204);
  });

  test("by an atomic operation, and the others are undone", async () => {
    const before = await blog.snapshot();
    const operations = [
      { op: "add", data: newTag },
      { op: "update", data: retitle },
    ];
    const refused = await (await holding("tags:create posts:read")).atomic(operations);
    expect(verdict(refused)).toEqual(lacks("posts:write"));
    expect(refused.error.source.pointer).toBe("/atomic:operations/1");
    expect(await blog.snapshot()).toEqual(before);
    expect((await (await holding("tags:create posts:read posts:write")).atomic(operations)).status).toBe(200);
  });

  test("by a caller in process, unless it bypasses policies", async () => {
    const caller = (...scopes) => blog.api.caller({ token: { scopes, claims: {} } });
    await expect(blog.api.caller({}).post.list()).rejects.toMatchObject({ status: 401 });
    await expect(caller().post.list()).rejects.toMatchObject({ code: "insufficient_scope" });
    expect((await caller("posts:read").post.list()).data).toHaveLength(4);
    expect((await caller().$bypassPolicies().post.list()).data).toHaveLength(4);
  });
});

describe("scopes and policies", () => {
  test("must both hold, and a missing scope is named first", async () => {
    const api = await openBlog("memory", { auth }, (each) =>
      each.policy("post", { read: { published: true }, write: false }).scopes("post", { read: "r", write: "w" }),
    );
    expect((await (await holding("r", api)).get("/posts")).ids).toEqual(["1", "3", "4"]);
    expect(verdict(await (await holding("r", api)).delete("/posts/4"))).toEqual(lacks("w"));
    expect(verdict(await (await holding("r w", api)).delete("/posts/4"))).toEqual([403, "forbidden", null]);
  });

  test("a scope grants nothing where access is denied by default", async () => {
    const api = await openBlog("memory", { auth, defaultAccess: "deny" }, (each) =>
      each.scopes("post", { read: "r" }).action("post", "ping", { on: "collection", scopes: "r" }, () => {}),
    );
    const reader = await holding("r", api);
    expect(verdict(await reader.get("/posts"))).toEqual([403, "forbidden", null]);
    expect(verdict(await reader.post("/posts/ping"))).toEqual([403, "forbidden", null]);
  });

  test("a second call adds to the first", async () => {
    const api = await openBlog("memory", { auth }, (each) =>
      each.scopes("post", { read: "a" }).scopes("post", { list: "b" }),
    );
    const statusWith = async (scope) => (await (await holding(scope, api)).get("/posts")).status;
    expect([await statusWith("a"), await statusWith("b"), await statusWith("a b")]).toEqual([403, 403, 200]);
  });
});
