import { describe, expect, test } from "bun:test";
import { Elysia } from "elysia";
import { UnauthorizedError } from "elysia-jsonapi";
import { createClient } from "elysia-jsonapi/client";
import { createTestClient } from "elysia-jsonapi/testing";
import { openBlog } from "../support/blog.ts";
import { connect, failureOf, ids, ROOT, withActions } from "./connect.ts";

const paths = (requests) => requests.map(({ url }) => url.split("?")[0]);

/** A client that has yet to fetch the description. */
async function fresh(extend = withActions) {
  const { clientWith, ...blog } = await connect(extend);
  return { ...blog, open: (options = {}) => clientWith({ description: undefined, ...options }) };
}

describe("the root description", () => {
  test("is fetched on the first call, once for all calls", async () => {
    const { open, requests, api } = await fresh();
    const client = await Promise.resolve(open());
    JSON.stringify([client, client.post]);
    Bun.inspect(client);
    await Bun.sleep(0);
    expect(requests).toEqual([]);
    await Promise.all([client.post.list(), client.tag.list()]);
    await client.user.list();
    expect(await client.$describe()).toEqual(api.describe());
    expect(paths(requests)).toEqual(["/", "/posts", "/tags", "/users"]);
  });

  test("is not fetched when it is passed in", async () => {
    const { client, requests } = await connect();
    await client.post.list();
    expect(paths(requests)).toEqual(["/posts"]);
  });

  test("is fetched again after a failure", async () => {
    const { open, fetch } = await fresh();
    const answers = [() => Promise.reject(new Error("Down")), () => Response.json({ meta: { hello: true } })];
    const client = open({ fetch: (url, init) => (answers.shift() ?? fetch)(url, init) });
    expect((await failureOf(client.tag.list())).code).toBe("network_error");
    expect((await failureOf(client.tag.list())).message).toBe(`${ROOT} is not the root of an elysia-jsonapi API.`);
    expect(ids(await client.tag.list())).toHaveLength(3);
  });

  test("still comes for the other calls when the first one aborts", async () => {
    const { open, requests } = await fresh();
    const [client, controller] = [open(), new AbortController()];
    const [first, second] = [client.post.list({ signal: controller.signal }), client.tag.list()];
    controller.abort("Left");
    expect(await failureOf(first)).toBe("Left");
    expect(ids(await second)).toHaveLength(3);
    expect(paths(requests)).toEqual(["/", "/tags"]);
  });

  const calls: [string, (client, options) => Promise<unknown>][] = [
    ["list", ({ post }, options) => post.list(options)],
    ["all", ({ post }, options) => Array.fromAsync(post.all(options))],
    ["get", ({ post }, options) => post.get("1", options)],
    ["create", ({ tag }, options) => tag.create({ id: "new" }, options)],
    ["update", ({ post }, options) => post.update("1", {}, options)],
    ["delete", ({ post }, options) => post.delete("1", options)],
    ["deleteMany", ({ post }, options) => post.deleteMany({ where: { id: "1" }, ...options })],
    ["related", ({ post }, options) => post.related("1", "tags", options)],
    ["createRelated", ({ post }, options) => post.createRelated("1", "tags", { id: "new" }, options)],
    ...["link", "unlink", "relink"].map((name): any => [
      name,
      ({ post }, options) => post[name]("1", "tags", [], options),
    ]),
    ["atomic", ({ atomic }, options) => atomic((tx) => [tx.post.delete("1")], options)],
    ["an action on an item", ({ post }, options) => post.stamp({ id: "1" }, undefined, options)],
    ["an action with input", ({ post }, options) => post.echo({ text: "a" }, options)],
    ["an action without input", ({ post }, options) => post.total(undefined, options)],
  ];
  /** Without the description, this looks like a record and an input. */
  const unclear: (typeof calls)[0] = [
    "an action whose input has an id",
    ({ post }, options) => post.echo({ id: "a" }, options),
  ];

  test.each(calls)("is fetched with the headers of %s, which that call sends too", async (_, call) => {
    const { open, requests } = await fresh();
    await call(open(), { headers: { "x-key": "open" } });
    expect(requests.map(({ headers }) => headers.get("x-key"))).toEqual(["open", "open"]);
  });

  test.each([...calls, unclear])("is not waited for once the signal of %s aborts", async (_, call) => {
    const client = createClient(ROOT, { fetch: () => new Promise(() => {}) });
    expect(await failureOf(call(client, { signal: AbortSignal.abort("Left") }))).toBe("Left");
  });

  test.each(["1", { id: "1" }])("never takes the input of an action on %j for options", async (post) => {
    const { open } = await fresh();
    expect(await open().post.stamp(post, { headers: "text" })).toEqual({ id: "1", headers: "text" });
  });
});

test("a root may end in a slash, and a method keeps its identity", async () => {
  const { fetch, requests } = await connect();
  const client: any = createClient(`${ROOT}/`, { fetch });
  await client.tag.list();
  expect([client.$url, paths(requests)]).toEqual([ROOT, ["/", "/tags"]]);
  expect(client.tag.list).toBe(client.tag.list);
});

describe("createTestClient", () => {
  test.each([undefined, "/api", "api/v1/"])("calls an API in process under the prefix %p", async (prefix) => {
    const { api } = await openBlog("memory");
    const client = createTestClient(api, { prefix });
    await client.tag.create({ id: "new" });
    expect(ids(await Array.fromAsync(client.tag.all({ page: { size: 3 } })))).toEqual(["a/b c", "bun", "new", "sql"]);
  });

  test("goes through your own app, with headers", async () => {
    const context = ({ visitor }) => {
      if (visitor !== "Ada") throw new UnauthorizedError("Who is it?");
    };
    const { api } = await openBlog("memory", { context });
    const app = new Elysia()
      .derive(({ headers }) => ({ visitor: headers["x-name"] }))
      .use(api.plugin({ prefix: "/api" }));
    const client = createTestClient(api, { app, prefix: "/api", headers: { "x-name": "Ada" } });
    expect((await client.tag.get("bun")).colour).toBe("cream");
    expect((await failureOf(client.tag.get("bun", { headers: { "x-name": "Bo" } }))).status).toBe(401);
  });
});
