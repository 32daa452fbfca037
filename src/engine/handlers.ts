import { refusal } from "../query/errors.ts";
import { and, type Filter, idsIn, withIds } from "../query/filter.ts";
import type { Attribute, BelongsTo, Operation, Resource, Row } from "../schema/graph.ts";
import { inParallel } from "../schema/in-parallel.ts";
import { quote } from "../schema/names.ts";
import { isObject } from "../schema/shape.ts";
import { validate } from "../schema/validate.ts";
import { readId, type Session } from "./context/session.ts";
import type { Federation } from "./storage/federation.ts";
import { ListedRows } from "./storage/listed-rows.ts";
import { idOf } from "./write/input.ts";

export const isHandled = (session: Session, resource: Resource, operation: Operation): boolean =>
  session.runtime.behaviour(resource).handlers.has(operation);

export const isStored = (session: Session, resource: Resource): boolean =>
  session.runtime.behaviour(resource).store !== undefined;

/**
 * Runs an operation's handlers, the latest first. Each one's `next` runs the one before it, and at last `standard`.
 * `amend` works out the arguments for the next one from what was passed to `next`.
 */
export async function runHandlers<Args extends object>(
  session: Session,
  resource: Resource,
  operation: Operation,
  args: Args,
  standard: (args: Args) => Promise<unknown>,
  amend: (args: Args, given: unknown) => Args | Promise<Args> = (same) => same,
): Promise<unknown> {
  const handlers = session.runtime.behaviour(resource).handlers.get(operation) ?? [];
  const tools = await session.toolsFor(resource, operation);
  const run = async (at: number, current: Args): Promise<unknown> => {
    const next = async (given?: unknown): Promise<unknown> =>
      run(at - 1, given === undefined ? current : await amend(current, given));
    const handler = handlers[at];
    if (handler) return handler({ ...tools, ...current, next });
    if (isStored(session, resource)) return standard(current);
    throw refusal("method_not_allowed", `${resource.type} has no store, so there is no default ${operation}.`);
  };
  return run(handlers.length - 1, args);
}

/** A record that user code returned, as a row. It has only the columns that the record has. */
export function rowOf(resource: Resource, record: unknown): Row {
  const given = idOf(record);
  const id = given === undefined ? undefined : readId(resource, given);
  if (!isObject(record) || id === undefined) {
    throw new TypeError(
      `A ${resource.type} from a handler or an action must be an object with a valid id, not ${quote(record)}.`,
    );
  }
  const row: Row = { id };
  for (const field of resource.columns) {
    const value = record[field.name];
    if (value === undefined) continue;
    const result = validate(field.value, field.kind === "belongsTo" ? (idOf(value) ?? value) : value);
    if (result.faults)
      throw new TypeError(`"${field.name}" of the returned ${resource.type} ${id} ${result.faults[0]?.message}.`);
    row[field.name] = result.value;
  }
  return row;
}

/** The rows of a resource without a store that may pass a filter, for an include or a check. */
export async function rowsFromHandlers(session: Session, resource: Resource, where: Filter): Promise<Row[]> {
  const noStore = async (): Promise<never[]> => [];
  const ids = isHandled(session, resource, "get") ? idsIn(where) : undefined;
  const result = ids
    ? await inParallel([...new Set(ids)], (id) => runHandlers(session, resource, "get", { id }, noStore))
    : await runHandlers(session, resource, "list", { query: { where, sort: [] } }, noStore);
  const records = (Array.isArray(result) ? result : (result as { data: unknown[] }).data).filter(Boolean);
  return records.map((record) => rowOf(resource, record));
}

/** Reads from rows that a handler returned for a resource without a store. */
export async function listed(
  session: Session,
  rows: readonly Row[],
  query: Parameters<ListedRows["find"]>[0],
): Promise<Row[]> {
  return new ListedRows(rows).find(await (session.store as Federation).localQuery(query));
}

/**
 * The rows for records that user code returned, in their order, without those that fail the filter. A stored
 * resource is read again by id, so that rules judge what is stored; the attributes that were returned are then shown.
 */
export async function adopt(
  session: Session,
  resource: Resource,
  rows: readonly Row[],
  fields: readonly (Attribute | BelongsTo)[],
  where: Filter,
): Promise<Row[]> {
  const given = new Map(rows.map((row) => [row.id, row]));
  if (!isStored(session, resource)) return listed(session, [...given.values()], { fields, where, sort: [] });
  const found = await session.store.find({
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
