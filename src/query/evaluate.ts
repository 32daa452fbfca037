import { compareDecimals, normalDecimal } from "../schema/decimal.ts";
import type { Relationship, StoredField } from "../schema/graph.ts";
import { isObject, toJson } from "../schema/shape.ts";
import type { ValueType } from "../schema/value-type.ts";
import { refusal } from "./errors.ts";
import { type Comparison, type Filter, type Operand, type SortTerm, typeOf } from "./filter.ts";
import { patternMatcher } from "./pattern.ts";
import { StoredKey } from "./stored-key.ts";

/** How to look into rows that are held in memory, whatever their form. */
export interface RowAccess<Item> {
  value(field: StoredField, item: Item): unknown;
  related(relationship: Relationship, item: Item): readonly Item[];
}

const outcomes: Readonly<Record<Comparison, (order: number) => boolean>> = {
  eq: (order) => order === 0,
  lt: (order) => order < 0,
  le: (order) => order <= 0,
  gt: (order) => order > 0,
  ge: (order) => order >= 0,
};

/** By code point, as databases order UTF-8. `<` goes by UTF-16 unit, which misplaces emoji. */
function compareText(left: string, right: string): number {
  let at = 0;
  while (at < left.length && left[at] === right[at]) at++;
  return (left.codePointAt(at) ?? -1) - (right.codePointAt(at) ?? -1);
}

function compareValues({ kind }: ValueType, left: unknown, right: unknown): number {
  if (left === null || right === null) return Number(left === null) - Number(right === null);
  if (kind === "string" || kind === "enum" || kind === "uuid" || kind === "compositeId")
    return compareText(left as string, right as string);
  if (typeof left === "string" || typeof right === "string") {
    if (kind === "integerId") return Number(BigInt(left as string) - BigInt(right as string));
    return compareDecimals(normalDecimal(String(left)) ?? "0", normalDecimal(String(right)) ?? "0");
  }
  return (left as number) < (right as number) ? -1 : Number((left as number) > (right as number));
}

function containsJson(whole: unknown, part: unknown): boolean {
  if (Array.isArray(part)) {
    return Array.isArray(whole) && part.every((wanted) => whole.some((element) => containsJson(element, wanted)));
  }
  if (!isObject(part)) return whole === part;
  return (
    isObject(whole) &&
    Object.keys(part).every((key) => Object.hasOwn(whole, key) && containsJson(whole[key], part[key]))
  );
}

/** The same text for values of one kind that are equal. */
const identity = ({ kind }: ValueType, value: unknown): unknown =>
  kind === "decimal" ? normalDecimal(value) : value instanceof Date ? value.getTime() : value;

function noSql(): never {
  throw refusal(
    "unsupported_query",
    "This filter or sort is written in SQL, and the resource is not in a SQL database.",
  );
}

/** Filters and sorts rows in memory. This is the definition of what a `Filter` means; the SQL must agree with it. */
export class Evaluator<Item> {
  constructor(private readonly rows: RowAccess<Item>) {}

  test(filter: Filter): (item: Item) => boolean {
    switch (filter.kind) {
      case "and":
      case "or": {
        const tests = filter.filters.map((each) => this.test(each));
        const method = filter.kind === "and" ? "every" : "some";
        return (item) => tests[method]((test) => test(item));
      }
      case "not": {
        const test = this.test(filter.filter);
        return (item) => !test(item);
      }
      case "some": {
        const test = remembered(this.test(filter.filter));
        return (item) => this.rows.related(filter.relationship, item).some(test);
      }
      case "compareFields": {
        const [own, other] = [this.read(filter.operand), this.read(filter.other)];
        const type = typeOf(filter.operand);
        return (item) => {
          const [left, right] = [own(item), other(item)];
          return left !== null && right !== null && outcomes[filter.op](compareValues(type, left, right));
        };
      }
      case "sql":
        return noSql();
      default: {
        const [read, test] = [this.read(filter.operand), valueTest(filter)];
        return (item) => {
          const value = read(item);
          return value !== null && test(value);
        };
      }
    }
  }

  read(operand: Operand): (item: Item) => unknown {
    if (operand.kind === "field") return (item) => this.rows.value(operand.field, item) ?? null;
    if (operand.kind === "sql") return noSql();
    const test = remembered(this.test(operand.where));
    if (operand.kind === "count")
      return remembered((item) => this.rows.related(operand.relationship, item).filter(test).length);
    const read = this.read(operand.operand);
    if (operand.kind === "when") return (item) => (test(item) ? read(item) : null);
    return (item) => {
      const target = this.rows.related(operand.relationship, item).find(test);
      return target ? read(target) : null;
    };
  }

  /** The items that pass, in order, each with the values that it was sorted by. */
  select(items: readonly Item[], where: Filter, sort: readonly SortTerm[]): { item: Item; keys: unknown[] }[] {
    const readers = sort.map((term) => this.read(term.operand));
    const types = sort.map((term) => typeOf(term.operand));
    return items
      .filter(this.test(where))
      .map((item) => ({ item, keys: readers.map((read) => read(item)) }))
      .sort((left, right) => {
        for (const [at, type] of types.entries()) {
          const order = compareValues(type, left.keys[at], right.keys[at]);
          if (order !== 0) return sort[at]?.descending ? -order : order;
        }
        return 0;
      });
  }
}

/** Looks at each row once, which keeps conditions and counts through many relationships linear. */
function remembered<Item, Result>(read: (item: Item) => Result): (item: Item) => Result {
  const results = new Map<Item, Result>();
  return (item) => {
    if (!results.has(item)) results.set(item, read(item));
    return results.get(item) as Result;
  };
}

function valueTest(
  filter: Extract<Filter, { kind: "present" | "compare" | "in" | "like" | "overlaps" | "containsJson" }>,
): (value: unknown) => boolean {
  const type = typeOf(filter.operand);
  switch (filter.kind) {
    case "present":
      return () => true;
    case "compare":
      if (filter.value instanceof StoredKey) throw refusal("invalid_page", "The cursor is not from this list.");
      return (value) => outcomes[filter.op](compareValues(type, value, filter.value));
    case "in": {
      const wanted = new Set(filter.values.map((value) => identity(type, value)));
      return (value) => wanted.has(identity(type, value));
    }
    case "like":
      return patternMatcher(filter.pattern, filter.anyCase) as (value: unknown) => boolean;
    case "overlaps": {
      const wanted = new Set(filter.values);
      return (value) => (toJson(type.shape, value) as unknown[]).some((element) => wanted.has(element));
    }
    case "containsJson":
      return (value) => containsJson(toJson(type.shape, value), filter.value);
  }
}
