import assert from "node:assert/strict";
import { inspect } from "node:util";
import { type ContractDb, idsOf, type Requirement } from "./fixture.ts";

type Book = Parameters<ContractDb["book"]["create"]>[0];

async function addBooks(db: ContractDb, books: readonly Book[]): Promise<void> {
  for (const book of books) await db.book.create(book);
}

/** Checks which of some books, numbered from 1, each filter finds. */
const finds =
  (books: readonly Book[], cases: readonly (readonly [where: object, ids: string])[]): Requirement =>
  async ({ db }) => {
    await addBooks(db, books);
    for (const [where, ids] of cases) {
      const found = idsOf(await db.book.list({ where: where as never })).join(" ");
      assert.equal(found, ids, `${inspect(where, { depth: null })} found "${found}", not "${ids}"`);
    }
  };

const titled = (...titles: (string | null)[]): Book[] => titles.map((title) => ({ title }));

/** Shelf 1 has books 1 to 3, shelf 2 has book 4, and shelf 3 has none. Book 5 is on no shelf. */
async function addShelves(db: ContractDb): Promise<void> {
  for (const name of ["b", "a", "c"]) await db.shelf.create({ name });
  for (const id of ["x", "y"]) await db.label.create({ id });
  await addBooks(db, [
    { shelf: "1", pages: 30, labels: ["x", "y"] },
    { shelf: "1", pages: 10, labels: ["x"] },
    { shelf: "1", pages: 30 },
    { shelf: "2", pages: 20, labels: ["y"] },
    {},
  ]);
}

