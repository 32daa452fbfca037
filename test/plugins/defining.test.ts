import { describe, expect, test } from "bun:test";
import { Elysia } from "elysia";
import { definePlugin, ForbiddenError, NotFoundError, softDelete, t } from "elysia-jsonapi";
import { http } from "../support/http.ts";
import { openTracker, taskDocument } from "./tracker.ts";

const open = (extend, options = {}) => openTracker("memory", extend, options);

const suffix = (text: string) =>
  definePlugin((api) => api.before("task", "create", ({ data }) => ({ ...data, title: `${data.title} ${text}` })));

const createdTitle = async (app, title) =>
  (await app.post("/tasks", taskDocument(undefined, { title }))).body.data.attributes.title;

describe("a plugin", () => {
  test("bundles guards, rules, filters, actions and routes", async () => {
    const plugin = definePlugin((api) =>
      api
        .guard(() => ({ greeting: "hello" }))
        .policy("task", { read: { tenant: "north" } })
        .filter("task", "search", t.String(), ({ value }) => ({ title: { icontains: value } }))
        .action(
          "task",
          "greet",
          { on: "collection", allow: true, output: t.String() },
          ({ context }) => context.greeting,
        )
        .route("GET", "/health", () => ({ up: true })),
    );
    const app = await open((api) => api.use(plugin), { defaultAccess: "deny" });
    expect((await app.get("/tasks?filter[search]=R")).ids).toEqual(["1"]);
    expect((await app.post("/tasks/greet")).body.meta).toEqual({ result: "hello" });
    expect((await app.get("/health")).body.meta).toEqual({ up: true });
  });

  test("takes its place in the chain, may use others, and leaves the API that it extends as it was", async () => {
    const base = await open((api) => api.use(suffix("a")));
    const both = definePlugin((api) => api.use(suffix("b")).use(suffix("c")));
    expect(await createdTitle(http(base.api.use(both)), "One")).toBe("One a b c");
    expect(await createdTitle(http(base.api), "Two")).toBe("Two a");
  });

  test("keeps its restrictions under a policy that is added later", async () => {
    const app = await open((api) => api.use(softDelete("task")).policy("task", { read: true, write: true }));
    await app.delete("/tasks/1");
    expect((await app.get("/tasks")).ids).toEqual(["2", "3"]);
  });

  test("has its mistakes found at start-up", async () => {
    const wrong = definePlugin((api) => api.policy("taks", { read: true }));
    await expect(open((api) => api.use(wrong))).rejects.toThrow('Did you mean "task"?');
  });
});

describe("a route", () => {
  test("gets the request, decoded parameters, the context and a db under policies", async () => {
    const app = await open((api) =>
      api.policy("task", { read: ({ tenant }) => ({ tenant }) }).route("PUT", "/echo/:word", async (args) => ({
        word: args.params.word,
        text: await args.request.text(),
        user: args.context.userId,
        tasks: (await args.db.task.list()).data.length,
        big: 1n,
      })),
    );
    const { body } = await app.request("PUT", "/echo/%C3%A1%20b", "raw", { user: "ada", tenant: "south" });
    expect(body.meta).toEqual({ word: "á b", text: "raw", user: "ada", tasks: 1, big: "1" });
  });

  test("answers with its own Response, below the prefix, through the API's hooks", async () => {
    const { api } = await open((each) =>
      each
        .afterResponse(({ headers }) => headers.set("x-seen", "yes"))
        .route("GET", "/export", () => new Response("a,b", { status: 202, headers: { "content-type": "text/csv" } })),
    );
    const response = await new Elysia()
      .use(api.plugin({ prefix: "/api" }))
      .handle(new Request("http://localhost/api/export", { headers: { accept: "text/csv" } }));
    expect([response.status, await response.text()]).toEqual([202, "a,b"]);
    expect(response.headers.toJSON()).toMatchObject({ "content-type": "text/csv", "x-seen": "yes" });
  });

  test("answers 204 for nothing, and an error document for what it throws", async () => {
    const app = await open(
      (api) =>
        api
          .route("POST", "/quiet", () => {})
          .route("GET", "/missing", () => Promise.reject(new NotFoundError("Gone.")))
          .route("GET", "/broken", () => Promise.reject(new Error("A secret."))),
      { logError() {} },
    );
    expect((await app.post("/quiet")).status).toBe(204);
    expect((await app.get("/missing")).error).toMatchObject({ status: "404", detail: "Gone." });
    expect((await app.get("/broken")).error.code).toBe("internal_error");
  });

  test("passes the API's guards, and does not follow defaultAccess", async () => {
    const guard = ({ userId }) => (userId ? undefined : Promise.reject(new ForbiddenError()));
    const app = await open((api) => api.route("GET", "/health", () => {}).guard(guard), { defaultAccess: "deny" });
    expect([(await app.get("/health")).status, (await app.get("/health", { user: "ada" })).status]).toEqual([403, 204]);
  });

  test("has a transaction only if it opens one", async () => {
    async function fail(db, name) {
      await db.label.create({ name });
      throw new ForbiddenError();
    }
    const app = await open((api) =>
      api
        .route("POST", "/plain", ({ db }) => fail(db, "Kept"))
        .route("POST", "/whole", ({ db }) => db.$transaction((inner) => fail(inner, "Lost"))),
    );
    for (const path of ["/plain", "/whole"]) await app.post(path);
    expect((await app.db.label.list()).data.map((each) => each.name)).toEqual(["Urgent", "Kept"]);
  });

  test.each([
    ["GET", "/api/health/"],
    ["HEAD", "/api/health"],
  ])("for GET is also reached by %s %s", async (method, path) => {
    const { api } = await open((each) => each.route("GET", "/health", () => ({ up: true })));
    expect((await http(new Elysia().use(api.plugin({ prefix: "/api" }))).request(method, path)).status).toBe(200);
  });

  test("for GET tells HEAD the length of its document", async () => {
    const { request, get } = await open((each) => each.route("GET", "/health", () => ({ up: true })));
    const { length } = JSON.stringify((await get("/health")).body);
    expect((await request("HEAD", "/health")).headers.get("content-length")).toBe(String(length));
  });

  test.each(["health", "/", "/:any", "/*", "/tasks", "/operations"])("cannot have the path %s", async (path) => {
    await expect(open((api) => api.route("GET", path, () => {}))).rejects.toThrow("must not be that of a collection");
  });
});
