import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { ConflictError, ForbiddenError, SchemaError, t } from "elysia-jsonapi";
import { openBlog } from "../support/blog.ts";
import { storeKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";

setDefaultTimeout(SLOW);

const item = { on: "item" } as const;
const collection = { on: "collection" } as const;
const nothing = () => {};
const publish = ({ id, db }) => db.post.update(id, { published: true });
const everyPost = async ({ db }) => (await db.$bypassPolicies().post.list({ sort: ["-id"] })).data;
const withAction = (options, run, settings = {}) =>
  openBlog("memory", settings, (api) => api.action("post", "run", options, run));

describe("routes", () => {
  test("an item action gets the id, the stored record and the context, and nothing is 204", async () => {
    const seen = [];
    const run = ({ id, record, context }) => void seen.push(id, record.title, record.author, context);
    const blog = await withAction(item, run, { context: () => ({ who: "ada" }) });
    const { status, body } = await blog.post("/posts/3/run/");
    expect([status, body, seen]).toEqual([204, undefined, ["3", "Joins", "2", { who: "ada" }]]);
  });

  test("an id may need escaping", async () => {
    const blog = await openBlog("memory", {}, (api) => api.action("tag", "echo", item, ({ record }) => record));
    expect((await blog.post("/tags/a%2Fb%20c/echo")).body.data.id).toBe("a/b c");
  });

  test.each(["/posts/99/run", "/posts/abc/run", "/posts/1/run/more", "/users/1/run"])("%s is 404", async (path) => {
    expect((await (await withAction(item, nothing)).post(path)).status).toBe(404);
  });

  test("a collection action is not on the items", async () => {
    const blog = await withAction(collection, nothing);
    expect([(await blog.post("/posts/run")).status, (await blog.post("/posts/1/run")).status]).toEqual([204, 404]);
  });

  test.each([
    ["POST", "GET", "POST"],
    ["GET", "POST", "GET, HEAD"],
    ["GET", "DELETE", "GET, HEAD"],
  ])("a %s action answers %s with 405", async (method, wrong, allow) => {
    const { status, headers } = await (await withAction({ ...item, method }, nothing)).request(wrong, "/posts/1/run");
    expect([status, headers.get("allow")]).toEqual([405, allow]);
  });

  test("HEAD works on a GET action", async () => {
    const blog = await withAction({ ...collection, method: "GET" }, everyPost);
    expect(await blog.request("HEAD", "/posts/run")).toMatchObject({ status: 200, body: undefined });
  });

  test("the root describes an action", async () => {
    const { body } = await (await withAction({ ...item, returns: "post" }, publish)).get("/");
    expect(body.meta.types.post.actions.run).toMatchObject({ on: "item", method: "POST", returns: "post" });
  });
});

describe.each(storeKinds)("on %s", (kind) => {
  const open = (extend, options = {}) => openBlog(kind, options, extend);

  test("a returned record takes include and fields", async () => {
    const blog = await open((api) => api.action("post", "publish", { ...item, returns: "post" }, publish));
    const { body } = await blog.post("/posts/2/publish?include=editor&fields[post]=published,editor&fields[user]=name");
    expect(body.data.attributes).toEqual({ published: true });
    expect(body.included).toMatchObject([{ type: "user", id: "2", attributes: { name: "Brian" } }]);
    const select = { title: true, editor: { select: { name: true } } };
    expect(await blog.api.caller().post.publish("2", {}, { select })).toEqual({
      type: "post",
      id: "2",
      title: "Draft",
      editor: { type: "user", id: "2", name: "Brian" },
    });
  });

  test("a returned list keeps its order, and loses the rows and fields that the caller may not read", async () => {
    const blog = await open((api) =>
      api
        .policy("post", { read: { published: true }, fields: { body: { read: false } } })
        .policy("user", { read: { role: "admin" } })
        .action("post", "everything", { ...collection, method: "GET" }, everyPost),
    );
    const { ids, body } = await blog.get("/posts/everything?include=author");
    expect([ids, body.included.map((each) => each.id)]).toEqual([["4", "3", "1"], ["1"]]);
    expect(body.data.filter((each) => "body" in each.attributes)).toEqual([]);
    expect((await blog.api.caller().post.everything()).map((each) => [each.id, each.body])).toEqual([
      ["4", undefined],
      ["3", undefined],
      ["1", undefined],
    ]);
  });

  test.each([
    ["throws an API error", 409, "", () => Promise.reject(new ConflictError("No."))],
    ["fails", 500, "", () => Promise.reject(new Error("Broken."))],
    ["returns what is no record", 500, "", () => ({ done: true })],
    ["returns a record that is hidden", 404, "", () => ({ type: "user", id: "4" })],
    ["is asked for an unknown include", 400, "?include=nope", () => ({ type: "post", id: "2" })],
  ])("an action that %s leaves nothing behind", async (_, status, query, finish) => {
    const committed = [];
    const blog = await open(
      (api) =>
        api.policy("user", { read: { role: "admin" } }).action("post", "run", item, async (args) => {
          await publish(args);
          await args.db.tag.create({ id: "new", posts: ["1"] });
          args.afterCommit(() => committed.push("ran"));
          return finish();
        }),
      { logError: nothing },
    );
    const before = await blog.snapshot();
    expect((await blog.post(`/posts/2/run${query}`)).status).toBe(status);
    expect([await blog.snapshot(), committed]).toEqual([before, []]);
  });

  test("an after-commit callback finds the changes stored", async () => {
    const seen = [];
    const blog = await open((api) =>
      api.action("post", "publish", item, async (args) => {
        args.afterCommit(async () => seen.push((await blog.db.post.get("2")).published));
        await publish(args);
      }),
    );
    await blog.post("/posts/2/publish");
    expect(seen).toEqual([true]);
  });

  test("actions on one record take turns", async () => {
    const blog = await open((api) =>
      api.action("user", "thank", item, ({ id, record, db }) => db.user.update(id, { karma: record.karma + 1 })),
    );
    await Promise.all([1, 2, 3, 4].map(() => blog.post("/users/1/thank")));
    expect((await blog.db.user.get("1")).karma).toBe(4);
  });
});

describe("records as results", () => {
  test("may be of another type, and never show a write-only attribute", async () => {
    const blog = await withAction({ ...item, returns: "user" }, ({ record }) => ({ id: record.author, password: "x" }));
    const { body } = await blog.post("/posts/1/run");
    expect(body.data).toMatchObject({ type: "user", id: "1", attributes: { label: "Ada <ada@example.com>" } });
    expect(body.data.attributes).not.toContainKey("password");
  });

  test.each([[null], [[]]])("may be %j", async (result) => {
    const blog = await withAction({ ...collection, returns: "post" }, () => result);
    expect((await blog.post("/posts/run")).body.data).toEqual(result);
    expect(await blog.api.caller().post.run()).toEqual(result);
  });

  test("of a declared type have an unknown include refused before the action runs", async () => {
    const runs = [];
    const blog = await withAction({ ...collection, returns: "post" }, () => runs.push("ran") && []);
    expect([(await blog.post("/posts/run?include=nope")).status, runs]).toEqual([400, []]);
  });

  test.each(["sort=title", "filter[title]=a", "page[size]=1"])("take no %s", async (query) => {
    const blog = await withAction({ ...collection, method: "GET" }, everyPost);
    expect((await blog.get(`/posts/run?${query}`)).status).toBe(400);
  });

  test("must be of one type", async () => {
    const mixed = ["post", "user"].map((type) => ({ type, id: "1" }));
    const logged = [];
    const blog = await withAction(collection, () => mixed, { logError: (error) => logged.push(error) });
    expect((await blog.post("/posts/run")).status).toBe(500);
    expect(String(logged)).toContain("records of one type");
  });
});

describe("access", () => {
  const denying = (extend) =>
    openBlog("memory", { defaultAccess: "deny", context: ({ headers }) => ({ user: headers.user }) }, (api) =>
      extend(api.policy("post", { read: { published: true }, write: true })),
    );

  test("is denied by default, whatever the type's policy grants, before the input is read", async () => {
    const input = t.Object({ a: t.String() });
    const blog = await denying((api) =>
      api.action("post", "one", item, nothing).action("post", "many", { ...collection, input }, nothing),
    );
    for (const path of ["/posts/1/one", "/posts/99/one", "/posts/many"])
      expect((await blog.post(path)).error.code).toBe("forbidden");
    await expect(blog.api.caller({}).post.one("1")).rejects.toMatchObject({ code: "forbidden" });
    expect(await blog.api.caller({}).$bypassPolicies().post.one("2")).toBeUndefined();
  });

  test("is given by a rule, for the rows that pass it and can be read", async () => {
    const allow = async ({ user }) => user !== undefined && { author: { id: user } };
    const blog = await denying((api) => api.action("post", "run", { ...item, allow }, nothing));
    const statusOf = async (id, headers) => (await blog.post(`/posts/${id}/run`, undefined, headers)).status;
    expect(await statusOf(1, {})).toBe(403);
    expect(await Promise.all([1, 2, 3].map((id) => statusOf(id, { user: "1" })))).toEqual([204, 404, 403]);
    await expect(blog.api.caller({ user: "2" }).post.run("1")).rejects.toMatchObject({ status: 403 });
    expect(await blog.api.caller({ user: "2" }).post.run("3")).toBeUndefined();
  });

  test("to an action does not extend to its db", async () => {
    const blog = await denying((api) =>
      api.action("post", "run", { ...collection, allow: true }, ({ db }) => db.user.delete("4")),
    );
    expect((await blog.post("/posts/run")).error.detail).toBe("You may not delete user resources.");
  });

  test("can be refused where the default allows", async () => {
    expect((await (await withAction({ ...item, allow: false }, nothing)).post("/posts/1/run")).status).toBe(403);
  });

  test("is never given by a row filter on a collection, or by a rule that returns nothing", async () => {
    for (const allow of [() => ({ published: true }), nothing]) {
      const blog = await withAction({ ...collection, allow }, nothing, { logError: nothing });
      expect((await blog.post("/posts/run")).status).toBe(500);
    }
  });

  test("passes through the type's guards", async () => {
    const blog = await denying((api) =>
      api
        .guard("post", ({ user }) =>
          user ? { shout: user.toUpperCase() } : Promise.reject(new ForbiddenError("Who?")),
        )
        .action("post", "run", { ...collection, allow: true, output: t.String() }, ({ context }) => context.shout),
    );
    expect((await blog.post("/posts/run")).error.detail).toBe("Who?");
    expect((await blog.post("/posts/run", undefined, { user: "ada" })).body.meta.result).toBe("ADA");
  });
});

describe("start-up refuses an action", () => {
  test.each([
    ["named as a relationship", "comments", item, "clashes with the relationship"],
    ["named as a method", "update", item, "is reserved"],
    ["named as the relationship routes", "relationships", item, "is reserved"],
    ["that would make the endpoint a promise", "then", item, "is reserved"],
    ["named as a member of every object", "constructor", item, "cannot name an action"],
    ["whose name is no URL segment", "a/b", item, "cannot name an action"],
    ["whose name is taken", "run", collection, "is taken"],
    ["without a place", "x", {}, "a place for the action post.x"],
    ["with another method", "x", { ...item, method: "PUT" }, "a method for the action post.x"],
    ["whose input is no object", "x", { ...item, input: t.String() }, "must be a t.Object()"],
    ["with two kinds of result", "x", { ...item, output: t.String(), returns: "post" }, "not both"],
    ["that returns an unknown type", "x", { ...item, returns: "pots" }, 'Did you mean "post"?'],
    ["with a misspelt option", "x", { ...item, alow: false }, 'Did you mean "allow"?'],
    ["whose rule is undefined", "x", { ...item, allow: undefined }, "is undefined"],
    ["whose rule is no filter", "x", { ...item, allow: { nope: 1 } }, "nor a valid filter"],
    ["on a collection, whose rule is a row filter", "x", { ...collection, allow: { published: true } }, "collection"],
    ["with files and GET", "x", { ...item, method: "GET", files: { a: {} } }, "needs POST"],
    ["with a misspelt limit on a file", "x", { ...item, files: { a: { maxByte: 1 } } }, 'Did you mean "maxBytes"?'],
  ])("%s", async (_, name, options, message) => {
    const api = (await withAction(item, nothing)).api.action("post", name, options, nothing);
    expect(() => void api.plugin()).toThrow(SchemaError);
    expect(() => api.caller()).toThrow(message);
  });
});
