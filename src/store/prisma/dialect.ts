import type { PatternPart } from "../../query/filter.ts";
import type { SqlValue } from "../../query/sql.ts";
import type { ValueType } from "../../schema/value-type.ts";

/** The databases that the Prisma store works on, by Prisma's names for them. */
export type Provider = "sqlite" | "postgresql";

/** What a dialect needs from the statement being written. */
export interface Binder {
  /** Binds a value for the driver, and returns its placeholder. */
  bind(value: unknown): string;
  alias(): string;
}

/** All that differs between databases. The `sql` arguments are expressions; a result is safe inside `AND`. */
export interface Dialect {
  /** The placeholder for the parameter at this position, counted from 1. */
  placeholder(position: number): string;
  quote(identifier: string): string;
  /** An expression for a value to compare with one of this type. */
  value(binder: Binder, type: ValueType, value: unknown): string;
  /** A value in a user's SQL fragment, as the driver wants it. */
  fragmentValue(value: SqlValue): unknown;
  /** Binds the whole list as one parameter, so that no list is too long. */
  oneOf(binder: Binder, sql: string, type: ValueType, values: readonly unknown[]): string;
  like(binder: Binder, sql: string, pattern: readonly PatternPart[], anyCase: boolean): string;
  overlaps(binder: Binder, sql: string, values: readonly unknown[]): string;
  containsJson(binder: Binder, sql: string, value: object): string;
  /** Selects a value in a form that passes through the driver unharmed, and that `decode` reads. */
  select(sql: string, type: ValueType): string;
  /** An `INSERT` of one id paired with each of some others, which skips the pairs that exist. */
  insertLinks(binder: Binder, into: string, id: string, type: ValueType, targetIds: readonly string[]): string;
  /** Ends a `SELECT` that locks its rows. */
  lock(alias: string): string;
  /** A query that moves a table's numbering past an id that was given explicitly, where that is needed. */
  passId?(binder: Binder, table: string, column: string, id: string): string;
  /** The most digits that a decimal keeps. */
  readonly decimalDigits: number;
  /** True if the database has one writer at a time. */
  readonly singleWriter: boolean;
}

export const doubleQuote = (identifier: string): string =>
  `"${identifier.includes('"') ? identifier.replaceAll('"', '""') : identifier}"`;

/** Writes a pattern in another notation. */
export const spellPattern = (
  pattern: readonly PatternPart[],
  wildcards: { any: string; one: string },
  character: (character: string) => string,
): string =>
  pattern
    .map((part) => (typeof part === "string" ? wildcards[part] : Array.from(part.text, character).join("")))
    .join("");
