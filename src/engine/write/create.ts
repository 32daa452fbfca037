import type { ErrorObject } from "../../query/api-error.ts";
import { problem, refusal, sourceOf } from "../../query/errors.ts";
import { and } from "../../query/filter.ts";
import type { Input } from "../../query/records.ts";
import {
  type Attribute,
  type BelongsTo,
  fieldLabel,
  type Relationship,
  type Resource,
  type Row,
} from "../../schema/graph.ts";
import { validate } from "../../schema/validate.ts";
import { readId, type Session } from "../context/session.ts";
import { isHandled, isStored, rowOf, runHandlers } from "../handlers.ts";
import { announce, hasHooks, runHooks } from "../hooks.ts";
import { members } from "../read/get.ts";
import { type Data, fieldsIn, readInput, readNewId, readServerData, throwFaults } from "./input.ts";
import { checkInverseRules, keyChanges, replaceLinks } from "./links.ts";
import { shortcut } from "./shortcut.ts";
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

/** Whether a create has to supply this column, one way or another. */
export const isRequired = (field: Attribute | BelongsTo): boolean =>
  !field.value.nullable &&
  !(field.kind === "attribute" && (field.timestamp || field.generated || field.default !== undefined));

const isGenerated = (field: Attribute | BelongsTo): boolean => field.kind === "attribute" && field.generated;

function declaredDefault(field: Attribute, now: Date): unknown {
  if (field.timestamp) return now;
  if (typeof field.default !== "function")
    return typeof field.default === "object" ? structuredClone(field.default) : field.default;
  const result = validate(field.value, field.default());
  if (result.faults) throw new TypeError(`The default of ${fieldLabel(field)} ${result.faults[0]?.message}.`);
  return result.value;
}

/** Fills in what was left out: from the context, then from the declaration, then with null. */
async function withDefaults(session: Session, resource: Resource, sent: Data): Promise<Data> {
  const data = { ...sent };
  for (const [{ name }, make] of session.runtime.behaviour(resource).defaults) {
    if (data[name] !== undefined) continue;
    const context = await session.access.contextFor(resource, "create");
    Object.assign(data, readServerData(resource, { [name]: await make(context as Data) }));
  }
  const now = new Date();
  for (const field of resource.columns) {
    if (data[field.name] !== undefined || !resource.fields.has(field.name)) continue;
    const value = field.kind === "attribute" ? declaredDefault(field, now) : undefined;
    if (value !== undefined || (field.value.nullable && !isGenerated(field))) data[field.name] = value ?? null;
  }
  return data;
}

const lacking = (resource: Resource, data: Data): (Attribute | BelongsTo)[] =>
  resource.columns.filter(
    (field) => !field.value.nullable && !isGenerated(field) && (data[field.name] ?? null) === null,
  );

function missingFaults(resource: Resource, data: Data, faults: readonly ErrorObject[]): ErrorObject[] {
  const atFault = (field: Attribute | BelongsTo): boolean =>
    faults.some((fault) => `${fault.source?.pointer}/`.startsWith(`${sourceOf(field)?.pointer}/`));
  const missing = lacking(resource, data).filter((field) => !field.readOnly && !atFault(field));
  return missing.map((field) => problem("missing_field", `"${field.name}" is required.`, sourceOf(field)));
}

function readClientId(session: Session, { id: field, type }: Resource, id: string | undefined): string | undefined {
  if (id === undefined) return undefined;
  if (!field.parts && (field.clientGenerated || session.trusted)) return readNewId(field.resource, id);
  throw refusal("client_id_forbidden", `The server chooses the id of a new ${type}.`, { pointer: "/data/id" });
}

