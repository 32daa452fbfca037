import { describe, expect, test } from "bun:test";
import { jsonapi, memoryStore, resource, SchemaError, schema, t } from "elysia-jsonapi";
import { changing, creating, idsOf, included, many, one, settled, visit } from "../access/scenario.ts";

const shapes = schema(
  resource("country").attr("name", t.String()).hasMany("cities", "city"),
  resource("city", { external: true })
    .id("string", { clientGenerated: true })
    .attr("name", t.String({ minLength: 1 }))
    .attr("size", t.Nullable(t.Integer()))
    .computed("shout", t.String(), ["name"], ({ name }) => name.toUpperCase())
    .belongsTo("country", "country", { optional: true })
    .hasMany("shops", "shop"),
  resource("shop").belongsTo("city", "city"),
);

const everything = ["list", "get", "create", "update", "delete"];

/** Cities live in a map, behind handlers for the given operations. Countries and shops are stored. */
async function open(extend = (api) => api, operations = everything) {
  const cities = new Map<string, object>(
    [
      { id: "oslo", name: "Oslo", size: 700, country: "1", secret: "undeclared" },
      { id: "bergen", name: "Bergen", size: 290, country: "1" },
      { id: "lima", name: "Lima", country: "2" },
    ].map((city) => [city.id, city]),
  );
  const handlers = {
    list: () => [...cities.values()],
    get: async ({ id }) => cities.get(id),
    create: ({ data }) => cities.set(data.id, data).get(data.id),
    update: ({ id, data }) => cities.set(id, { ...cities.get(id), ...data }).get(id),
    delete: ({ id }) => cities.delete(id),
  };
  const bare: any = jsonapi(shapes, { store: memoryStore(), defaultAccess: "allow" });
  const base = operations.reduce((api, operation) => api.handle("city", operation, handlers[operation]), bare);
  const db = base.caller();
  for (const name of ["Norway", "Peru"]) await db.country.create({ name });
  for (const city of ["oslo", "lima", "oslo"]) await db.shop.create({ city });
  const api = extend(base);
  return { ...visit(api, () => structuredClone(cities)), api, cities };
}