export const reading: Readonly<Record<string, Requirement>> = {
  "every kind of value comes back exactly": async ({ db }) => {
    const books = [
      { title: "", pages: 0, weight: 1, lent: false, barcode: 0n, price: "1.00", details: {}, topics: [] },
      {
        title: "2024-01-01T00:00:00.000Z",
        subtitle: "'\"\\; -- 🎵",
        pages: -(2 ** 31),
        weight: 0.1 + 0.2,
        lent: true,
        state: "worn",
        addedAt: new Date("0099-12-31T23:59:59.999Z"),
        printedOn: new Date("9999-12-31"),
        barcode: 2n ** 63n - 1n,
        price: "9999999999999.99",
        key: "3f2b8c1e-5d4a-4b6f-8e7d-1a2b3c4d5e6f",
        details: { $type: "DateTime", value: "x", set: [1.5, null, { "a.b": true }] },
        topics: ["1", "a,b"],
      },
      {
        title: "007",
        weight: 1e300,
        barcode: -(2n ** 63n),
        price: "-0.10",
        details: JSON.parse('{"__proto__":{"a":1}}'),
      },
    ] satisfies Book[];
    await addBooks(db, books);
    const { data } = await db.book.list();
    const nulls = Object.fromEntries(Object.keys(books[1] as Book).map((name) => [name, null]));
    assert.deepEqual(
      data,
      books.map((book, at) => ({ type: "book", id: String(at + 1), ...nulls, ...book })),
    );
  },

  "negation is the exact complement, nulls included": finds(
    [{ pages: 1 }, { pages: 2 }, {}],
    [
      [{ pages: { ne: 1 } }, "2 3"],
      [{ not: { pages: { lt: 2 } } }, "2 3"],
      [{ pages: { notin: [1, 2] } }, "3"],
      [{ pages: { in: [2, null] } }, "2 3"],
      [{ not: { or: [{ pages: 1 }, { title: "x" }] } }, "2 3"],
      [{ or: [] }, ""],
      [{ not: { and: [{ or: [] }] } }, "1 2 3"],
      [{ pages: { in: [] } }, ""],
    ],
  ),

  "values compare by their kind, not as text": finds(
    [
      { price: "9.50", barcode: 9007199254740992n, addedAt: new Date("2024-01-01T00:00:00.001Z"), weight: 0.3 },
      { price: "10.00", barcode: 9007199254740993n, addedAt: new Date("2024-01-01T00:00:00Z"), weight: 0.1 + 0.2 },
    ],
    [
      [{ price: { gt: "9.999" } }, "2"],
      [{ price: { in: ["9.5", "3"] } }, "1"],
      [{ barcode: 9007199254740993n }, "2"],
      [{ barcode: { in: [9007199254740993n, 1n] } }, "2"],
      [{ addedAt: { le: new Date("2024-01-01T00:00:00Z") } }, "2"],
      [{ weight: { in: [0.1 + 0.2, 7] } }, "2"],
      [{ id: { lt: "10" } }, "1 2"],
    ],
  ),

  "two fields compare with each other": finds(
    [{ title: "a", subtitle: "a" }, { title: "a", subtitle: "b" }, { title: "a" }, {}],
    [
      [{ title: { eq: { $field: "subtitle" } } }, "1 4"],
      [{ title: { ne: { $field: "subtitle" } } }, "2 3"],
      [{ title: { lt: { $field: "subtitle" } } }, "2"],
    ],
  ),

  "wildcards are text outside the like family": finds(titled("100%", "a_b", "axb", "[a]*?", "a\\b", "a\nb", null), [
    [{ title: { contains: "%" } }, "1"],
    [{ title: { icontains: "_" } }, "2"],
    [{ title: { startswith: "[a]*" } }, "4"],
    [{ title: { iendswith: "*?" } }, "4"],
    [{ title: { contains: "\\" } }, "5"],
    [{ title: { like: "a_b" } }, "2 3 5 6"],
    [{ title: { ilike: "A_B" } }, "2 3 5 6"],
    [{ title: { like: "a\\_b" } }, "2"],
    [{ title: { notlike: "a%" } }, "1 4 7"],
  ]),

  "case folds beyond ASCII, and accents stay": finds(titled("Água", "agua", "ΟΔΟΣ", "Love"), [
    [{ title: { icontains: "água" } }, "1"],
    [{ title: { iequals: "AGUA" } }, "2"],
    [{ title: { iendswith: "ος" } }, "3"],
    [{ title: { contains: "LOVE" } }, ""],
  ]),

  "JSON and arrays are searched by containment": finds(
    [
      { details: { a: { b: [1, 2, { c: null }] }, n: 1 }, topics: ["x", "y"] },
      { details: { a: "text", n: "1" }, topics: ["y"] },
      { details: { n: true }, topics: [] },
      {},
    ],
    [
      [{ details: { jsonb_contains: { a: { b: [{ c: null }, 2] } } } }, "1"],
      [{ details: { jsonb_contains: { n: 1 } } }, "1"],
      [{ details: { jsonb_contains: { a: {} } } }, "1"],
      [{ details: { jsonb_contains: {} } }, "1 2 3"],
      [{ topics: { in: ["x", "z"] } }, "1"],
      [{ topics: { notin: ["y"] } }, "3 4"],
      [{ topics: { jsonb_contains: ["y", "x"] } }, "1"],
    ],
  ),

  "a filter through a to-many finds each parent once": async ({ db }) => {
    await addShelves(db);
    const twice = await db.shelf.list({ where: { books: { some: { pages: 30 } } }, page: { size: 5 } });
    assert.deepEqual([idsOf(twice), twice.meta.count], [["1"], 1]);
    assert.deepEqual(idsOf(await db.shelf.list({ where: { books: { every: { pages: { gt: 10 } } } } })), ["2", "3"]);
    assert.deepEqual(idsOf(await db.label.list({ where: { books: { none: { shelf: { name: "a" } } } } })), ["x"]);
    assert.deepEqual(idsOf(await db.book.list({ where: { not: { shelf: { books: { some: { pages: 10 } } } } } })), [
      "4",
      "5",
    ]);
  },

  "nulls sort last ascending and first descending, and ids break ties": async ({ db }) => {
    await addShelves(db);
    assert.deepEqual(idsOf(await db.book.list({ sort: "pages" })), ["2", "4", "1", "3", "5"]);
    assert.deepEqual(idsOf(await db.book.list({ sort: "-pages" })), ["5", "1", "3", "4", "2"]);
    assert.deepEqual(idsOf(await db.book.list({ sort: ["shelf.name", "-labels.count"] })), ["4", "1", "2", "3", "5"]);
  },

  "pages by offset and by cursor cover the list once": async ({ db }) => {
    await addShelves(db);
    for (const page of [
      { offset: 0, limit: 2 },
      { after: "", size: 2 },
    ]) {
      const walked = await Array.fromAsync(db.book.all({ sort: ["-shelf.name", "pages"], page }));
      assert.deepEqual(idsOf({ data: walked }), ["5", "2", "1", "3", "4"]);
    }
  },

  "includes are filtered, sorted, limited and counted for each parent": async ({ db }) => {
    await addShelves(db);
    const shelves = await db.shelf.list({
      select: { books: { where: { pages: { gt: 10 } }, sort: "-id", limit: 1, count: true } },
    });
    assert.deepEqual(
      shelves.data.map(({ books, _count }) => [idsOf({ data: books }), _count.books]),
      [
        [["3"], 2],
        [["4"], 1],
        [[], 0],
      ],
    );
    const labels = await db.label.list({ select: { books: { sort: "pages", count: true } } });
    assert.deepEqual(
      labels.data.map(({ books, _count }) => [idsOf({ data: books }), _count.books]),
      [
        [["2", "1"], 2],
        [["4", "1"], 2],
      ],
    );
  },
};
