import type { ManyToMany } from "../../schema/graph.ts";
import { violations } from "../store.ts";
import type { Tables } from "./tables.ts";

/** The same from either side of the relationship. */
function linkKey({ joinColumn, inverse }: ManyToMany, id: unknown, targetId: unknown): string {
  return JSON.stringify(joinColumn < inverse.joinColumn ? [id, targetId] : [targetId, id]);
}

/** The column and the value for a member that is `step` places after a record's last, if this side keeps an order. */
function placeAfter(tables: Tables, { order, table, joinColumn }: ManyToMany, id: string): (step: number) => object {
  if (!order) return () => ({});
  const { column } = order.position;
  const last = tables
    .having(table, joinColumn, id)
    .reduce((most, tuple) => Math.max(most, Number(tuple[column] ?? 0)), 0);
  return (step) => ({ [column]: last + step });
}

export function addLinks(tables: Tables, link: ManyToMany, id: string, targetIds: readonly string[]): void {
  const place = placeAfter(tables, link, id);
  for (const [at, targetId] of targetIds.entries()) {
    if (!tables.get(link.resource.table, id) || !tables.get(link.target.table, targetId))
      throw violations.missingTarget(link.resource);
    const key = linkKey(link, id, targetId);
    const pair = { [link.joinColumn]: id, [link.inverse.joinColumn]: targetId };
    if (!tables.get(link.table, key))
      tables.set(link.table, key, { ...pair, ...place(at + 1), ...placeAfter(tables, link.inverse, targetId)(1) });
  }
}

export function removeLink(tables: Tables, link: ManyToMany, id: unknown, targetId: unknown): void {
  tables.remove(link.table, linkKey(link, id, targetId));
}

export function moveLink(tables: Tables, link: ManyToMany, id: string, targetId: string, position: number): void {
  const key = linkKey(link, id, targetId);
  const tuple = tables.get(link.table, key);
  if (tuple && link.order) tables.set(link.table, key, { ...tuple, [link.order.position.column]: position });
}

export const positionOf = (tables: Tables, link: ManyToMany, id: string, targetId: unknown): number =>
  Number(tables.get(link.table, linkKey(link, id, targetId))?.[link.order?.position.column ?? ""] ?? 0);
