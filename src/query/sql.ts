import type { StoredField } from "../schema/graph.ts";

/** A value that a SQL fragment can bind. */
export type SqlValue = string | number | bigint | boolean | Date | null;

/** SQL text, a column of the row in question, or a value to bind. */
export type SqlPart = string | { readonly field: StoredField } | { readonly value: SqlValue };

/** A piece of SQL with bound values. Make one with the `sql` tag. */
export class Sql {
  constructor(readonly parts: readonly SqlPart[]) {}
}

function partsOf(value: SqlValue | Sql): readonly SqlPart[] {
  if (value instanceof Sql) return value.parts;
  if (value === null || value instanceof Date || ["string", "number", "bigint", "boolean"].includes(typeof value)) {
    return [{ value }];
  }
  throw new TypeError(`A SQL fragment cannot bind ${value === undefined ? "undefined" : "an object or a list"}.`);
}

/** A SQL fragment for a filter or a sort. Every `${value}` is bound, and never becomes part of the text. */
export function sql(texts: TemplateStringsArray, ...values: (SqlValue | Sql)[]): Sql {
  return new Sql(texts.flatMap((text, at) => (at < values.length ? [text, ...partsOf(values[at] as Sql)] : [text])));
}

/** The columns that a fragment reads. */
export const fieldsIn = (fragment: Sql): StoredField[] =>
  fragment.parts.flatMap((part) => (typeof part === "object" && "field" in part ? [part.field] : []));
