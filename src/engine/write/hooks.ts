import type { ErrorObject } from "../../query/api-error.ts";
import { problem, sourceOf } from "../../query/errors.ts";
import { ALL } from "../../query/filter.ts";
import { declaredData, storedRecord } from "../../query/records.ts";
import { isEqual } from "../../runtime/index.ts";
import type { Field, Resource, Row } from "../../schema/graph.ts";
import { isRelationship } from "../../schema/graph.ts";
import type { Session } from "../context/session.ts";
import { hasHooks, runHooks, toolsFor } from "../context/user-code.ts";
import { reread } from "../read/returned.ts";
import { withDefaults } from "./defaults.ts";
import type { Data } from "./input.ts";
import { fieldsIn, readServerData, throwFaults } from "./input.ts";
import type { Draft } from "./job.ts";
import type { WritePlan } from "./plan.ts";
import type { KnownTargets } from "./targets.ts";
import { checkTargets } from "./targets.ts";

// The fourth and the last stage: hooks and validators.

/** Checks the data that a hook or a handler passes on, and fills in what it left out of a create's. */
export async function acceptData(
  session: Session,
  { kind, resource }: WritePlan,
  draft: Draft,
  given: unknown,
  known?: KnownTargets,
): Promise<Data> {
  const data = readServerData(resource, given, draft.previous);
  const isNew = ({ name }: Field): boolean => !isEqual(data[name], draft.data[name]);
  const links = fieldsIn(resource, data).filter((field) => isRelationship(field) && isNew(field));
  if (links.length > 0) {
    const changed = Object.fromEntries(links.map(({ name }) => [name, data[name]]));
    await checkTargets(session, resource, [changed], false, known);
    Object.assign(data, changed);
  }
  return kind === "create" ? withDefaults(session, resource, data) : data;
}

/** What hooks and handlers are told of the record that an update or a delete is about. */
export const subjectOf = (resource: Resource, { previous }: Draft): object | undefined =>
  previous && { id: previous.id, previous: storedRecord(resource, previous) };

async function runValidators(session: Session, resource: Resource, { data, previous }: Draft): Promise<void> {
  const { validators } = session.runtime.behaviour(resource);
  if (validators.length === 0) return;
  const tools = await toolsFor(session, resource);
  const record = storedRecord(resource, { ...previous, ...data } as Row);
  const faults: ErrorObject[] = [];
  for (const validator of validators) {
    const result = await validator({
      ...tools,
      record,
      data: declaredData(resource, data),
      previous: previous && storedRecord(resource, previous),
    });
    for (const [name, messages] of Object.entries(typeof result === "string" ? { "": result } : (result ?? {}))) {
      const field = resource.fields.get(name);
      for (const message of [messages].flat().filter(Boolean)) {
        faults.push(problem("invalid_value", String(message), field ? sourceOf(field) : { pointer: "/data" }));
      }
    }
  }
  throwFaults(faults);
}

export async function before(session: Session, plan: WritePlan, draft: Draft, known: KnownTargets): Promise<void> {
  const { kind, resource } = plan;
  const subject = subjectOf(resource, draft);
  if (kind === "delete") return runHooks(session, resource, "before", kind, () => ({ ...subject }));
  if (hasHooks(session, resource, kind, "before")) {
    let { data } = draft;
    let shown = declaredData(resource, copyOf(data));
    // A hook may return new data, or change what it was given.
    const take = async (result: unknown): Promise<void> => {
      data = await acceptData(session, plan, draft, result ?? shown, known);
      shown = declaredData(resource, data);
    };
    await runHooks(session, resource, "before", kind, () => ({ ...subject, data: shown }), take);
    draft.data = data;
  }
  await runValidators(session, resource, draft);
}

function copyOf(data: Data): Data {
  const copy = { ...data };
  for (const name in copy) if (typeof copy[name] === "object" && copy[name]) copy[name] = structuredClone(copy[name]);
  return copy;
}

/** A written record with all of its columns, for hooks and handlers. */
export async function currentRecord(session: Session, resource: Resource, id: string, returned?: Row): Promise<object> {
  const [row] = await reread(session, resource, [returned ?? { id }], resource.columns, ALL);
  return storedRecord(resource, row ?? returned ?? { id });
}

export async function after(session: Session, { kind, resource }: WritePlan, draft: Draft): Promise<void> {
  const { id = "", data, stored, returned } = draft;
  if (kind === "delete") return runHooks(session, resource, "after", kind, () => ({ ...subjectOf(resource, draft) }));
  const record =
    stored && !returned
      ? storedRecord(resource, copyOf(stored) as Row)
      : await currentRecord(session, resource, id, returned);
  await runHooks(session, resource, "after", kind, () => ({
    ...subjectOf(resource, draft),
    id,
    record,
    data: declaredData(resource, data),
  }));
}
