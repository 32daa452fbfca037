import type { NamesOf, None, Plain, ValueOf } from "../../schema/types.ts";
import type { Measures, MeasureValues } from "./aggregate.ts";
import type {
  At,
  FieldsOf,
  IsOpen,
  IsPolymorphic,
  KeysOf,
  Knows,
  Model,
  Only,
  TargetOf,
  ToMany,
  TraitsIn,
} from "./model.ts";
import type { Absence } from "./paths.ts";
import type { Sort } from "./sort.ts";
import type { Where } from "./where.ts";

export interface RecordOptions<in out M extends Model, in out T extends string, in out Given> {
  /** The fields to return. Default: every attribute. */
  select: Select<M, T, At<Given, "select">>;
}

interface ToManyOptions<in out M extends Model, in out T extends string, in out Given>
  extends RecordOptions<M, T, Given> {
  where: Where<M, T, At<Given, "where">>;
  sort: Sort<M, T, At<Given, "sort">>;
  /** The most records for each parent. */
  limit: number;
  /** Puts the number of records that pass `where` in the parent's `_count`. `"only"` does not load them. */
  count: boolean | "only";
  /** Puts measures of the records that pass `where` in the parent's `_aggregate`. Without `select`, they are not loaded. */
  aggregate: true extends Knows<M, "server"> | ("aggregate" extends TraitsIn<M, T> ? true : false)
    ? Measures<M, T, At<Given, "aggregate">>
    : `${T} has no aggregates. Its option aggregate turns them on`;
}

/** GraphQL's inline fragments: a choice for each target type. A type that is left out gives its `type` and `id`. */
export interface PolymorphicOptions<in out M extends Model, in out Targets extends string, in out Given> {
  on: {
    readonly [T in Targets | KeysOf<At<Given, "on">>]?: T extends Targets
      ?
          | boolean
          | Only<
              RecordOptions<M, T, At<At<Given, "on">, T>>,
              At<At<Given, "on">, T>,
              "is not an option here. Put fields under select"
            >
      : `"${T}" is not one of this relationship's types`;
  };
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
          : IsPolymorphic<Field> extends true
            ? Only<
                PolymorphicOptions<M, TargetOf<Field>, Given>,
                Given,
                `is not an option of the polymorphic ${Label}. Put a query for each type under on`
              >
            : Only<
                RecordOptions<M, TargetOf<Field>, Given>,
                Given,
                `is not an option of the to-one ${Label}. Put fields under select`
              >)
  : Knows<M, "server"> extends true
    ? boolean
    : `${Label} is write-only, so it cannot be selected`;

type SelectAmong<M extends Model, T extends string, Fields, Given> = {
  readonly [K in (keyof Fields & string) | KeysOf<Given>]?: K extends keyof Fields
    ? Fields[K] extends { shown: true }
      ? boolean
      : Choice<M, `${T}.${K}`, Fields[K], At<Given, K>>
    : K extends "id" | "type" | "*"
      ? true
      : `${T} has no field "${K}"`;
};

/** The fields to return for records of type `T`. `"*"` is every readable attribute. The type and the id always come. */
export type Select<M extends Model, T extends string, Given = never> = SelectAmong<M, T, FieldsOf<M, T>, Given>;

type RuledName<Facts, T extends string> = Facts extends `hidden:${T}.${infer Name}` ? Name : never;

type ComputedFrom<Fields, Names> = {
  [K in keyof Fields]: [At<Fields[K], "inputs"> & Names] extends [never] ? never : K;
}[keyof Fields];

/** The fields that a rule may hide, and the computed attributes that they go into. */
type HiddenName<M extends Model, T extends string> = M["facts"] & `hidden:${string}` extends infer Facts
  ? RuledName<Facts, T> extends infer Names
    ? [Names] extends [never]
      ? never
      : Names | ComputedFrom<FieldsOf<M, T>, Names>
    : never
  : never;

type Off = false | undefined | { readonly count: "only" } | { readonly aggregate: object; readonly select?: undefined };

/** Whether a choice loads its field, as far as types can tell. A `count` not known until run time may be "only". */
type Loads<Chosen> = Chosen extends Off ? false : "only" extends At<Chosen, "count"> ? boolean : true;

type Counts<Chosen> = Chosen extends { readonly count: true | "only" }
  ? true
  : [Exclude<At<Chosen, "count">, false | undefined>] extends [never]
    ? false
    : boolean;

/** The keys whose answer is certainly, or possibly, yes. */
type Surely<Answers> = { [K in keyof Answers]-?: Answers[K] extends true ? K : never }[keyof Answers];
type Possibly<Answers> = { [K in keyof Answers]-?: true extends Answers[K] ? K : never }[keyof Answers];

