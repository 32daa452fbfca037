import { describe, expect, test } from "bun:test";
import { trace } from "@opentelemetry/api";
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-base";
import {
  type ApiEvent,
  type ApiPlugin,
  definePlugin,
  ForbiddenError,
  jsonapi,
  memoryStore,
  type Page,
  type PageRequest,
  type Paging,
  type PluginApi,
  resource,
  type Sql,
  schema,
  softDelete,
  sql,
  t,
  UnauthorizedError,
} from "elysia-jsonapi";
import { tracing } from "elysia-jsonapi/opentelemetry";
import { providers } from "../../machine.ts";
import { one, record, serve } from "../http.ts";
import { press } from "../resources.ts";
import { filledStore, openApi, storeKinds } from "../stores.ts";
import { ownStore } from "./own-store.ts";

const tail: Paging<"last" | "from"> = {
  parameters: ["last", "from"],
  keyset: true,
  profile: "https://example.com/tail",
  async page<Item>(request: PageRequest<Item, "last" | "from">): Promise<Page<Item>> {
    const items = await request.find({ limit: request.size("last"), before: request.params.from, fromEnd: true });
    const prev = items[0] ? { last: request.integer("last", 1) ?? 1, from: request.cursor(items[0]) } : null;
    return { items, links: { prev }, meta: { all: await request.count(), most: request.maxSize } };
  },
};

test.each(storeKinds)("operators, filters, sorts and pagings of one's own work on %s", async (kind) => {
  const api = openApi(await filledStore(kind))
    .operator("near", { on: ["integer"], value: t.Integer() }, ({ value }) => ({ ge: value - 5, le: value + 5 }))
    .filter("article", "search", t.String({ minLength: 2 }), ({ value }) => ({
      or: [{ title: { icontains: value } }, { author: { name: value } }],
    }))
    .sort("article", "popular", ["-views", "title"])
    .paging("tail", tail);
  const send = serve(api);
  expect((await send("GET /articles?filter[views][near]=22")).ids).toEqual(["3"]);
  expect((await send("GET /people?filter[articles.search]=LOOM")).ids).toEqual(["1"]);
  expect((await send("GET /articles?filter[search]=x")).outcome).toBe("400 invalid_filter");
  const last = await send("GET /articles?sort=popular&page[last]=2");
  expect(last).toMatchObject({ ids: ["3", "2"], body: { meta: { all: 3, most: 1000 } } });
  expect(last.headers.get("content-type")).toContain('profile="https://example.com/tail"');
  expect((await send(`GET ${last.body.links.prev}`)).ids).toEqual(["1"]);
  const typed = await api.caller().article.list({
    where: { search: "Ada", views: { near: 12 } },
    sort: "-popular",
    page: { last: 1 },
  });
  expect(typed.data).toMatchObject([{ id: "2" }]);
});

describe.each([...providers])("on %s", (provider) => {
  test("SQL fragments filter and sort", async () => {
    const doubled = (column: Sql): Sql => sql`${column} * 2`;
    const send = serve(
      openApi(await filledStore(provider))
        .operator(
          "half",
          { on: ["integer"], value: t.Integer() },
          ({ column, value }) => sql`${doubled(column)} = ${value}`,
        )
        .filter("article", "above", t.Integer(), ({ column, value }) => sql`${column("views")} > ${value}`)
        .sort("article", "distance", t.Integer(), ({ column }) => sql`abs(${column("views")} - 22)`),
    );
    expect((await send("GET /articles?filter[views][half]=40")).ids).toEqual(["3"]);
    expect((await send("GET /articles?filter[above]=15")).ids).toEqual(["1", "3"]);
    const first = await send("GET /articles?sort=distance&page[after]=&page[size]=1");
    expect([first.ids, (await send(`GET ${first.body.links.next}`)).ids]).toEqual([["3"], ["1"]]);
  });

  test("operations and statements have events and spans", async () => {
    const [events, exporter] = [[] as ApiEvent[], new InMemorySpanExporter()];
    const api = openApi(await filledStore(provider))
      .onEvent((event) => events.push(event))
      .use(tracing());
    trace.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }));
    await serve(api)("GET /articles/9").finally(() => trace.disable());
    expect(events[0]).toMatchObject({ kind: "statement", system: provider, text: expect.any(String) });
    expect(events.at(-1)).toMatchObject({ kind: "operation", type: "article", operation: "get", error: "not_found" });
    expect(events[0]?.milliseconds).toBeNumber();
    const spans = exporter.getFinishedSpans();
    expect(spans[0]?.attributes).toMatchObject({ "db.system.name": provider, "db.query.text": expect.any(String) });
    expect(spans.find(({ name }) => name === "article.get")?.attributes).toMatchObject({
      "jsonapi.type": "article",
      "jsonapi.operation": "get",
      "error.type": "not_found",
    });
  });
});

