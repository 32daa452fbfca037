import { jsonOf } from "../../../schema/shape.ts";
import { selectOf } from "../query/arguments.ts";
import { isStructured, parseValue, type Value } from "../query/conditions.ts";
import { attributesOf, labelFields, linksOf, type Row, readable, type Types, typeIn } from "../query/model.ts";

/** What a form control holds: text for an attribute, and records for a relationship. */
export type Entry = string | Row[];

export type Draft = Record<string, Entry>;

/** The relationships that a form sets. A `hasMany` is set from its other side, where the key is. */
const settable = (types: Types, type: string): string[] =>
  Object.entries(typeIn(types, type).relationships).flatMap(([name, { kind, readOnly }]) =>
    !readOnly && (kind === "belongsTo" || kind === "manyToMany") ? [name] : [],
  );

export const formFields = (types: Types, type: string, isNew: boolean): string[] => [
  ...(isNew && typeIn(types, type).id.clientGenerated ? ["id"] : []),
  ...attributesOf(types, type, ({ readOnly, immutable }) => !readOnly && (isNew || !immutable)),
  ...settable(types, type).filter((name) => isNew || !typeIn(types, type).relationships[name]?.immutable),
];

/** The `select` that loads a record for its form. */
export function formSelection(types: Types, type: string): object {
  const links = Object.entries(linksOf(types, type))
    .filter(([key]) => settable(types, type).includes(key.split(":")[0] as string))
    .map(([key, link]) => [key, { fields: labelFields(types, link.type) }]);
  return selectOf({ fields: readable(types, type), include: Object.fromEntries(links) });
}

/** The version of the record that a form shows, if its type has one. */
export function versionOf(types: Types, type: string, record?: Row): number | undefined {
  const [name] = attributesOf(types, type, ({ version }) => version !== undefined);
  return name === undefined ? undefined : (record?.[name] as number | undefined);
}

export function entryOf(types: Types, type: string, name: string, record?: Row): Entry {
  const value = record?.[name];
  const attribute = typeIn(types, type).attributes[name];
  if (!attribute) return name === "id" ? "" : ([value ?? []].flat() as Row[]);
  if (isStructured(attribute) && value !== undefined && value !== null) return jsonOf(value);
  if (value instanceof Date) return value.toISOString().slice(0, attribute.kind === "date" ? 10 : 19);
  return String(value ?? "");
}

/** Nothing is validated here: text that is not of its kind goes as it is, so that every message is the server's. */
export function typedValue(type: Value | undefined, text: string): unknown {
  const parsed = text === "" && type?.nullable ? null : parseValue(type, text);
  return parsed === undefined ? text : parsed;
}

/** The data of a write, from the controls that were touched. */
export function dataOf(types: Types, type: string, draft: Draft, isNew: boolean): object {
  const members = Object.entries(draft).flatMap(([name, entry]): [string, unknown][] => {
    if (isNew && entry.length === 0) return [];
    if (typeof entry !== "string") {
      const link = typeIn(types, type).relationships[name];
      const ids = entry.map((row) => (link?.types ? { type: row.type, id: row.id } : row.id));
      return [[name, link?.many ? ids : (ids[0] ?? null)]];
    }
    return [[name, typedValue(typeIn(types, type).attributes[name], entry)]];
  });
  return Object.fromEntries(members);
}
