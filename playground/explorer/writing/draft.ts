import { selectOf } from "../query/arguments.ts";
import { parseValue } from "../query/conditions.ts";
import { attributesOf, labelFields, linkIn, type Row, readable, type Types, typeIn } from "../query/model.ts";

/** What a form control holds: text for an attribute, and records for a relationship. */
export type Entry = string | Row[];

export type Draft = Record<string, Entry>;

/** The relationships that a form sets. A `hasMany` is set from its other side, where the key is. */
const linksOf = (types: Types, type: string): string[] =>
  Object.entries(typeIn(types, type).relationships).flatMap(([name, { kind, readOnly }]) =>
    !readOnly && (kind === "belongsTo" || kind === "manyToMany") ? [name] : [],
  );

export const formFields = (types: Types, type: string, isNew: boolean): string[] => [
  ...attributesOf(types, type, ({ readOnly, immutable }) => !readOnly && (isNew || !immutable)),
  ...linksOf(types, type),
];

/** The `select` that loads a record for its form. */
export function formSelection(types: Types, type: string): object {
  const links = linksOf(types, type).map((name) => [
    name,
    { fields: labelFields(types, linkIn(types, type, name).type) },
  ]);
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
  if (!attribute) return [value ?? []].flat() as Row[];
  if (value instanceof Date) return value.toISOString().slice(0, attribute.kind === "date" ? 10 : 19);
  return String(value ?? "");
}

/**
 * The data of a write, from the controls that were touched. Nothing is validated here: text that is not of the
 * attribute's kind goes as it is, so that every message in the form is the server's.
 */
export function dataOf(types: Types, type: string, draft: Draft, isNew: boolean): object {
  const members = Object.entries(draft).flatMap(([name, entry]): [string, unknown][] => {
    if (isNew && entry.length === 0) return [];
    if (typeof entry !== "string") {
      const ids = entry.map(({ id }) => id);
      return [[name, linkIn(types, type, name).many ? ids : (ids[0] ?? null)]];
    }
    const attribute = typeIn(types, type).attributes[name];
    return [[name, entry === "" && attribute?.nullable ? null : (parseValue(attribute, entry) ?? entry)]];
  });
  return Object.fromEntries(members);
}
