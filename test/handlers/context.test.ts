import { describe, expect, test } from "bun:test";
import { Elysia } from "elysia";
import { ForbiddenError, UnauthorizedError } from "elysia-jsonapi";
import { blogs, changing, many, newPost, outcome, settled } from "../access/scenario.ts";
import { http } from "../support/http.ts";

const open = blogs("memory");

const refuse = () => {
  throw new ForbiddenError("Not here.", { code: "guarded" });
};

describe("the context", () => {
  test("is made once for each request, from the request and what the host app added", async () => {
    let made = 0;
    const seen: unknown[] = [];
    const context = async ({ region, account, plan, store, params, cookie, request }) => {
      made++;
      return { all: [region, account, plan, store.version, params.tenant, cookie.theme.value, request.method] };
    };
    const { api } = await open((base) => base.after("post", "list", (args) => seen.push(args.context.all)), {
      context,
    });
    const app = new Elysia()
      .decorate("region", "north")
      .state("version", 7)
      .derive(({ headers }) => ({ account: headers["x-account"] }))
      .resolve(({ account }) => ({ plan: `${account}'s plan` }))
      .group("/:tenant", (group) => group.use(api.plugin()));
    await http(app).get("/acme/posts?include=author", { "x-account": "ada", cookie: "theme=dark" });
    expect([made, seen]).toEqual([1, [["north", "ada", "ada's plan", 7, "acme", "dark", "GET"]]]);
  });

  test("is not shared between requests that overlap", async () => {
    const blog = await open((api) =>
      api
        .guard("post", ({ me }) => Bun.sleep(me === "1" ? 5 : 0).then(() => ({ owner: me })))
        .policy("post", { read: ({ owner }) => ({ author: { id: owner } }) }),
    );
    await Promise.all([blog.by("1").lists({ "/posts": "1,2,4" }), blog.by("2").lists({ "/posts": "3" })]);
  });

  test("may refuse the request", async () => {
    const blog = await open(undefined, { context: () => Promise.reject(new UnauthorizedError()) });
    await blog.refuses("401 unauthorized", "GET /posts", "DELETE /posts/1");
  });
});

describe("guards", () => {
  test("run from the API's to the operation's, and each sees what those before it added", async () => {
    const seen: unknown[] = [];
    const note = ({ context }) => void seen.push(context);
    const blog = await open((api) =>
      api
        .guard("post", "get", ({ second }) => ({ third: `${second}c` }))
        .guard("post", async ({ first }) => ({ second: `${first}b` }))
        .guard(({ me }) => ({ first: `${me}a` }))
        .guard(() => {})
        .before("post", "get", note)
        .before("post", "list", note)
        .before("tag", "list", note),
    );
    for (const path of ["/posts/1", "/posts", "/tags"]) await blog.by("1").accepts(`GET ${path}`);
    expect(seen).toEqual([
      { me: "1", first: "1a", second: "1ab", third: "1abc" },
      { me: "1", first: "1a", second: "1ab" },
      { me: "1", first: "1a" },
    ]);
  });

  test("of the API refuse every request, and every call of a caller", async () => {
    const blog = await open((api) => api.guard(refuse));
    await blog.refuses("403 guarded", "GET /", "GET /posts", "DELETE /posts/1", "POST /operations");
    expect(await settled(blog.api.caller({}).tag.list())).toBe("403 guarded");
  });

  test("of a resource refuse wherever it is reached, and nowhere else", async () => {
    const blog = await open((api) => api.guard("tag", refuse));
    const reads = [
      "/tags",
      "/posts/1/tags",
      "/posts?include=tags",
      "/posts?filter[tags]=bun",
      "/posts?sort=tags.count",
    ];
    await blog.refuses("403 guarded", ...reads.map((path) => `GET ${path}`), "DELETE /tags/bun", [
      "POST /operations",
      { "atomic:operations": [{ op: "add", ...changing("tag", "new") }] },
    ]);
    await blog.refuses("404 related_not_found", ["POST /posts/4/relationships/tags", many("tag", "bun")]);
    await blog.lists({ "/posts": "1,2,3,4" });
  });

  test("of an operation, or of a group of them, refuse only that", async () => {
    const blog = await open((api) => api.guard("post", "write", refuse).guard("tag", "list", refuse));
    await blog.refuses(
      "403 guarded",
      ["POST /posts", newPost("1")],
      ["POST /posts/1/relationships/tags", many("tag")],
      ["POST /users/2/relationships/posts", many("post", "1")],
      "DELETE /posts?filter[id]=1",
      "GET /posts?include=tags",
    );
    await blog.refuses("200", "GET /posts", "GET /tags/bun");
  });

  test("run once in a request", async () => {
    let runs = 0;
    const blog = await open((api) =>
      api.guard("post", () => void runs++).after("post", "get", ({ db }) => db.post.list()),
    );
    await blog.accepts("GET /posts/1?include=tags.posts,comments.post");
    expect(runs).toBe(1);
  });

  test.each([[false], [true], [null]])("that return %p fail the request", async (result) => {
    await (await open((api) => api.guard(() => result))).refuses("500 internal_error", "GET /posts");
    const blog = await open((api) => api.guard("post", () => result));
    await blog.refuses("500 internal_error", "GET /posts", "DELETE /posts/1");
  });

  test("of a resource run under $bypassPolicies only where a hook needs their context", async () => {
    const blog = await open((api) => api.guard("tag", refuse).after("tag", "get", () => {}));
    const db = blog.api.caller({}).$bypassPolicies();
    expect([await settled(db.tag.list()), await settled(db.tag.get("bun"))]).toEqual(["done", "403 guarded"]);
  });
});

