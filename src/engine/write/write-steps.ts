import type { ErrorObject } from "../../query/api-error.ts";
import { problem, refusal, sourceOf } from "../../query/errors.ts";
import { ALL, and, type Filter } from "../../query/filter.ts";
import { storedRecord } from "../../query/records.ts";
import type { Loaded, Selection } from "../../query/selection.ts";
import { type Field, fieldLabel, isRelationship, type Resource, type Row } from "../../schema/graph.ts";
import type { Values } from "../../store/store.ts";
import type { Session } from "../context/session.ts";
import { adopt, isStored, listed } from "../handlers.ts";
import { runHooks } from "../hooks.ts";
import { loadOne } from "../read/get.ts";
import { Loader } from "../read/load.ts";
import { plan } from "../read/plan.ts";
import type { Tally } from "../read/tally.ts";
import { type Data, fieldsIn, readServerData, throwFaults } from "./input.ts";
import { findTargets } from "./links.ts";

// The steps that creating and updating have in common.

/** A record that was written. `returned` is what a handler answered with. */
export interface Written {
  readonly id: string;
  readonly returned?: Row;
  /** The row as a shortcut left it, which the caller may read whole. */
  readonly row?: Row;
}

/** The rows on which all of these fields may be written. It throws if there is no such row. */
export async function writable(session: Session, fields: readonly Field[]): Promise<Filter> {
  const filters: Filter[] = [];
  for (const field of fields) filters.push(await session.access.demandField(field, "write"));
  return and(...filters);
}

/** Checks that the records which some data links to exist, and that the caller may see those that they named. */
export async function checkTargets(
  session: Session,
  resource: Resource,
  data: Data,
  named: boolean,
  checked: Data = {},
): Promise<void> {
  for (const link of fieldsIn(resource, data).filter(isRelationship)) {
    const given = data[link.name] as string | string[] | null;
    if (given === null || Bun.deepEquals(given, checked[link.name])) continue;
    const ids = await findTargets(
      session,
      link,
      [given].flat(),
      named ? await session.access.rowsOrNone(link.target, "get") : ALL,
    );
    data[link.name] = link.many ? ids : ids[0];
  }
}

/** Checks the data that a hook or a handler passed on in place of `before`. */
export async function amended(session: Session, resource: Resource, given: unknown, before: Data): Promise<Data> {
  const data = readServerData(resource, given);
  await checkTargets(session, resource, data, false, before);
  return data;
}

/** Passes the data through the before hooks. `complete` fills in what one of them left out. */
export async function prepare(
  session: Session,
  resource: Resource,
  sent: Data,
  previous?: Row,
  complete = async (data: Data) => data,
): Promise<Data> {
  const operation = previous ? "update" : "create";
  if (!session.runtime.behaviour(resource).before.has(operation)) return sent;
  const known = previous && { id: previous.id, previous: storedRecord(resource, previous) };
  let data = structuredClone(sent);
  // A hook may return new data, or change what it was given.
  await runHooks(
    session,
    resource,
    "before",
    operation,
    () => ({ ...known, data }),
    async (result) => {
      data = await complete(await amended(session, resource, result ?? data, sent));
    },
  );
  return data;
}

export async function runValidators(session: Session, resource: Resource, data: Data, previous?: Row): Promise<void> {
  const { validators } = session.runtime.behaviour(resource);
  if (validators.length === 0) return;
  const tools = await session.toolsFor(resource);
  const record = storedRecord(resource, { ...previous, ...data } as Row);
  const faults: ErrorObject[] = [];
  for (const validator of validators) {
    const result = await validator({ ...tools, record, data, previous: previous && storedRecord(resource, previous) });
    for (const [name, messages] of Object.entries(typeof result === "string" ? { "": result } : (result ?? {}))) {
      const field = resource.fields.get(name);
      for (const message of [messages].flat().filter(Boolean)) {
        faults.push(problem("invalid_value", String(message), field ? sourceOf(field) : { pointer: "/data" }));
      }
    }
  }
  throwFaults(faults);
}

/** The part of some data that goes into the resource's own columns. */
export function columnValues(resource: Resource, data: Data): Values {
  const values: Data = {};
  for (const field of resource.columns) {
    const value = data[field.name];
    if (value === null && field.kind === "belongsTo" && !field.value.nullable) {
      throw refusal(
        "required_relationship",
        `${fieldLabel(field)} is required, so it cannot be unlinked.`,
        sourceOf(field),
      );
    }
    if (value !== undefined) values[field.name] = value;
  }
  return values;
}

/** Without a store nothing can be rolled back, so the rule for a write is tried on the record as it would be. */
export async function checkAhead(
  session: Session,
  resource: Resource,
  future: Row,
  rule: Filter,
  detail: string,
): Promise<void> {
  if (rule === ALL || isStored(session, resource)) return;
  if ((await listed(session, [future], { fields: [], where: rule, sort: [] })).length === 0)
    session.access.deny(detail);
}

/** A written record with all of its columns, for hooks and handlers. */
export async function currentRecord(session: Session, resource: Resource, { id, returned }: Written): Promise<object> {
  const [row] = await adopt(session, resource, [returned ?? { id }], resource.columns, ALL);
  return storedRecord(resource, row ?? returned ?? { id });
}

/**
 * The answer to a write. A caller who may write the record but not read it gets its id alone; if they asked for
 * fields, the write is refused, since an answer without them would not be what they were promised.
 */
export async function readBack(
  session: Session,
  selection: Selection,
  { id, returned, row }: Written,
  tally: Tally,
): Promise<Loaded> {
  const { resource, fields, includes, explicit } = selection;
  if (fields.length + includes.length === 0 && !resource.version) return { row: { id } };
  if (row) {
    const planned = await plan(session, selection);
    // A key that the plan leaves out is one that the caller may not see.
    for (const field of resource.columns) if (!planned.columns.includes(field)) row[field.name] = undefined;
    return (await new Loader(session, tally).load(planned, [row]))[0] as Loaded;
  }
  const rule = await session.access.rowsOrNone(resource, "get");
  const item = await loadOne(session, await plan(session, selection), id, rule, tally, returned);
  if (item) return item;
  if (!explicit) return { row: { id }, hidden: [...fields] };
  return session.access.deny(`You may not read this ${resource.type} once it is written. Ask for none of its fields.`);
}

/** Whether the answer to a write can be made from the written row alone, with nothing more that could fail. */
export const isSelfContained = ({ fields, includes }: Selection): boolean =>
  includes.length === 0 && fields.every((field) => field.kind !== "computed");
