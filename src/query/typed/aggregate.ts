import type { Plain, ValueOf } from "../../schema/types.ts";
import type { At, IsOpen, KeysOf, Model, Only } from "./model.ts";
import type { PathTo, Reach } from "./paths.ts";
import type { Searched } from "./search.ts";
import type { Where } from "./where.ts";

type Numeric = "integer" | "number" | "decimal" | "bigint";
type Time = "dateTime" | "date";
type Period = "year" | "month" | "week" | "day";

/** The kinds of value that each measure and each period takes. */
interface Takes extends Record<Period, Time> {
  count: string;
  countDistinct: string;
  sum: Numeric;
  avg: Numeric;
  min: Numeric | Time | "string";
  max: Numeric | Time | "string";
}

type MeasureName = Exclude<keyof Takes, Period>;

type Paths<M extends Model, T extends string, Kinds, Given> =
  IsOpen<M> extends true ? string : PathTo<M, T, Kinds, Given>;

type Term<M extends Model, T extends string, Names extends keyof Takes, Given> = {
  [Name in Names]: Paths<M, T, Takes[Name], At<Given, Name>> | (Name extends "count" ? true : never);
};

/** Measures, under names of your choice: `{ revenue: { sum: "total" }, sales: { count: true } }`. */
export type Measures<M extends Model, T extends string, Given> = {
  readonly [Name in KeysOf<Given>]: Only<
    Term<M, T, MeasureName, At<Given, Name>>,
    At<Given, Name>,
    "is no measure: use count, countDistinct, sum, avg, min or max"
  >;
};

type Groups<M extends Model, T extends string, Given> = {
  readonly [Name in KeysOf<Given>]:
    | Paths<M, T, string, At<Given, Name>>
    | Only<
        Term<M, T, Period, At<Given, Name>> & { timeZone: string },
        At<Given, Name>,
        "is no period: use year, month, week or day"
      >;
};

/** What is measured may be null in every row, and without groups there may be no row. */
type Measured<Name, Path, Empty> = Path extends { kind: infer Kind; value: infer Value }
  ?
      | (Name extends "min" | "max"
          ? Value
          :
              | (Kind extends "decimal"
                  ? string
                  : Kind extends "bigint"
                    ? Name extends "sum"
                      ? bigint
                      : string
                    : number)
              | (Value & null))
      | Empty
  : never;

type MeasureValue<M extends Model, T extends string, Given, Empty> = keyof Given extends "count" | "countDistinct"
  ? number
  : Measured<keyof Given, Reach<M, T, Given[keyof Given]>, Empty>;

export type MeasureValues<M extends Model, T extends string, Given, Empty = null> = {
  -readonly [Name in keyof Given]: IsOpen<M> extends true ? unknown : MeasureValue<M, T, Given[Name], Empty>;
};

type GroupValue<M extends Model, T extends string, Given> = Given extends string
  ? ValueOf<Reach<M, T, Given>>
  : ("year" extends keyof Given ? number : string) | (ValueOf<Reach<M, T, Given[keyof Given & Period]>> & null);

/** What an aggregate returns for each group. */
export type Group<M extends Model, T extends string, Q> = Plain<
  (Q extends { by: infer By }
    ? { -readonly [Name in keyof By]: IsOpen<M> extends true ? unknown : GroupValue<M, T, By[Name]> }
    : unknown) &
    (Q extends { select: infer Select }
      ? MeasureValues<M, T, Select, [KeysOf<At<Q, "by">>] extends [never] ? null : never>
      : unknown)
>;

/** An exact number may be written as a number too. */
type Bound<Value> = Value | (Value extends string | bigint ? number : never);

type Tests<Value> =
  | Bound<Value>
  | { readonly [Op in "eq" | "ne"]?: Bound<Value> }
  | { readonly [Op in "lt" | "le" | "gt" | "ge"]?: Bound<NonNullable<Value>> };

type Having<Values, Given> = {
  readonly [Name in (keyof Values & string) | KeysOf<Given>]?: Name extends keyof Values
    ? Tests<Values[Name]>
    : `"${Name}" is not one of the measures`;
};

type Key<Given> = `${"" | "-"}${KeysOf<At<Given, "by">> | KeysOf<At<Given, "select">>}`;

interface AggregateOptions<in out M extends Model, in out T extends string, in out Given> {
  where: Where<M, T, At<Given, "where">>;
  search: Searched<M, T>;
  /** What to group by, under names of your choice: a path, or a period such as `{ month: "createdAt" }`. */
  by: Groups<M, T, At<Given, "by">>;
  select: Measures<M, T, At<Given, "select">>;
  /** Conditions on the measures. */
  having: Having<MeasureValues<M, T, At<Given, "select">>, At<Given, "having">>;
  /** Names from `by` and `select`. Default: the order of `by`. */
  sort: Key<Given> | readonly Key<Given>[];
  limit: number;
}

export type AggregateQuery<M extends Model, T extends string, Extra, Given> = Only<
  AggregateOptions<M, T, Given> & Extra,
  Given,
  "is not an option of an aggregate"
>;
