import { beforeAll, describe, expect, test } from "bun:test";
import { jsonapi, resource, schema, t } from "elysia-jsonapi";
import { checkDatabase, prismaSchema, prismaStore } from "elysia-jsonapi/prisma";
import { failureOf, ids } from "../client/connect.ts";
import {
  adapterFor,
  atEnd,
  clientClass,
  emptyDatabase,
  LOGGED,
  openDatabase,
  runScript,
  sqlKinds,
} from "../support/databases.ts";
import { mysqlTables } from "../support/mysql.ts";
import { SLOW } from "../support/shared.ts";
import { depot, serve, walk } from "./depot.ts";

describe.skipIf(!sqlKinds.includes("postgresql"))("PostgreSQL's schemas and lists", () => {
  const list = { nativeList: true } as const;
  const resources = schema(
    // A model has to be named where another has a table of the same name.
    resource("item", { dbSchema: "stock", model: "Item" })
      .attr("words", t.Array(t.String()), { ...list, default: [] })
      .attr("sizes", t.Array(t.BigInt()), { ...list, default: [] })
      .attr("times", t.Array(t.DateTime()), { ...list, default: [] })
      .attr("prices", t.Array(t.Decimal()), { ...list, default: [] })
      .attr("flags", t.Array(t.Boolean()), { ...list, default: [] })
      .manyToMany("offers", "offer"),
    resource("offer", { dbSchema: "Sales Dept", table: "Item", model: "Offer" })
      .id("integer", { clientGenerated: true })
      .belongsTo("main", "item"),
  );
  const values = {
    words: ["", "NULL", 'a "b", {c}\\', "é"],
    sizes: [9007199254740993n, -1n],
    times: [new Date("2024-05-01T12:00:00.001Z")],
    prices: ["9.90"],
    flags: [true, false],
  };
  let database: any;
  let client: any;
  beforeAll(async () => {
    database = await openDatabase("postgresql", resources);
    ({ client } = serve(resources, database.store));
    await client.item.create(values);
    await client.item.create({ words: ["other"] });
  }, SLOW);

  test("a native list is read alike by the API and by Prisma", async () => {
    expect(await client.item.get("1")).toEqual({ type: "item", id: "1", ...values });
    const { prices, ...row } = await database.prisma.item.findUnique({ where: { id: 1 } });
    expect({ ...row, prices: prices.map((each) => each.toFixed(2)) }).toEqual({ id: 1, ...values });
    const { id } = await database.prisma.item.create({ data: {} });
    expect((await client.item.get(String(id))).words).toEqual([]);
    expect((await client.item.update(String(id), { sizes: [5n] })).sizes).toEqual([5n]);
    await client.item.delete(String(id));
  });

  test("a native list is filtered by its elements", async () => {
    const found = async (where) => ids(await client.item.list({ where }));
    for (const [name, elements] of Object.entries(values))
      for (const element of elements) expect(await found({ [name]: { in: [element] } })).toEqual(["1"]);
    expect(await found({ sizes: { in: [9007199254740992n] } })).toEqual([]);
    expect(await found({ words: { notin: ["NULL"] } })).toEqual(["2"]);
    expect(await found({ words: { jsonb_contains: ["é", ""] } })).toEqual(["1"]);
    expect(await found({ words: { jsonb_contains: ["é", "other"] } })).toEqual([]);
  });

  test("tables of one name in two schemas are written, linked and checked", async () => {
    await client.offer.create({ id: "7", main: "2" });
    expect((await client.offer.create({ main: "1" })).id).toBe("8");
    await client.item.link("1", "offers", ["7"]);
    const { data } = await client.item.list({
      where: { offers: { some: { main: { id: "2" } } } },
      select: { offers: true },
    });
    expect(data.map(({ id, offers }) => [id, ids(offers)])).toEqual([["1", ["7"]]]);
    expect(await checkDatabase(resources, database.prisma, { provider: "postgresql" })).toEqual({
      errors: [],
      warnings: [],
    });
    const misplaced = schema(resource("offer", { table: "Item", model: "Offer" }));
    expect((await checkDatabase(misplaced, database.prisma, { provider: "postgresql" })).errors).toEqual([
      expect.stringContaining('no table "Item" for offer'),
    ]);
    expect(
      (await checkDatabase(misplaced, database.prisma, { provider: "postgresql", schema: "Sales Dept" })).errors,
    ).toEqual([]);
  });
});

