import { jsonapi } from "elysia-jsonapi";
import { contractSchema } from "elysia-jsonapi/testing";
import * as fc from "fast-check";

// Random data and typed queries over the contract's schema. The pools are small, so that values tie and filters match.

/** Set PROPERTY_SEED and PROPERTY_RUNS (a multiplier) to look further than the fixed, quick run. */
export const runs = (numRuns: number) => ({
  seed: Number(process.env.PROPERTY_SEED ?? 20240501),
  numRuns: numRuns * Number(process.env.PROPERTY_RUNS ?? 1),
});

const pick = fc.constantFrom;
const maybe = (arbitrary) => fc.option(arbitrary, { freq: 4 });
const text = fc
  .array(pick(..."aAbáÁß%_*?[]\\.,' \nΣςσ", "🎵", "\uFFFD"), { maxLength: 3 })
  .map((parts) => parts.join(""));
const scalar = pick(1, 1.5, "1", "a", true, false, null);
const jsonObject = fc.dictionary(
  pick("a", "b", 'q".'),
  fc.oneof(
    scalar,
    fc.array(scalar, { maxLength: 2 }),
    fc.dictionary(pick("a", "b"), scalar, { noNullPrototype: true }),
  ),
  {
    maxKeys: 2,
    noNullPrototype: true,
  },
);
const uuid = pick("0", "9", "a", "f").map((digit) => `${digit.repeat(8)}-0000-4000-8000-000000000000`);
const topic = pick("a", "A", "1", "a,b");
const labelIds = ["x", "X", "a/b c", "é", "10"];

const kinds = {
  string: text,
  integer: fc.integer({ min: -2, max: 3 }),
  number: fc.oneof(
    pick(0, 1, 0.3, 0.1 + 0.2, -2.5, 1e21),
    fc.double({ noNaN: true, min: -1e9, max: 1e9 }).map((value) => value + 0),
  ),
  boolean: fc.boolean(),
  enum: pick("new", "good", "worn"),
  dateTime: pick(0, -1, 1, 1000, 1_700_000_000_123, -40e12).map((time) => new Date(time)),
  date: pick("1969-12-31", "2024-02-29", "2024-03-01").map((day) => new Date(day)),
  bigint: pick(0n, 2n, -1n, 9007199254740992n, 9007199254740993n),
  decimal: pick("0.00", "0.10", "1.00", "9.99", "10.00", "-0.01", "1234567890123.45"),
  uuid,
  json: jsonObject,
  array: fc.array(topic, { maxLength: 3 }),
};

const fieldsOf = (type): any[] => [...(contractSchema.resources.get(type)?.fields.values() ?? [])];
const attributesOf = (type) => fieldsOf(type).filter((field) => field.kind === "attribute");
const linksOf = (type) => fieldsOf(type).filter((field) => field.target);
const plain = (model, requiredKeys?) =>
  fc.record(model, { noNullPrototype: true, ...(requiredKeys && { requiredKeys }) });
const keyed = (key, arbitrary) => arbitrary.map((value) => ({ [key]: value }));

const types = [...contractSchema.resources.keys()];

const SHELVES = 4;
const bookValues = Object.fromEntries(
  attributesOf("book").map((field) => [field.name, maybe(kinds[field.value.kind])]),
);

export const dataset = plain({
  shelves: fc.uniqueArray(text, { minLength: SHELVES, maxLength: SHELVES }),
  signs: fc.array(text, { minLength: 1, maxLength: SHELVES - 1 }),
  ranks: fc.tuple(...labelIds.map(() => maybe(kinds.integer))),
  books: fc.array(
    plain({
      ...bookValues,
      shelf: maybe(fc.integer({ min: 1, max: SHELVES }).map(String)),
      prequel: maybe(fc.nat(20)),
      labels: fc.subarray(labelIds),
    }),
    { minLength: 6, maxLength: 14 },
  ),
  loans: fc.array(plain({ days: kinds.integer, book: fc.integer({ min: 1, max: 6 }).map(String) }), { maxLength: 6 }),
});

/** Writes a dataset into an empty store, and returns an API over it. */
export async function fill(store, { shelves, signs, ranks, books, loans }) {
  const api = jsonapi(contractSchema, { store, defaultAccess: "allow" });
  const quiet = { select: {} };
  await api
    .caller()
    .$bypassPolicies()
    .$transaction(async (db) => {
      for (const name of shelves) await db.shelf.create({ name }, quiet);
      for (const [at, text] of signs.entries())
        await db.sign.create(
          { id: `${"fa9"[at]?.repeat(8)}-0000-4000-8000-000000000000`, text, shelf: String(at + 1) },
          quiet,
        );
      for (const [at, id] of labelIds.entries()) await db.label.create({ id, rank: ranks[at] }, quiet);
      for (const [at, book] of books.entries()) {
        await db.book.create(
          { ...book, prequel: at === 0 || book.prequel === null ? null : String((book.prequel % at) + 1) },
          quiet,
        );
      }
      for (const loan of loans) await db.loan.create(loan, quiet);
    });
  return api;
}

const searches =
  "contains startswith endswith icontains istartswith iendswith iequals match like notlike ilike notilike".split(" ");
const numeric = ["integer", "number", "decimal", "bigint"];

