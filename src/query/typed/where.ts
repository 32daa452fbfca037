import type { JsonValue } from "../../schema/t.ts";
import type { Bare, None, ValueOf } from "../../schema/types.ts";
import type {
  At,
  ElementOf,
  FieldName,
  FieldsOf,
  FilterExtra,
  IsOpen,
  IsPolymorphic,
  KeysOf,
  Model,
  Only,
  OperatorExtra,
  TargetOf,
  ToMany,
} from "./model.ts";
import type { InJson, IsUnfilterable, Reached } from "./paths.ts";

/** Another field of the same record, to compare with. */
interface OtherField<Names> {
  readonly $field: Names;
}

/** `Value` includes null where the field is nullable. */
interface Equality<Value, Names> {
  eq: Value | OtherField<Names>;
  /** Includes the records where the field is null. */
  ne: Value | OtherField<Names>;
  in: readonly Value[];
  notin: readonly Value[];
}

interface Ordering<Value, Names> {
  lt: Value | OtherField<Names>;
  le: Value | OtherField<Names>;
  gt: Value | OtherField<Names>;
  ge: Value | OtherField<Names>;
  /** The same as `le`. */
  lte: Value | OtherField<Names>;
  /** The same as `ge`. */
  gte: Value | OtherField<Names>;
  /** Both ends are included. */
  between: readonly [Value, Value];
}

/** Those that start with `i` ignore case. `%` and `_` are wildcards only in the `like` family. */
type Searching = Record<
  `${"" | "i"}${"contains" | "startswith" | "endswith"}` | `${"" | "not"}${"like" | "ilike"}` | "iequals" | "match",
  string
>;

interface Containment<Value> {
  eq: Value & null;
  ne: Value & null;
  /** The value contains this object or array, at any depth. */
  jsonb_contains: { readonly [key: string]: JsonValue | undefined } | readonly JsonValue[];
}

interface Membership<Element> {
  /** The array has this element, or one of these. */
  in: Element | readonly Element[];
  notin: Element | readonly Element[];
}

type BuiltIn<Kind, Value, Names> = [Kind] extends ["boolean" | "enum"]
  ? Equality<Value, Names>
  : [Kind] extends ["string"]
    ? Equality<Value, Names> & Ordering<string, Names> & Searching
    : [Kind] extends ["array"]
      ? Containment<Value> &
          (ElementOf<Value> extends Date | string | number | boolean | bigint ? Membership<ElementOf<Value>> : None)
      : "json" extends Kind
        ? Containment<Value>
        : Equality<Value, Names> &
            Ordering<NonNullable<Value>, Names> &
            ([Kind] extends ["dateTime" | "date"] ? Record<"year" | "month" | "day", number> : None);

/** An API's own operator takes the place of a built-in one of its name. */
type WithOwn<Given, Own> = [keyof Own & keyof Given] extends [never] ? Given & Own : Omit<Given, keyof Own> & Own;

/** A decimal is a string, but a number is a fair way to write a bound. */
type Compared<Kind, Value> = [Kind] extends ["decimal"] ? Value | number : Value;

type Custom<M extends Model, Kind> = {
  [Each in Extract<M["extras"], OperatorExtra> as Kind extends Each["kinds"] ? Each["operator"] : never]: Each["value"];
};

/** As `Only`, with the field first, since a message shows only the start of a type. */
type Operators<Of extends string, Allowed, Given> = Only<Allowed, Given, `is not an operator for ${Of}`>;

/** A value to equal, or operators that must all hold. */
type AttributeWhere<M extends Model, T extends string, Name extends string, Kind, Value, Given> = Bare<
  | ([Kind] extends ["json" | "array"] ? Value & null : Compared<Kind, Value>)
  | Operators<
      `the ${Kind & string} field ${T}.${Name}`,
      WithOwn<
        BuiltIn<Kind, Compared<Kind, Value>, (keyof FieldsOf<M, T> & string) | "id" | `${FieldName<M, T>}.${string}`>,
        Custom<M, Kind>
      >,
      Given
    >
>;

type ToManyWhere<M extends Model, Label extends string, Target extends string, Given> = {
  readonly [K in "some" | "every" | "none" | KeysOf<Given>]?: K extends "some" | "every" | "none"
    ? Where<M, Target, At<Given, K>>
    : `${Label} is to-many, so it takes some, every or none`;
};

/** A record of a type that `on` leaves out does not match. */
type PolymorphicWhere<M extends Model, Label extends string, Targets extends string, Given> = {
  readonly on: {
    readonly [T in Targets | KeysOf<At<Given, "on">>]?: T extends Targets
      ? Where<M, T, At<At<Given, "on">, T>>
      : `"${T}" is not one of the types of ${Label}`;
  };
} & {
  readonly [K in Exclude<
    KeysOf<Given>,
    "on"
  >]?: `${Label} is polymorphic, so it takes a condition for each type under on`;
};

type FieldWhere<M extends Model, T extends string, Name extends string, Field, Given> =
  IsUnfilterable<M, Field> extends true
    ? `${T}.${Name} cannot be filtered by`
    : Field extends { kind: infer Kind; value: infer Value }
      ? AttributeWhere<M, T, Name, Kind, Value, Given>
      : Field extends { relation: ToMany }
        ? ToManyWhere<M, `${T}.${Name}`, TargetOf<Field>, Given>
        :
            | (IsPolymorphic<Field> extends true
                ? PolymorphicWhere<M, `${T}.${Name}`, TargetOf<Field>, Given>
                : Where<M, TargetOf<Field>, Given>)
            | null;

/** A key inside a JSON attribute, as `"props.size"`. */
type KeyWhere<
  M extends Model,
  T extends string,
  Fields,
  Key extends string,
  Given,
> = Key extends `${infer Name extends keyof Fields & string}.${infer Path}`
  ? IsUnfilterable<M, Fields[Name]> extends true
    ? `${T}.${Name} cannot be filtered by`
    : [InJson<ValueOf<Fields[Name]>, Path>] extends [never]
      ? `${T}.${Name} has no scalar at "${Path}"`
      : InJson<ValueOf<Fields[Name]>, Path> extends Reached<infer Kind, infer Value>
        ? AttributeWhere<M, T, Key, Kind, Value, Given>
        : never
  : `${T} has no field "${Key}"`;

type IdWhere<Names, Given> =
  string | Only<Equality<string, Names> & Ordering<string, Names>, Given, "is not an operator for an id">;

type WhereAmong<M extends Model, T extends string, Fields, Named extends FilterExtra, Given> = {
  readonly [K in
    | (keyof Fields & string)
    | Named["filter"]
    | "id"
    | "and"
    | "or"
    | "not"
    | KeysOf<Given>]?: K extends keyof Fields
    ? FieldWhere<M, T, K, Fields[K], At<Given, K>>
    : K extends "and" | "or"
      ? readonly Where<M, T, ElementOf<At<Given, K>>>[]
      : K extends "not"
        ? Where<M, T, At<Given, K>>
        : K extends "id"
          ? IdWhere<keyof Fields, At<Given, K>>
          : K extends Named["filter"]
            ? Extract<Named, { filter: K }>["value"]
            : KeyWhere<M, T, Fields, K, At<Given, K>>;
};

/** A filter on records of type `T`. All of its keys must hold. */
export type Where<M extends Model, T extends string, Given = never> =
  IsOpen<M> extends true
    ? { readonly [name: string]: unknown }
    : WhereAmong<M, T, FieldsOf<M, T>, Extract<M["extras"], FilterExtra<T>>, Given>;