test("guards refuse, and add to the context", async () => {
  const send = serve(
    jsonapi(press, {
      store: await filledStore(),
      defaultAccess: "allow",
      context: ({ headers }) => ({ user: headers.user }),
    })
      .guard(({ user }) => {
        if (!user) throw new UnauthorizedError();
        return { name: user };
      })
      .guard("profile", ({ name }) => {
        if (name !== "ada") throw new ForbiddenError();
      })
      .guard("article", "write", async ({ name }) => ({ signature: name.toUpperCase() }))
      .default("article", "section", ({ signature }) => signature),
  );
  expect((await send("GET /tags")).outcome).toBe("401 unauthorized");
  expect((await send("GET /people?include=profile", undefined, { user: "bo" })).outcome).toBe("403 forbidden");
  expect((await send("GET /people?include=profile", undefined, { user: "ada" })).outcome).toBe("200");
  const made = await send("POST /people/2/articles", record("article", undefined, { title: "A" }), { user: "bo" });
  expect(made.body.data.attributes.section).toBe("BO");
});

test("a plugin adds routes and request hooks", async () => {
  const stamps: ApiPlugin<{ user: string }> = definePlugin((api: PluginApi<{ user: string }>) =>
    api
      .beforeRequest(({ request, context, headers }) => headers.set("x-seen", `${request.method} ${context.user}`))
      .afterResponse(({ request, context, status, headers, meta }) => {
        headers.set("x-status", `${request.method} ${status}`);
        meta.user = context?.user;
      }),
  );
  const send = serve(
    jsonapi(press, { store: await filledStore(), defaultAccess: "allow", context: () => ({ user: "ada" }) })
      .use(stamps)
      .route("GET", "/names/:id", async ({ params, db }) => ({ name: (await db.writer.get(params.id ?? "")).name }))
      .route("PUT", "/echo", async ({ request, context }) => new Response(context.user + (await request.text())))
      .route("POST", "/ping", () => {})
      .route("PATCH", "/ping", () => ({ method: "patch" }))
      .route("DELETE", "/ping", () => ({ method: "delete" })),
    { prefix: "/api" },
  );
  const { body, headers } = await send("GET /api/names/2");
  expect(body.meta).toEqual({ name: "Bo", user: "ada" });
  expect([headers.get("x-seen"), headers.get("x-status")]).toEqual(["GET ada", "GET 200"]);
  expect((await send("GET /api/people/9")).headers.get("x-status")).toBe("GET 404");
  expect((await send("PUT /api/echo", "!")).body).toBe("ada!");
  expect((await send("POST /api/ping")).outcome).toBe("204");
  expect((await send("PATCH /api/ping")).body.meta.method).toBe("patch");
  expect((await send("DELETE /api/ping")).body.meta.method).toBe("delete");
});

test("external resources live in a store of their own, or in handlers", async () => {
  const shop = schema(
    resource("product")
      .attr("deletedAt", t.Nullable(t.DateTime()), { readOnly: true })
      .belongsTo("currency", "currency")
      .hasMany("reviews", "review"),
    resource("review", { external: true, paging: "tail" }).attr("stars", t.Integer()).belongsTo("product", "product"),
    resource("currency", { external: true }).id("string").attr("name", t.String()),
  );
  const currencies = [
    { id: "eur", name: "Euro" },
    { id: "yen", name: "Yen" },
  ];
  const api = jsonapi(shop, { store: memoryStore(), defaultAccess: "allow" })
    .store("review", ownStore())
    .paging("tail", tail)
    .use(softDelete("product"))
    .handle("currency", "list", () => currencies)
    .handle("currency", "get", ({ id }) => currencies.find((each) => each.id === id));
  const [db, send] = [api.caller(), serve(api)];
  await db.review.create({ stars: 5, product: await db.product.create({ currency: "yen" }) });
  const select = { currency: true, reviews: true } as const;
  expect((await db.product.list({ where: { reviews: { some: { stars: 5 } } }, select })).data).toMatchObject([
    { currency: { name: "Yen" }, reviews: [{ stars: 5 }] },
  ]);
  expect((await send("GET /currencies?sort=-name")).ids).toEqual(["yen", "eur"]);
  expect((await send("GET /reviews")).body.meta.all).toBe(1);
  expect((await send("POST /currencies", one("currency", "usd"))).outcome).toBe("405 method_not_allowed");
  await db.product.delete("1");
  expect((await send("GET /products")).ids).toEqual([]);
});
