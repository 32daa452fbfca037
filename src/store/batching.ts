import type { Filter } from "../query/filter.ts";
import type { Resource, Row } from "../schema/graph.ts";
import type { Awaitable } from "../schema/types.ts";
import type { FindQuery, Values } from "./store.ts";

export type WriteKind = "create" | "update" | "delete";

/** A version that has reached this goes on with 1, since the next would not fit a 32-bit column. */
export const MOST_VERSION = 2 ** 31 - 1;

export interface TableTraits {
  /** The writes that `Batching.write` takes. */
  readonly compiled: ReadonlySet<WriteKind>;
  /** The writes that set off code in the database, which may change the rows again, or others. */
  readonly triggered: ReadonlySet<WriteKind>;
  /** Row-level security holds somewhere, so a lock can hide a row that a rule has to see. */
  readonly securesRows: boolean;
  /** The number of a deleted row is never drawn again. */
  readonly keepsNumbering: boolean;
  /** A write is safe outside a transaction. */
  readonly autocommits: boolean;
  /** Changes with the schema, where a store learns of a change only as a write or a transaction begins. */
  readonly edition?: unknown;
}

/** A row that must exist and pass a filter, and that then stays as it is until the commit. */
export interface TargetCondition {
  readonly resource: Resource;
  readonly id: string;
  readonly where: Filter;
}

export interface BatchWrite extends Pick<FindQuery, "willChange"> {
  readonly kind: WriteKind;
  readonly resource: Resource;
  /** An update also advances each row's version. */
  readonly rows: readonly { readonly id?: string; readonly values: Values }[];
  /** For one row: what it must pass beforehand, the targets that it needs, and the schema that it was planned for. */
  readonly guard?: { readonly where: Filter; readonly targets: readonly TargetCondition[]; readonly edition: unknown };
  /** The columns to return. */
  readonly fields: FindQuery["fields"];
  /** Filters to try on each row as it is written. The related rows that they find are locked. */
  readonly tests: readonly Filter[];
}

export interface WrittenRow {
  readonly row: Row;
  /** Empty if the statement did not return the row, of which only the id is then known. */
  readonly passed: readonly boolean[];
}

export interface Batching {
  traits(resource: Resource): Awaitable<TableTraits>;
  /** Runs work that may create the row with some key, where two that do so at once could deadlock over it. */
  withKey<T>(key: string, work: () => Promise<T>): Promise<T>;
  /** Returns each row in order, or else nothing, having changed nothing, if the guard does not hold. */
  write(write: BatchWrite): Promise<WrittenRow[] | undefined>;
}
