import { withScale } from "../schema/decimal.ts";
import { mayHaveLongIntegers, parseWithLongIntegers } from "../schema/long-integers.ts";
import { quote } from "../schema/names.ts";
import { expectation, readLoosely } from "../schema/scalars.ts";
import { toJson } from "../schema/shape.ts";
import { t } from "../schema/t.ts";
import { validate } from "../schema/validate.ts";
import { isScalar, type ValueKind, type ValueType, valueType } from "../schema/value-type.ts";
import { derivedValue, integerType } from "./derived.ts";
import {
  ALL,
  and,
  type Comparison,
  compare,
  type Filter,
  NONE,
  not,
  type Operand,
  oneOf,
  or,
  type PatternPart,
  present,
} from "./filter.ts";
import type { Limits } from "./limits.ts";
import { parsePattern } from "./pattern.ts";

/** One use of an operator. */
export interface Application {
  readonly operand: Operand;
  readonly type: ValueType;
  readonly input: unknown;
  /** True if the input came from a `filter[…]` parameter, where lists and null are spelt as text. */
  readonly fromText: boolean;
  /** Refuses the input. The message continues "The value for …". */
  refuse(message: string): never;
  check(limit: keyof Limits, amount: number): void;
  /** Counts conditions that the operator expands to, at some depth below its own. */
  spend(nodes: number, depth: number): void;
}

interface Operator {
  fits(type: ValueType): boolean;
  build(use: Application): Filter;
}

const unordered: readonly ValueKind[] = ["boolean", "enum", "json", "array", "compositeId"];
const isOrdered = (type: ValueType): boolean => !unordered.includes(type.kind);
const isText = (type: ValueType): boolean => type.kind === "string";
const anyJson = valueType(t.Unknown());
const booleanType = valueType(t.Boolean());

const spellsNull = (input: unknown): boolean => typeof input === "string" && /^(null|none)$/i.test(input);

/** In a string, "null" is text. */
const isNull = ({ fromText, type }: Application, input: unknown): boolean =>
  input === null || (fromText && !isText(type) && spellsNull(input) && !type.values?.includes(input as string));

function scalar(use: Application, input: unknown, type = use.type): unknown {
  return readLoosely(type, input) ?? use.refuse(`must be ${expectation(type)}, not ${quote(input)}`);
}

function list(use: Application): unknown[] {
  const { input, fromText, type } = use;
  const given: unknown[] = Array.isArray(input) ? input : fromText && input === "" ? [] : [input];
  // A repeated key is how a list of texts that hold commas is sent.
  const splits = fromText && !(Array.isArray(input) && isText(type.items ?? type));
  const values = splits
    ? given.flatMap((text) => (type.values?.includes(text as string) ? [text] : String(text).split(",")))
    : given;
  use.check("filterValues", values.length);
  return values;
}

function equalsAny(use: Application, inputs: readonly unknown[]): Filter {
  const given = inputs.filter((input) => !isNull(use, input));
  const missing = given.length < inputs.length ? not(present(use.operand)) : NONE;
  if (isScalar(use.type))
    return or(
      oneOf(
        use.operand,
        given.map((input) => scalar(use, input)),
      ),
      missing,
    );
  if (given.length === 0) return missing;
  const { items } = use.type;
  if (!items) return use.refuse("must be null; use jsonb_contains to look into JSON");
  const values = given.map((input) => {
    const value = scalar(use, input, items);
    return items.kind === "decimal" ? withScale(value as string, items.scale ?? 0) : toJson(items.shape, value);
  });
  return or({ kind: "overlaps", operand: use.operand, values }, missing);
}

function equals(use: Application): Filter {
  if (use.type.kind === "array" && !isNull(use, use.input)) use.refuse("must be null; use `in` to look for elements");
  return equalsAny(use, [use.input]);
}

function is(use: Application): Filter {
  if (use.input === null || spellsNull(use.input)) return not(present(use.operand));
  return isScalar(use.type) ? compare(use.operand, "eq", scalar(use, use.input)) : use.refuse("must be null");
}

function between(use: Application): Filter {
  const bounds = list(use);
  if (bounds.length !== 2) use.refuse("must be two values");
  return and(compare(use.operand, "ge", scalar(use, bounds[0])), compare(use.operand, "le", scalar(use, bounds[1])));
}

function searchText(use: Application): string {
  const text = scalar(use, use.input) as string;
  use.check("filterText", text.length);
  return text;
}

function match(use: Application): Filter {
  const words = searchText(use).split(/\s+/).filter(Boolean);
  use.spend(words.length, 0);
  const { operand } = use;
  const found = words.map(
    (text): Filter => ({ kind: "like", operand, pattern: ["any", { text }, "any"], anyCase: true }),
  );
  return and(present(operand), ...found);
}

