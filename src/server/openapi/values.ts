import { Hint, Kind, type TSchema } from "@sinclair/typebox";
import type { Resource } from "../../schema/graph.ts";
import { INT32 } from "../../schema/scalars.ts";
import { toJson } from "../../schema/shape.ts";
import { type ValueKind, type ValueType, valueType } from "../../schema/value-type.ts";
import type { Draft } from "./draft.ts";
import { closed, objectOf, orNull, sentences } from "./json-schema.ts";
import { sampleOf } from "./samples.ts";
import type { JsonSchema } from "./types.ts";

const holdingOne = ["items", "additionalProperties", "unevaluatedProperties", "propertyNames", "contains", "not"];
const holdingList = ["anyOf", "allOf", "oneOf"];
const holdingNamed = ["properties", "patternProperties"];

const sharedName = (id: string): string => `JsonApi.Value.${id.replace(/[^\w.-]/g, "_")}`;

/** TypeBox writes draft 7 with a few additions, where OpenAPI 3.1 wants JSON Schema 2020-12. */
function convert(draft: Draft, schema: TSchema): JsonSchema {
  if (typeof schema !== "object") return schema;
  const { $id, $ref, $defs = {}, additionalItems, ...keywords } = schema;
  const inner = (each: TSchema): JsonSchema => convert(draft, each);
  const hoisted = (id: string, each: TSchema): JsonSchema =>
    draft.schema(sharedName(id), () => inner({ ...each, $id: undefined }));
  // A schema that refers to itself by its id needs a name in the document.
  if ($id && schema[Hint] === "Recursive") return hoisted($id, schema);
  for (const [id, each] of Object.entries<TSchema>($defs)) hoisted(id, each);
  if ($ref) return draft.reference("schemas", sharedName($ref));
  if (schema[Kind] === "RegExp") return { type: "string", pattern: schema.flags ? undefined : schema.source };
  if (["Undefined", "Void"].includes(schema[Kind])) return { type: "null" };

  const result: Record<string, unknown> = keywords;
  for (const [name, value] of Object.entries(keywords)) {
    if (name === "items" && Array.isArray(value))
      Object.assign(result, { prefixItems: value.map(inner), items: undefined });
    else if (holdingOne.includes(name)) result[name] = inner(value);
    else if (holdingList.includes(name)) result[name] = value.map(inner);
    else if (holdingNamed.includes(name))
      result[name] = Object.fromEntries(Object.entries<TSchema>(value).map(([key, each]) => [key, inner(each)]));
  }
  if (schema.default !== undefined || schema.examples) {
    const { shape } = valueType(schema);
    result.default = toJson(shape, schema.default);
    result.examples = schema.examples && [schema.examples].flat().map((each) => toJson(shape, each));
  }
  return result;
}

const bounds = ({ minimum, maximum }: ValueType): string | undefined =>
  sentences(minimum && `At least ${minimum}.`, maximum && `At most ${maximum}.`);

/** What a kind says beyond its TypeBox schema. `note` is added to the description. */
const refinements: { [Name in ValueKind]?: (type: ValueType) => { note?: string; [keyword: string]: unknown } } = {
  enum: ({ values }) => ({ type: "string", enum: values, anyOf: undefined, const: undefined }),
  integer: ({ schema: { minimum = -INT32, maximum = INT32 - 1 } }) => ({
    format: minimum >= -INT32 && maximum < INT32 ? "int32" : undefined,
  }),
  integerId: () => ({ pattern: "^-?\\d+$" }),
  compositeId: () => ({ note: "An opaque id.", maxLength: undefined }),
  bigint: (type) => ({ note: sentences("A 64-bit integer.", bounds(type)) }),
  decimal: (type) => ({
    note: sentences(
      `A decimal of up to ${type.precision} digits${type.scale === undefined ? "" : `, ${type.scale} of them after the point`}.`,
      bounds(type),
    ),
  }),
};

/** The schema of a value on the wire. */
export function valueSchema(draft: Draft, type: ValueType, description = type.schema.description): JsonSchema {
  const { note, ...refined } = refinements[type.kind]?.(type) ?? {};
  // A default says what a request may leave out. In a response or an update it would be untrue.
  const schema = { ...convert(draft, type.schema), ...refined, default: undefined };
  const described = { ...(type.nullable ? orNull(schema) : schema), description: sentences(description, note) };
  // For a pattern, Swagger would make up a string of a hundred random characters.
  return "pattern" in schema && !type.schema.examples ? { ...described, examples: examplesOf(type) } : described;
}

const amounts: { [Name in ValueKind]?: JsonSchema } = {
  integer: { type: "integer" },
  number: { type: "number" },
  bigint: { type: "string", pattern: "^-?\\d+$", examples: ["1"] },
  decimal: { type: "string", pattern: "^-?\\d+(\\.\\d+)?$", examples: ["1"] },
};

/** What an update may send in place of a number. The attribute's bounds hold for the sum, and not for the amount. */
export function incrementSchema(draft: Draft, { kind }: ValueType): JsonSchema | undefined {
  const increment = amounts[kind];
  const description = "Adds to the stored value. The amount may be negative.";
  return (
    increment &&
    draft.schema(`JsonApi.Increment.${kind}`, () => objectOf({ increment }, ["increment"], { ...closed, description }))
  );
}

function examplesOf(type: ValueType): unknown[] | undefined {
  const sample = sampleOf(type);
  return sample === undefined ? undefined : [sample];
}

export const idSchema = (draft: Draft, { id }: Resource): JsonSchema => valueSchema(draft, id.value);
