import { type SchemaOptions, type TNull, type TSchema, type TUnion, Type } from "@sinclair/typebox";

/** Any value that JSON can hold. */
export type JsonValue = string | number | boolean | null | JsonValue[] | { [key: string]: JsonValue | undefined };

/** A schema whose value in code (`Value`) is more specific than its JSON form. */
export interface TValue<Value, Kind extends string> extends TSchema {
  static: Value;
  /** Exists only in types. */
  readonly "~kind": Kind;
}

export interface DecimalOptions extends SchemaOptions {
  /** Digits in all. Default 15, the most that SQLite keeps exactly. */
  precision?: number;
  /** Digits after the point. Default 2. With `"any"`, the point may stand anywhere, and no zeros are added. */
  scale?: number | "any";
  minimum?: number | string;
  maximum?: number | string;
}

export interface BigIntOptions extends SchemaOptions {
  minimum?: bigint;
  maximum?: bigint;
}

/** What a `t` builder knows beyond JSON Schema. It sits under a symbol, so it stays out of printed schemas. */
export interface Refinement {
  kind: "dateTime" | "date" | "bigint" | "decimal" | "uuid" | "bytes";
  precision?: number;
  scale?: number;
  minimum?: string;
  maximum?: string;
}

export const refinement: unique symbol = Symbol.for("elysia-jsonapi.refinement");

export const enumKey: unique symbol = Symbol.for("elysia-jsonapi.enumKey");

function refined<Value, Kind extends Refinement["kind"]>(
  options: SchemaOptions,
  details: Refinement & { kind: Kind },
): TValue<Value, Kind> {
  return Object.assign(Type.String(options), { [refinement]: details }) as never;
}

const additions = {
  /** The value, or `null`. A nullable attribute may be left out of a create. */
  Nullable: <Schema extends TSchema>(schema: Schema, options?: SchemaOptions): TUnion<[Schema, TNull]> =>
    Type.Union([schema, Type.Null()], options),

  /** One of the given strings: `t.Enum(["draft", "live"])`, or a TypeScript string enum. */
  Enum: <const Value extends string>(
    values: readonly Value[] | Readonly<Record<string, Value>>,
    options?: SchemaOptions,
  ): TValue<Value, "enum"> =>
    Type.Union(
      Object.entries(values).map(([key, value]) =>
        Object.assign(Type.Literal(value), { [enumKey]: Array.isArray(values) ? value : key }),
      ),
      options,
    ) as never,

  /** An instant. A `Date` in code, ISO 8601 in UTC on the wire. */
  DateTime: (options?: SchemaOptions): TValue<Date, "dateTime"> =>
    refined({ ...options, format: "date-time" }, { kind: "dateTime" }),

  /** A calendar day. A `Date` at midnight UTC in code, `YYYY-MM-DD` on the wire. */
  Date: (options?: SchemaOptions): TValue<Date, "date"> => refined({ ...options, format: "date" }, { kind: "date" }),

  /** A 64-bit integer. A `bigint` in code, a string on the wire. */
  BigInt: ({ minimum, maximum, ...options }: BigIntOptions = {}): TValue<bigint, "bigint"> =>
    refined(
      { ...options, pattern: "^-?\\d+$" },
      { kind: "bigint", minimum: minimum?.toString(), maximum: maximum?.toString() },
    ),

  /** An exact number such as money. A string with `scale` digits after the point, in code and on the wire. */
  Decimal: ({
    precision = 15,
    scale = 2,
    minimum,
    maximum,
    ...options
  }: DecimalOptions = {}): TValue<string, "decimal"> =>
    refined(
      { ...options, pattern: "^-?\\d+(\\.\\d+)?$" },
      {
        kind: "decimal",
        precision,
        scale: scale === "any" ? undefined : scale,
        minimum: minimum?.toString(),
        maximum: maximum?.toString(),
      },
    ),

  /** A UUID, kept in lower case. */
  Uuid: (options?: SchemaOptions): TValue<string, "uuid"> => refined({ ...options, format: "uuid" }, { kind: "uuid" }),

  /** Binary data, as a base64 string in code and on the wire. */
  Bytes: (options?: SchemaOptions): TValue<string, "bytes"> =>
    refined({ ...options, contentEncoding: "base64" }, { kind: "bytes" }),

  /** Any JSON object. Use `t.Object` for one of a known shape. */
  Json: (options?: SchemaOptions): TValue<{ [key: string]: JsonValue | undefined }, "json"> =>
    Type.Object({}, { ...options, additionalProperties: Type.Unknown() }) as never,
};

/** TypeBox's `Type`, with builders for the values that databases have and JSON lacks. */
export const t: Omit<typeof Type, keyof typeof additions> & typeof additions = Object.assign({}, Type, additions);
