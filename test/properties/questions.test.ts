import { describe, expect, setDefaultTimeout, test } from "bun:test";
import * as fc from "fast-check";
import { guarded, MASKED, openLedger } from "../questions/ledger.ts";
import { sqlKinds, storeKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { runs } from "./arbitraries.ts";

setDefaultTimeout(SLOW);

const pick = fc.constantFrom;
const maybe = (arbitrary) => fc.option(arbitrary, { freq: 5 });
const some = (members) => fc.record(members, { requiredKeys: [], noNullPrototype: true });
const word = pick("red", "rose", "roses", "paris", "in", "the", "x1", "42");
const words = fc
  .array(fc.tuple(word, pick(" ", ", ", "-", ". ")), { maxLength: 4 })
  .map((parts) => parts.flat().join(""));
const decimal = pick("0.10", "0.20", "-5.00", "0.01", "1234567890123.45", "7.00");
const time = pick(
  "1969-12-28T23:59:59.999Z",
  "2023-12-31T23:30Z",
  "2024-03-31T00:59:59Z",
  "2024-03-31T22:00Z",
  "2024-10-27T22:30Z",
  "2025-01-01T03:00Z",
).map((text) => new Date(text));
const tag = pick("a", "A", "é", "a ", "null", "1", "");
const small = fc.integer({ min: -2, max: 3 });

const sale = fc.record({
  title: words,
  notes: maybe(words),
  total: maybe(decimal),
  units: maybe(fc.oneof(small, pick(2 ** 31 - 1))),
  big: maybe(pick(1n, -3n, 2n ** 53n + 1n)),
  weight: maybe(pick(0.5, -1.25, 3)),
  at: maybe(time),
  day: maybe(pick(new Date("2024-02-29"), new Date("2023-01-01"))),
  state: pick("open", "open", "hidden", "masked"),
  props: maybe(
    some({
      n: maybe(small),
      deep: fc.record({ tag, on: fc.boolean() }, { noNullPrototype: true }),
      at: time,
      price: decimal,
      labels: some({ "a b": pick(0.5, 2) }),
    }),
  ),
  buyer: maybe(pick("1", "2", "3")),
});
const sales = fc.array(sale, { minLength: 6, maxLength: 16 });

const keyTests = {
  "props.n": small,
  "props.deep.tag": tag,
  "props.at": time,
  "props.price": decimal,
  "props.labels.a b": pick(0.5, 1),
};
const where = fc.oneof(
  fc.constant({}),
  fc.boolean().map((on) => ({ "props.deep.on": on })),
  fc.tuple(tag, pick("contains", "istartswith")).map(([text, op]) => ({ "props.deep.tag": { [op]: text } })),
  ...Object.entries(keyTests).map(([name, value]) =>
    fc
      .tuple(pick("eq", "ne", "lt", "ge", "in", "isnull"), value, value)
      .map(([op, one, two]) => ({ [name]: { [op]: op === "in" ? [one, two] : op === "isnull" ? true : one } })),
  ),
);
const search = fc
  .array(
    fc.oneof(
      word,
      word.map((each) => `-${each}`),
      fc.tuple(word, word).map((pair) => `"${pair.join(" ")}"`),
    ),
    { minLength: 1, maxLength: 2 },
  )
  .map((terms) => terms.join(" "));

const period = fc
  .tuple(
    pick("year", "month", "week", "day"),
    pick("at", "at", "day"),
    pick(undefined, "Europe/Paris", "America/St_Johns"),
  )
  .map(([part, path, timeZone]) => ({ [part]: path, timeZone }));
const key = fc.oneof(
  pick(
    "title",
    "total",
    "big",
    "state",
    "at",
    "buyer",
    "buyer.name",
    "buyer.isHidden",
    "props.n",
    "props.deep.tag",
    "props.deep.on",
  ),
  period,
);
const call = (names, paths) => fc.tuple(pick(...names), pick(...paths)).map(([name, path]) => ({ [name]: path }));
const numeric = fc.oneof(
  fc.constant({ count: true }),
  call(["sum", "avg", "min", "max"], ["total", "units", "big", "weight", "props.n", "props.price"]),
  call(["count", "countDistinct"], ["notes", "buyer", "at", "total", "props.deep.tag"]),
);
const aggregate = fc.record({
  where,
  search: fc.option(search, { freq: 2, nil: undefined }),
  by: some({ a: key, b: key }),
  select: fc.record({ x: numeric, y: fc.oneof(numeric, call(["min", "max"], ["at", "day", "title", "buyer.name"])) }),
  having: some({
    x: fc.tuple(pick("eq", "ne", "gt", "le"), pick(0, 1, 2, 0.3)).map(([op, value]) => ({ [op]: value })),
  }),
  sort: pick([], ["x"], ["-y", "x"]),
  limit: pick(undefined, undefined, 2),
});
const list = fc.record({ where, sort: pick(...Object.keys(keyTests), "-props.n", "-props.deep.on") });
const questions = fc.array(fc.record({ aggregate, list, search }), { minLength: 12, maxLength: 12 });

async function answers(kind, rows, asked, withRank = false, hiddenName = "C") {
  const { db, client, csv } = await openLedger(kind, guarded);
  await db.buyer.createMany([{ name: "A" }, { name: "a" }, { name: hiddenName, isHidden: true }]);
  await db.sale.createMany(rows);
  await db.buyer.link("1", "wishes", ["1", "2", "3"]);
  // PostgreSQL has its own order for the keys of JSON.
  const results = [await csv(withRank ? "/sales" : "/sales?fields[sale]=title,notes,total,big,weight,at,day,buyer")];
  for (const { aggregate, list, search } of asked) {
    const { where, select } = aggregate;
    const walk = async (query) =>
      (await Array.fromAsync<any>(client.sale.all({ ...query, select: {}, page: { after: "", size: 4 } }))).map(
        ({ id }) => id,
      );
    const found = await walk({ search });
    results.push(
      await client.sale.aggregate(aggregate),
      (await client.buyer.list({ select: { sales: { where, aggregate: select }, wishes: { aggregate: select } } }))
        .data,
      await walk(list),
      withRank ? found : found.sort(),
    );
  }
  return results;
}

describe.each(sqlKinds)("on %s", (kind) => {
  test("aggregates, searches, keys inside JSON and CSV are as in memory", () =>
    fc.assert(
      fc.asyncProperty(sales, questions, async (rows, asked) =>
        expect(await answers(kind, rows, asked)).toEqual(await answers("memory", rows, asked)),
      ),
      { ...runs(8), endOnFailure: true },
    ));
});

describe.each(storeKinds)("on %s", (kind) => {
  test("hidden data changes no aggregate, no search or its order, and no CSV", () =>
    fc.assert(
      fc.asyncProperty(sales, sales, questions, async (rows, others, asked) => {
        const altered = rows.map((row, at) => {
          const other = others[at % others.length];
          if (row.state === "hidden") return { ...other, state: "hidden" };
          return row.state === "open"
            ? row
            : { ...row, ...Object.fromEntries(MASKED.map((name) => [name, other[name]])) };
        });
        expect(await answers(kind, altered, asked, true, "A")).toEqual(await answers(kind, rows, asked, true));
      }),
      { ...runs(4), endOnFailure: true },
    ));

  test("any text as a search is answered, or refused for its length", async () => {
    const { db, get } = await openLedger(kind);
    await db.sale.create({ title: "a rose" });
    const signs = fc
      .array(pick(..."\"'-+*^:()[]{}<>~@&|!\\%_ \0\t\u0301ßİ日本🎵", "NEAR", "OR", "AND", "rose", "x".repeat(90)), {
        maxLength: 12,
      })
      .map((parts) => parts.join(""));
    await fc.assert(
      fc.asyncProperty(fc.oneof(signs, signs, fc.string({ unit: "binary", maxLength: 600 })), async (text) => {
        const { status, error } = await get(`/sales?searchText=${encodeURIComponent(text)}`);
        expect(status === 200 ? "found" : error.meta?.limit).toBeOneOf(["found", "filterText", "searchWords"]);
      }),
      runs(120),
    );
  });
});
