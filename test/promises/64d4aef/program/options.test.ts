import { expect, setSystemTime, test } from "bun:test";
import { Elysia } from "elysia";
import {
  type ApiOptions,
  BadRequestError,
  ConflictError,
  type Description,
  type ErrorObject,
  ForbiddenError,
  JsonApiError,
  jsonapi,
  type Limits,
  type MountOptions,
  memoryStore,
  NotFoundError,
  type OpenApiDocument,
  type OpenApiOperation,
  type OpenApiOptions,
  resource,
  SchemaError,
  schema,
  t,
  UnauthorizedError,
  ValidationError,
} from "elysia-jsonapi";
import { atomic, one, record, type Send, sender, serve } from "../http.ts";
import { press } from "../resources.ts";
import { filledStore, openApi } from "../stores.ts";

const apiWith = async (options: Partial<ApiOptions<object, unknown, undefined>>) =>
  jsonapi(press, { store: await filledStore(), defaultAccess: "allow", ...options });

test("paging has a size, a count and a way around it", async () => {
  const send = serve(await apiWith({ paging: { size: 2, count: false, unpaged: true } }));
  const { ids, body } = await send("GET /articles");
  expect([ids, body.meta?.count]).toEqual([["1", "2"], undefined]);
  expect((await send("GET /articles?page[size]=0")).ids).toHaveLength(3);
  const api = await apiWith({});
  for (let number = 0; number < 30; number++) await api.caller().tag.create({ id: `tag ${number}` });
  expect((await serve(api)("GET /tags")).ids).toHaveLength(30);
});

test("links can be dropped, and atomic operations moved or turned off", async () => {
  const add = atomic({ op: "add", ...one("tag", "new") });
  const send = serve(await apiWith({ links: false, atomicPath: "/batch" }));
  expect((await send("GET /articles/1")).body.data).not.toHaveProperty("links");
  expect((await send("POST /batch", add)).outcome).toBe("200");
  expect((await serve(await apiWith({ atomicPath: false }), { prefix: "/v" })("POST /v/operations", add)).status).toBe(
    404,
  );
});

test.each<[MountOptions["baseUrl"], string]>([
  [undefined, "/api/tags/math"],
  ["https://example.com", "https://example.com/api/tags/math"],
  ["https://example.com/shop", "https://example.com/shop/tags/math"],
  [(path) => `https://example.com/edge${path}`, "https://example.com/edge/api/tags/math"],
])("the base URL %p gives the link %s", async (baseUrl, link) => {
  const send = serve(await apiWith({}), { prefix: "/api", baseUrl });
  expect((await send("GET /api/tags/math")).body.data.links.self).toBe(link);
});

test("the context has the request, the group's parameters and what the host derives", async () => {
  const host = new Elysia().decorate("region", "north").derive(() => ({ session: "s1" }));
  const api = jsonapi(press, {
    store: await filledStore(),
    defaultAccess: "allow",
    host,
    context({ request, headers, cookie, server, set, params, region, session }) {
      set.headers["x-set"] = "yes";
      return { seen: [request.method, headers.a, cookie.b?.value, server?.port, params.tenant, region, session] };
    },
  }).afterResponse(({ context, meta }) => Object.assign(meta, context));
  host.group("/:tenant", (group) => group.use(api.plugin({ prefix: "/api" })));
  const { body, headers } = await sender(host)("GET /acme/api/tags/math", undefined, { a: "A", cookie: "b=B" });
  expect(body.meta.seen).toEqual(["GET", "A", "B", null, "acme", "north", "s1"]);
  expect([body.data.links.self, headers.get("x-set")]).toEqual(["/acme/api/tags/math", "yes"]);
});

test("an unexpected error is logged under its id, or passed to the host", async () => {
  const [failure, logged] = [new Error("Private words"), [] as unknown[]];
  const failing = async (passErrors: boolean) =>
    (await apiWith({ passErrors, logError: (error, id) => logged.push(error, id) })).guard(() =>
      Promise.reject(failure),
    );
  const { outcome, body } = await serve(await failing(false))("GET /tags");
  expect([outcome, ...logged]).toEqual(["500 internal_error", failure, body.errors[0].id]);
  expect(JSON.stringify(body)).not.toContain("Private");
  const host = new Elysia().onError(({ error }) => new Response(String(error === failure), { status: 418 }));
  expect(await sender(host.use((await failing(true)).plugin()))("GET /tags")).toMatchObject({
    status: 418,
    body: "true",
  });
});