test.skipIf(!sqlKinds.includes("postgresql"))(
  "a time with a zone is part of an id in any session's zone",
  async () => {
    const { url, prisma } = await openDatabase("postgresql", depot, LOGGED);
    await runScript("postgresql", url, 'ALTER TABLE "Reading" ALTER "at" TYPE timestamptz(3)');
    const { reading } = serve(depot, prismaStore(prisma, { provider: "postgresql" })).client;
    const parts = { label: "", day: new Date(0), serial: 1n, unit: "k_g", price: "1", valid: true };
    const made = [];
    for (const at of [0, 1, 2]) made.push((await reading.create({ ...parts, at: new Date(at) })).id);
    expect(ids(await reading.list({ where: { id: { in: made.slice(1) } } }))).toEqual(made.slice(1));
    expect(ids(await walk(reading, {}, 1))).toEqual(made);
  },
  SLOW,
);

describe.skipIf(!sqlKinds.includes("mysql"))("MySQL with a collation that ignores case", () => {
  const labels = ["resume", "Resume", "résumé", "resume "];
  let web: any;
  beforeAll(async () => {
    const text = prismaSchema(depot, { provider: "mysql" });
    const url = await emptyDatabase("mysql", "utf8mb4_unicode_ci");
    await runScript("mysql", url, await mysqlTables(text));
    const prisma = new (await clientClass(text))({ adapter: adapterFor("mysql", url) });
    atEnd(() => prisma.$disconnect());
    web = serve(depot, prismaStore(prisma, { provider: "mysql" }));
    const at = new Date(0);
    for (const [serial, label] of labels.entries())
      await web.client.reading.create({
        label,
        note: label,
        at,
        day: at,
        serial,
        unit: "k_g",
        price: "1",
        valid: true,
      });
    for (const id of ["abc", "xyz"]) await web.client.product.create({ id });
    await web.client.order.create({ id: "1", watched: ["abc"] });
    for (const product of ["abc", "xyz"]) await web.client.line.create({ order: "1", product });
  }, SLOW);

  test.each([
    [{ eq: "resume" }, [0]],
    [{ ne: "resume" }, [1, 2, 3]],
    [{ in: ["Resume", "RESUME", "resume "] }, [1, 3]],
    [{ notin: ["résumé", "x"] }, [0, 1, 3]],
    [{ contains: "Res" }, [1]],
    [{ startswith: "res" }, [0, 3]],
    [{ endswith: "me" }, [0, 1]],
    [{ like: "r_sum_" }, [0, 2]],
    [{ iequals: "RESUME" }, [0, 1]],
    [{ icontains: "É" }, [2]],
  ])("%j stays exact", async (note, expected) => {
    const { data } = await web.client.reading.list({ where: { note }, sort: "serial" });
    expect(data.map((each) => each.note)).toEqual(expected.map((at) => labels[at]));
  });

  test("cursors visit each of the texts that it takes for equal", async () => {
    for (const sort of ["note", "-note", "id"])
      expect((await walk(web.client.reading, { sort }, 1)).map(({ note }) => note).sort()).toEqual(labels.toSorted());
  });

  test("an id in another case names nothing", async () => {
    for (const path of ["/products/ABC", "/lines/1_ABC"]) expect((await web.get(path)).status).toBe(404);
    expect((await web.delete("/products/ABC")).status).toBe(404);
    expect((await web.get("/lines?filter[id]=1_ABC,1_xyz")).ids).toEqual(["1_xyz"]);
    expect((await web.get("/lines?filter[product]=ABC")).ids).toEqual([]);
    await web.client.order.unlink("1", "watched", ["ABC"]);
    expect((await web.get("/orders/1/watched")).ids).toEqual(["abc"]);
  });

  test("unique keys follow the collation", async () => {
    expect((await failureOf(web.client.product.create({ id: "ABC" }))).codes).toEqual(["unique_violation"]);
  });
});

test(
  "what a database cannot do is an error at start-up",
  async () => {
    const { prisma, store } = await openDatabase("sqlite", depot);
    expect(() => prismaStore(prisma, { provider: "sqlserver" as any })).toThrow(
      '"sqlserver" is not a provider that prismaStore() supports. The choices are: sqlite, postgresql, mysql.',
    );
    expect(() => prismaSchema(depot, { provider: "mongodb" as any })).toThrow("is not a provider");
    expect(() => prismaStore(prisma, { provider: "mysql" })).toThrow('the client was generated for "sqlite"');
    const listed = schema(resource("country").attr("code", t.Array(t.String()), { nativeList: true }));
    expect(() => jsonapi(listed, { store, defaultAccess: "allow" }).plugin()).toThrow("which only PostgreSQL has");
  },
  SLOW,
);
