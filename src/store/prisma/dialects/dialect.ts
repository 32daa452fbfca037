import { BoundedCache } from "../../../query/bounded-cache.ts";
import type { Comparison, PatternPart } from "../../../query/filter.ts";
import { caseVariants } from "../../../query/pattern.ts";
import type { SqlValue } from "../../../query/sql.ts";
import { endOf } from "../../../schema/exact-time.ts";
import type { Attribute } from "../../../schema/graph.ts";
import type { ValueType } from "../../../schema/value-type.ts";
import type { WriteKind } from "../../batching.ts";
import type { Functions } from "./functions.ts";

/** The databases that the Prisma store works on, by Prisma's names for them. `mysql` covers MariaDB. */
export type Provider = "sqlite" | "postgresql" | "mysql";

export const providers: readonly Provider[] = ["sqlite", "postgresql", "mysql"];

/** What a dialect needs from the statement being written. */
export interface Binder {
  /** Binds a value for the driver, and returns its placeholder. */
  bind(value: unknown): string;
  alias(): string;
}

/** A lock for a change of the transaction's own, or only to rely on a row. */
export interface Lock {
  readonly mode: "update" | "share";
  readonly alias: string;
}

/** The parts of a query for a key's target. `name` is an alias that is free. */
interface JoinedTarget extends Readonly<Record<"from" | "where" | "key" | "name", string>> {
  readonly projection: { readonly sql: string; readonly names: readonly string[] };
  /** The target's own keys, which further joins start from. */
  readonly keys: readonly string[];
}

/** A join, and how the statement around it refers to the target's columns and keys. */
interface JoinClause {
  readonly clause: string;
  readonly columns: string;
  readonly keys: readonly string[];
}

/** All that differs between databases. The `sql` arguments are expressions; a result is safe inside `AND`. */
export interface Dialect {
  readonly functions: Functions;
  /** The placeholder for the parameter at this position, counted from 1. */
  placeholder(position: number): string;
  quote(identifier: string): string;
  /** The value of an attribute's column, in the one form that comparisons and `select` expect. */
  attribute(sql: string, attribute: Attribute): string;
  /** An expression for a value to compare with one of this type. */
  value(binder: Binder, type: ValueType, value: unknown): string;
  /** A value in a user's SQL fragment, as the driver wants it. */
  fragmentValue(value: SqlValue): unknown;
  /** A number of rows, for `LIMIT` or `OFFSET`. */
  count(binder: Binder, rows: number): string;
  /** A value as it is sorted, and compared by `<` and `>`. */
  ordered(sql: string, type: ValueType): string;
  /** The same value in a form whose `=` is exact, where the column's own `=` may not be. */
  exact?(sql: string, type: ValueType): string | undefined;
  /** One term of an `ORDER BY` for a value that may be null, which is greater than all others. */
  orderWithNulls(sql: string, descending: boolean): string;
  oneOf(binder: Binder, sql: string, type: ValueType, values: readonly unknown[]): string;
  /** Whether some columns, of these types, together equal one of the rows. */
  oneOfRows(
    binder: Binder,
    columns: readonly string[],
    types: readonly ValueType[],
    rows: readonly (readonly unknown[])[],
  ): string;
  /** `earlier` is the number of patterns that the statement has already. */
  like(binder: Binder, sql: string, pattern: readonly PatternPart[], anyCase: boolean, earlier: number): string;
  overlaps(binder: Binder, sql: string, type: ValueType, values: readonly unknown[]): string;
  containsJson(binder: Binder, sql: string, type: ValueType, value: object): string;
  /** Selects a value in a form that passes through the driver unharmed, and that `decode` reads. */
  select(sql: string, type: ValueType): string;
  /** Selects a sort value so that nothing is lost, which `select` does not promise. */
  selectKey(sql: string, type: ValueType): string;
  /** What `selectKey` selected, unless it is null, as a value that `value` turns back into the same. */
  readKey(type: ValueType, selected: unknown): unknown;
  /** A comparison with a `dateTime`, where a column can be finer than a `Date`. */
  compareTime?(binder: Binder, sql: string, type: ValueType, op: Comparison, time: unknown): string;
  /** A string of the schema's, written into the statement. */
  literal(text: string): string;
  /** An id as it can be compared with a column of text. */
  asText(sql: string): string;
  /** An `INSERT` of some rows, which skips those that a unique key refuses. */
  insertNew(table: string, columns: readonly string[], rows: string): string;
  /** The rows, for `insertNew`, of one id paired with each of some others. */
  pairs(binder: Binder, id: string, type: ValueType, targetIds: readonly string[]): string;
  /** A query with a row for each id, as `value`. `like` is a query for the column that they are to be compared with. */
  eachOf?(binder: Binder, type: ValueType, ids: readonly string[], like: string): string;
  /** Adds to each row of a page the one target that its key leads to, or nulls, and keeps the page's order. */
  joinOne?(target: JoinedTarget, parentKey: string): JoinClause;
  /** Ends a `SELECT` that keeps the rows of some of its tables from being changed. */
  lock(locks: readonly Lock[]): string;
  /** A value for a column that is not of one of the kinds which `value` takes. Absent without `RETURNING`. */
  stored?(binder: Binder, type: ValueType, value: unknown): string;
  /** A condition that a table has no trigger on a kind of write, where a migration could add one unnoticed. */
  hasNoTrigger?(binder: Binder, table: string, kind: WriteKind): string;
  /** A query for the number that this connection has last drawn for a column, as text. */
  lastId?(binder: Binder, table: string, column: string): string;
  /** A query that moves a table's numbering past an id that was given explicitly, where that is needed. */
  passId?(binder: Binder, table: string, column: string, id: string): string;
  /**
   * The `n` that a common table has for a `k`, found without reading the whole table each time. Absent where the
   * database remembers the results of a subquery by itself.
   */
  lookUp?(table: string, key: string): string;
  /** Several values as one, for that `k`. */
  tuple?(values: readonly string[]): string;
  /** True if the planner runs a correlated subquery for each row, where it could start from the rows that it finds. */
  readonly prefersSets?: boolean;
  /** Whether subqueries can be moved into a `WITH`, as many as a filter may have. */
  readonly hasCommonTables: boolean;
  /** The most digits that a decimal keeps. */
  readonly decimalDigits: number;
  /** True if the database has one writer at a time. */
  readonly singleWriter: boolean;
  /** Given where the default is not the level at which each statement sees what others have committed. */
  readonly isolationLevel?: string;
}

