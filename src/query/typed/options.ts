import type { KeyName } from "./input.ts";
import type { At, IsPolymorphic, Model, Only, PagingExtra, TargetOf, ToMany } from "./model.ts";
import type { Searched } from "./search.ts";
import type { PolymorphicOptions, RecordOptions } from "./select.ts";
import type { Sort } from "./sort.ts";
import type { Where } from "./where.ts";

type CustomPage<Extras> =
  Extras extends PagingExtra<infer Name extends string> ? { [K in Name]?: string | number } : never;

/** A page by number, by offset, by cursor (`""` starts a walk), or as a link from an earlier result. */
export type PageChoice<M extends Model> =
  | { number?: number; size?: number; offset?: never; limit?: never; after?: never; before?: never }
  | { offset?: number; limit?: number; number?: never; size?: never; after?: never; before?: never }
  | { after?: string; before?: string; size?: number; number?: never; offset?: never; limit?: never }
  | CustomPage<M["extras"]>
  | string;

interface FirstOptions<in out M extends Model, in out T extends string, in out Given>
  extends RecordOptions<M, T, Given> {
  where: Where<M, T, At<Given, "where">>;
  sort: Sort<M, T, At<Given, "sort">>;
  /** Words, "phrases" and -exclusions to find. Without `sort`, the best come first. */
  search: Searched<M, T>;
}

interface ListOptions<in out M extends Model, in out T extends string, in out Given> extends FirstOptions<M, T, Given> {
  page: PageChoice<M>;
}

/** `Extra` holds the options of a transport, such as `signal`. */
export type RecordQuery<M extends Model, T extends string, Extra, Given = never> = Only<
  RecordOptions<M, T, Given> & Extra,
  Given,
  "is not an option of this call"
>;

export type ListQuery<M extends Model, T extends string, Extra, Given = never> = Only<
  ListOptions<M, T, Given> & Extra,
  Given,
  "is not an option of a list"
>;

export type FirstQuery<M extends Model, T extends string, Extra, Given> = Only<
  FirstOptions<M, T, Given> & Extra,
  Given,
  "is not an option of this call"
>;

interface UpsertKey<in out M extends Model, in out T extends string> {
  /** The fields of one unique key. The record that has the same values in them is the one to update. */
  readonly on: readonly KeyName<M, T>[];
}

export type UpsertQuery<M extends Model, T extends string, Extra, Given> = UpsertKey<M, T> &
  RecordQuery<M, T, UpsertKey<M, T> & Extra, Given>;

export type RelatedQuery<M extends Model, Field, Extra, Given> = Field extends { relation: ToMany }
  ? ListQuery<M, TargetOf<Field>, Extra, Given>
  : IsPolymorphic<Field> extends true
    ? Only<
        PolymorphicOptions<M, TargetOf<Field>, Given> & Extra,
        Given,
        "is not an option of this call. Put a query for each type under on"
      >
    : RecordQuery<M, TargetOf<Field>, Extra, Given>;