function containsJson(use: Application): Filter {
  let json = use.input;
  try {
    if (typeof json === "string") json = JSON.parse(json);
  } catch {
    use.refuse("must be JSON");
  }
  const text = typeof use.input === "string" ? use.input : "";
  const [long] = mayHaveLongIntegers(text) ? parseWithLongIntegers(text)[1] : [];
  if (long) use.refuse(`has the integer ${quote(long.digits)}, which is too long to compare exactly`);
  const measure = (value: unknown, depth: number): void => {
    use.spend(1, depth);
    if (typeof value === "object" && value !== null)
      for (const member of Object.values(value)) measure(member, depth + 1);
  };
  measure(json, 0);
  const checked = validate(anyJson, toJson(use.type.shape, json));
  if (checked.faults || typeof json !== "object" || json === null) use.refuse("must be a JSON object or array");
  const { list: isNative, items } = use.type;
  if (
    isNative &&
    items &&
    !(Array.isArray(json) && json.every((element) => readLoosely(items, element) !== undefined))
  ) {
    use.refuse(`must be a list, each element ${expectation(items)}`);
  }
  return { kind: "containsJson", operand: use.operand, value: checked.value as object };
}

const ordering = (op: Comparison): Operator => ({
  fits: isOrdered,
  build: (use) => compare(use.operand, op, scalar(use, use.input)),
});

const search = (anyCase: boolean, pattern: (text: string) => PatternPart[]): Operator => ({
  fits: isText,
  build: (use) => ({ kind: "like", operand: use.operand, pattern: pattern(searchText(use)), anyCase }),
});

const positive: Readonly<Record<string, Operator>> = {
  eq: { fits: () => true, build: equals },
  lt: ordering("lt"),
  le: ordering("le"),
  gt: ordering("gt"),
  ge: ordering("ge"),
  between: { fits: isOrdered, build: between },
  in: { fits: (type) => isScalar(type) || type.items !== undefined, build: (use) => equalsAny(use, list(use)) },
  is_: { fits: () => true, build: is },
  isnull: {
    fits: () => true,
    build: (use) => (scalar(use, use.input, booleanType) ? not(present(use.operand)) : present(use.operand)),
  },
  like: search(false, parsePattern),
  ilike: search(true, parsePattern),
  contains: search(false, (text) => ["any", { text }, "any"]),
  icontains: search(true, (text) => ["any", { text }, "any"]),
  startswith: search(false, (text) => [{ text }, "any"]),
  istartswith: search(true, (text) => [{ text }, "any"]),
  endswith: search(false, (text) => ["any", { text }]),
  iendswith: search(true, (text) => ["any", { text }]),
  iequals: search(true, (text) => [{ text }]),
  match: { fits: isText, build: match },
  jsonb_contains: { fits: (type) => !isScalar(type), build: containsJson },
};

const negative = { ne: "eq", notin: "in", isnot: "is_", notlike: "like", notilike: "ilike", notcontains: "contains" };

/** As SQLAlchemy and Django spell them. */
const aliases = {
  in_: "in",
  notin_: "notin",
  not_in: "notin",
  is_not: "isnot",
  lte: "le",
  gte: "ge",
  exact: "eq",
  iexact: "iequals",
  range: "between",
};

/** The built-in operators by every name that they have. */
export const operators = new Map<string, Operator>(Object.entries(positive));

for (const [name, opposite] of Object.entries(negative)) {
  const { fits, build } = positive[opposite] as Operator;
  operators.set(name, { fits, build: (use) => not(build(use)) });
}
for (const [alias, name] of Object.entries(aliases)) operators.set(alias, operators.get(name) as Operator);

/** A year is a range, which an index can answer on any store. */
function inYear(use: Application, year: number): Filter {
  const start = (of: number): Date => new Date(new Date(0).setUTCFullYear(of));
  return and(compare(use.operand, "ge", start(year)), year < 9999 ? compare(use.operand, "lt", start(year + 1)) : ALL);
}

const partOfTime = (part: "year" | "month" | "day", most: number): Operator => ({
  fits: ({ kind }) => kind === "dateTime" || kind === "date",
  build(use) {
    const [{ operand }, value] = [use, readLoosely(integerType, use.input) as number | undefined];
    if (!value || value < 1 || value > most)
      return use.refuse(`must be a ${part} from 1 to ${most}, not ${quote(use.input)}`);
    if (part === "year") return inYear(use, value);
    if (operand.kind !== "field" || operand.field.kind !== "attribute")
      return use.refuse(`cannot be a ${part} inside JSON`);
    return compare(derivedValue({ kind: "time", field: operand.field, part }), "eq", value);
  },
});

/** In UTC. They came after the first release, so an API's own operator of such a name takes its place everywhere. */
export const timeOperators: ReadonlyMap<string, Operator> = new Map([
  ["year", partOfTime("year", 9999)],
  ["month", partOfTime("month", 12)],
  ["day", partOfTime("day", 31)],
]);

/** The comparisons that two fields can stand in, by every name. */
export const fieldComparisons = new Map<unknown, Comparison | "ne">([
  ...(["eq", "ne", "lt", "le", "gt", "ge"] as const).map((op) => [op, op] as const),
  ["lte", "le"],
  ["gte", "ge"],
]);
