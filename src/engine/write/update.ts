import type { ErrorObject } from "../../query/api-error.ts";
import { problem, refusal, sourceOf } from "../../query/errors.ts";
import { ALL, and } from "../../query/filter.ts";
import { type Input, storedRecord } from "../../query/records.ts";
import {
  type Attribute,
  type BelongsTo,
  type Field,
  fieldLabel,
  type Has,
  isReadable,
  type ManyToMany,
  type Relationship,
  type Resource,
  type Row,
} from "../../schema/graph.ts";
import { readId, type Session } from "../context/session.ts";
import { isHandled, isStored, rowOf, runHandlers } from "../handlers.ts";
import { announce, hasHooks, type LinkChange, runHooks } from "../hooks.ts";
import { type Data, fieldsIn, readInput, throwFaults } from "./input.ts";
import { changeMembers, checkInverseRules, keyChanges, type LinkMode, replaceLinks } from "./links.ts";
import { shortcut } from "./shortcut.ts";
import { checkVersion, nextVersion, type Precondition } from "./versions.ts";
import {
  amended,
  checkAhead,
  checkTargets,
  columnValues,
  currentRecord,
  prepare,
  runValidators,
  type Written,
  writable,
} from "./write-steps.ts";

/** Members to add to or remove from a to-many, as part of an update. */
interface MemberChange {
  readonly link: Has | ManyToMany;
  readonly mode: LinkMode;
  readonly ids: readonly string[];
}

/** Whether user code looks at the records that are updated, and so needs them whole and one at a time. */
const isObserved = (session: Session, resource: Resource): boolean =>
  hasHooks(session, resource, "update") ||
  isHandled(session, resource, "update") ||
  session.runtime.behaviour(resource).validators.length > 0;

/** The columns that an update needs of the row as it was. */
export const previousColumns = (session: Session, resource: Resource): readonly (Attribute | BelongsTo)[] =>
  isObserved(session, resource)
    ? resource.columns
    : resource.columns.filter((field) => field.kind === "belongsTo" || field.immutable || field.version);

async function immutableFaults(
  session: Session,
  resource: Resource,
  rows: readonly Row[],
  sent: Data,
): Promise<ErrorObject[]> {
  const faults: ErrorObject[] = [];
  for (const field of resource.columns) {
    if (!field.immutable || sent[field.name] === undefined) continue;
    // Accepting an unchanged value would let a caller test guesses at one that they cannot read.
    const visible = isReadable(field) && (await session.access.field(field, "read")) === ALL;
    if (visible && rows.every((row) => Bun.deepEquals(row[field.name], sent[field.name]))) continue;
    faults.push(problem("immutable_field", `"${field.name}" cannot be changed once it is set.`, sourceOf(field)));
  }
  return faults;
}

/** The values of an update, with the time in the attributes that keep it. */
function stamped(resource: Resource, data: Data): Data {
  const stamps = resource.columns.filter((field) => field.kind === "attribute" && field.timestamp === "updated");
  const now = new Date();
  return { ...Object.fromEntries(stamps.map((field) => [field.name, now])), ...columnValues(resource, data) };
}

/** The rows all have one version, if they have any. */
export async function writeColumns(
  session: Session,
  resource: Resource,
  rows: readonly Row[],
  data: Data,
): Promise<void> {
  const values = { ...stamped(resource, data), ...nextVersion(resource, rows[0] as Row) };
  if (Object.keys(values).length > 0)
    await session.store.update(
      resource,
      rows.map((row) => row.id),
      values,
    );
}

/** Writes through the handlers. `write` is their default, and gets the data that they pass on. */
async function viaHandlers(
  session: Session,
  resource: Resource,
  row: Row,
  data: Data,
  write: (data: Data) => Promise<void>,
): Promise<Row> {
  const args = { id: row.id, data, previous: storedRecord(resource, row) };
  const standard = async (last: typeof args): Promise<object> => {
    await write(last.data);
    return currentRecord(session, resource, { id: row.id });
  };
  const amend = async (last: typeof args, given: unknown): Promise<typeof args> => ({
    ...args,
    data: await amended(session, resource, given, last.data),
  });
  return rowOf(resource, await runHandlers(session, resource, "update", args, standard, amend));
}

