import type { Filter } from "../../query/filter.ts";
import { ALL, and, withIds } from "../../query/filter.ts";
import { withTieBreak } from "../../query/sort.ts";
import type { Attribute, BelongsTo, Resource, Row } from "../../schema/graph.ts";
import type { FindQuery } from "../../store/store.ts";
import { lockToRely } from "../context/foresight.ts";
import { notFound, readId } from "../context/ids.ts";
import type { Session } from "../context/session.ts";
import { storeOf } from "../storage/records.ts";

/** The row with this id, if it passes the filter. Otherwise 404, whether it is hidden or missing. */
export async function locate(
  session: Session,
  resource: Resource,
  given: string,
  where: Filter,
  fields: readonly (Attribute | BelongsTo)[] = [],
  locks?: Pick<FindQuery, "lock" | "willChange">,
): Promise<Row> {
  const id = readId(resource, given);
  const query = id !== undefined && {
    resource,
    fields,
    where: and(withIds(resource, [id]), where),
    sort: [],
    ...locks,
  };
  const [row] = query ? await storeOf(session).find(query) : [];
  if (row) return row;
  throw notFound(resource, given);
}

/** Refuses the caller unless all of these rows, which exist and are distinct, pass the filter. */
export async function assertAllowed(
  session: Session,
  resource: Resource,
  ids: readonly string[],
  where: Filter,
  detail: string,
): Promise<void> {
  if (where === ALL || ids.length === 0) return;
  const rows = await findByIds(session, resource, ids, where, [], lockToRely(session, resource));
  if (rows.length < ids.length) session.access.deny(detail);
}

/** Those of some rows that pass a filter. Every transaction locks them in one order, so none waits for another in a ring. */
export function findByIds(
  session: Session,
  resource: Resource,
  ids: readonly string[],
  where: Filter,
  fields: readonly (Attribute | BelongsTo)[] = [],
  locks?: Pick<FindQuery, "lock" | "willChange">,
): Promise<Row[]> {
  if (ids.length === 0) return Promise.resolve([]);
  const sort = locks?.lock && ids.length > 1 ? withTieBreak(resource, []) : [];
  return storeOf(session).find({ resource, fields, where: and(withIds(resource, ids), where), sort, ...locks });
}
