import { JsonApiError } from "../../query/api-error.ts";
import { ALL } from "../../query/filter.ts";
import { isRelationship, type Resource, type Row } from "../../schema/graph.ts";
import { readId, type Session } from "../context/session.ts";
import { Rerun } from "../context/transaction.ts";
import { hasHooks } from "../hooks.ts";
import { type Data, fieldsIn } from "./input.ts";

/** Whether the whole of a write is its own row: no user code sees it, no rule depends on rows, nothing else changes. */
async function isPlain(
  session: Session,
  resource: Resource,
  operation: "create" | "update",
  data: Data,
): Promise<boolean> {
  const { access, runtime } = session;
  const { handlers, validators, fieldRules } = runtime.behaviour(resource);
  const isWatched = (each: Resource): boolean => each.version !== undefined || hasHooks(session, each, "link");
  if (isWatched(resource) || hasHooks(session, resource, operation) || handlers.has(operation)) return false;
  if (validators.length > 0 || fieldRules.read.size > 0) return false;
  if ((await access.rows(resource, operation)) !== ALL || (await access.rowsOrNone(resource, "get")) !== ALL)
    return false;
  for (const field of fieldsIn(resource, data)) {
    if (
      !("column" in field) ||
      (field.immutable && operation === "update") ||
      (await access.field(field, "write")) !== ALL
    )
      return false;
    if (!isRelationship(field)) continue;
    const id = data[field.name] as string | null;
    // The database would let a new row refer to itself, which the full way finds to be missing.
    if (operation === "create" && id !== null && field.target.table === resource.table) return false;
    if (isWatched(field.target) || (id === null ? !field.value.nullable : readId(field.target, id) !== id))
      return false;
    if ((await access.rowsOrNone(field.target, "get")) !== ALL || (await access.field(field.inverse, "write")) !== ALL)
      return false;
  }
  return true;
}

/**
 * Makes a plain write in one statement, and returns the row. It leaves to the database what the full way looks up
 * first: that the record and its targets exist. If the database objects, the full way is taken after all, to say why.
 */
export async function shortcut(
  session: Session,
  resource: Resource,
  data: Data,
  values: () => Data,
  id?: string,
): Promise<Row | undefined> {
  const store = session.storeForShortcut();
  let row: Row | undefined;
  if (store?.save && (await isPlain(session, resource, id === undefined ? "create" : "update", data))) {
    row = await store.save(resource, values(), id).catch((error) => {
      throw error instanceof JsonApiError && error.status < 500 ? new Rerun(true) : error;
    });
  }
  if (!row) session.demandTransaction();
  return row;
}
