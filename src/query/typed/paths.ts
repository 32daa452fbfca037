import type { FieldName, FieldsOf, Flagged, IsPolymorphic, Knows, Model, TargetOf, TraitsIn } from "./model.ts";

/** What a dotted path leads to. */
export interface Reached<Kind = string, Value = unknown> {
  kind: Kind;
  value: Value;
}

/** A required `belongsTo` is null too where a rule hides its target, or no foreign key guards it. */
export type Absence<M extends Model, T extends string, Field> = Field extends { relation: "belongsTo" }
  ? true extends Flagged<Field, "optional" | "unguarded"> | Knows<M, `rows:${TargetOf<Field>}`>
    ? null
    : "external" extends TraitsIn<M, T | TargetOf<Field>>
      ? null
      : never
  : null;

/** The kind that filters take a value inside JSON for. A decimal there looks like any other text. */
type KindInJson<Value> = [Value] extends [never]
  ? never
  : [Value] extends [string]
    ? string extends Value
      ? "string"
      : "enum"
    : [Value] extends [number]
      ? "number"
      : [Value] extends [boolean]
        ? "boolean"
        : [Value] extends [bigint]
          ? "bigint"
          : [Value] extends [Date]
            ? "dateTime"
            : never;

type Member<Value, Key> = Value extends Date | readonly unknown[] | string | number | boolean | bigint
  ? never
  : Key extends keyof Value
    ? NonNullable<Value[Key]>
    : never;

type Leaf<Value> = [KindInJson<Value>] extends [never] ? never : Reached<KindInJson<Value>, Value | null>;

/** The scalar that a JSON value has at a path. */
export type InJson<Value, Path> = Path extends `${infer Key}.${infer Rest}`
  ? InJson<Member<Value, Key>, Rest>
  : Leaf<Member<Value, Path>>;

/** Whether a filter or an aggregate may not name a field. */
export type IsUnfilterable<M extends Model, Field> = Field extends { kind: "bytes" }
  ? true
  : Flagged<Field, Knows<M, "server"> extends true ? "computed" : "computed" | "writeOnly" | "unfilterable">;

type Hidden<M extends Model, T extends string, Name extends string> =
  Knows<M, `hidden:${T}.${Name}`> extends true ? null : never;

type Step<M extends Model, T extends string, Field, Rest, Null> = true extends
  | IsUnfilterable<M, Field>
  | IsPolymorphic<Field>
  ? never
  : Field extends { relation: "belongsTo" | "hasOne" }
    ? Reach<M, TargetOf<Field>, [Rest] extends [never] ? "id" : Rest, Null | Absence<M, T, Field>>
    : Field extends { kind: infer Kind; value: infer Value }
      ? [Rest] extends [never]
        ? [Kind] extends ["json" | "array"]
          ? never
          : Reached<Kind, Value | Null>
        : InJson<Value, Rest>
      : never;

/** Follows a path as it was written, through to-ones and into JSON. It gathers the nulls on the way. */
export type Reach<M extends Model, T extends string, Path, Null = never> = Path extends "id"
  ? Reached<"id", string | Null>
  : Path extends FieldName<M, T>
    ? Step<M, T, FieldsOf<M, T>[Path], never, Null | Hidden<M, T, Path>>
    : Path extends `${infer Name extends FieldName<M, T>}.${infer Rest}`
      ? Step<M, T, FieldsOf<M, T>[Name], Rest, Null | Hidden<M, T, Name>>
      : never;

type Fitting<M extends Model, T extends string, Path, Kinds> = Path extends string
  ? [Reach<M, T, Path>] extends [never]
    ? never
    : Reach<M, T, Path> extends { kind: Kinds }
      ? Path
      : never
  : never;

/** The paths to values of some kinds: the type's own fields, and what was written if it is one. */
export type PathTo<M extends Model, T extends string, Kinds, Given> = Fitting<
  M,
  T,
  FieldName<M, T> | "id" | Given,
  Kinds
>;
