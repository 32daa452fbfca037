import type { Filter } from "../query/filter.ts";
import type { BelongsTo } from "../schema/graph.ts";
import type { FindQuery, FoundRow } from "./store.ts";

/** The targets that some rows' keys lead to, as far as they pass a filter. */
export interface Join {
  readonly relationship: BelongsTo;
  readonly where: Filter;
  readonly fields: FindQuery["fields"];
  readonly joins: readonly Join[];
}

/** What the caller would ask for next. The store brings whatever it can get more cheaply now. */
export interface Wishes {
  readonly joins: readonly Join[];
  /** The number of rows that pass the filter. */
  readonly total: boolean;
}

/** Each target of a join once, and the way to them from the rows that the join started at. */
export interface Targets {
  readonly rows: readonly FoundRow[];
  readonly parents: readonly FoundRow[];
  /** For each parent, the position of its target, or -1. */
  readonly positions: readonly number[];
}

export interface Found {
  readonly rows: FoundRow[];
  readonly total?: number;
  readonly joined?: ReadonlyMap<Join, Targets>;
}

export interface Joining {
  find(query: FindQuery, wishes: Wishes): Promise<Found>;
}