function conditionOn(field) {
  const { kind } = field.value;
  const value = kinds[kind];
  const op = (names, arbitrary) => pick(...names).chain((name) => keyed(name, arbitrary));
  if (kind === "json" || kind === "array") {
    return fc.oneof(
      op(["jsonb_contains"], value),
      op(["eq", "ne"], fc.constant(null)),
      ...(kind === "array" ? [op(["in", "notin"], value)] : []),
    );
  }
  const alike = attributesOf(field.resource.type).filter(
    ({ value: other }) => other.kind === kind || [kind, other.kind].every((each) => numeric.includes(each)),
  );
  const other = keyed("$field", pick(...alike.map(({ name }) => name)));
  const ordered = kind !== "boolean" && kind !== "enum";
  return fc.oneof(
    maybe(value),
    op(["eq", "ne"], fc.oneof(maybe(value), other)),
    op(["in", "notin"], fc.array(maybe(value), { maxLength: 3 })),
    ...(ordered
      ? [op(["lt", "le", "gt", "ge"], fc.oneof(value, value, other)), op(["between"], fc.tuple(value, value))]
      : []),
    ...(kind === "string" ? [{ arbitrary: op(searches, text), weight: 6 }] : []),
  );
}

function cached(make) {
  const made = new Map();
  return (type, depth) =>
    made.get(`${type} ${depth}`) ?? made.set(`${type} ${depth}`, make(type, depth)).get(`${type} ${depth}`);
}

const idsFor = (type) =>
  type === "label" ? pick(...labelIds) : type === "sign" ? uuid : fc.integer({ min: 1, max: 11 }).map(String);

export const where = cached((type, depth) => {
  const leaf = fc.oneof(
    ...attributesOf(type).map((field) => keyed(field.name, conditionOn(field))),
    keyed("id", fc.oneof(idsFor(type), keyed("in", fc.array(idsFor(type))), keyed("gt", idsFor(type)))),
  );
  if (depth === 0) return leaf;
  const inner = where(type, depth - 1);
  const through = linksOf(type).map(({ name, many, target }) => {
    const condition = where(target.type, depth - 1);
    return keyed(name, many ? pick("some", "every", "none").chain((each) => keyed(each, condition)) : maybe(condition));
  });
  const list = fc.array(inner, { maxLength: 3 });
  return fc.oneof(
    leaf,
    leaf,
    keyed("not", inner),
    keyed("and", list),
    keyed("or", list),
    keyed("or", list),
    fc.oneof(...through),
    fc.oneof(...through),
  );
});

function sortKeys(type, depth): string[] {
  const own = attributesOf(type)
    .filter((field) => field.sortable)
    .map((field) => field.name);
  const through = linksOf(type).flatMap(({ name, many, target }) => {
    if (many) return [`${name}.count`];
    return depth === 0 ? [name] : sortKeys(target.type, depth - 1).map((key) => `${name}.${key}`);
  });
  return ["id", ...own, ...through];
}

export const sort = (type) =>
  fc.array(
    fc
      .tuple(pick("", "-"), fc.oneof(pick(...sortKeys(type, 0)), pick(...sortKeys(type, 2))))
      .map((parts) => parts.join("")),
    { maxLength: 3 },
  );

const shapeOf = ({ target }) => plain({ where: where(target.type, 1), sort: sort(target.type), limit: fc.nat(2) }, []);

/** One shape for each to-many, since a request cannot shape a relationship in two ways. */
const shapes = plain(
  Object.fromEntries(
    types
      .flatMap(linksOf)
      .filter((link) => link.many)
      .map((link) => [`${link.resource.type}.${link.name}`, shapeOf(link)]),
  ),
);

const bareSelect = cached((type, depth) => {
  const attributes = attributesOf(type).map(({ name }) => [name, fc.boolean()]);
  const links = linksOf(type).map(({ name, many, target }) => [
    name,
    plain(
      {
        select: depth > 0 ? bareSelect(target.type, depth - 1) : fc.constant({}),
        ...(many && { count: pick(true, false, "only") }),
      },
      [],
    ),
  ]);
  return plain(Object.fromEntries([...attributes, ...links]), []);
});

function shaped(type, select, chosen) {
  const entries = Object.entries<any>(select).map(([name, choice]) => {
    const link = linksOf(type).find((each) => each.name === name);
    if (!link) return [name, choice];
    return [
      name,
      {
        ...choice,
        ...chosen[`${type}.${name}`],
        ...(choice.select && { select: shaped(link.target.type, choice.select, chosen) }),
      },
    ];
  });
  return Object.fromEntries(entries);
}

export const select = (type) =>
  fc.tuple(bareSelect(type, 1), shapes).map(([bare, chosen]) => shaped(type, bare, chosen));

const size = fc.integer({ min: 1, max: 5 });
const page = fc.oneof(
  plain({ number: fc.integer({ min: 1, max: 2 }), size }),
  plain({ offset: fc.nat(3), limit: size }),
  plain({ after: fc.constant(""), size }),
  plain({ before: fc.constant(""), size }),
);

/** Mostly books, which have every kind of attribute. */
export const anyType = fc.oneof(fc.constant("book"), pick(...types));

const queries = new Map(
  types.map((type) => [
    type,
    plain({ where: where(type, 3), sort: sort(type), select: select(type), page }, ["where"]),
  ]),
);

export const listQuery = anyType.chain((type) => plain({ type: fc.constant(type), query: queries.get(type) }));