test("a thrown error is the answer", async () => {
  const own: ErrorObject = { id: "e", status: "429", code: "slow", title: "Slow down", detail: "Wait." };
  const details = { code: "c", title: "T", source: { header: "H" }, links: { about: "/help" }, meta: { a: 1 } };
  const cases: [JsonApiError, object][] = [
    [new BadRequestError("D", details), { status: "400", detail: "D", ...details }],
    [new UnauthorizedError(), { status: "401", code: "unauthorized" }],
    [new ForbiddenError(), { status: "403", code: "forbidden" }],
    [new NotFoundError(), { status: "404", code: "not_found" }],
    [new ConflictError(), { status: "409", code: "conflict" }],
    [new ValidationError("D"), { status: "422", code: "invalid_value", detail: "D" }],
    [new ValidationError({ title: "D" }), { source: { pointer: "/data/attributes/title" } }],
    [new JsonApiError([own], { headers: { "retry-after": "3" }, cause: 1 }), own],
  ];
  const api = await apiWith({});
  for (const [error, expected] of cases) {
    const { status, body, headers } = await serve(api.guard(() => Promise.reject(error)))("GET /tags");
    expect([status, body.errors]).toMatchObject([error.status, [expected]]);
    expect(headers.get("retry-after")).toBe(status === 429 ? "3" : null);
  }
  expect(
    await api
      .caller()
      .tag.get("none")
      .catch((error) => error),
  ).toBeInstanceOf(NotFoundError);
});

test("a mistake in a declaration is a SchemaError", () => {
  expect(() => schema(resource("tag").attr("id", t.String()))).toThrow(SchemaError);
  expect(() => jsonapi(press, { store: memoryStore(), defaultAccess: "allow", limits: { pageSize: 0 } })).toThrow(
    SchemaError,
  );
});

test("an idempotency key expires after its seconds", async () => {
  const send = serve(await apiWith({ idempotency: { scope: async () => "all", seconds: 60 } }));
  const create = async () =>
    (await send("POST /samples", record("sample", undefined, {}), { "idempotency-key": "k" })).ids;
  expect([await create(), await create()]).toEqual([["1"], ["1"]]);
  setSystemTime(Date.now() + 61_000);
  expect(await create().finally(() => setSystemTime())).toEqual(["2"]);
});

test("a closed API answers 503", async () => {
  const api = await apiWith({});
  const send = serve(api);
  await api.close();
  expect((await send("GET /tags")).outcome).toBe("503 unavailable");
});

// A program may name every limit of the release, and call that `Limits`.
const tight: Limits = {
  bodyBytes: 10,
  jsonDepth: 2,
  uploadBytes: 10,
  pageSize: 30,
  includeDepth: 1,
  includeEdges: 1,
  documentResources: 2,
  documentLinks: 1,
  filterNodes: 1,
  filterDepth: 1,
  filterValues: 1,
  filterText: 1,
  sortFields: 1,
  atomicOperations: 1,
  bulkDeleteRows: 1,
  liveQueries: 1,
};

const form = new FormData();
form.set("file", new File(["More than ten bytes"], "a.txt"));

test.each<[keyof Limits, number, Parameters<Send>]>([
  ["bodyBytes", 413, ["POST /tags", one("tag", "new")]],
  ["jsonDepth", 400, ["POST /samples", record("sample", undefined, { json: { a: {} } })]],
  ["uploadBytes", 413, ["POST /tags/upload", form]],
  ["pageSize", 400, ["GET /tags?page[size]=31"]],
  ["includeDepth", 400, ["GET /people?include=articles.tags"]],
  ["includeEdges", 400, ["GET /articles?include=author,tags"]],
  ["documentResources", 400, ["GET /people/1?include=articles"]],
  ["documentLinks", 400, ["GET /articles?include=tags"]],
  ["filterNodes", 400, ["GET /articles?filter[views]=1&filter[title]=a"]],
  ["filterDepth", 400, ["GET /articles?filter[author.mentor.name]=a"]],
  ["filterValues", 400, ["GET /articles?filter[id]=1,2"]],
  ["filterText", 400, ["GET /articles?filter[title][contains]=ab"]],
  ["sortFields", 400, ["GET /articles?sort=views,title"]],
  [
    "atomicOperations",
    400,
    ["POST /operations", atomic(...["a", "b"].map((id) => ({ op: "add", ...one("tag", id) })))],
  ],
  ["bulkDeleteRows", 400, ["DELETE /articles?filter[status]=live"]],
])("the limit %s answers %i, with its name", async (limit, status, request) => {
  const sendWith = async (limits: Partial<Limits>) =>
    serve((await apiWith({ limits })).action("tag", "upload", { on: "collection", files: { file: {} } }, () => {}))(
      ...request,
    );
  const refused = await sendWith({ [limit]: tight[limit] });
  expect([refused.status, refused.body.errors[0].meta]).toMatchObject([status, { limit, maximum: tight[limit] }]);
  expect((await sendWith({})).status).toBeLessThan(300);
});