/** The members of `Values` that `Answers` asks for: optional where that is not certain, or a rule may hide them. */
type Present<Values, Answers, Hidden> = { [K in Exclude<Surely<Answers>, Hidden> & keyof Values]: Values[K] } & {
  [K in Exclude<Possibly<Answers>, Exclude<Surely<Answers>, Hidden>> & keyof Values]?: Values[K];
};

/** What `on` has for a type, as a query. */
type Fragment<Chosen, T> = Chosen extends { readonly on: infer On }
  ? T extends keyof On
    ? On[T] extends infer Own
      ? Own extends false | undefined
        ? { select: None }
        : Own
      : never
    : { select: None }
  : true;

/** A record of each target type, told apart by `type`. */
export type OneOf<M extends Model, Targets, Chosen> = Targets extends string
  ? ResultOf<M, Targets, Fragment<[Chosen] extends [never] ? true : Chosen, Targets>>
  : never;

type Selected<M extends Model, T extends string, Field, Chosen> = Field extends { relation: infer Relation }
  ? Relation extends ToMany
    ? ResultOf<M, TargetOf<Field>, Exclude<Chosen, Off>>[]
    :
        | (IsPolymorphic<Field> extends true
            ? OneOf<M, TargetOf<Field>, Exclude<Chosen, Off>>
            : ResultOf<M, TargetOf<Field>, Exclude<Chosen, Off>>)
        | Absence<M, T, Field>
  : ValueOf<Field>;

type SelectedValues<M extends Model, T extends string, Fields, S> = {
  [K in keyof S & keyof Fields]: Selected<M, T, Fields[K], S[K]>;
};

type Counted<S, Hidden> = Plain<Present<Record<keyof S, number>, { [K in keyof S]: Counts<S[K]> }, Hidden>>;

type WithCounts<Numbers> = [keyof Numbers] extends [never] ? unknown : { _count: Numbers };

/** The measures of each relationship that has some. */
type Measured<M extends Model, T extends string, S, Hidden> = Plain<
  Present<
    {
      [K in keyof S & keyof FieldsOf<M, T>]: Plain<
        MeasureValues<M, TargetOf<FieldsOf<M, T>[K]>, At<S[K], "aggregate">>
      >;
    },
    { [K in keyof S]: S[K] extends { readonly aggregate: object } ? true : false },
    Hidden
  >
>;

type WithMeasures<M extends Model, T extends string, S, Hidden> = [At<S[keyof S], "aggregate">] extends [never]
  ? unknown
  : { _aggregate: Measured<M, T, S, Hidden> };

/** A selection with each attribute that `"*"` stands for. */
type Spread<Fields, S> = "*" extends keyof S
  ? { [K in Exclude<keyof S, "*"> | NamesOf<Fields, { shown: true }>]: K extends keyof S ? S[K] : S["*"] }
  : S;

/** The common case, which is much cheaper: every choice loads its field, none counts, and no rule hides one. */
type IsSimple<S, Hidden> = [Hidden | At<S[keyof S], "count" | "aggregate">] extends [never]
  ? S[keyof S] extends true | object
    ? true
    : false
  : false;

type Picked<M extends Model, T extends string, S, Hidden> = Plain<
  { type: T; id: string } & (IsSimple<S, Hidden> extends true
    ? SelectedValues<M, T, FieldsOf<M, T>, S>
    : Present<SelectedValues<M, T, FieldsOf<M, T>, S>, { [K in keyof S]: Loads<S[K]> }, Hidden> &
        WithCounts<Counted<S, Hidden>> &
        WithMeasures<M, T, S, Hidden>)
>;

/** The record of a call that has no selection: every attribute that can be read. */
type Whole<T, Fields, Names extends keyof Fields, Hidden> = Plain<
  { type: T; id: string } & ([Hidden] extends [never]
    ? { [K in Names & string]: ValueOf<Fields[K]> }
    : { [K in Exclude<Names, Hidden>]: ValueOf<Fields[K]> } & { [K in Names & Hidden]?: ValueOf<Fields[K]> })
>;

/** The record that a selection gives. The type recurses over the selection, never over the graph. */
export type Result<M extends Model, T extends string, S = undefined> =
  IsOpen<M> extends true
    ? { type: T; id: string; [name: string]: unknown }
    : S extends object
      ? Picked<M, T, Spread<FieldsOf<M, T>, S>, HiddenName<M, T>>
      : Whole<T, FieldsOf<M, T>, NamesOf<FieldsOf<M, T>, { shown: true }>, HiddenName<M, T>>;

/** The record that a query, or the choice for a relationship, gives. */
export type ResultOf<M extends Model, T extends string, Query> = Result<
  M,
  T,
  [Query] extends [never] ? undefined : SelectIn<Query>
>;

type SelectIn<Query> = Query extends object ? ("select" extends keyof Query ? Query["select"] : undefined) : undefined;
