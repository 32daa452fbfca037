import assert from "node:assert/strict";
import type { Database } from "../../query/typed/methods.ts";
import type { Model } from "../../query/typed/model.ts";
import { resource } from "../../schema/resource.ts";
import type { GraphOf } from "../../schema/schema.ts";
import { t } from "../../schema/t.ts";
import { idsOf } from "./fixture.ts";

export const questionResources = {
  derivedValues: [
    resource("device").attr("props", t.Object({ size: t.Optional(t.Object({ n: t.Integer() })), tag: t.String() })),
  ],
  aggregates: [
    resource("shop").attr("city", t.Nullable(t.String())).hasMany("sales", "sale"),
    resource("sale")
      .attr("total", t.Decimal())
      .attr("units", t.BigInt())
      .attr("at", t.DateTime())
      .belongsTo("shop", "shop"),
  ],
  search: [
    resource("article").attr("title", t.String()).attr("body", t.Nullable(t.String())).searchable(["title", "body"]),
  ],
} as const;

type Feature = keyof typeof questionResources;

type Db = Database<Model<GraphOf<(typeof questionResources)[Feature][number]>, "server", never>>;

export const questionRequirements: Readonly<
  Record<Feature, Readonly<Record<string, (given: { db: Db }) => Promise<void>>>>
> = {
  derivedValues: {
    "a key inside JSON is compared and sorted as its type, and is null where it is missing": async ({ db }) => {
      await db.device.createMany([
        { props: { size: { n: 10 }, tag: "b" } },
        { props: { tag: "B" } },
        { props: { size: { n: 9 }, tag: "a" } },
      ]);
      assert.deepEqual(idsOf(await db.device.list({ sort: "props.size.n" })), ["3", "1", "2"]);
      assert.deepEqual(idsOf(await db.device.list({ where: { "props.size.n": { ne: 9 } } })), ["1", "2"]);
      assert.deepEqual(idsOf(await db.device.list({ where: { "props.tag": "b" } })), ["1"]);
    },
  },
  aggregates: {
    "groups have exact measures, and go by a zone's own calendar": async ({ db }) => {
      await db.shop.createMany([{ city: "Oslo" }, { city: null }, { city: "Rome" }]);
      const units = 2n ** 63n - 1n;
      const sale = (shop: string, total: string, at: string) => ({ shop, total, units, at: new Date(at) });
      await db.sale.createMany([
        sale("1", "0.10", "2024-03-31T22:00Z"),
        sale("1", "0.20", "2024-04-30T21:59Z"),
        sale("2", "-5", "2024-03-31T21:59Z"),
      ]);
      const groups = await db.sale.aggregate({
        by: { city: "shop.city", month: { month: "at", timeZone: "Europe/Paris" } },
        select: { sum: { sum: "total" }, mean: { avg: "total" }, units: { sum: "units" }, sales: { count: true } },
      });
      assert.deepEqual(groups, [
        { city: "Oslo", month: "2024-04", sum: "0.30", mean: "0.15000000", units: units * 2n, sales: 2 },
        { city: null, month: "2024-03", sum: "-5.00", mean: "-5.00000000", units, sales: 1 },
      ]);
      const { data } = await db.shop.list({
        select: { sales: { aggregate: { most: { max: "total" }, all: { count: true } } } },
      });
      assert.deepEqual(
        data.map(({ _aggregate }) => _aggregate.sales),
        [
          { most: "0.20", all: 2 },
          { most: "-5.00", all: 1 },
          { most: null, all: 0 },
        ],
      );
    },
  },
  search: {
    "a search finds whole words and phrases in any of its fields, ranks them, and follows changes": async ({ db }) => {
      await db.article.createMany([
        { title: "gardens", body: "red roses in paris" },
        { title: "paris", body: "roses, red and white" },
        { title: "parisian", body: null },
      ]);
      const found = async (search: string): Promise<string> => idsOf(await db.article.list({ search })).join();
      assert.deepEqual(
        [await found("paris"), await found('"red roses"'), await found("paris -white"), await found("gardens in")],
        ["2,1", "1", "1", "1"],
      );
      await db.article.update("3", { body: "paris" });
      await db.article.delete("2");
      assert.equal(await found("paris -roses"), "3");
    },
  },
};