test("the default limits admit a large request", async () => {
  const send = serve(await apiWith({}));
  const ids = Array.from({ length: 5000 }, (_, at) => at + 1);
  const adding = ids.slice(0, 1000).map((id) => ({ op: "add", ...one("tag", `t${id}`) }));
  expect((await send("POST /operations", atomic(...adding))).outcome).toBe("200");
  expect((await send("GET /tags?page[size]=1000")).ids).toHaveLength(1000);
  const deep = "include=author.articles.tags.articles.editor";
  expect((await send(`GET /articles?filter[id]=${ids}&${deep}`)).ids).toHaveLength(3);
}, 60_000);

test("the root describes the API", async () => {
  const api = await apiWith({});
  const description: Description = api.describe();
  expect((await serve(api)("GET /")).body.meta).toEqual(JSON.parse(JSON.stringify(description)));
  expect(description).toMatchObject({
    atomicPath: "operations",
    types: {
      writer: {
        path: "people",
        description: "Someone who writes.",
        id: { kind: "integer", clientGenerated: false },
        attributes: {
          name: { kind: "string", nullable: false, required: true, description: "As printed." },
          password: { writeOnly: true },
          home_town: { immutable: true, filterable: false, sortable: false },
          initial: { readOnly: true, description: "For an avatar." },
        },
        relationships: {
          mentor: { kind: "belongsTo", type: "writer", many: false, required: false, onDelete: "setNull" },
          profile: { kind: "hasOne", description: "The public page." },
          articles: { kind: "hasMany", many: true, inverse: "author" },
        },
      },
      article: {
        defaultSort: ["title"],
        attributes: { status: { values: ["draft", "live"] }, version: { version: true } },
      },
      logEntry: { path: "log-entries", operations: ["list", "get"] },
    },
  });
});

test("the OpenAPI document follows its options", () => {
  const detail: Partial<OpenApiOperation> = { operationId: "health", summary: "Is it up?", tags: ["own"] };
  const api = openApi(memoryStore()).route("GET", "/health", () => ({}), detail);
  const plain: OpenApiDocument = api.openapi();
  expect(plain.openapi).toStartWith("3.1");
  expect(plain.paths["/health"]?.get).toMatchObject(detail);
  const operations = Object.values(plain.paths).flatMap((item) => Object.values(item).map((each) => each.operationId));
  const named = ["article.list", "article.update", "article.tags.related", "article.tags.link", "atomic"];
  expect(operations).toEqual(expect.arrayContaining(named));
  const schemas = ["Article", "Article.Attributes", "Article.Create", "Article.Update", "Article.ListDocument"];
  expect(plain.components.schemas).toContainKeys(schemas);
  const info = { title: "Press", version: "2", description: "D", license: { name: "MIT" } };
  const servers = [{ url: "https://example.com" }];
  const options: OpenApiOptions = { prefix: "/api", info, base: { servers }, name: "v2", fieldsets: false };
  const shaped = api.openapi(options);
  expect(shaped).toMatchObject({ info, servers });
  expect(shaped.paths["/api/articles/{id}"]?.get?.operationId).toBe("v2.article.get");
  const hasFieldsets = (document: OpenApiDocument) => JSON.stringify(document).includes('"name":"fields[article]"');
  expect([hasFieldsets(plain), hasFieldsets(shaped)]).toEqual([true, false]);
});
