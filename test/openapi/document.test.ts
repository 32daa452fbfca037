import { describe, expect, test } from "bun:test";
import { openapi } from "@elysiajs/openapi";
import { swagger } from "@elysiajs/swagger";
import { Elysia } from "elysia";
import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { createApi } from "../../playground/api.ts";
import { catalogue } from "../../src/query/errors.ts";
import { SLOW } from "../support/shared.ts";
import { contractOf, exampleRequest, faultsOf, operationIn, operationsOf } from "./contract.ts";
import { auth, blogApi } from "./fixture.ts";

const apiOf = (...resources) => jsonapi(schema(...resources), { store: memoryStore(), defaultAccess: "allow" });
const namesOf = ({ parameters }) => parameters.map(({ name }) => name);

describe.each([
  ["@elysiajs/swagger", swagger],
  ["@elysiajs/openapi", openapi],
])("through %s", (_, plugin: any) => {
  async function served(documentation, ...plugins) {
    const app = new Elysia()
      .use(plugins)
      .get("/version", () => "1", { detail: { responses: { 200: { description: "The version." } } } })
      .use(plugin({ path: "/docs", documentation }));
    return (await app.handle(new Request("http://localhost/docs/json"))).json();
  }

  test.each([
    ["blog", () => blogApi(memoryStore(), { auth })],
    ["playground", () => createApi(memoryStore())],
  ])(
    "the %s has a valid document, beside the host's routes",
    async (_, make) => {
      const api = make();
      const own = api.openapi({ prefix: "/api" });
      const document = await served(own, api.plugin({ prefix: "/api" }));
      expect(document.openapi).toStartWith("3.1.");
      expect(await faultsOf(document)).toEqual([]);
      expect(Object.keys(document.paths)).toEqual(["/version", ...Object.keys(own.paths)]);
      expect(document.components).toEqual(own.components);
    },
    SLOW,
  );

  test("two APIs with a type of the same name share one document", async () => {
    const v1 = apiOf(resource("song").attr("name", t.String()));
    const v2 = apiOf(resource("song").attr("title", t.String()));
    const base = v1.openapi({ prefix: "/v1", info: { title: "Songs" } });
    const before = structuredClone(base);
    const both = v2.openapi({ prefix: "/v2", name: "v2", base });
    const document = await served(both, v1.plugin({ prefix: "/v1" }), v2.plugin({ prefix: "/v2" }));
    expect(await faultsOf(document)).toEqual([]);
    expect(base).toEqual(before);
    expect(document.info.title).toBe("Songs");
    expect(Object.keys(document.components.schemas["Song.Attributes"].properties)).toEqual(["name"]);
    expect(Object.keys(document.components.schemas["v2.Song.Attributes"].properties)).toEqual(["title"]);
    expect(operationIn(document, "v2.song.list")).toMatchObject({ path: "/v2/songs", tags: ["v2.song"] });
    expect(() => v2.openapi({ prefix: "/v2", base })).toThrow("Give this API a `name` of its own.");
    expect(() => v2.openapi({ prefix: "/v1", name: "v2", base })).toThrow("Give this API a `prefix` of its own.");
  });
});

describe("the blog's document", () => {
  const document: any = blogApi(memoryStore(), { auth }).openapi();
  const { schemas } = document.components;

  test(
    "is valid by itself, with one id for each operation",
    async () => {
      expect(await faultsOf(document)).toEqual([]);
      const ids = operationsOf(document).map(({ operationId }) => operationId);
      expect(new Set(ids).size).toBe(ids.length);
    },
    SLOW,
  );

  test("has no operation that is disabled, or that could only be refused", () => {
    const methods = (path) => Object.keys(document.paths[path]);
    expect(methods("/notes/{id}")).toEqual(["get"]);
    expect(methods("/posts")).toEqual(["get", "post", "delete"]);
    expect(methods("/users")).toEqual(["get", "post"]);
    expect(methods("/comments/{id}/relationships/post")).toEqual(["get"]);
    expect(blogApi(memoryStore(), { atomicPath: false }).openapi().paths["/operations"]).toBeUndefined();
  });

  test("has each field only where it can stand", () => {
    const has = (name) => Object.keys(schemas[name].properties);
    expect(has("User.Attributes")).toEqual(["name", "email", "bio", "age", "role", "karma", "label"]);
    expect(has("User.CreateAttributes")).toEqual(["name", "email", "bio", "age", "role", "password"]);
    expect(schemas["User.CreateAttributes"].required).toEqual(["name", "email"]);
    expect(has("Post.CreateAttributes")).toContain("slug");
    expect(has("Post.UpdateAttributes")).not.toContain("slug");
    expect(has("User.Create")).not.toContain("id");
    expect(schemas["Tag.Create"].required).toContain("id");
  });

  test("has the query parameters that each route takes", () => {
    const list = namesOf(operationIn(document, "post.list"));
    expect(list).toEqual(
      expect.arrayContaining(["sort", "page[after]", "filter", "filter[author]", "filter[popular]"]),
    );
    expect(list).not.toContain("filter[body]");
    expect(namesOf(operationIn(document, "user.list"))).not.toContain("filter[password]");
    expect(namesOf(operationIn(document, "post.get"))).not.toContain("sort");
    expect(namesOf(operationIn(document, "post.stats"))).toEqual(["since", "ids", "top"]);
    expect(schemas["JsonApi.StringOperators"].properties).toContainKeys(["ilike", "longer"]);
    expect(schemas["JsonApi.IntegerOperators"].properties).not.toContainAnyKeys(["ilike", "longer"]);
  });

  test("names every error code", () => {
    const strict = apiOf(resource("deed").attr("version", t.Integer(), { version: "required" })).openapi();
    const text = JSON.stringify([document.components.responses, strict.components.responses]);
    expect(Object.keys(catalogue).filter((code) => !text.includes(`\`${code}\``))).toEqual([]);
  });

  test("has custom routes, with what they say about themselves", () => {
    expect(document.paths["/health"].get.summary).toBe("Is it up?");
    expect(namesOf(document.paths["/health/{part}"].get)).toEqual(["part"]);
  });
});

