import { isEqual } from "../runtime/index.ts";
import type { IndexCondition, Relationship, Resource, StoredField } from "../schema/graph.ts";
import { t } from "../schema/t.ts";
import { type ValueType, valueType } from "../schema/value-type.ts";
import type { Derivation, Match } from "./derived.ts";
import type { Sql } from "./sql.ts";

/** A value that a row has, to compare or to sort by. */
export type Operand =
  | { readonly kind: "field"; readonly field: StoredField }
  /** How many related rows pass `where`. */
  | { readonly kind: "count"; readonly relationship: Relationship; readonly where: Filter }
  /** A value of a to-one's target; null if there is none that passes `where`. */
  | { readonly kind: "through"; readonly relationship: Relationship; readonly where: Filter; readonly operand: Operand }
  /** The value for rows that pass `where`, and null for the others. */
  | { readonly kind: "when"; readonly where: Filter; readonly operand: Operand }
  /** With `derived`, that says what the value is, and `sql` only names its columns. */
  | { readonly kind: "sql"; readonly sql: Sql; readonly value: ValueType; readonly derived?: Derivation };

export type Comparison = "eq" | "lt" | "le" | "gt" | "ge";

/** Literal text, any run of characters, or exactly one character. */
export type PatternPart = { readonly text: string } | "any" | "one";

/**
 * A condition on a row. It is always true or false: a test of a null value is false, and `not` is the exact
 * complement. An empty `and` is true, and an empty `or` is false.
 */
export type Filter =
  | { readonly kind: "and" | "or"; readonly filters: readonly Filter[] }
  | { readonly kind: "not"; readonly filter: Filter }
  /** At least one related row passes. It serves to-one relationships too. */
  | { readonly kind: "some"; readonly relationship: Relationship; readonly filter: Filter }
  /** The value is not null. */
  | { readonly kind: "present"; readonly operand: Operand }
  | { readonly kind: "compare"; readonly operand: Operand; readonly op: Comparison; readonly value: unknown }
  | { readonly kind: "compareFields"; readonly operand: Operand; readonly op: Comparison; readonly other: Operand }
  | { readonly kind: "in"; readonly operand: Operand; readonly values: readonly unknown[] }
  | {
      readonly kind: "like";
      readonly operand: Operand;
      readonly pattern: readonly PatternPart[];
      readonly anyCase: boolean;
    }
  /** An array shares an element with `values`, which are in their JSON form. */
  | { readonly kind: "overlaps"; readonly operand: Operand; readonly values: readonly unknown[] }
  /** A JSON value contains an object or array, as PostgreSQL's `@>` defines it. */
  | { readonly kind: "containsJson"; readonly operand: Operand; readonly value: object }
  /** With `match`, that is the condition, and `sql` only names its columns. */
  | { readonly kind: "sql"; readonly sql: Sql; readonly match?: Match };

/** One step of an order. Null is greater than every value. */
export interface SortTerm {
  readonly operand: Operand;
  readonly descending: boolean;
}

export const ALL: Filter = { kind: "and", filters: [] };
export const NONE: Filter = { kind: "or", filters: [] };

/** Folds constants away, so that comparing a result with `ALL` or `NONE` is enough to recognise them. */
function combine(kind: "and" | "or", given: readonly Filter[], neutral: Filter, decisive: Filter): Filter {
  let [only, count] = [neutral, 0];
  for (const filter of given) {
    if (filter === decisive) return decisive;
    if (filter !== neutral && ++count === 1) only = filter;
  }
  if (count === 0 || (count === 1 && only.kind !== kind)) return only;
  const filters: Filter[] = [];
  for (const filter of given) {
    if (filter.kind === kind) filters.push(...filter.filters);
    else filters.push(filter);
  }
  return filters.length > 1 ? { kind, filters } : (filters[0] ?? neutral);
}

export const and = (...filters: Filter[]): Filter => combine("and", filters, ALL, NONE);

export const or = (...filters: Filter[]): Filter => combine("or", filters, NONE, ALL);

export function not(filter: Filter): Filter {
  if (filter === ALL) return NONE;
  if (filter === NONE) return ALL;
  return filter.kind === "not" ? filter.filter : { kind: "not", filter };
}

