import { describe, expect, test } from "bun:test";
import { Elysia } from "elysia";
import { jsonapi, resource, schema, t } from "elysia-jsonapi";
import { openBlog } from "../support/blog.ts";
import { storeKinds } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { creating, expectRefusal, faultsOf, identified, newUser } from "./write-requests.ts";

const plugin = async (options?) => (await openBlog("memory")).api.plugin(options);

/** The status and text of a response that need not be JSON:API. */
async function plain(app, path, init?) {
  const response = await app.handle(new Request(`http://localhost${path}`, init));
  return `${response.status} ${await response.text()}`;
}

describe("a created record can be found at its location", () => {
  test.each([
    ["under a prefix", "/api", async () => new Elysia().use(await plugin({ prefix: "/api" }))],
    ["under a loosely written prefix", "/api/v1", async () => new Elysia().use(await plugin({ prefix: "api/v1/" }))],
    ["under a prefix that is also a path", "/users", async () => new Elysia().use(await plugin({ prefix: "/users" }))],
    [
      "under the host's prefix",
      "/host/api",
      async () => new Elysia({ prefix: "/host" }).use(await plugin({ prefix: "/api" })),
    ],
    [
      "on a host that does not compile its routes",
      "/api",
      async () => new Elysia({ aot: false }).use(await plugin({ prefix: "/api" })),
    ],
    [
      "in a group with a parameter",
      "/t/acme/api",
      async () => {
        const api = await plugin({ prefix: "/api" });
        return new Elysia().group("/t/:tenant", (group) => group.use(api));
      },
    ],
  ])("%s", async (_, root, build) => {
    const server = http(await build());
    const { headers, body } = await server.post(`${root}/users`, newUser(), { host: "elsewhere.example" });
    expect([headers.get("location"), body.data?.links.self]).toEqual([`${root}/users/5`, `${root}/users/5`]);
    expect((await server.get(`${root}/users/5`)).body.data).toEqual(body.data);
    for (const path of [root, `${root}/`]) expect((await server.get(path)).status).toBe(200);
    expect(faultsOf(await server.get(`${root}/nowhere`))).toEqual(["404 route_not_found"]);
  });
});

test.each(storeKinds)(
  "two versions with different names share the records of one store on %s",
  async (kind) => {
    const blog = await openBlog(kind);
    const squad = resource("squad", { table: "Group" }).attr("title", t.String(), { column: "name" });
    const v2 = jsonapi(schema(squad), { store: blog.store, defaultAccess: "allow" });
    const server = http(new Elysia().use(blog.api.plugin({ prefix: "/v1" })).use(v2.plugin({ prefix: "/v2" })));
    expect((await server.post("/v2/squads", creating("squad", { title: "New" }))).headers.get("location")).toBe(
      "/v2/squads/4",
    );
    expect((await server.get("/v1/teams/4")).body.data.attributes).toEqual({ name: "New" });
    await server.patch("/v1/teams/4", identified("group", "4", { name: "Renamed" }));
    expect((await server.get("/v2/squads/4")).body.data.attributes).toEqual({ title: "Renamed" });
    expect(faultsOf(await server.patch("/v2/squads/4", identified("squad", "4", { name: "x" })))).toEqual([
      "422 unknown_field /data/attributes/name",
    ]);
    for (const path of ["/v1/squads", "/v2/teams"]) expect((await server.get(path)).status).toBe(404);
    // The second version knows nothing of users, who lose their group all the same.
    expect((await server.delete("/v2/squads/1")).status).toBe(204);
    expect((await server.get("/v1/users/1")).body.data.relationships.group.data).toBeNull();
  },
  SLOW,
);

