import { isRelationship, type Resource, type Row } from "../schema/graph.ts";
import type { Loaded, Selection } from "./selection.ts";

/** The fields of a write, unchecked. A relationship is an id, null or a list of ids. */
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
    const { row, related, counts } = item;
    const record: AnyRecord = { type: selection.resource.type, id: row.id };
    made.set(item, record);
    for (const field of selection.fields) {
      if (!isRelationship(field) && row[field.name] !== undefined) record[field.name] = row[field.name];
    }
    for (const { relationship, selection: inner, count } of selection.includes) {
      const value = related?.[relationship.name];
      if (count) record._count = { ...counts };
      if (!inner || value === undefined) continue;
      const records = toRecords(inner, [value ?? []].flat(), made);
      record[relationship.name] = relationship.many ? records : (records[0] ?? null);
    }
    return record;
  });
}

export const toRecord = (selection: Selection, item: Loaded): AnyRecord => toRecords(selection, [item])[0] as AnyRecord;

/** A row as hooks see it: every stored attribute, and each declared `belongsTo` as an id. */
export function storedRecord(resource: Resource, row: Row): AnyRecord {
  const record: AnyRecord = { type: resource.type, id: row.id };
  for (const { name } of resource.columns) if (resource.fields.has(name)) record[name] = row[name] ?? null;
  return record;
}