const quoted = new BoundedCache<string>(10_000);

/** What standard SQL says, and most dialects keep. */
export const standard = {
  hasCommonTables: true,
  asText: (sql: string): string => sql,
  quote(identifier: string): string {
    return quoted.get(identifier) ?? quoted.set(identifier, `"${identifier.replaceAll('"', '""')}"`);
  },
  count: (binder: Binder, rows: number): string => binder.bind(rows),
  ordered: (sql: string): string => sql,
  orderWithNulls: (sql: string, descending: boolean): string =>
    `${sql} ${descending ? "DESC NULLS FIRST" : "NULLS LAST"}`,
} satisfies Partial<Dialect>;

export const symbols: Readonly<Record<Comparison, string>> = { eq: "=", lt: "<", le: "<=", gt: ">", ge: ">=" };

/** Compares a column of microseconds as the milliseconds that it is read as, in a way that can use its index. */
export const comparingMilliseconds =
  (value: Dialect["value"]): NonNullable<Dialect["compareTime"]> =>
  (binder, sql, type, op, time) => {
    const end = time instanceof Date ? endOf(time) : time;
    if (op === "eq") return `${sql} BETWEEN ${value(binder, type, time)} AND ${value(binder, type, end)}`;
    return `${sql} ${symbols[op]} ${value(binder, type, op === "le" || op === "gt" ? end : time)}`;
  };

/** The value of a 32-bit column that is printed as this number. One beyond the range of such a column stays as it is. */
export function narrowed(value: unknown): unknown {
  const float = typeof value === "number" ? Math.fround(value) : 0;
  return float !== 0 && Number.isFinite(float) ? float : value;
}

export const isTime = ({ kind }: ValueType): boolean => kind === "dateTime" || kind === "date";

/** Writes a pattern in another notation. */
export const spellPattern = (
  pattern: readonly PatternPart[],
  wildcards: { any: string; one: string },
  character: (character: string) => string,
): string =>
  pattern
    .map((part) => (typeof part === "string" ? wildcards[part] : Array.from(part.text, character).join("")))
    .join("");

/** A regular expression for one character in any case. A class of its forms gives the same rows in every locale. */
export function anyCaseOf(character: string): string {
  const forms = caseVariants(character);
  return forms === character ? character.replace(/[$()*+.?[\\\]^{|}]/, "\\$&") : `[${forms}]`;
}