describe.each([
  ["/api", "before"],
  ["/api", "after"],
  ["", "before"],
  ["", "after"],
])("a host with the API at %p, mounted %s its own routes,", (prefix, order) => {
  async function host(routes) {
    const api = await plugin({ prefix });
    return order === "before" ? routes(new Elysia().use(api)) : routes(new Elysia()).use(api);
  }

  test("keeps its routes, also those below the API's root", async () => {
    const app = await host((app) =>
      app.get("/", "home").get(`${prefix}/health`, "well").get(`${prefix}/users/me`, "me"),
    );
    expect(await Promise.all(["/", `${prefix}/health`, `${prefix}/users/me`].map((path) => plain(app, path)))).toEqual([
      "200 home",
      "200 well",
      "200 me",
    ]);
    expect((await http(app).get(`${prefix}/users/1`)).body.data.id).toBe("1");
  });

  test("keeps its wildcard, which takes none of the API's routes", async () => {
    const app = await host((app) => app.get("/*", () => "page").post("/*", () => "form"));
    expect(await plain(app, "/some/page")).toBe("200 page");
    expect(await plain(app, "/users-guide")).toBe("200 page");
    const server = http(app);
    for (const path of ["/users", "/users/", "/users/1", "/users/1/posts"])
      expect((await server.get(prefix + path)).status).toBe(200);
    expect((await server.post(`${prefix}/users`, newUser())).status).toBe(201);
    expect(
      (await server.post(`${prefix}/operations`, { "atomic:operations": [{ op: "remove", href: "/users/5" }] })).status,
    ).toBe(204);
  });

  test("parses its own bodies", async () => {
    const app = await host((app) => app.post("/echo", ({ body }) => body));
    const send = (type, body) => plain(app, "/echo", { method: "POST", headers: { "content-type": type }, body });
    expect(await send("application/json", '{"a":1}')).toBe('200 {"a":1}');
    expect(await send("application/x-www-form-urlencoded", "a=1")).toBe('200 {"a":"1"}');
    expect(await send("text/plain", "words")).toBe("200 words");
  });

  test("handles its own errors and 404s, and none of the API's", async () => {
    const app = await host((app) =>
      app.onError(({ code }) => `host ${code}`).get("/fail", () => Promise.reject(new Error("own"))),
    );
    expect(await plain(app, "/fail")).toBe("500 host UNKNOWN");
    expect(await plain(app, "/apiary")).toBe("404 host NOT_FOUND");
    expect(faultsOf(await http(app).get(`${prefix}/users/99`))).toEqual(["404 not_found"]);
    expect(faultsOf(await http(app).post(`${prefix}/users`, "{"))).toEqual(["400 malformed_json"]);
  });
});

test("a host's hooks run around the API, and one that looks at bodies does not use them up", async () => {
  const app = new Elysia()
    .onBeforeHandle(({ body, set }) => {
      set.headers["x-host"] = typeof body;
    })
    .use(await plugin());
  const { status, headers } = await http(app).post("/users", newUser(), { "content-type": "application/json" });
  expect([status, headers.has("x-host")]).toEqual([201, true]);
});

describe("an unexpected error", () => {
  const failure = new Error("secret at /srv/app.ts");
  const failing = (api) => api.after("user", "create", () => Promise.reject(failure));

  test.each(storeKinds)(
    "is a 500 with the id that it is logged under, and undoes the write on %s",
    async (kind) => {
      const logged: unknown[][] = [];
      const blog = await openBlog(kind, { logError: (...entry) => logged.push(entry) }, failing);
      const first = await expectRefusal(blog, "POST /users", newUser(), "500 internal_error");
      const second = await expectRefusal(
        blog,
        "POST /operations",
        { "atomic:operations": [{ op: "add", ...newUser() }] },
        "500 internal_error",
      );
      await blog.get("/users/99");
      expect(logged).toEqual([
        [failure, first.error.id],
        [failure, second.error.id],
      ]);
      expect(first.error.id).not.toBe(second.error.id);
      expect(JSON.stringify([first.body, second.body])).not.toMatch(/secret|srv|\.ts/);
    },
    SLOW,
  );

  test("is still that 500 when the logger fails too", async () => {
    const logError = () => {
      throw new Error("secret log");
    };
    await expectRefusal(
      await openBlog("memory", { logError }, failing),
      "POST /users",
      newUser(),
      "500 internal_error",
    );
  });

  test("goes to the host with passErrors, while refusals do not", async () => {
    const [logged, seen]: unknown[][] = [[], []];
    const blog = await openBlog("memory", { passErrors: true, logError: (error) => logged?.push(error) }, failing);
    const before = await blog.snapshot();
    const app = new Elysia()
      .onError(({ error }) => {
        seen?.push(error);
        return "host";
      })
      .use(blog.api.plugin());
    expect(
      await plain(app, "/users", {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify(newUser()),
      }),
    ).toBe("500 host");
    expect(faultsOf(await http(app).get("/users/99"))).toEqual(["404 not_found"]);
    expect([seen, logged]).toEqual([[failure], []]);
    expect(await blog.snapshot()).toEqual(before);
  });
});
