import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { createTestClient } from "elysia-jsonapi/testing";
import { storeKinds } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { ledger, openLedger } from "./ledger.ts";

setDefaultTimeout(SLOW);

describe.each(storeKinds)("an aggregate on %s", (kind) => {
  test("is one statement, whose values come as the client's types say", async () => {
    const statements: string[] = [];
    const { db, client, get } = await openLedger(kind, (api) =>
      api.onEvent(({ kind, text }) => kind === "statement" && statements.push(text)),
    );
    const buyer = await db.buyer.create({ name: "Ada" });
    const at = new Date("2024-12-29T23:30:00.123Z");
    await db.sale.createMany(
      [1, 2, 3].map((n) => ({ buyer, at, total: n === 3 ? "9999999999999.99" : "0.01", big: 2n ** 63n - BigInt(n) })),
    );
    statements.length = 0;
    const by = {
      who: "buyer.name",
      year: { year: "at" },
      week: { week: "at", timeZone: "Europe/Paris" },
      day: { day: "at" },
    };
    const select = {
      sum: { sum: "total" },
      mean: { avg: "total" },
      big: { sum: "big" },
      last: { max: "at" },
      none: { sum: "units" },
    };
    expect(await client.sale.aggregate({ by, select, having: { sum: { gt: 10 }, none: null } })).toEqual([
      {
        who: "Ada",
        year: 2024,
        week: "2024-12-30",
        day: "2024-12-29",
        sum: "10000000000000.01",
        mean: "3333333333333.33666667",
        big: 3n * 2n ** 63n - 6n,
        last: at,
        none: null,
      },
    ]);
    expect(statements).toHaveLength(kind === "memory" ? 0 : 1);
    const { body } = await get("/buyers/1?withAggregate[sales][last]=max(at)&withCount=sales");
    expect(body.data.relationships.sales.meta).toEqual({
      count: 3,
      aggregate: { last: at.toJSON() },
      kinds: { last: "dateTime" },
    });
  });

  test("has one group without rows, and refuses more groups than the limit unless it has a limit of its own", async () => {
    const { db, client, get } = await openLedger(kind, undefined, { limits: { aggregateGroups: 2 } });
    expect(await client.sale.aggregate({ select: { n: { count: true }, sum: { sum: "total" } } })).toEqual([
      { n: 0, sum: null },
    ]);
    await db.sale.createMany([{ units: 1 }, { units: 2 }, { units: null }]);
    expect((await get("/sales?groupBy[u]=units")).error.meta.limit).toBe("aggregateGroups");
    expect((await get("/sales?groupBy[u]=units&sort=-u&groupLimit=2")).body.meta.groups).toEqual([
      { u: null },
      { u: 2 },
    ]);
  });
});

test.each([
  ["groupMeasure[a]=sum(title)", 'sum does not apply to "title"'],
  ["groupMeasure[a]=median(total)", "is no measure"],
  ["groupMeasure[a]=sum(totl)", 'Did you mean "total"?'],
  ["groupMeasure=count()", "Write groupMeasure[revenue]=sum(total)"],
  ["groupMeasure[__proto__]=count()", "cannot name a group or a measure"],
  ["groupBy[a]=buyer.secret", "buyer.secret cannot be filtered by"],
  ["groupBy[a]=buyer.sales.title", "is to-many"],
  ["groupBy[a]=props", "name a key inside it"],
  ["groupBy[a]=month(title)", "is not a date"],
  ["groupBy[a]=month(at,Mars/Olympus)", "is no time zone"],
  ["groupBy[a]=title&groupMeasure[a]=count()", "is given twice"],
  ["groupBy[a]=title&sort=b", 'There is no group or measure "b"'],
  ["groupMeasure[a]=count()&groupFilter[a][gt]=many", "must be a number"],
  ["groupBy[a]=title&page[size]=1", "page does not apply"],
  ["groupLimit=1", "needs something to group by"],
])("%s is refused", async (query, detail) => {
  const { status, error } = await (await openLedger("memory")).get(`/sales?${query}`);
  expect([status, error.detail]).toEqual([400, expect.stringContaining(detail)]);
});

test("a resource that has not opted in gains no way in, and server code has aggregates all the same", async () => {
  const { db, client, get, api } = await openLedger("memory");
  await db.buyer.create({ name: "Ada" });
  const query = { select: { n: { count: true } } };
  expect((await get("/buyers?groupBy[a]=name&searchText=zzz")).ids).toEqual(["1"]);
  expect((await get("/sales?include=buyer&withAggregate[buyer][n]=count()")).status).toBe(400);
  await expect(client.buyer.aggregate(query)).rejects.toThrow("buyer has no aggregates");
  await expect(api.caller().buyer.aggregate(query)).rejects.toThrow("not enabled");
  expect(await db.buyer.aggregate(query)).toEqual([{ n: 1 }]);
});

test("a hook before the list narrows an aggregate, and a list handler rules one out", async () => {
  const { db, client } = await openLedger("memory", (api) => api.before("sale", "list", () => ({ units: 1 })));
  await db.sale.createMany([{ units: 1 }, { units: 2 }]);
  expect(await client.sale.aggregate({ select: { n: { count: true } } })).toEqual([{ n: 1 }]);
  const handled = jsonapi(ledger, { store: memoryStore(), defaultAccess: "allow" }).handle("sale", "list", () => []);
  expect(() => handled.plugin()).toThrow("would pass by a list handler");
});

test("an action keeps the name first or aggregate", async () => {
  const api = jsonapi(schema(resource("note")), { store: memoryStore(), defaultAccess: "allow" }).action(
    "note",
    "first",
    { on: "collection", output: t.String() },
    () => "mine",
  );
  expect([await createTestClient(api).note.first(), await api.caller().note.first()]).toEqual(["mine", "mine"]);
  expect((await http(api).request("QUERY", "/notes/first")).status).toBe(405);
});
