import { type BelongsTo, isLinking, type Polymorphic, publicField, type Resource, type Row } from "../schema/graph.ts";
import type { Loaded, Selection } from "./selection.ts";

/** The fields of a write, unchecked. A relationship is an id, null, a list of ids or, if polymorphic, an identifier. */
export interface Input {
  readonly id?: string;
  readonly attributes: Readonly<Record<string, unknown>>;
  readonly relationships: Readonly<Record<string, unknown>>;
}

export type AnyRecord = { type: string; id: string } & Record<string, unknown>;

/** Loaded records as typed calls return them. A record that several parents hold is one object. */
export function toRecords(
  selection: Selection,
  items: readonly Loaded[],
  made = new Map<Loaded, AnyRecord>(),
): AnyRecord[] {
  return items.map((item) => {
    const known = made.get(item);
    if (known) return known;
    const { row, related, counts, aggregates } = item;
    const record: AnyRecord = { type: selection.resource.type, id: row.id };
    made.set(item, record);
    for (const field of selection.fields) {
      if (!isLinking(field) && row[field.name] !== undefined) record[field.name] = row[field.name];
    }
    for (const { relationship, selection: inner, count, measures } of selection.includes) {
      const value = related?.[relationship.name];
      if (count) record._count = { ...counts };
      if (measures)
        record._aggregate = Object.fromEntries(
          Object.entries(aggregates ?? {}).map(([name, { values }]) => [name, values]),
        );
      if (!inner || value === undefined) continue;
      const records = toRecords(inner, [value ?? []].flat(), made);
      record[publicField(relationship).name] ??= relationship.many ? records : (records[0] ?? null);
    }
    return record;
  });
}

export const toRecord = (selection: Selection, item: Loaded): AnyRecord => toRecords(selection, [item])[0] as AnyRecord;

/** A row as hooks see it: every stored attribute, and each declared `belongsTo` as an id. */
export function storedRecord(resource: Resource, row: Row): AnyRecord {
  const record: AnyRecord = { type: resource.type, id: row.id };
  for (const { name } of resource.columns) if (resource.fields.has(name)) record[name] = row[name] ?? null;
  for (const family of resource.families ?? []) record[family.name] = identifierIn(family, row);
  return record;
}

type Values = Record<string, unknown>;

function identifierIn({ branches }: Polymorphic, values: Values): { type: string; id: unknown } | null {
  const branch = branches.find(({ name }) => typeof values[name] === "string");
  return branch ? { type: branch.target.type, id: values[branch.name] } : null;
}

/** The values that point a key at a record, or at none. They clear the other branches of a polymorphic one. */
export const linkedTo = (key: BelongsTo, id: string | null): Values =>
  Object.fromEntries((key.family?.branches ?? [key]).map((each) => [each.name, each === key ? id : null]));

/** The data of a write as hooks see it: with an identifier for each polymorphic key, and without the parts of keys. */
export function declaredData(resource: Resource, data: Values): Values {
  if (resource.columns.every((field) => publicField(field) === field)) return data;
  const declared = { ...data };
  for (const field of resource.columns) {
    const own = publicField(field);
    if (own === field || data[field.name] === undefined) continue;
    delete declared[field.name];
    if (own.kind === "polymorphic") declared[own.name] = identifierIn(own, data);
  }
  return declared;
}
