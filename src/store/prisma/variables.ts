import type { Comparison } from "../../query/filter.ts";
import type { ValueType } from "../../schema/value-type.ts";
import { isScalar } from "../../schema/value-type.ts";
import type { Binder, Dialect } from "./dialects/dialect.ts";

/** Binds one of a caller's values, and returns the SQL for it. A form is kept, so it is made here, far from any value. */
export type Form = (binder: Binder, value: never) => string;

/** A place in a statement whose value is `holder[key]`, or else the same in every statement of its shape. */
export interface Variable {
  readonly source?: { readonly holder: object; readonly key: string; readonly form: Form };
  /** Its first binding, and the one after its last. */
  readonly start: number;
  readonly end: number;
}

/** How a statement came by its values. */
export interface Recipe {
  readonly variables: readonly Variable[];
  readonly bindings: readonly unknown[];
  /** The binding of each parameter. */
  readonly order: readonly number[];
}

export const forms = {
  value:
    (dialect: Dialect, type: ValueType): Form =>
    (binder, value) =>
      dialect.value(binder, type, value),
  time:
    (dialect: Dialect, sql: string, type: ValueType, op: Comparison): Form =>
    (binder, time) =>
      dialect.compareTime?.(binder, sql, type, op, time) as string,
  oneOf:
    (dialect: Dialect, sql: string, type: ValueType): Form =>
    (binder, values) =>
      dialect.oneOf(binder, sql, type, values),
  eachOf:
    (dialect: Dialect, type: ValueType, like: string): Form =>
    (binder, ids) =>
      dialect.eachOf?.(binder, type, ids, like) as string,
  count:
    (dialect: Dialect): Form =>
    (binder, rows: number = Number.MAX_SAFE_INTEGER) =>
      dialect.count(binder, Math.min(rows, Number.MAX_SAFE_INTEGER)),
  stored:
    (dialect: Dialect, type: ValueType): Form =>
    (binder, value) => {
      if (value === null) return binder.bind(null);
      return isScalar(type) && type.kind !== "bytes"
        ? dialect.value(binder, type, value)
        : (dialect.stored?.(binder, type, value) as string);
    },
};
