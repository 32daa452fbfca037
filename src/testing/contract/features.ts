import assert from "node:assert/strict";
import type { JsonApiError } from "../../query/api-error.ts";
import type { Database } from "../../query/typed/methods.ts";
import type { Model } from "../../query/typed/model.ts";
import { resource } from "../../schema/resource.ts";
import { type GraphOf, type Schema, schema } from "../../schema/schema.ts";
import { demandKnown } from "../../schema/schema-error.ts";
import { t } from "../../schema/t.ts";
import type { StoreFeature } from "../../store/store.ts";
import { idsOf, refusedWith } from "./fixture.ts";
import { questionRequirements, questionResources } from "./questions.ts";

const resources = {
  ...questionResources,
  uniqueKeys: [
    resource("hall"),
    resource("seat")
      .attr("row", t.String())
      .attr("number", t.Nullable(t.Integer()))
      .belongsTo("hall", "hall")
      .unique(["hall", "row", "-number"]),
  ],
  partialKeys: [
    resource("member").hasOne("card", "card"),
    resource("card")
      .attr("lostAt", t.Nullable(t.DateTime()))
      .belongsTo("member", "member")
      .unique(["member"], { where: { lostAt: null } }),
  ],
  keyParts: [
    resource("volume")
      .attr("series", t.String())
      .attr("number", t.Integer())
      .id(["series", "number"])
      .hasMany("pages", "page"),
    resource("page").belongsTo("volume", "volume", { optional: true }).hasMany("notes", "note"),
    resource("map").hasMany("notes", "note"),
    resource("note").belongsTo("about", ["page", "map"], { typeColumn: "aboutType", onDelete: "cascade" }),
    resource("bookmark").belongsTo("at", ["volume", "map"], { onDelete: "cascade" }),
    resource("review")
      .attr("series", t.String())
      .belongsTo("volume", "volume", { optional: true, columns: ["series", "volumeNumber"] }),
  ],
  orderedLinks: [
    resource("course").manyToMany("texts", "text", { ordered: true }),
    resource("text").manyToMany("courses", "course"),
  ],
} as const;

type Db = Database<
  Model<GraphOf<(typeof resources)[Exclude<StoreFeature, keyof typeof questionResources>][number]>, "server", never>
>;

type Requirements = Readonly<Record<string, (given: { db: Db }) => Promise<void>>>;

const namesEach =
  (...pointers: string[]) =>
  ({ code, errors }: JsonApiError): boolean => {
    assert.deepEqual([code, errors.map(({ source }) => source?.pointer)], ["unique_violation", pointers]);
    return true;
  };

