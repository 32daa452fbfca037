import { isEqual } from "../../runtime/index.ts";
import { type Index, isUnguarded, type Resource } from "../../schema/graph.ts";
import { unlinked } from "../../schema/key-parts.ts";
import { type Values, violations } from "../store.ts";
import { removeLink } from "./links.ts";
import type { Tables, Tuple } from "./tables.ts";

const isSame = (left: unknown, right: unknown): boolean => isEqual(left ?? null, right ?? null);

function isTaken(tables: Tables, { table, id }: Resource, { parts, where }: Index, tuple: Tuple): boolean {
  const columns = parts.map(({ field }) => field.column);
  const isIn = (each: Tuple): boolean =>
    where.every(({ field, value, negated }) => isSame(each[field.column], value) !== negated);
  if (!isIn(tuple) || columns.some((column) => isSame(tuple[column], null))) return false;
  const last = columns.at(-1) as string;
  return tables
    .having(table, last, tuple[last])
    .some(
      (other) =>
        other[id.column] !== tuple[id.column] &&
        isIn(other) &&
        columns.every((column) => isSame(other[column], tuple[column])),
    );
}

/** Whether a change takes away values that a key of several columns refers to. */
const strandsChildren = (tables: Tables, resource: Resource, before: Tuple, after: Tuple): boolean =>
  resource.relationships.some(
    ({ inverse: key, target }) =>
      key.kind === "belongsTo" &&
      key.keyParts?.some(({ refers }) => refers && !isSame(before[refers.column], after[refers.column])) &&
      tables.having(target.table, key.column, before[resource.id.column]).length > 0,
  );

/** Writes one row, and checks what a database would check. */
export function putRow(tables: Tables, resource: Resource, id: string, values: Values): void {
  const { table } = resource;
  const before = tables.get(table, id);
  const tuple: Record<string, unknown> = { ...before, [resource.id.column]: id };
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
  const broken = resource.indexes?.find((index) => index.unique && isTaken(tables, resource, index, tuple));
  if (broken) throw violations.unique(resource, broken.fields);
  if (before && strandsChildren(tables, resource, before, tuple)) throw violations.referencedValue(resource);
  tables.set(table, id, tuple);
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
      } else if (link.kind !== "belongsTo" && !isUnguarded(link)) {
        const { target, inverse: key } = link;
        const children = (): string[] =>
          referring(target.table, key.column).map((tuple) => tuple[target.id.column] as string);
        if (key.onDelete === "restrict") restrictions.push(() => children().length > 0);
        else if (key.onDelete === "setNull") for (const id of children()) putRow(tables, target, id, unlinked(key));
        else if (children().length > 0) pending.push([target, children()]);
      }
    }
  }
  if (restrictions.some((isBroken) => isBroken())) throw violations.referenced(root);
}
