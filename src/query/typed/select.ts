import type { Plain, ValueOf } from "../../schema/types.ts";
import type {
  At,
  FieldName,
  FieldsOf,
  Flagged,
  IsOpen,
  KeysOf,
  Knows,
  Model,
  Only,
  TargetOf,
  ToMany,
  TraitsIn,
} from "./model.ts";
import type { Sort } from "./sort.ts";
import type { Where } from "./where.ts";

interface ToOneOptions<in out M extends Model, in out T extends string, in out Given> {
  /** The fields to return. Default: every attribute. */
  select: Select<M, T, At<Given, "select">>;
}

interface ToManyOptions<in out M extends Model, in out T extends string, in out Given>
  extends ToOneOptions<M, T, Given> {
  where: Where<M, T, At<Given, "where">>;
  sort: Sort<M, T, At<Given, "sort">>;
  /** The most records for each parent. */
  limit: number;
  /** Puts the number of records that pass `where` in the parent's `_count`. `"only"` does not load them. */
  count: boolean | "only";
}

type Choice<M extends Model, Label extends string, Field, Given> = Field extends { relation: infer Relation }
  ?
      | boolean
      | (Relation extends ToMany
          ? Only<
              ToManyOptions<M, TargetOf<Field>, Given>,
              Given,
              `is not an option of ${Label}. Put fields under select`
            >
          : Only<
              ToOneOptions<M, TargetOf<Field>, Given>,
              Given,
              `is not an option of the to-one ${Label}. Put fields under select`
            >)
  : Flagged<Field, "writeOnly"> extends true
    ? `${Label} is write-only, so it cannot be selected`
    : boolean;

/** The fields to return for records of type `T`. The type and the id always come. */
export type Select<M extends Model, T extends string, Given = never> = {
  readonly [K in FieldName<M, T> | KeysOf<Given>]?: K extends FieldName<M, T>
    ? Choice<M, `${T}.${K}`, FieldsOf<M, T>[K], At<Given, K>>
    : K extends "id" | "type"
      ? true
      : `${T} has no field "${K}"`;
};

/** Whether a rule may hide a field, or an input of a computed one. */
type MayBeHidden<M extends Model, T extends string, K extends FieldName<M, T>> = Knows<
  M,
  `hidden:${T}.${K | (FieldsOf<M, T>[K] extends { inputs: infer Inputs extends string } ? Inputs : never)}`
>;

/** Whether a key is in a result, given the choices that ask for it (`Yes`) and those that do not (`No`). */
type Presence<M extends Model, T extends string, K, Yes, No> =
  K extends FieldName<M, T>
    ? [Yes] extends [never]
      ? "never"
      : [No] extends [never]
        ? MayBeHidden<M, T, K> extends true
          ? "maybe"
          : "always"
        : "maybe"
    : "never";

type Off = false | undefined | { readonly count: "only" };

/** A `count` that is not known until run time may turn out to be "only". */
type ValuePresence<M extends Model, T extends string, K, Chosen> = Presence<
  M,
  T,
  K,
  Exclude<Chosen, Off>,
  Extract<Chosen, Off> | Extract<At<Chosen, "count">, "only">
>;

type CountPresence<M extends Model, T extends string, K, Chosen> = Presence<
  M,
  T,
  K,
  Exclude<At<Chosen, "count">, false | undefined>,
  Exclude<Chosen, { readonly count: true | "only" }>
>;

/** A required `belongsTo` is null too where a rule hides its target, or no foreign key guards it. */
type Absence<M extends Model, T extends string, Field> = Field extends { relation: "belongsTo" }
  ? true extends Flagged<Field, "optional"> | Knows<M, `rows:${TargetOf<Field>}`>
    ? null
    : "external" extends TraitsIn<M, T | TargetOf<Field>>
      ? null
      : never
  : null;

type Selected<M extends Model, T extends string, Field, Chosen> = Field extends { relation: infer Relation }
  ? Relation extends ToMany
    ? ResultOf<M, TargetOf<Field>, Exclude<Chosen, Off>>[]
    : ResultOf<M, TargetOf<Field>, Exclude<Chosen, Off>> | Absence<M, T, Field>
  : ValueOf<Field>;

type Counts<M extends Model, T extends string, S> = Plain<
  { -readonly [K in keyof S as CountPresence<M, T, K, S[K]> extends "always" ? K : never]: number } & {
    -readonly [K in keyof S as CountPresence<M, T, K, S[K]> extends "maybe" ? K : never]?: number;
  }
>;

type WithCounts<Counted> = [keyof Counted] extends [never] ? unknown : { _count: Counted };

type Picked<M extends Model, T extends string, S> = Plain<
  { type: T; id: string } & {
    -readonly [K in keyof S as ValuePresence<M, T, K, S[K]> extends "always" ? K : never]: Selected<
      M,
      T,
      FieldsOf<M, T>[K & FieldName<M, T>],
      S[K]
    >;
  } & {
    -readonly [K in keyof S as ValuePresence<M, T, K, S[K]> extends "maybe" ? K : never]?: Selected<
      M,
      T,
      FieldsOf<M, T>[K & FieldName<M, T>],
      S[K]
    >;
  } & ([At<S[keyof S], "count">] extends [never] ? unknown : WithCounts<Counts<M, T, S>>)
>;

/** The selection of a call that has none: every attribute that can be read. */
type Everything<M extends Model, T extends string> = {
  [K in FieldName<M, T> as FieldsOf<M, T>[K] extends { kind: unknown }
    ? Flagged<FieldsOf<M, T>[K], "writeOnly"> extends true
      ? never
      : K
    : never]: true;
};

/** The record that a selection gives. The type recurses over the selection, never over the graph. */
export type Result<M extends Model, T extends string, S = undefined> =
  IsOpen<M> extends true
    ? { type: T; id: string; [name: string]: unknown }
    : S extends object
      ? Picked<M, T, S>
      : Picked<M, T, Everything<M, T>>;

/** The record that a query, or the choice for a relationship, gives. */
export type ResultOf<M extends Model, T extends string, Query> = Result<
  M,
  T,
  [Query] extends [never] ? undefined : SelectIn<Query>
>;

type SelectIn<Query> = Query extends object ? ("select" extends keyof Query ? Query["select"] : undefined) : undefined;