test("only without fieldsets are attributes required, and never one that a rule can hide", () => {
  const api = blogApi().policy("user", { fields: { email: { read: () => false }, bio: { read: true } } });
  const required = (options) => (api.openapi(options).components.schemas["User.Attributes"] as any).required;
  expect(required({})).toBeUndefined();
  expect(required({ fieldsets: false })).toEqual(["name", "bio", "age", "role", "karma"]);
  expect(namesOf(operationIn(api.openapi({ fieldsets: false }), "user.list")).join()).not.toContain("fields");
});

test("descriptions and examples come from the DSL", () => {
  const song = resource("song", { description: "A piece of <music>." })
    .attr("code", t.String({ pattern: "^[A-Z]{3}$", examples: ["ABC"] }), { description: "Its code." })
    .attr("plays", t.BigInt({ default: 7n, examples: [12n] }))
    .belongsTo("original", "song", { optional: true, description: "What it covers." });
  const document: any = apiOf(song).openapi();
  expect(document.tags[0]).toEqual({ name: "song", description: "A piece of <music>." });
  expect(document.components.schemas["Song.Attributes"].properties.code).toMatchObject({
    description: "Its code.",
    examples: ["ABC"],
  });
  expect(operationIn(document, "song.original.related").description).toBe("What it covers.");
  const [{ example }] = Object.values<any>(document.paths["/songs"].post.requestBody.content);
  expect(example.data.attributes).toEqual({ code: "ABC", plays: "12" });
});

test("awkward schemas keep their meaning, and get examples that the server accepts", async () => {
  const api = apiOf(
    resource("thing")
      .attr(
        "tree",
        t.Recursive((self) => t.Object({ name: t.String(), children: t.Array(self) })),
      )
      .attr("point", t.Tuple([t.Number({ exclusiveMinimum: 0, exclusiveMaximum: 1 }), t.Enum(["m", "ft"])]))
      .attr("either", t.Union([t.Integer({ multipleOf: 5, minimum: 7 }), t.Literal("none")]))
      .attr("counts", t.Record(t.String(), t.Integer()))
      .attr("size", t.Nullable(t.Enum(["s", "l"])))
      .attr("site", t.String({ format: "uri" }))
      .attr("cost", t.Decimal({ precision: 3, scale: 1, minimum: 20 })),
  );
  const document = api.openapi();
  expect(await faultsOf(document)).toEqual([]);
  const response = await new Elysia().use(api.plugin()).handle(exampleRequest(operationIn(document, "thing.create")));
  const { data, errors } = await response.json();
  expect(errors).toBeUndefined();
  const { check } = contractOf(document);
  const faults = (attributes) => check({ $ref: "#/components/schemas/Thing.Attributes" }, attributes);
  expect(faults(data.attributes)).toEqual([]);
  for (const wrong of [
    { tree: { name: "a", children: [{}] } },
    { point: [0.5, "km"] },
    { size: "m" },
    { counts: { a: "1" } },
  ])
    expect(faults(wrong)).not.toEqual([]);
});

test("a prefix may have parameters, and any slashes", async () => {
  const api = apiOf(resource("song"));
  const document = api.openapi({ prefix: ":tenant/api/" });
  expect(await faultsOf(document)).toEqual([]);
  expect(namesOf(operationIn(document, "song.delete"))).toEqual(["tenant", "id", "If-None-Match"]);
  expect(operationIn(document, "describe").path).toBe("/{tenant}/api");
  expect(operationIn(api.openapi(), "describe").path).toBe("/");
  expect(() => api.openapi({ prefix: "/:id" })).toThrow('two parameters named "id"');
  expect(() => api.openapi({ prefx: "/api" } as never)).toThrow('Did you mean "prefix"?');
});
