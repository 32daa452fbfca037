import { refusal } from "../../query/errors.ts";
import { ALL, and, type Filter } from "../../query/filter.ts";
import { enforce } from "../../query/limits.ts";
import { storedRecord } from "../../query/records.ts";
import type { Resource, Row } from "../../schema/graph.ts";
import { secureFilter } from "../access/secure.ts";
import { reachOfDelete } from "../context/changes.ts";
import type { Session } from "../context/session.ts";
import { isHandled, isStored, runHandlers } from "../handlers.ts";
import { hasHooks, runHooks } from "../hooks.ts";
import type { Federation } from "../storage/federation.ts";
import { checkVersion, type Precondition } from "./versions.ts";

const columnsFor = (session: Session, resource: Resource): Resource["columns"] =>
  hasHooks(session, resource, "delete") || isHandled(session, resource, "delete") || resource.version
    ? resource.columns
    : [];

async function deleteRows(
  session: Session,
  resource: Resource,
  rows: readonly Row[],
  rule: Filter,
  one?: { expected?: Precondition },
): Promise<void> {
  const ids = rows.map((row) => row.id);
  await session.demandAll(
    resource,
    ids,
    rule,
    `You may not delete ${ids.length > 1 ? "every matching" : "this"} ${resource.type}.`,
  );
  if (one) checkVersion(session, resource, rows[0] as Row, one.expected);
  if (ids.length > 0) session.changed(...reachOfDelete(resource));
  const each = rows.map((row) => ({ id: row.id, previous: storedRecord(resource, row) }));
  for (const args of each) await runHooks(session, resource, "before", "delete", () => args);
  // What a handler does cannot be rolled back, so it comes after whatever might refuse the delete.
  if (!isStored(session, resource) && isHandled(session, resource, "delete"))
    await (session.store as Federation).release(resource, ids);
  if (!isHandled(session, resource, "delete")) await session.store.delete(resource, ids);
  else
    for (const args of each)
      await runHandlers(session, resource, "delete", args, () => session.store.delete(resource, [args.id]));
  for (const args of each) await runHooks(session, resource, "after", "delete", () => args);
}

export async function deleteOne(
  session: Session,
  resource: Resource,
  id: string,
  expected?: Precondition,
): Promise<void> {
  const { access } = session;
  const rule = await access.rows(resource, "delete");
  const row = await session.locate(
    resource,
    id,
    await access.rowsOrNone(resource, "get"),
    columnsFor(session, resource),
    true,
  );
  await deleteRows(session, resource, [row], rule, { expected });
}

/** Deletes every row that the caller would list with this filter, or none. */
export async function deleteMany(session: Session, resource: Resource, filter: Filter): Promise<void> {
  const { access, limits } = session;
  const rule = await access.rows(resource, "delete");
  if (filter === ALL)
    throw refusal("filter_required", `Deleting many ${resource.type} resources takes a filter.`, {
      parameter: "filter",
    });
  const where = and(await access.rows(resource, "list"), await secureFilter(access, filter));
  enforce(limits, "bulkDeleteRows", await session.store.count(resource, where), { parameter: "filter" });
  const rows = await session.store.find({
    resource,
    fields: columnsFor(session, resource),
    where,
    sort: [],
    lock: "update",
  });
  await deleteRows(session, resource, rows, rule);
}
