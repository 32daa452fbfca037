import assert from "node:assert/strict";
import { ALL } from "../../query/filter.ts";
import type { ManyToMany } from "../../schema/graph.ts";
import type { Store } from "../../store/store.ts";
import { idsOf, type Requirement, refusedWith, resourceOf } from "./fixture.ts";

const [shelf, book, loan] = [resourceOf("shelf"), resourceOf("book"), resourceOf("loan")];
const labels = book.fields.get("labels") as ManyToMany;

async function shelfNames(store: Store): Promise<unknown[]> {
  const rows = await store.find({ resource: shelf, fields: shelf.columns, where: ALL, sort: [] });
  return rows.map((row) => row.name).sort();
}

class Abandoned extends Error {}

export const writing: Readonly<Record<string, Requirement>> = {
  "integer ids count up, pass an id that was given, and are not used again": async ({ store }) => {
    assert.equal(await store.create(book, {}), "1");
    assert.equal(await store.create(book, { id: "7" }), "7");
    assert.equal(await store.create(book, { id: "3" }), "3");
    await store.delete(book, ["7"]);
    assert.equal(await store.create(book, {}), "8");
  },

  "an update changes the given rows and columns alone": async ({ store, db }) => {
    for (const title of ["a", "b", "c"]) await db.book.create({ title, pages: 1, details: { a: 1 } });
    await store.update(book, ["1", "3"], { pages: 2, details: null });
    const { data } = await db.book.list({ where: { details: null } });
    assert.deepEqual(
      data.map(({ title, pages }) => [title, pages]),
      [
        ["a", 2],
        ["c", 2],
      ],
    );
  },

  "a value that was read is not the stored one": async ({ db }) => {
    const { topics } = await db.book.create({ topics: ["a"] });
    topics?.push("b");
    assert.deepEqual((await db.book.get("1")).topics, ["a"]);
  },

  "a unique violation names the field": async ({ db }) => {
    const at = (pointer: string) => (error: { code: string; errors: { source?: object }[] }) => {
      assert.deepEqual([error.code, error.errors[0]?.source], ["unique_violation", { pointer }]);
      return true;
    };
    const [first, second] = [await db.shelf.create({ name: "a" }), await db.shelf.create({ name: "b" })];
    await db.label.create({ id: "x" });
    await db.sign.create({ text: "", shelf: first });
    await assert.rejects(db.shelf.create({ name: "a" }), at("/data/attributes/name"));
    await assert.rejects(db.shelf.update(second, { name: "a" }), at("/data/attributes/name"));
    await assert.rejects(db.label.create({ id: "x" }), at("/data/id"));
    await assert.rejects(db.sign.create({ text: "", shelf: first }), at("/data/relationships/shelf"));
    await db.shelf.update(first, { name: "a" });
  },

  "a key must have a target": async ({ store }) => {
    await refusedWith("related_not_found", store.create(loan, { days: 1, book: "9" }));
    await refusedWith("related_not_found", store.link(labels, await store.create(book, {}), ["missing"]));
  },

  "deleting restricts, cascades and sets null as declared": async ({ db }) => {
    const { id } = await db.shelf.create({ name: "a" });
    await db.sign.create({ text: "", shelf: id });
    const kept = await db.book.create({ shelf: id });
    await db.loan.create({ days: 1, book: kept });
    await refusedWith("still_referenced", db.book.delete(kept));
    await db.shelf.delete(id);
    assert.deepEqual(idsOf(await db.sign.list()), []);
    assert.equal((await db.book.get(kept, { select: { shelf: true } })).shelf, null);
  },

  "links are a set, the same from both sides, and go with either record": async ({ store, db }) => {
    for (const id of ["x", "y", "z"]) await db.label.create({ id });
    const [one, two] = [await store.create(book, {}), await store.create(book, {})];
    await store.link(labels, one, ["x", "y"]);
    await store.link(labels.inverse, "y", [one, two]);
    await store.unlink(labels, one, ["x", "z"]);
    const counts = async (): Promise<number[]> =>
      (await db.label.list({ select: { books: { count: "only" } } })).data.map((label) => label._count.books);
    assert.deepEqual(await counts(), [0, 2, 0]);
    await store.delete(book, [one]);
    await store.create(book, { id: one });
    assert.deepEqual(await counts(), [0, 1, 0]);
  },

  "no list of ids is too long": async ({ store, db }) => {
    const ids = await store.transaction(async (inner) => {
      const made: string[] = [];
      while (made.length < 1100) made.push(await inner.create(book, {}));
      return made;
    });
    await db.shelf.create({ name: "a", books: ids });
    await db.label.create({ id: "x", books: ids });
    const { data } = await db.book.list({ where: { id: { in: ids } }, select: { shelf: true, labels: true } });
    assert.equal(data.filter((each) => each.shelf?.name === "a" && each.labels.length === 1).length, ids.length);
    await store.delete(book, ids);
    assert.equal(await store.count(book, ALL), 0);
  },

  "a transaction sees its own writes, and keeps all of them or none": async ({ store }) => {
    const failing = store.transaction(async (inner) => {
      await inner.create(shelf, { name: "lost" });
      assert.deepEqual(await shelfNames(inner), ["lost"]);
      throw new Abandoned();
    });
    await assert.rejects(failing, Abandoned);
    assert.equal(
      await store.transaction((inner) => inner.create(shelf, { name: "kept" }).then(() => "result")),
      "result",
    );
    assert.deepEqual(await shelfNames(store), ["kept"]);
  },

  "a savepoint undoes its own writes alone, after a violation too": async ({ store }) => {
    await store.transaction(async (inner) => {
      await inner.create(shelf, { name: "a" });
      const failing = inner.transaction(async (nested) => {
        await nested.create(shelf, { name: "lost" });
        await nested.create(shelf, { name: "a" });
      });
      await refusedWith("unique_violation", failing);
      await inner.transaction((nested) => nested.create(shelf, { name: "b" }));
    });
    assert.deepEqual(await shelfNames(store), ["a", "b"]);
  },

  "others neither see an open transaction nor are rolled back with it": async ({ store }) => {
    const written = Promise.withResolvers<void>();
    const open = store.transaction(async (inner) => {
      await inner.create(shelf, { name: "lost" });
      written.resolve();
      // The others may run now or wait for the end, so this cannot wait for them.
      await new Promise((resolve) => setTimeout(resolve, 50));
      throw new Abandoned();
    });
    await written.promise;
    const [seen] = await Promise.all([
      shelfNames(store),
      store.create(shelf, { name: "kept" }),
      assert.rejects(open, Abandoned),
    ]);
    assert.equal(seen.includes("lost"), false);
    assert.deepEqual(await shelfNames(store), ["kept"]);
  },

  "transactions that start together all take effect": async ({ db }) => {
    await Promise.all(Array.from({ length: 30 }, (_, at) => db.shelf.create({ name: String(at) })));
    assert.equal(new Set(idsOf(await db.shelf.list())).size, 30);
  },
};
