import { dependenciesOf } from "../../query/dependencies.ts";
import type { Operand, SortTerm } from "../../query/filter.ts";
import { isSameOperand } from "../../query/filter.ts";
import type { FindQuery } from "../store.ts";
import { postgresDialect } from "./dialects/postgres.ts";
import type { Shape } from "./shapes.ts";
import type { Place } from "./sources.ts";
import type { Statement } from "./statement.ts";
import { forms } from "./variables.ts";

// The order of a statement's rows, and which stretch of them it returns.

/** `spell` gives the value of the term at a position, where the statement has that already. */
export function orderBy(
  statement: Statement,
  sort: readonly SortTerm[],
  place: Place,
  spell?: (at: number) => string | undefined,
): string {
  // A value that has been sorted by cannot break a tie.
  const deciding = sort.filter(
    ({ operand }, at) => sort.findIndex((other) => isSameOperand(other.operand, operand)) === at,
  );
  const terms = deciding.map((term) => {
    const { operand, descending } = term;
    const type = statement.database.columns.typeOf(operand);
    const sql = statement.dialect.ordered(spell?.(sort.indexOf(term)) ?? statement.operand(operand, place), type);
    return type.nullable ? statement.dialect.orderWithNulls(sql, descending) : descending ? `${sql} DESC` : sql;
  });
  return terms.length > 0 ? ` ORDER BY ${terms.join(", ")}` : "";
}

/** The most tables that are joined to sort by. */
const MOST_SORT_JOINS = 2;

/** PostgreSQL runs a subquery in an `ORDER BY` once for each row, but can hash a join. */
export function sortJoins(
  statement: Statement,
  { sort, where, lock }: Pick<FindQuery, "sort" | "where" | "lock">,
  root: Place,
): { clauses: string; values: (string | undefined)[] } | undefined {
  const operands = sort.map(({ operand }) => operand);
  if (statement.dialect !== postgresDialect || lock || operands.every(({ kind }) => kind !== "through"))
    return undefined;
  // A fragment may name a column without its table, which a join could make ambiguous.
  if (dependenciesOf(where, ...operands).hasSql) return undefined;
  let [clauses, left] = ["", MOST_SORT_JOINS];
  function reach(operand: Operand, place: Place): string | undefined {
    if (operand.kind === "field") return statement.operand(operand, place);
    if (operand.kind !== "through" || left === 0) return undefined;
    const link = operand.relationship;
    if (link.kind !== "belongsTo" || link.references || link.keyParts || dependenciesOf(operand.where).tables.size > 0)
      return undefined;
    const [before, { from, place: target, key }] = [clauses, statement.targets(link, 1)];
    left--;
    clauses += ` LEFT JOIN ${from} ON ${key} = ${statement.parentKey(link, place)} AND ${statement.condition(operand.where, target)}`;
    const value = reach(operand.operand, target);
    if (value === undefined) clauses = before;
    return value;
  }
  const values = operands.map((operand) => reach(operand, root));
  return { clauses, values };
}

/** PostgreSQL keeps a prepared statement's plan only if it knows the limit. A longer page takes far more than its plan. */
const MOST_WRITTEN_OUT = 201;

type Stretch = Pick<FindQuery, "limit" | "offset">;

const writtenOut = (limit: number): number | undefined =>
  Number.isInteger(limit) && limit <= MOST_WRITTEN_OUT ? limit : undefined;

export function stretch(statement: Statement, query: Stretch): string {
  const { limit = Number.POSITIVE_INFINITY, offset = 0 } = query;
  if (limit === Number.POSITIVE_INFINITY && offset === 0) return "";
  const rows = (key: keyof Stretch): string => statement.variable(query, key, forms.count(statement.dialect));
  // Only PostgreSQL has OFFSET without LIMIT.
  return ` LIMIT ${writtenOut(limit) ?? rows("limit")}${offset > 0 ? ` OFFSET ${rows("offset")}` : ""}`;
}

export function shapeOfStretch(shape: Shape, query: Stretch): Shape {
  const { limit = Number.POSITIVE_INFINITY, offset = 0 } = query;
  return shape
    .holder(query)
    .add(writtenOut(limit) ?? Number.isFinite(limit))
    .add(offset > 0);
}