const requirements: Readonly<Record<StoreFeature, Requirements>> = {
  ...(questionRequirements as Record<keyof typeof questionResources, never>),
  uniqueKeys: {
    "a unique key of several fields names each, and lets nulls repeat": async ({ db }) => {
      const [hall, other] = [await db.hall.create({}), await db.hall.create({})];
      for (const number of [1, 2, null, null]) await db.seat.create({ hall, row: "a", number });
      await db.seat.create({ hall: other, row: "a", number: 1 });
      const isNamed = namesEach("/data/relationships/hall", "/data/attributes/row", "/data/attributes/number");
      await assert.rejects(db.seat.create({ hall, row: "a", number: 1 }), isNamed);
      await assert.rejects(db.seat.update("2", { number: 1 }), isNamed);
      assert.equal((await db.seat.upsert({ hall, row: "a", number: 2 }, { on: ["row", "hall", "number"] })).id, "2");
    },
  },
  partialKeys: {
    "a unique key with a condition holds among its own records alone": async ({ db }) => {
      const member = await db.member.create({});
      const first = await db.card.create({ member });
      await assert.rejects(db.card.create({ member }), namesEach("/data/relationships/member"));
      await db.card.update(first, { lostAt: new Date() });
      const second = await db.card.create({ member });
      assert.equal((await db.member.get(member, { select: { card: true } })).card?.id, second.id);
      await refusedWith("unique_violation", db.card.update(first, { lostAt: null }));
    },
  },
  keyParts: {
    "a key to a composite id is read, filtered, sorted, counted and cleared": async ({ db }) => {
      for (const [series, number] of [
        ["a_b", 2],
        ["a_b", 1],
        ["c", 1],
      ] as const)
        await db.volume.create({ series, number });
      for (const volume of ["a~1b_2", "c_1", "a~1b_2", null]) await db.page.create({ volume });
      const { data } = await db.volume.list({ select: { pages: { count: true, limit: 1, sort: "-id" } } });
      assert.deepEqual(
        data.map(({ id, pages, _count }) => [id, pages[0]?.id, _count.pages]),
        [
          ["a~1b_1", undefined, 0],
          ["a~1b_2", "3", 2],
          ["c_1", "2", 1],
        ],
      );
      assert.deepEqual(idsOf(await db.page.list({ where: { volume: { id: "a~1b_2" } } })), ["1", "3"]);
      assert.deepEqual(idsOf(await db.page.list({ sort: ["volume.number", "-id"] })), ["2", "3", "1", "4"]);
      await db.volume.delete("c_1");
      assert.deepEqual(idsOf(await db.page.list({ where: { volume: null } })), ["2", "4"]);
    },
    "a type column tells records of one id apart": async ({ db }) => {
      const [page, map] = [await db.page.create({}), await db.map.create({})];
      for (const about of [page, map, map]) await db.note.create({ about });
      const { data } = await db.note.list({ select: { about: { on: {} } } });
      assert.deepEqual(
        data.map(({ about }) => about),
        [page, map, map],
      );
      assert.deepEqual(idsOf(await db.map.related(map, "notes")), ["2", "3"]);
      await db.page.delete(page);
      assert.deepEqual(idsOf(await db.note.list()), ["2", "3"]);
    },
    "a polymorphic key with columns for each type has one target at a time": async ({ db }) => {
      const { type, id } = await db.volume.create({ series: "a", number: 1 });
      const [volume, map] = [{ type, id }, await db.map.create({})];
      for (const at of [volume, map, volume]) await db.bookmark.create({ at });
      await db.bookmark.update("1", { at: map });
      const { data } = await db.bookmark.list({ select: { at: { on: {} } } });
      assert.deepEqual(
        data.map(({ at }) => at),
        [map, map, volume],
      );
      await db.volume.delete(volume);
      assert.deepEqual(idsOf(await db.bookmark.list()), ["1", "2"]);
    },
    "a key that shares a column keeps its target, and leaves that column when it is cleared": async ({ db }) => {
      const volume = await db.volume.create({ series: "a", number: 1 });
      const review = await db.review.create({ series: "a", volume });
      await refusedWith("still_referenced", db.volume.delete(volume));
      await db.review.update(review, { volume: null });
      const cleared = await db.review.get(review, { select: { series: true, volume: true } });
      assert.deepEqual([cleared.series, cleared.volume], ["a", null]);
      await db.volume.delete(volume);
    },
  },
  orderedLinks: {
    "ordered links keep the order in which they were set, and new ones come last": async ({ db }) => {
      await db.text.createMany([{}, {}, {}, {}]);
      const course = await db.course.create({ texts: ["3", "1"] });
      await db.course.create({ texts: ["1", "3"] });
      await db.course.link(course, "texts", ["2", "3"]);
      await db.text.link("4", "courses", [course]);
      const orders = async (limit?: number): Promise<string[]> =>
        (await db.course.list({ select: { texts: { limit } } })).data.map(({ texts }) => idsOf({ data: texts }).join());
      assert.deepEqual(
        [await orders(), await orders(1)],
        [
          ["3,1,2,4", "1,3"],
          ["3", "1"],
        ],
      );
      await db.course.relink(course, "texts", ["4", "3", "2"]);
      assert.deepEqual(idsOf(await db.course.related(course, "texts")), ["4", "3", "2"]);
    },
  },
};

/** The requirements of some features, and the one schema that they use. */
export function featureContract(features: readonly StoreFeature[]): {
  held: Schema<unknown>;
  requirements: Requirements;
} {
  for (const feature of features) demandKnown(feature, Object.keys(resources), "a feature of stores");
  return {
    held: schema(...(features.flatMap((feature) => [...resources[feature]]) as [])),
    requirements: Object.assign({}, ...features.map((feature) => requirements[feature])),
  };
}
