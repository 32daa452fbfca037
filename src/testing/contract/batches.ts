import assert from "node:assert/strict";
import { idsOf, type Requirement, refusedWith } from "./fixture.ts";

const times = <T>(count: number, make: (at: number) => T): T[] => Array.from({ length: count }, (_, at) => make(at));

/** The engine makes these writes out of a store's required members, or uses its optional ones where it has them. */
export const batches: Readonly<Record<string, Requirement>> = {
  "many records are created in order, with their own values and links": async ({ db }) => {
    await db.label.create({ id: "x" });
    const select = { title: true, pages: true, price: true, labels: { select: {} } } as const;
    const made = await db.book.createMany(
      [{ title: "c", labels: ["x"] }, { pages: 2, price: "0.10" }, { id: "7" }, { title: "a" }],
      { select },
    );
    assert.deepEqual(
      made.map(({ id, title, pages, price, labels }) => [id, title, pages, price, labels.length]),
      [
        ["1", "c", null, null, 1],
        ["2", null, 2, "0.10", 0],
        ["7", null, null, null, 0],
        ["8", "a", null, null, 0],
      ],
    );
    assert.deepEqual((await db.book.list({ select })).data, made);
  },

  "no list of new records is too long": async ({ db }) => {
    const made = await db.book.createMany(times(2500, (pages) => ({ pages, title: "a", subtitle: "b" })));
    assert.deepEqual(
      made.map(({ pages }) => pages),
      times(2500, (at) => at),
    );
    assert.deepEqual(await db.book.updateMany({ where: { title: "a" } }, { lent: true }), { count: 2500 });
  },

  "a violation among many records names its record, and none is kept": async ({ db }) => {
    const failing = db.shelf.createMany(["a", "b", "a", "c"].map((name) => ({ name })));
    await assert.rejects(failing, (error: { code: string; errors: { source?: object }[] }) => {
      const pointer = "/atomic:operations/2/data/attributes/name";
      assert.deepEqual([error.code, error.errors[0]?.source], ["unique_violation", { pointer }]);
      return true;
    });
    assert.deepEqual(idsOf(await db.shelf.list()), []);
  },

  "an update by filter counts the rows that match, and changes all or none": async ({ db }) => {
    await db.book.createMany([{ pages: 1 }, { pages: 2 }, { pages: 3, title: "long" }]);
    assert.deepEqual(await db.book.updateMany({ where: { pages: { ge: 2 } } }, { title: "long" }), { count: 2 });
    assert.deepEqual(idsOf(await db.book.list({ where: { title: "long" } })), ["2", "3"]);
    await db.shelf.createMany([{ name: "a" }, { name: "b" }]);
    await refusedWith("unique_violation", db.shelf.updateMany({ where: { name: { ne: "c" } } }, { name: "c" }));
    assert.deepEqual(idsOf(await db.shelf.list({ where: { name: "c" } })), []);
  },

  "an upsert finds its row by an id, a unique attribute or a unique key": async ({ db }) => {
    for (const rank of [1, 2]) {
      await db.label.upsert({ id: "x", rank }, { on: ["id"] });
      const shelf = await db.shelf.upsert({ name: "a" }, { on: ["name"] });
      await db.sign.upsert({ shelf, text: String(rank) }, { on: ["shelf"] });
    }
    assert.deepEqual((await db.label.list()).data, [{ type: "label", id: "x", rank: 2 }]);
    assert.deepEqual(idsOf(await db.shelf.list()), ["1"]);
    assert.deepEqual(
      (await db.sign.list()).data.map(({ text }) => text),
      ["2"],
    );
  },

  "upserts of one key that start together make one row": async ({ db }) => {
    const shelves = await Promise.all(times(20, () => db.shelf.upsert({ name: "a" }, { on: ["name"] })));
    assert.deepEqual([...new Set(idsOf({ data: shelves }))], idsOf(await db.shelf.list()));
  },

  "an increment is exact for every kind of number": async ({ db }) => {
    const { id } = await db.book.create({ pages: 1, weight: 0.5, barcode: 2n ** 53n, price: "1234567890123.10" });
    await db.book.update(id, {
      pages: { increment: -3 },
      weight: { increment: 0.25 },
      barcode: { increment: 1n },
      price: { increment: "0.20" },
    });
    const { pages, weight, barcode, price } = await db.book.get(id);
    assert.deepEqual([pages, weight, barcode, price], [-2, 0.75, 2n ** 53n + 1n, "1234567890123.30"]);
  },

  "an increment of null, or past what the column holds, is refused": async ({ db }) => {
    const book = await db.book.create({ pages: 2 ** 31 - 1, barcode: 2n ** 63n - 1n, price: "9999999999999.99" });
    await refusedWith("invalid_value", db.book.update(book, { weight: { increment: 1 } }));
    await refusedWith("invalid_value", db.book.update(book, { pages: { increment: 1 } }));
    await refusedWith("invalid_value", db.book.update(book, { barcode: { increment: 1n } }));
    await refusedWith("invalid_value", db.book.update(book, { price: { increment: "0.01" } }));
    assert.deepEqual(await db.book.get(book), book);
  },

  "increments that start together all count": async ({ db }) => {
    const { id } = await db.book.create({ pages: 0 });
    const seen = await Promise.all(times(20, () => db.book.update(id, { pages: { increment: 1 } })));
    assert.deepEqual(new Set(seen.map(({ pages }) => pages)), new Set(times(20, (at) => at + 1)));
  },
};
