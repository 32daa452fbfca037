import type { ErrorObject } from "../../query/api-error.ts";
import { problem, refusal, sourceOf } from "../../query/errors.ts";
import { type Input, linkedTo } from "../../query/records.ts";
import type { Field, Relationship, Resource } from "../../schema/graph.ts";
import { fieldLabel, publicField } from "../../schema/graph.ts";
import { readId } from "../context/ids.ts";
import type { Session } from "../context/session.ts";
import { isStored } from "../context/user-code.ts";
import { members } from "../read/get.ts";
import { lacking, withDefaults } from "./defaults.ts";
import type { Data } from "./input.ts";
import { fieldsIn, readInput, readNewId, throwFaults } from "./input.ts";
import type { Draft, Job, Write } from "./job.ts";
import { isRowSet } from "./job.ts";

// The first stage: input becomes data, with defaults.

const NO_INPUT: Input = { attributes: {}, relationships: {} };

function missingFaults(resource: Resource, data: Data, faults: readonly ErrorObject[]): ErrorObject[] {
  const atFault = (field: Field): boolean =>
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
    return inverse.kind === "belongsTo" ? linkedTo(inverse, id) : { [inverse.name]: id };
  throw refusal(
    "id_mismatch",
    `"${publicField(inverse).name}" names another ${link.resource.type} than the URL does.`,
    sourceOf(inverse),
  );
}

async function draftOfCreate(session: Session, resource: Resource, write: Write): Promise<Draft> {
  const { input = NO_INPUT, parent } = write;
  const id = readClientId(session, resource, input.id);
  const { data: sent, faults } = readInput(resource, input, session.trusted);
  if (parent) Object.assign(sent, await impliedLink(session, parent.link, parent.id, sent));
  const fields = fieldsIn(resource, sent);
  const writable = await session.access.fields(fields, "write");
  const data = await withDefaults(session, resource, id === undefined ? sent : { ...sent, id });
  const needsId = id === undefined && resource.id.required && isStored(session, resource);
  if (needsId) faults.push(problem("missing_field", `A new ${resource.type} needs an id.`, { pointer: "/data/id" }));
  throwFaults([...faults, ...missingFaults(resource, data, faults)]);
  return { write, sent, fields, faults, data, writable };
}

function draftOfChange({ trusted }: Session, resource: Resource, write: Write): Draft {
  const { data, faults, increments } = readInput(resource, write.input ?? NO_INPUT, trusted, true);
  const fields = [...fieldsIn(resource, data), ...(increments?.keys() ?? [])];
  const id = readId(resource, write.id as string);
  return { id, write, sent: data, fields, increments, faults, data: write.mode ? {} : data };
}

/** The drafts of a job. They end at a write that is invalid, whose error counts only if all before it succeed. */
export async function validateJob(
  session: Session,
  { kind, resource, writes }: Job<unknown>,
): Promise<{ drafts: Draft[]; invalid?: { error: unknown } }> {
  if (isRowSet(writes)) {
    const { data = {}, increments } = writes.change ?? {};
    const shared = { write: {}, sent: data, fields: [], increments, faults: [], data };
    return { drafts: writes.rows.map((previous) => ({ ...shared, id: previous.id, previous })) };
  }
  const drafts: Draft[] = [];
  try {
    await session.access.rows(resource, kind);
    for (const write of writes)
      drafts.push(
        kind === "create" ? await draftOfCreate(session, resource, write) : draftOfChange(session, resource, write),
      );
    return { drafts };
  } catch (error) {
    return { drafts, invalid: { error } };
  }
}
