import type { Bare, NamesOf, Plain, ValueOf } from "../../schema/types.ts";
import type {
  FieldName,
  FieldsOf,
  Flagged,
  IsOpen,
  IsPolymorphic,
  Knows,
  Model,
  TargetOf,
  ToMany,
  TraitsIn,
} from "./model.ts";

/** Names a record: its id, or anything that has the id. In an atomic request, also a step that creates it. */
export type Reference<M extends Model, T extends string> = Bare<
  | string
  | { readonly type?: T; readonly id: string }
  | (Knows<M, "atomic"> extends true ? { readonly type: T; readonly lid: string } : never)
>;

/** Where a record could be of several types, a reference says which. */
type TypedReference<M extends Model, T extends string> = Bare<
  | { readonly type: T; readonly id: string }
  | (Knows<M, "atomic"> extends true ? { readonly type: T; readonly lid: string } : never)
>;

type IsNullable<Field> = Field extends { relation: infer Relation }
  ? Relation extends "belongsTo"
    ? Flagged<Field, "optional">
    : true
  : null extends ValueOf<Field>
    ? true
    : false;

/** What a relationship is set to, with `One` for each record. */
type Linked<Field, One> = Field extends { relation: ToMany }
  ? readonly One[]
  : IsNullable<Field> extends true
    ? One | null
    : One;

export type Written<M extends Model, Field> = Field extends { relation: unknown }
  ? Linked<
      Field,
      IsPolymorphic<Field> extends true ? TypedReference<M, TargetOf<Field>> : Reference<M, TargetOf<Field>>
    >
  : ValueOf<Field>;

/** A sentence in place of the value of a field that this code may not send. `Also` is what it takes besides a value. */
type Sendable<M extends Model, Label extends string, Field, Frozen, Also = never> =
  Flagged<Field, Knows<M, "server"> extends true ? "computed" : "computed" | "readOnly"> extends true
    ? { readonly [K in `${Label} is read-only`]: never }
    : Flagged<Field, Frozen> extends true
      ? { readonly [K in `${Label} cannot be changed once it is set`]: never }
      : Written<M, Field> | Also;

type HasDefault<M extends Model, T extends string, K extends FieldName<M, T>> = true extends
  | IsNullable<FieldsOf<M, T>[K]>
  | Flagged<FieldsOf<M, T>[K], "optional">
  | Knows<M, `default:${T}.${K}`>
  ? true
  : false;

type DefaultedName<Facts, T extends string> = Facts extends `default:${T}.${infer Name}` ? Name : never;

type RequiredName<M extends Model, T extends string> = Exclude<
  NamesOf<FieldsOf<M, T>, { required: true }>,
  DefaultedName<M["facts"] & `default:${string}`, T>
>;

/** A plain attribute takes its value; anything else needs a closer look. */
type Members<M extends Model, T extends string, Fields, Frozen> = {
  [K in keyof Fields & string]: Fields[K] extends { flags: never; value: infer Value }
    ? Value
    : Sendable<M, `${T}.${K}`, Fields[K], Frozen>;
};

type Requiring<All, Names, Id> = Bare<
  Plain<Id & { [K in Names & keyof All]: All[K] } & { [K in Exclude<keyof All, Names>]?: All[K] }>
>;

type IdInput<M extends Model, T extends string> =
  "idRequired" extends TraitsIn<M, T>
    ? { id: string }
    : "clientGenerated" extends TraitsIn<M, T>
      ? { id?: string }
      : Knows<M, "server"> extends true
        ? { id?: string }
        : unknown;

type OpenData = { [name: string]: unknown };

export type CreateInput<M extends Model, T extends string> =
  IsOpen<M> extends true
    ? OpenData
    : Requiring<Members<M, T, FieldsOf<M, T>, never>, RequiredName<M, T>, IdInput<M, T>>;

/** `Frozen` is `never` for a hook, which may pass on an immutable field that was sent unchanged. */
export type UpdateInput<M extends Model, T extends string, Frozen = "immutable"> =
  IsOpen<M> extends true ? OpenData : Plain<Partial<Members<M, T, FieldsOf<M, T>, Frozen>>>;

/** An amount to add, in the attribute's own type. */
type Increment<Field> = Field extends { kind: "integer" | "number" | "decimal" | "bigint"; value: infer Value }
  ? { readonly increment: NonNullable<Value> }
  : never;