/** Refuses the caller unless they may change these fields on all of these rows. */
export async function authoriseUpdate(
  session: Session,
  resource: Resource,
  ids: readonly string[],
  fields: readonly Field[],
): Promise<void> {
  const rule = and(await session.access.rows(resource, "update"), await writable(session, fields));
  await session.demandAll(resource, ids, rule, `You may not make this change to this ${resource.type}.`);
}

/** Makes the same authorised change to each of some rows: at once, unless user code is to see each of them. */
export async function updateRows(
  session: Session,
  resource: Resource,
  rows: readonly Row[],
  sent: Data,
  change?: MemberChange,
): Promise<Row | undefined> {
  if (rows.length === 0) return undefined;
  throwFaults(await immutableFaults(session, resource, rows, sent));
  await checkInverseRules(session, resource, sent, rows);
  const rule = await session.access.rows(resource, "update");
  const denied = `You may not move this ${resource.type} out of what you may update.`;
  session.changed(resource);
  let returned: Row | undefined;
  for (const batch of isObserved(session, resource) || resource.version ? rows.map((row) => [row]) : [rows]) {
    const [first] = batch as [Row];
    const ids = batch.map((row) => row.id);
    let data = await prepare(session, resource, sent, first);
    await runValidators(session, resource, data, first);
    await checkAhead(session, resource, { ...first, ...data }, rule, denied);
    let changes: LinkChange[] = [];
    const write = async (final: Data): Promise<void> => {
      [data, changes] = [final, keyChanges(resource, batch, final)];
      await announce(session, "before", changes);
      await writeColumns(session, resource, batch, data);
    };
    if (isHandled(session, resource, "update")) returned = await viaHandlers(session, resource, first, data, write);
    else await write(data);
    for (const id of ids) await replaceLinks(session, resource, id, data, false);
    if (change) await changeMembers(session, change.link, first.id, change.mode, change.ids);
    if (isStored(session, resource)) await session.demandAll(resource, ids, rule, denied);
    await announce(session, "after", changes);
    if (hasHooks(session, resource, "update", "after")) {
      const record = await currentRecord(session, resource, { id: first.id, returned });
      await runHooks(session, resource, "after", "update", () => ({
        id: first.id,
        record,
        data,
        previous: storedRecord(resource, first),
      }));
    }
  }
  return returned;
}

async function lockForUpdate(session: Session, resource: Resource, id: string): Promise<Row> {
  await session.access.rows(resource, "update");
  return session.locate(
    resource,
    id,
    await session.access.rowsOrNone(resource, "get"),
    previousColumns(session, resource),
    true,
  );
}

export async function update(
  session: Session,
  resource: Resource,
  id: string,
  input: Input,
  expected?: Precondition,
): Promise<Written> {
  const { data: sent, faults } = readInput(resource, input, session.trusted);
  const isSound = faults.length === 0 && expected === undefined && readId(resource, id) === id;
  const saved = isSound && (await shortcut(session, resource, sent, () => stamped(resource, sent), id));
  if (saved) return { id, row: saved };
  const row = await lockForUpdate(session, resource, id);
  await authoriseUpdate(session, resource, [row.id], fieldsIn(resource, sent));
  checkVersion(session, resource, row, expected);
  if (faults.length > 0) throwFaults([...faults, ...(await immutableFaults(session, resource, [row], sent))]);
  await checkTargets(session, resource, sent, true);
  return { id: row.id, returned: await updateRows(session, resource, [row], sent) };
}

/** Changes one relationship. It is an update of the record, with that operation's rules and hooks. */
export async function updateRelationship(
  session: Session,
  link: Relationship,
  id: string,
  mode: LinkMode,
  linkage: unknown,
  expected?: Precondition,
): Promise<void> {
  const { resource, name } = link;
  if (link.readOnly && !session.trusted) throw refusal("forbidden", `${fieldLabel(link)} is read-only.`);
  const input = { attributes: {}, relationships: { [name]: linkage } };
  if (mode === "replace" || link.kind === "belongsTo") {
    await update(session, resource, id, input, expected);
    return;
  }
  const row = await lockForUpdate(session, resource, id);
  await authoriseUpdate(session, resource, [row.id], [link]);
  checkVersion(session, resource, row, expected);
  const { data, faults } = readInput(resource, input, true);
  throwFaults(faults);
  // JSON:API counts the removal of what is already missing as a success.
  if (mode === "add") await checkTargets(session, resource, data, true);
  await updateRows(session, resource, [row], {}, { link, mode, ids: data[name] as string[] });
}
