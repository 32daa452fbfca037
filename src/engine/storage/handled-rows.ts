import type { Filter } from "../../query/filter.ts";
import { idsIn } from "../../query/filter.ts";
import { type BelongsTo, publicField, type Resource, type Row } from "../../schema/graph.ts";
import { inParallel } from "../../schema/in-parallel.ts";
import { quote } from "../../schema/names.ts";
import { isObject } from "../../schema/shape.ts";
import { validate } from "../../schema/validate.ts";
import { idOf, readId } from "../context/ids.ts";
import type { Session } from "../context/session.ts";
import { isHandled, runHandlers } from "../context/user-code.ts";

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
    const own = publicField(field);
    const given = record[own.name];
    if (given === undefined || (field.kind === "attribute" && field.partOf)) continue;
    const isOtherType = own.kind === "polymorphic" && Object(given).type !== (field as BelongsTo).target.type;
    const value = isOtherType ? null : given;
    const result = validate(field.value, field.kind === "belongsTo" ? (idOf(value) ?? value) : value);
    if (result.faults)
      throw new TypeError(`"${own.name}" of the returned ${resource.type} ${id} ${result.faults[0]?.message}.`);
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
