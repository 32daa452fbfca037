import { Kind, TransformKind, type TSchema } from "@sinclair/typebox";
import { MAX_PRECISION } from "./decimal.ts";
import type { Shape } from "./shape.ts";
import { enumKey, type Refinement, refinement, t } from "./t.ts";

/** The kinds of attribute. */
export type AttributeKind =
  | "string"
  | "integer"
  | "number"
  | "boolean"
  | "enum"
  | "dateTime"
  | "date"
  | "bigint"
  | "decimal"
  | "uuid"
  | "bytes"
  | "json"
  | "array";

/** An `integerId` is an integer in the database and a string everywhere else. */
export type ValueKind = AttributeKind | "integerId" | "compositeId";

/** What the layers need to know about a TypeBox schema, worked out once. */
export interface ValueType extends Omit<Refinement, "kind"> {
  readonly kind: ValueKind;
  readonly nullable: boolean;
  /** The schema without its `null`. */
  readonly schema: TSchema;
  /** The members of an enum. */
  readonly values?: readonly string[];
  /** The key of each member, where the enum was declared with keys. */
  readonly names?: readonly string[];
  /** For an `integerId`: it has 64 bits. */
  readonly wide?: boolean;
  /** For a `number`, where a store has found it out: its column has 32 bits. */
  readonly narrow?: boolean;
  /** For a `string`, where a store has found it out: its column is a MySQL `SET` or `ENUM`. */
  readonly numbered?: boolean;
  /** For a `compositeId`. */
  readonly parts?: readonly ValueType[];
  /** For an array: the database has it as a list of its own, not as JSON. */
  readonly list?: boolean;
  /** The elements of an array, where they are scalars of one kind. */
  readonly items?: ValueType;
  readonly shape?: Shape;
  /** For a union of number literals, which is stored as JSON: the type that filters and sorts see. */
  readonly comparedAs?: ValueType;
}

const plainKinds: Readonly<Record<string, AttributeKind>> = {
  String: "string",
  TemplateLiteral: "string",
  Integer: "integer",
  Number: "number",
  Boolean: "boolean",
  Object: "json",
  Record: "json",
  Intersect: "json",
  Array: "array",
  Tuple: "array",
};

export const refinementOf = (schema: TSchema): Refinement | undefined =>
  (schema as { [refinement]?: Refinement })[refinement];

const alternatives = (schema: TSchema): TSchema[] =>
  schema[Kind] === "Union" ? (schema.anyOf as TSchema[]).flatMap(alternatives) : [schema];

export const withoutNull = (schema: TSchema): TSchema[] =>
  alternatives(schema).filter((member) => member[Kind] !== "Null");

/** The schemas directly inside a schema, each with the key that it describes. */
export function innerSchemas(schema: TSchema): [key: string, schema: TSchema][] {
  const members: TSchema[] = [
    ...Object.values<TSchema>(schema.patternProperties ?? {}),
    ...[schema.additionalProperties, schema.items].filter((inner) => inner?.[Kind]),
  ];
  return [
    ...Object.entries<TSchema>(schema.properties ?? {}),
    ...Object.entries<TSchema>(Array.isArray(schema.items) ? schema.items : {}),
    ...members.map((member): [string, TSchema] => ["*", member]),
  ];
}

function checkDigits({ precision = 1, scale = 0 }: Refinement): void {
  if (!Number.isInteger(precision) || !Number.isInteger(scale) || scale < 0 || precision < Math.max(scale, 1))
    throw new Error("a decimal needs a whole precision that is no smaller than its scale");
  if (precision > MAX_PRECISION) throw new Error(`a decimal has ${precision} digits, and the most is ${MAX_PRECISION}`);
}

function shapeOf(schema: TSchema): Shape | undefined {
  if (TransformKind in schema || ["Date", "BigInt"].includes(schema[Kind])) {
    throw new Error('it must be plain JSON or be built with `t` from "elysia-jsonapi", without transforms');
  }
  const details = refinementOf(schema);
  if (details) checkDigits(details);
  const kind = details?.kind;
  if (kind === "dateTime" || kind === "date" || kind === "bigint") return kind;
  if (schema.anyOf || schema.allOf) {
    const shapes = ((schema.allOf as TSchema[] | undefined) ?? withoutNull(schema)).map(shapeOf);
    if (shapes.length > 1 && shapes.some(Boolean)) {
      throw new Error("a date or a bigint cannot stand inside a union or an intersection, except beside null");
    }
    return shapes[0];
  }
  const entries = innerSchemas(schema).flatMap(([key, inner]) => {
    const shape = shapeOf(inner);
    return shape ? [[key, shape] as const] : [];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** Classifies a schema. Any mix of kinds is kept as JSON. */
export function valueType(declared: TSchema): ValueType {
  if (!declared?.[Kind]) throw new Error("it is not a TypeBox schema; build it with `t`");
  const shape = shapeOf(declared);
  const members = withoutNull(declared);
  const [first] = members;
  if (!first) throw new Error("it allows no value");
  const nullable = members.length < alternatives(declared).length || ["Unknown", "Any"].includes(first[Kind]);
  const inner = members.length === 1 ? first : t.Union(members);
  // What was said of a union as a whole stays with what is left of it.
  const { description = inner.description, examples = inner.examples } = declared;
  const schema =
    inner === declared ? inner : { ...inner, ...(description && { description }), ...(examples && { examples }) };
  const base = { nullable, schema, shape };
  if (members.every((member) => typeof member.const === "string")) {
    return {
      ...base,
      kind: "enum",
      values: members.map((member) => member.const),
      names: members.map((member) => Reflect.get(member, enumKey) ?? member.const),
    };
  }
  if (members.every((member) => typeof member.const === "number"))
    return { ...base, kind: "json", comparedAs: { ...base, kind: "number" } };
  const details = refinementOf(schema);
  if (details) return { ...base, ...details };
  const kind = plainKinds[schema[Kind]] ?? "json";
  const items = schema[Kind] === "Array" ? valueType(schema.items) : undefined;
  return { ...base, kind, items: items && isScalar(items) ? items : undefined };
}

/** False for JSON objects and arrays, which cannot be sorted, indexed or compared. */
export const isScalar = (type: ValueType): boolean => type.kind !== "json" && type.kind !== "array";