/** The link that a create through a relationship's route implies. */
async function impliedLink(session: Session, link: Relationship, parent: string, sent: Data): Promise<Data> {
  await members(session, link, parent);
  const id = readId(link.resource, parent) as string;
  const { inverse } = link;
  if ((link.readOnly || inverse.readOnly) && !session.trusted)
    throw refusal("forbidden", `${fieldLabel(link)} is read-only.`);
  const given = sent[inverse.name] as string | string[] | null | undefined;
  if (inverse.many) return { [inverse.name]: [...((given as string[] | undefined) ?? []), id] };
  if (given === undefined || (given !== null && readId(link.resource, given as string) === id))
    return { [inverse.name]: id };
  throw refusal(
    "id_mismatch",
    `"${inverse.name}" names another ${link.resource.type} than the URL does.`,
    sourceOf(inverse),
  );
}

function newValues(resource: Resource, data: Data): Data {
  const [unfilled] = lacking(resource, data);
  if (unfilled)
    throw new Error(
      `${fieldLabel(unfilled)} is required, and neither a default nor a before-create hook gave it a value.`,
    );
  return { ...columnValues(resource, data), id: data.id ?? resource.id.generate?.() };
}

const insert = (session: Session, resource: Resource, data: Data): Promise<string> =>
  session.store.create(resource, newValues(resource, data));

/** Writes through the handlers, and returns the data that they passed on with the result. */
async function viaHandlers(session: Session, resource: Resource, given: Data): Promise<[Written, Data]> {
  let data = given;
  const standard = async (args: { data: Data }): Promise<object> => {
    data = args.data;
    return currentRecord(session, resource, { id: await insert(session, resource, data) });
  };
  const amend = async (last: { data: Data }, next: unknown): Promise<{ data: Data }> => ({
    data: await withDefaults(session, resource, await amended(session, resource, next, last.data)),
  });
  const returned = rowOf(resource, await runHandlers(session, resource, "create", { data }, standard, amend));
  return [{ id: returned.id, returned }, data];
}

/** Creates a record with its relationships. `parent` is the record whose relationship it is created in. */
export async function create(
  session: Session,
  resource: Resource,
  input: Input,
  parent?: { link: Relationship; id: string },
): Promise<Written> {
  const allowed = await session.access.rows(resource, "create");
  const id = readClientId(session, resource, input.id);
  const { data: sent, faults } = readInput(resource, input, session.trusted);
  if (parent) Object.assign(sent, await impliedLink(session, parent.link, parent.id, sent));
  const rule = and(allowed, await writable(session, fieldsIn(resource, sent)));
  const filled = await withDefaults(session, resource, id === undefined ? sent : { ...sent, id });
  const needsId = id === undefined && resource.id.required && isStored(session, resource);
  if (needsId) faults.push(problem("missing_field", `A new ${resource.type} needs an id.`, { pointer: "/data/id" }));
  throwFaults([...faults, ...missingFaults(resource, filled, faults)]);
  const row = await shortcut(session, resource, filled, () => newValues(resource, filled));
  if (row) return { id: row.id, row };
  session.changed(resource);
  await checkTargets(session, resource, sent, true);
  await checkTargets(session, resource, Object.assign(filled, sent), false, sent);
  await checkInverseRules(session, resource, sent, []);

  const prepared = await prepare(session, resource, filled, undefined, (partial) =>
    withDefaults(session, resource, partial),
  );
  await runValidators(session, resource, prepared);
  const denied = `You may not create this ${resource.type}.`;
  await checkAhead(session, resource, { id: "", ...prepared } as Row, rule, denied);
  const [written, data] = isHandled(session, resource, "create")
    ? await viaHandlers(session, resource, prepared)
    : [{ id: await insert(session, resource, prepared) }, prepared];
  // The record has no id until it is written, so even the before hooks of its links come after that.
  const changes = keyChanges(resource, [{ id: written.id }], data);
  await announce(session, "before", changes);
  await replaceLinks(session, resource, written.id, data, true);
  if (isStored(session, resource)) await session.demandAll(resource, [written.id], rule, denied);
  await announce(session, "after", changes);
  if (hasHooks(session, resource, "create", "after")) {
    const record = await currentRecord(session, resource, written);
    await runHooks(session, resource, "after", "create", () => ({ id: written.id, record, data }));
  }
  return written;
}
