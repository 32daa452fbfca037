import type { Filter } from "../../query/filter.ts";
import { and, withIds } from "../../query/filter.ts";
import type { Attribute, BelongsTo, Resource, Row } from "../../schema/graph.ts";
import type { Session } from "../context/session.ts";
import { isStored } from "../context/user-code.ts";
import { ListedRows } from "../storage/listed-rows.ts";
import { federationOf, storeOf } from "../storage/records.ts";

/** Reads from rows that a handler returned for a resource without a store. */
export async function listed(
  session: Session,
  rows: readonly Row[],
  query: Parameters<ListedRows["find"]>[0],
): Promise<Row[]> {
  return new ListedRows(rows).find(await federationOf(session).localQuery(query));
}

/**
 * The rows for records that user code returned, in their order, without those that fail the filter. A stored
 * resource is read again by id, so that rules judge what is stored; the attributes that were returned are then shown.
 */
export async function reread(
  session: Session,
  resource: Resource,
  rows: readonly Row[],
  fields: readonly (Attribute | BelongsTo)[],
  where: Filter,
): Promise<Row[]> {
  const given = new Map(rows.map((row) => [row.id, row]));
  if (!isStored(session, resource)) return listed(session, [...given.values()], { fields, where, sort: [] });
  const found = await storeOf(session).find({
    resource,
    fields,
    where: and(withIds(resource, [...given.keys()]), where),
    sort: [],
  });
  const byId = new Map(found.map((row) => [row.id, row]));
  return [...given.values()].flatMap((row) =>
    byId.has(row.id) ? [overlay(byId.get(row.id) as Row, row, fields)] : [],
  );
}

/** Puts the attributes that user code returned over the stored ones. */
export function overlay(stored: Row, returned: Row | undefined, fields: readonly (Attribute | BelongsTo)[]): Row {
  for (const { kind, name } of fields) {
    if (kind === "attribute" && returned?.[name] !== undefined) stored[name] = returned[name];
  }
  return stored;
}
