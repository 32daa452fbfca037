import type { TSchema } from "@sinclair/typebox";
import { type Attribute, fieldLabel } from "../schema/graph.ts";
import { quote, suggest } from "../schema/names.ts";
import { isStorableText } from "../schema/scalars.ts";
import { isObject, toJson } from "../schema/shape.ts";
import { t } from "../schema/t.ts";
import { isScalar, type ValueType, valueType, withoutNull } from "../schema/value-type.ts";
import { derivedValue } from "./derived.ts";
import type { Filter, Operand } from "./filter.ts";
import type { QueryScope } from "./scope.ts";

/** The objects that a schema may be or is made of. */
const objectsIn = (schema: TSchema): TSchema[] =>
  withoutNull(schema).flatMap((each) => each.allOf?.flatMap(objectsIn) ?? [each]);

function schemasAt(schema: TSchema, key: string): TSchema[] {
  return objectsIn(schema).flatMap(({ properties = {}, patternProperties = {}, additionalProperties }) => {
    if (Object.hasOwn(properties, key)) return [properties[key]];
    const pattern = Object.keys(patternProperties).find((each) => new RegExp(each).test(key));
    return pattern ? [patternProperties[pattern]] : isObject(additionalProperties) ? [additionalProperties] : [];
  });
}

/** Whether the schema of a JSON attribute declares a key at a path. */
export const hasKey = ({ value }: Attribute, path: readonly string[]): boolean =>
  path.reduce((schemas, key) => schemas.flatMap((schema) => schemasAt(schema, key)), [value.schema]).length > 0;

const [text, number] = [valueType(t.String()), valueType(t.Number())];

/** JSON has times as text, which sorts as they do, and has one kind of number. */
const storedAs = (type: ValueType): ValueType =>
  type.kind === "integer" ? number : ["dateTime", "date", "uuid", "enum"].includes(type.kind) ? text : type;

/** A key inside a JSON attribute: its value as it is stored, and its type as it is declared. */
export function readKey(
  scope: QueryScope,
  field: Attribute,
  path: readonly string[],
  refuse: (detail: string) => never,
): { operand: Operand; type: ValueType } {
  const label = (length: number): string => [fieldLabel(field), ...path.slice(0, length)].join(".");
  if (scope.vocabulary.lacks?.(field.resource, "derivedValues"))
    refuse(`The store of ${field.resource.type} cannot look into ${label(0)}.`);
  let schemas = [field.value.schema];
  for (const [at, key] of path.entries()) {
    // No notation for paths has these alike in every database.
    const next =
      isStorableText(key) && /^[^"\\\p{Cc}]+$/u.test(key) ? schemas.flatMap((schema) => schemasAt(schema, key)) : [];
    const names = schemas.flatMap(objectsIn).flatMap(({ properties = {} }) => Object.keys(properties));
    if (next.length === 0) refuse(`${label(at)} has no key ${quote(key)}.${suggest(key, names)}`);
    schemas = next;
  }
  const members = [...new Map(schemas.flatMap(withoutNull).map((each) => [JSON.stringify(each), each])).values()];
  const declared = members.length > 0 ? valueType(t.Union(members)) : undefined;
  const type = declared?.comparedAs ?? declared;
  if (!type || !isScalar(type) || type.kind === "bytes")
    return refuse(
      `${label(path.length)} is not declared as one kind of scalar, so it cannot be compared. Use jsonb_contains on ${label(0)}.`,
    );
  return { operand: derivedValue({ kind: "key", field, path }, storedAs(type)), type: { ...type, nullable: true } };
}

/** A filter on a key, with its values in the form that JSON has them in. */
export function inJsonForm(filter: Filter, type: ValueType): Filter {
  if (type.kind !== "dateTime" && type.kind !== "date") return filter;
  if (filter.kind === "compare") return { ...filter, value: toJson(type.shape, filter.value) };
  if (filter.kind === "in") return { ...filter, values: filter.values.map((value) => toJson(type.shape, value)) };
  if (filter.kind === "not") return { ...filter, filter: inJsonForm(filter.filter, type) };
  return "filters" in filter && filter.filters.length > 0
    ? { ...filter, filters: filter.filters.map((each) => inJsonForm(each, type)) }
    : filter;
}

/** What a JSON value has at a path, if it is of the kind of `type`. */
export function valueAt(json: unknown, path: readonly string[], { kind }: ValueType): unknown {
  const found = path.reduce((value, key) => (isObject(value) && Object.hasOwn(value, key) ? value[key] : null), json);
  if (kind !== "decimal" && kind !== "bigint") return typeof found === kind ? found : null;
  if (typeof found !== "string" || !(kind === "bigint" ? /^-?\d+$/ : /^-?\d+(\.\d+)?$/).test(found)) return null;
  return kind === "bigint" ? BigInt(found) : found;
}
