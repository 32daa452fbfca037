import type { AggregateQuery, Group } from "../query/aggregates.ts";
import { JsonApiError } from "../query/api-error.ts";
import { problem, refusal, sourceOf } from "../query/errors.ts";
import type { Filter, SortTerm } from "../query/filter.ts";
import type { Attribute, BelongsTo, Has, KeyField, ManyToMany, Resource, Row } from "../schema/graph.ts";
import { publicField } from "../schema/graph.ts";

interface RowQuery {
  /** The columns to return, besides the id. */
  readonly fields: readonly (Attribute | BelongsTo)[];
  readonly where: Filter;
  /** Empty where the order does not matter. */
  readonly sort: readonly SortTerm[];
  /** The most rows to return, in all. */
  readonly limit?: number;
}

export interface FindQuery extends RowQuery {
  readonly resource: Resource;
  readonly offset?: number;
  /** Asks for each row's sort values, as `$keys`. */
  readonly withKeys?: boolean;
  /**
   * Asks that no other transaction change these rows, or the related ones that the filter finds, until this one ends:
   * to change them itself, or only to rely on them. A store with one writer at a time can ignore it.
   */
  readonly lock?: "update" | "share";
  /** With `lock`: whether the transaction may go on to change related rows of a resource, which then need more than a share. */
  readonly willChange?: (resource: Resource) => boolean;
}

export interface RelatedCountQuery {
  readonly relationship: Has | ManyToMany;
  readonly parentIds: readonly string[];
  /** A filter on the related rows. */
  readonly where: Filter;
}

export interface RelatedQuery extends RowQuery, RelatedCountQuery {
  readonly limitPerParent?: number;
  /** For a many-to-many with an `order`: that order comes before `sort`. */
  readonly inOrder?: boolean;
}

/** A row that a store found. It is the caller's to change. */
export interface FoundRow extends Row {
  $keys?: unknown[];
  $parent?: string;
}

/** Valid values by field name. A foreign key is a string id or null, under its relationship's name. */
export type Values = Readonly<Record<string, unknown>>;

/**
 * What a schema may ask of a store beyond the first release's contract: `Resource.indexes` that are unique, those that
 * have a `where`, `BelongsTo.keyParts`, and `ManyToMany.order`; operands that are `derived` from a JSON key or a time;
 * `aggregate`; and filters with a `match`, with their rank.
 */
export type StoreFeature =
  "uniqueKeys" | "partialKeys" | "keyParts" | "orderedLinks" | "derivedValues" | "aggregates" | "search";

/**
 * Where records live. The engine validates values, applies defaults and policies, and walks includes; a store
 * filters, sorts and keeps constraints. Every id that it is given is well-formed for its resource.
 */
export interface Store {
  /** Optional. An API whose schema needs a feature that is not here refuses to start. */
  readonly features?: readonly StoreFeature[];
  /** Called at start-up with the resources that this store is to hold. Throw if it cannot. */
  attach?(resources: readonly Resource[]): void;
  find(query: FindQuery): Promise<FoundRow[]>;
  count(resource: Resource, where: Filter): Promise<number>;
  /** One row for each link, with its parent's id as `$parent`. The rows of one parent are in order. */
  findRelated(query: RelatedQuery): Promise<FoundRow[]>;
  /** Counts by parent id. Parents with none may be left out. */
  countRelated(query: RelatedCountQuery): Promise<Map<string, number>>;
  /** With `aggregates`. What it groups by may be `derived` from a time. */
  aggregate?(query: AggregateQuery): Promise<Group[]>;
  /** Returns the id. A column that `values` lacks is null; without an `id`, the store numbers the row. */
  create(resource: Resource, values: Values): Promise<string>;
  /** Gives the same values to each of the rows. */
  update(resource: Resource, ids: readonly string[], values: Values): Promise<void>;
  /** Applies each foreign key's `onDelete`, and removes many-to-many links. */
  delete(resource: Resource, ids: readonly string[]): Promise<void>;
  /** Links that exist are left as they are. On a side that has an `order`, new ones come last, in the order given. */
  link(relationship: ManyToMany, id: string, targetIds: readonly string[]): Promise<void>;
  unlink(relationship: ManyToMany, id: string, targetIds: readonly string[]): Promise<void>;
  /** With `orderedLinks`: gives all the members of a record's relationship this order. */
  reorder?(relationship: ManyToMany, id: string, targetIds: readonly string[]): Promise<void>;
  /**
   * Runs `work` with a store whose changes nobody else sees until `work` resolves, and that are undone if it
   * rejects. On that store, `transaction` makes a savepoint.
   */
  transaction<T>(work: (store: Store) => Promise<T>): Promise<T>;
  /**
   * Optional: creates a row or, given an id, updates it, in one statement that is atomic outside a transaction too,
   * and returns it with every column. It throws a violation if the row or a key's target is missing. It may return
   * nothing, having done nothing.
   */
  save?(resource: Resource, values: Values, id?: string): Promise<Row | undefined>;
  /** Optional: sends a message to other processes if, and when, this transaction commits. */
  notify?(channel: string, payload: string): Promise<void>;
}

/** Brings to a process what stores in other processes `notify`. */
export interface ChangeFeed {
  readonly channel: string;
  /** Calls `hear` with each message, and with none whenever some may have been missed. Returns the way to stop. */
  listen(hear: (payload?: string) => void, report: (error: unknown) => void): () => unknown;
}

/** What a store throws when it cannot answer now: a lost connection, a time limit, a deadlock. It becomes a 503. */
export class Unavailable extends JsonApiError {
  /** True if the transaction lost out to another one and was undone, so that running it again may succeed. */
  readonly contended: boolean;

  constructor({ cause, contended = false }: { cause?: unknown; contended?: boolean } = {}) {
    super([problem("unavailable", `The database is ${contended ? "busy" : "not answering"}. Try again shortly.`)], {
      cause,
      headers: { "retry-after": "1" },
    });
    this.contended = contended;
  }
}

/** The errors that a store throws when a write would break a constraint. */
export const violations = {
  /** There is an error for each of the key's fields. They are absent if the database did not say which it was. */
  unique(resource: Resource, key?: KeyField | readonly KeyField[]): JsonApiError {
    const fields = [...new Set([key ?? []].flat().map(publicField))];
    const names = fields.map(({ name }) => name);
    const listed = names.length > 1 ? `${names.slice(0, -1).join(", ")} and ${names.at(-1)}` : (names[0] ?? "values");
    const sources = fields.length > 0 ? fields.map((field) => sourceOf(field)) : [{ pointer: "/data" }];
    return new JsonApiError(
      sources.map((source) => problem("unique_violation", `Another ${resource.type} has the same ${listed}.`, source)),
    );
  },
  referenced: (resource: Resource): JsonApiError =>
    refusal("still_referenced", `This ${resource.type} cannot be deleted while other resources require it.`),
  referencedValue: (resource: Resource): JsonApiError =>
    refusal("still_referenced", `Other resources refer to a value of this ${resource.type}, so it cannot change.`),
  /** There is an error for each field of the foreign key, if those are known. */
  missingTarget(resource: Resource, key?: KeyField | readonly KeyField[]): JsonApiError {
    const fields = [...new Set([key ?? []].flat().map(publicField))];
    const by = fields.length > 0 ? ` by ${fields.map(({ name }) => name).join(" and ")}` : "";
    const sources = fields.length > 0 ? fields.map((field) => sourceOf(field)) : [undefined];
    return new JsonApiError(
      sources.map((source) =>
        problem("related_not_found", `A resource that this ${resource.type} refers to${by} does not exist.`, source),
      ),
    );
  },
};