export const some = (relationship: Relationship, filter: Filter): Filter =>
  filter === NONE ? NONE : { kind: "some", relationship, filter };

export const fieldValue = (field: StoredField): Operand => ({ kind: "field", field });

export const present = (operand: Operand): Filter => ({ kind: "present", operand });

export const compare = (operand: Operand, op: Comparison, value: unknown): Filter => ({
  kind: "compare",
  operand,
  op,
  value,
});

export function oneOf(operand: Operand, values: readonly unknown[]): Filter {
  if (values.length === 0) return NONE;
  return values.length === 1 ? compare(operand, "eq", values[0]) : { kind: "in", operand, values };
}

export const withIds = (resource: Resource, ids: readonly string[]): Filter => oneOf(fieldValue(resource.id), ids);

/** The target rows that one record's relationship holds. */
export function relatedTo({ inverse, resource }: Relationship, id: string): Filter {
  return inverse.kind === "belongsTo" ? compare(fieldValue(inverse), "eq", id) : some(inverse, withIds(resource, [id]));
}

/** The rows that an index with a `where` has. */
export const meeting = (conditions: readonly IndexCondition[]): Filter =>
  and(
    ...conditions.map(({ field, value, negated }) => {
      const holds = value === null ? not(present(fieldValue(field))) : compare(fieldValue(field), "eq", value);
      return negated ? not(holds) : holds;
    }),
  );

/** The target rows that can be a relationship's. A `hasOne` may leave some out, such as those that are softly deleted. */
export const eligible = (link: Relationship): Filter => ("within" in link && link.within ? meeting(link.within) : ALL);

const countType = valueType(t.Integer());

export function typeOf(operand: Operand): ValueType {
  switch (operand.kind) {
    case "field":
      return operand.field.value;
    case "count":
      return countType;
    case "sql":
      return { ...operand.value, nullable: true };
    default:
      return { ...typeOf(operand.operand), nullable: true };
  }
}

export const isSameFilter = (left: Filter, right: Filter): boolean => left === right || isEqual(left, right);

/** The conditions that must all hold for a filter to. */
export const conjuncts = (filter: Filter): readonly Filter[] => (filter.kind === "and" ? filter.filters : [filter]);

/** What is left to test of a filter, on rows that are known to pass another. */
export function remainder(filter: Filter, known: Filter): Filter {
  if (filter === ALL || known === ALL) return filter;
  if (filter === known) return ALL;
  const held = conjuncts(known);
  return and(...conjuncts(filter).filter((part) => !held.some((each) => isSameFilter(each, part))));
}

/** Whether two operands are known to have the same value for every row. */
export function isSameOperand(left: Operand, right: Operand): boolean {
  if (left === right) return true;
  if (left.kind === "field") return right.kind === "field" && left.field === right.field;
  if (left.kind === "sql" || left.kind !== right.kind) return false;
  const other = right as typeof left & { relationship?: Relationship; operand: Operand };
  if ("relationship" in left && left.relationship !== other.relationship) return false;
  return (left.kind === "count" || isSameOperand(left.operand, other.operand)) && isSameFilter(left.where, other.where);
}

const endsInCount = (operand: Operand): boolean =>
  operand.kind === "count" || ("operand" in operand && endsInCount(operand.operand));

/** Whether a filter tests a count of the row's own. */
export function hasCount(filter: Filter): boolean {
  if ("filters" in filter) return filter.filters.some(hasCount);
  return filter.kind === "not" ? hasCount(filter.filter) : "operand" in filter && endsInCount(filter.operand);
}

/** The only ids that can pass a filter, if it says so outright. */
export function idsIn(filter: Filter): readonly string[] | undefined {
  if (filter.kind === "and") return filter.filters.map(idsIn).find(Boolean);
  if (filter.kind !== "in" && !(filter.kind === "compare" && filter.op === "eq")) return undefined;
  if (filter.operand.kind !== "field" || filter.operand.field.kind !== "id") return undefined;
  return (filter.kind === "in" ? filter.values : [filter.value]) as string[];
}
