import type { Relationship, StoredField } from "../schema/graph.ts";
import { isObject, toJson } from "../schema/shape.ts";
import type { ValueType } from "../schema/value-type.ts";
import { groupRows } from "./aggregate-rows.ts";
import type { AggregateQuery, Group } from "./aggregates.ts";
import { compareValues, identity, outcomes } from "./comparing.ts";
import type { Derivation } from "./derived.ts";
import { refusal } from "./errors.ts";
import { type Filter, type Operand, type SortTerm, typeOf } from "./filter.ts";
import { valueAt } from "./json-keys.ts";
import { patternMatcher } from "./pattern.ts";
import { phraseCounter, scoreOf } from "./search.ts";
import { StoredKey } from "./stored-key.ts";
import { partOfTime } from "./time-zones.ts";

/** How to look into rows that are held in memory, whatever their form. */
export interface RowAccess<Item> {
  value(field: StoredField, item: Item): unknown;
  related(relationship: Relationship, item: Item): readonly Item[];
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
      case "sql": {
        const { fields, phrase } = filter.match ?? noSql();
        const count = phraseCounter(phrase);
        return (item) => fields.some((field) => count(String(this.rows.value(field, item) ?? "")) > 0);
      }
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
    if (operand.kind === "sql") return this.derive(operand.derived ?? noSql(), operand.value);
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

  /** The groups of the items that pass. For a query with `related`, call it with the items of each parent. */
  aggregate(items: readonly Item[], query: AggregateQuery): Group[] {
    return groupRows(items.filter(this.test(query.where)), query, (operand) => this.read(operand));
  }

  private derive(derived: Derivation, type: ValueType): (item: Item) => unknown {
    if (derived.kind === "rank") {
      const counters = derived.phrases.map(phraseCounter);
      const fields = derived.fields.map((each) => ({ ...each, test: this.test(each.where) }));
      return (item) =>
        fields.reduce((rank, { field, weight, test }) => {
          const text = test(item) ? String(this.rows.value(field, item) ?? "") : "";
          return counters.reduce((sum, count) => sum + weight * scoreOf(count(text), text.length), rank);
        }, 0);
    }
    return (item) => {
      const value = this.rows.value(derived.field, item) ?? null;
      if (derived.kind === "key") return valueAt(toJson(derived.field.value.shape, value), derived.path, type);
      return value && partOfTime(value as Date, derived.part, derived.timeZone);
    };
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
