import type { ManyToMany, Resource } from "../../schema/graph.ts";
import { type Values, violations } from "../store.ts";
import type { Tables, Tuple } from "./tables.ts";

/** Writes one row, and checks what a database would check. */
export function putRow(tables: Tables, resource: Resource, id: string, values: Values): void {
  const { table } = resource;
  const tuple: Record<string, unknown> = { ...tables.get(table, id), [resource.id.column]: id };
  for (const field of resource.columns) {
    const value = values[field.name];
    if (value === undefined) continue;
    tuple[field.column] = typeof value === "object" ? structuredClone(value) : value;
    if (value === null) continue;
    if (field.unique && tables.having(table, field.column, value).some((other) => other[resource.id.column] !== id)) {
      throw violations.unique(resource, field);
    }
    const isKey = field.kind === "belongsTo" && !field.target.external && !resource.external;
    if (!isKey) continue;
    const target = field.target === resource && value === id ? tuple : tables.get(field.target.table, value);
    if (!target || (field.references && (target[field.references.column] ?? null) === null))
      throw violations.missingTarget(resource);
  }
  tables.set(table, id, tuple);
}

/** The same from either side of the relationship. */
function linkKey({ joinColumn, inverse }: ManyToMany, id: unknown, targetId: unknown): string {
  return JSON.stringify(joinColumn < inverse.joinColumn ? [id, targetId] : [targetId, id]);
}

export function addLink(tables: Tables, link: ManyToMany, id: string, targetId: string): void {
  if (!tables.get(link.resource.table, id) || !tables.get(link.target.table, targetId)) {
    throw violations.missingTarget(link.resource);
  }
  tables.set(link.table, linkKey(link, id, targetId), { [link.joinColumn]: id, [link.inverse.joinColumn]: targetId });
}

export function removeLink(tables: Tables, link: ManyToMany, id: unknown, targetId: unknown): void {
  tables.remove(link.table, linkKey(link, id, targetId));
}

/** Deletes rows with their cascades. What restricts is checked at the end, since a cascade may remove it. */
export function deleteRows(
  tables: Tables,
  known: ReadonlySet<Resource>,
  root: Resource,
  rootIds: readonly string[],
): void {
  const pending: [Resource, readonly string[]][] = [[root, rootIds]];
  const restrictions: (() => boolean)[] = [];
  for (const [resource, ids] of pending) {
    const referring = (table: string, column: string): Tuple[] => ids.flatMap((id) => tables.having(table, column, id));
    for (const id of ids) tables.remove(resource.table, id);
    // Another version of the API may know of keys into this table that this one does not declare.
    const views = new Set([resource, ...[...known].filter((each) => each.table === resource.table)]);
    for (const link of [...views].flatMap((each) => each.relationships)) {
      if (link.kind === "manyToMany") {
        for (const tuple of referring(link.table, link.joinColumn)) {
          removeLink(tables, link, tuple[link.joinColumn], tuple[link.inverse.joinColumn]);
        }
      } else if (link.kind !== "belongsTo") {
        const { target, inverse: key } = link;
        const children = (): string[] =>
          referring(target.table, key.column).map((tuple) => tuple[target.id.column] as string);
        if (key.onDelete === "restrict") restrictions.push(() => children().length > 0);
        else if (key.onDelete === "setNull")
          for (const id of children()) putRow(tables, target, id, { [key.name]: null });
        else if (children().length > 0) pending.push([target, children()]);
      }
    }
  }
  if (restrictions.some((isBroken) => isBroken())) throw violations.referenced(root);
}