/** `Refused` names the kinds of relationship that the write cannot set. */
type Changes<M extends Model, T extends string, Fields, Refused> = {
  [K in keyof Fields & string]?: Fields[K] extends { flags: never; value: infer Value }
    ? Value | Increment<Fields[K]>
    : Fields[K] extends { relation: Refused }
      ? { readonly [Fault in `${T}.${K} cannot be set by updateMany, which takes attributes and belongsTo`]: never }
      : Sendable<M, `${T}.${K}`, Fields[K], "immutable", Increment<Fields[K]>>;
};

/** What `update` takes. `UpdateInput` has no increments, since programs also read values of that type. */
export type ChangeInput<M extends Model, T extends string> =
  IsOpen<M> extends true ? OpenData : Plain<Changes<M, T, FieldsOf<M, T>, never>>;

/** What `updateMany` takes. */
export type BulkChangeInput<M extends Model, T extends string> =
  IsOpen<M> extends true ? OpenData : Plain<Changes<M, T, FieldsOf<M, T>, ToMany | "hasOne">>;

// What hooks see: checked values, with a plain id for each related record, and its type too if that can vary.

type Checked<Field> = Field extends { relation: unknown }
  ? Linked<Field, IsPolymorphic<Field> extends true ? { type: TargetOf<Field>; id: string } : string>
  : ValueOf<Field>;

type WritableName<M extends Model, T extends string> = {
  [K in FieldName<M, T>]: Flagged<FieldsOf<M, T>[K], "computed"> extends true ? never : K;
}[FieldName<M, T>];

type ColumnName<M extends Model, T extends string> = {
  [K in WritableName<M, T>]: FieldsOf<M, T>[K] extends { relation: ToMany | "hasOne" } ? never : K;
}[WritableName<M, T>];

/** The fields that can be part of a unique key. Whether some of them make one is checked at run time. */
export type KeyName<M extends Model, T extends string> = IsOpen<M> extends true ? string : ColumnName<M, T> | "id";

/** The columns that have a value before any hook runs: all but the read-only ones without a default. */
type FilledName<M extends Model, T extends string> = {
  [K in ColumnName<M, T>]: [Flagged<FieldsOf<M, T>[K], "readOnly" | "generated">, HasDefault<M, T, K>] extends [
    true,
    false,
  ]
    ? never
    : K;
}[ColumnName<M, T>];

export type UpdateData<M extends Model, T extends string> =
  IsOpen<M> extends true ? OpenData : { [K in WritableName<M, T>]?: Checked<FieldsOf<M, T>[K]> };

export type CreateData<M extends Model, T extends string> =
  IsOpen<M> extends true
    ? OpenData
    : Plain<
        ("idRequired" extends TraitsIn<M, T> ? { id: string } : { id?: string }) & {
          [K in FilledName<M, T>]: Checked<FieldsOf<M, T>[K]>;
        } & {
          [K in Exclude<WritableName<M, T>, FilledName<M, T>>]?: Checked<FieldsOf<M, T>[K]>;
        }
      >;

/** The values of a record's own row. */
export type Columns<M extends Model, T extends string> =
  IsOpen<M> extends true ? OpenData : { [K in ColumnName<M, T>]: Checked<FieldsOf<M, T>[K]> };

/** A record as it is stored, whatever the caller may read of it. */
export type Stored<M extends Model, T extends string> = Plain<{ type: T; id: string } & Columns<M, T>>;

/** What a handler returns for a record. A store fills in what is left out; without one, it is null. */
export type Returned<M extends Model, T extends string> =
  IsOpen<M> extends true
    ? { id: string }
    : Plain<
        { id: string } & { [K in ColumnName<M, T>]?: Written<M, FieldsOf<M, T>[K]> } & ("external" extends TraitsIn<
            M,
            T
          >
            ? Knows<M, `stored:${T}`> extends true
              ? unknown
              : {
                  [K in ColumnName<M, T> as true extends
                    | IsNullable<FieldsOf<M, T>[K]>
                    | Flagged<FieldsOf<M, T>[K], "writeOnly">
                    ? never
                    : K]: Written<M, FieldsOf<M, T>[K]>;
                }
            : unknown)
      >;
