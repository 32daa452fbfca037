import { Kind, type TSchema } from "@sinclair/typebox";
import { joinId } from "../../schema/composite.ts";
import type { Resource } from "../../schema/graph.ts";
import { toJson } from "../../schema/shape.ts";
import { validate } from "../../schema/validate.ts";
import { type ValueKind, type ValueType, valueType } from "../../schema/value-type.ts";

const UUID = "3fa85f64-5717-4562-b3fc-2c963f66afa6";
const INSTANT = "2024-05-01T12:00:00.000Z";
const DAY = "2024-05-01";

/** Texts for the usual formats and patterns. The schema picks among them. */
const texts = ["name@example.com", "https://example.com", UUID, INSTANT, DAY, "12:00:00Z", "192.0.2.1", "1"];

function numbers({ schema }: ValueType): number[] {
  const { minimum, maximum, exclusiveMinimum: above, exclusiveMaximum: below, multipleOf = 1 } = schema;
  const least = minimum ?? above + 1;
  return [
    1,
    Math.ceil(least / multipleOf) * multipleOf,
    multipleOf,
    minimum,
    maximum,
    below - 1,
    (above + below) / 2,
    0,
  ];
}

function structures({ schema }: ValueType): unknown[] {
  const inner = (each: TSchema): unknown =>
    each.$ref ? undefined : each[Kind] === "Null" ? null : sampleOf(valueType(each));
  if (schema.anyOf) return schema.anyOf.map(inner);
  if (schema.allOf) return [Object.assign({}, ...schema.allOf.map(inner))];
  if (Array.isArray(schema.items)) return [schema.items.map(inner)];
  if (schema.items) {
    const item = inner(schema.items);
    return item === undefined ? [[]] : [Array(schema.minItems || 1).fill(item), []];
  }
  const required: string[] = schema.required ?? [];
  return [schema.const, Object.fromEntries(required.map((name) => [name, inner(schema.properties[name])]))];
}

/** Values that may suit a kind, best first. */
const candidates: { [Name in ValueKind]?: (type: ValueType) => readonly unknown[] } = {
  string: ({ schema }) => ["example".padEnd(schema.minLength ?? 0, "x").slice(0, schema.maxLength), ...texts],
  integer: numbers,
  number: numbers,
  boolean: () => [true],
  enum: ({ values = [] }) => values,
  dateTime: () => [INSTANT],
  date: () => [DAY],
  bigint: ({ minimum, maximum }) => ["1", minimum, maximum],
  decimal: ({ minimum, maximum }) => ["9.99", "1", minimum, maximum, "0"],
  uuid: () => [UUID],
  bytes: () => ["SGVsbG8="],
  integerId: () => ["1"],
  compositeId: ({ parts = [] }) => {
    const values = parts.map((part) => validate(part, sampleOf(part)));
    return values.every((each) => !each.faults)
      ? [
          joinId(
            parts,
            values.map((each) => each.value),
          ),
        ]
      : [];
  },
  json: structures,
  array: structures,
};

function accepts(type: ValueType, value: unknown): boolean {
  try {
    return !validate(type, value).faults;
  } catch {
    // A part of a recursive schema cannot be checked apart from the whole, which is checked in its turn.
    return true;
  }
}

const found = new WeakMap<ValueType, unknown>();

/** A value in its JSON form that the server accepts: the schema's own example if it has one. */
export function sampleOf(type: ValueType): unknown {
  if (found.has(type)) return found.get(type);
  const { examples = [], default: preset } = type.schema;
  const own = [...[examples].flat(), preset].map((each) => toJson(type.shape, each));
  const all = [...own, ...(candidates[type.kind]?.(type) ?? []), null];
  const sample = all.find((each) => each !== undefined && accepts(type, each));
  found.set(type, sample);
  return sample;
}

export const sampleId = ({ id }: Resource): string => String(sampleOf(id.value) ?? "1");

export const sampleIdentifier = (resource: Resource): object => ({ type: resource.type, id: sampleId(resource) });