describe("request hooks", () => {
  test("run around the operation, after the API's guards, and not for a caller", async () => {
    const order: string[] = [];
    const step = (name) => () => void order.push(name);
    const blog = await open((api) =>
      api
        .afterResponse(step("response"))
        .before("post", "get", step("hook"))
        .guard("post", step("resource guard"))
        .beforeRequest(step("request"))
        .guard(step("guard")),
    );
    await blog.get("/posts/1");
    expect(order.splice(0)).toEqual(["guard", "request", "resource guard", "hook", "response"]);
    await blog.api.caller({}).post.get("1");
    expect(order).toEqual(["guard", "resource guard", "hook"]);
  });

  test("set headers and meta, on errors and empty responses too", async () => {
    const blog = await open((api) =>
      api
        .beforeRequest(({ headers, request }) => headers.set("x-method", request.method))
        .afterResponse(async ({ headers, meta, status, context }) => {
          headers.set("x-status", String(status));
          meta.viewer = context.me;
        }),
    );
    const ada = blog.by("1");
    const answers = [await ada.get("/tags"), await ada.get("/posts/9"), await ada.delete("/posts/4")];
    expect(answers.map(({ headers, body }) => [headers.get("x-method"), headers.get("x-status"), body?.meta])).toEqual([
      ["GET", "200", { count: 3, totalPages: 1, viewer: "1" }],
      ["GET", "404", { viewer: "1" }],
      ["DELETE", "204", undefined],
    ]);
  });

  test("may refuse before anything is done, and keep the headers that they set", async () => {
    const blog = await open((api) => api.beforeRequest(({ headers }) => headers.set("retry-after", "5") ?? refuse()));
    await blog.refuses("403 guarded", "DELETE /posts/1");
    expect((await blog.get("/posts")).headers.get("retry-after")).toBe("5");
  });

  test("see no context when the request failed before it had one", async () => {
    const seen: unknown[] = [];
    const blog = await open((api) =>
      api.guard(refuse).afterResponse(({ context, status }) => seen.push([context, status])),
    );
    await blog.get("/posts");
    expect(seen).toEqual([[undefined, 403]]);
  });

  test("that fail after the response make it a 500, though the write stands", async () => {
    const blog = await open((api) => api.afterResponse(() => Promise.reject(new Error("Broken"))));
    expect(outcome(await blog.delete("/posts/4"))).toBe("500 internal_error");
    expect(blog.logged.map(String)).toEqual(["Error: Broken"]);
    expect(await settled(blog.db.post.get("4"))).toBe("404 not_found");
  });
});