describe("a resource that handlers alone serve", () => {
  test("is filtered, sorted and paged, and otherwise keeps the handler's order", async () => {
    const server = await open();
    await server.lists({
      "/cities": "oslo,bergen,lima",
      "/cities?sort=size": "bergen,oslo,lima",
      "/cities?filter[size][lt]=500": "bergen",
      "/cities?sort=name&page[size]=2&page[number]=2": "oslo",
      "/cities?filter[mayor]=x": "400 unknown_name",
      "/cities/paris": "404 not_found",
    });
    const first = await server.get("/cities?sort=name&page[after]=&page[size]=2");
    expect([first.ids, (await server.get(first.body.links.next)).ids]).toEqual([["bergen", "lima"], ["oslo"]]);
    expect((await server.get("/cities?filter[country]=1")).body.meta.count).toBe(2);
  });

  test("shows declared and computed attributes only, in sparse fieldsets too", async () => {
    const server = await open();
    const attributes = async (path) => (await server.get(path)).body.data.attributes;
    expect(await attributes("/cities/oslo")).toEqual({ name: "Oslo", size: 700, shout: "OSLO" });
    expect(await attributes("/cities/lima?fields[city]=size,shout")).toEqual({ size: null, shout: "LIMA" });
  });

  test("includes stored resources, and is included by them", async () => {
    const server = await open();
    expect(included(await server.get("/cities/oslo?include=country,shops"))).toEqual(["country 1", "shop 1", "shop 3"]);
    expect(included(await server.get("/shops/2?include=city.country"))).toEqual(["city lima", "country 2"]);
    const { body } = await server.get("/countries?include=cities&withCount=cities");
    const cities = body.data.map(({ relationships }) => relationships.cities);
    expect(cities.map(({ data, meta }) => [idsOf(data), meta.count])).toEqual([
      [["bergen", "oslo"], 2],
      [["lima"], 1],
    ]);
    expect(body.included.map(({ relationships }) => relationships.country.data.id)).toEqual(["1", "1", "2"]);
  });

  test("has related routes and filters through relationships, in both directions", async () => {
    const server = await open();
    await server.lists({
      "/countries/1/cities?sort=name": "bergen,oslo",
      "/countries/2/relationships/cities": "lima",
      "/cities/oslo/shops": "1,3",
      "/shops?filter[city.name]=Lima": "2",
      "/countries?filter[cities.size][gt]=500": "1",
      "/cities?filter[country.name]=Peru": "lima",
      "/cities?filter[shops][is_]=null": "bergen",
    });
    expect((await server.get("/shops/2/city")).body.data.id).toBe("lima");
    expect((await server.get("/cities/lima/country")).body.data.attributes.name).toBe("Peru");
  });

  test("is created, updated, linked and deleted", async () => {
    const server = await open();
    const created = await server.post(
      "/cities",
      changing("city", "cusco", { name: "Cusco" }, { country: one("country", "2") }),
    );
    expect([created.status, created.headers.get("location")]).toEqual([201, "/cities/cusco"]);
    const updated = await server.patch("/cities/cusco", changing("city", "cusco", { size: 430 }));
    expect(updated.body.data.attributes).toEqual({ name: "Cusco", size: 430, shout: "CUSCO" });
    await server.accepts("POST /countries/1/relationships/cities", many("city", "cusco"));
    expect(server.cities.get("cusco")).toEqual({ id: "cusco", name: "Cusco", size: 430, country: "1" });
    await server.accepts("DELETE /cities/cusco");
    await server.refuses("404 not_found", "DELETE /cities/cusco", [
      "PATCH /cities/cusco",
      changing("city", "cusco", {}),
    ]);
  });

  test("has its input checked before a handler runs", async () => {
    const server = await open((api) =>
      api.validate("city", ({ record }) => record.size === 0 && "Nobody lives there."),
    );
    await server.refuses("422 missing_field", ["POST /cities", changing("city", "x", {})]);
    await server.refuses(
      "422 invalid_value",
      ["PATCH /cities/oslo", changing("city", "oslo", { name: "" })],
      ["PATCH /cities/oslo", changing("city", "oslo", { size: 0 })],
    );
    await server.refuses(
      "404 related_not_found",
      ["PATCH /cities/oslo/relationships/country", one("country", "9")],
      ["POST /shops", creating("shop", {}, { city: one("city", "paris") })],
    );
  });

  test("is not deleted while a stored resource requires it", async () => {
    await (await open()).refuses("409 still_referenced", "DELETE /cities/oslo");
  });

  test("answers 405 for what it has no handler for, and for next", async () => {
    const server = await open(undefined, ["list"]);
    const create = changing("city", "x", { name: "X" });
    await server.refuses(
      "405 method_not_allowed",
      "GET /cities/oslo",
      ["POST /cities", create],
      "DELETE /cities/oslo",
      ["POST /operations", { "atomic:operations": [{ op: "add", ...create }] }],
    );
    expect((await server.post("/cities", create)).headers.get("allow")).toBe("GET, HEAD");
    expect(await settled(server.api.caller().$bypassPolicies().city.delete("oslo"))).toBe("405 method_not_allowed");
    expect(included(await server.get("/shops?include=city"))).toEqual(["city lima", "city oslo"]);
    const passing = await open((api) => api.handle("city", "get", ({ next }) => next()), ["list"]);
    await passing.refuses("405 method_not_allowed", "GET /cities/oslo");
  });

  test("needs the handlers that its relationships and writes depend on", async () => {
    for (const operations of [[], ["get"], ["list", "update"]])
      await expect(open(undefined, operations)).rejects.toThrow(SchemaError);
  });

  test("may answer with a finished page", async () => {
    const asked: unknown[] = [];
    const page = ({ query }) => {
      asked.push(query.page);
      return { data: [{ id: "lima", name: "Lima" }], meta: { count: 40 }, links: { next: { number: "3" } } };
    };
    const { ids, body } = await (await open((api) => api.handle("city", "list", page))).get("/cities?page[number]=2");
    expect([asked, ids, body.meta]).toEqual([[{ number: "2" }], ["lima"], { count: 40 }]);
    expect(body.links.next).toBe("/cities?page%5Bnumber%5D=3");
  });

  test("keeps row rules on every path", async () => {
    const server = await open((api) =>
      api.policy("city", { read: { country: { name: "Norway" }, size: { gt: 500 } } }),
    );
    await server.lists({
      "/cities": "oslo",
      "/cities/lima": "404 not_found",
      "/cities/lima/shops": "404 not_found",
      "/countries/1/cities": "oslo",
      "/shops?filter[city]=lima": "",
      "/countries?filter[cities.name]=Lima": "",
    });
    expect(included(await server.get("/shops?include=city"))).toEqual(["city oslo"]);
    expect(included(await server.get("/countries?include=cities"))).toEqual(["city oslo"]);
    await server.refuses("404 not_found", "DELETE /cities/bergen");
  });

  test("keeps field rules on every path", async () => {
    const server = await open((api) => api.policy("city", { fields: { name: { read: { size: { gt: 500 } } } } }));
    for (const path of ["/cities", "/countries?include=cities", "/shops?include=city", "/shops/2/city"]) {
      const text = JSON.stringify((await server.accepts(`GET ${path}`)).body);
      expect(text.match(/Oslo|Bergen|Lima|LIMA/g)).toEqual(path === "/shops/2/city" ? null : ["Oslo"]);
    }
    await server.lists({ "/cities?filter[name]=Lima": "", "/cities?sort=name": "oslo,bergen,lima" });
  });

  test("has write rules tried before a handler runs, since nothing could undo it", async () => {
    const server = await open((api) => api.policy("city", { write: { country: { name: "Norway" } } }));
    await server.refuses(
      "403 forbidden",
      ["POST /cities", changing("city", "cusco", { name: "Cusco" }, { country: one("country", "2") })],
      ["PATCH /cities/lima/relationships/country", one("country", "1")],
      ["PATCH /cities/oslo/relationships/country", one("country", "2")],
      ["POST /countries/2/relationships/cities", many("city", "oslo")],
      "DELETE /cities/lima",
    );
    await server.accepts("POST /countries/1/cities", changing("city", "bodo", { name: "Bodø" }));
  });

  test("needs no store in the API at all", async () => {
    const clock = resource("clock", { external: true }).attr("now", t.DateTime());
    const api = jsonapi(schema(clock), { defaultAccess: "allow" })
      .handle("clock", "get", ({ id }) => ({ id, now: new Date(0) }))
      .handle("clock", "create", ({ data }) => ({ ...data, id: "7" }));
    expect((await visit(api).get("/clocks/1")).body.data.attributes).toEqual({ now: "1970-01-01T00:00:00.000Z" });
    expect(await api.caller().clock.create({ now: new Date(5) })).toEqual({ type: "clock", id: "7", now: new Date(5) });
  });
});
