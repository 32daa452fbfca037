import type { ErrorObject } from "../../query/api-error.ts";
import { problem, refusal, sourceOf } from "../../query/errors.ts";
import type { Filter } from "../../query/filter.ts";
import { ALL, and, conjuncts, isSameFilter, remainder } from "../../query/filter.ts";
import { isEqual } from "../../runtime/index.ts";
import type { BelongsTo, Field, Resource, Row } from "../../schema/graph.ts";
import { fieldLabel, isReadable, publicField } from "../../schema/graph.ts";
import type { WriteKind } from "../../store/batching.ts";
import { lockToChange } from "../context/foresight.ts";
import { notFound } from "../context/ids.ts";
import type { Session } from "../context/session.ts";
import { assertAllowed, findByIds } from "../read/locate.ts";
import type { Increments } from "./increments.ts";
import { incremented } from "./increments.ts";
import { throwFaults } from "./input.ts";
import type { Draft } from "./job.ts";
import type { WritePlan } from "./plan.ts";
import { previousColumns } from "./plan.ts";
import type { KnownTargets } from "./targets.ts";
import { checkInverseRules, checkTargets, keysIn } from "./targets.ts";
import { checkVersion } from "./versions.ts";

// The third stage: locks and reads previous rows and targets, under the rules. It changes nothing, and its error is
// exact for a batch of one.

async function immutableFaults(
  session: Session,
  resource: Resource,
  { sent, previous }: Draft,
): Promise<ErrorObject[]> {
  const changed = new Set<Field>();
  for (const field of resource.columns) {
    if (!field.immutable || sent[field.name] === undefined) continue;
    // Accepting an unchanged value would let a caller test guesses at one that they cannot read.
    const visible = isReadable(field) && (await session.access.field(field, "read")) === ALL;
    if (visible && isEqual(previous?.[field.name], sent[field.name])) continue;
    changed.add(publicField(field));
  }
  return [...changed].map((field) =>
    problem("immutable_field", `"${field.name}" cannot be changed once it is set.`, sourceOf(field)),
  );
}

/** The rows on which the caller may change these fields. An increment's bounds would tell a value that is hidden. */
export async function ruleForFields(
  session: Session,
  fields: readonly Field[],
  increments?: Increments,
): Promise<Filter> {
  const { access } = session;
  const added = [...(increments?.keys() ?? [])];
  const secret = session.trusted ? undefined : added.find((field) => field.writeOnly);
  if (secret)
    throw refusal("forbidden", `${fieldLabel(secret)} is write-only, so it cannot be incremented.`, sourceOf(secret));
  return and(await access.fields(fields, "write"), await access.fields(added, "read"));
}

export const refusedChange = ({ type }: Resource, kind: WriteKind): string =>
  kind === "delete" ? `You may not delete this ${type}.` : `You may not make this change to this ${type}.`;

/** Locks the rows that the caller can see, of those that some drafts address. */
export function lockRows(
  session: Session,
  { kind, resource, readable }: WritePlan,
  drafts: readonly Draft[],
): Promise<Row[]> {
  const ids = drafts.flatMap(({ id }) => id ?? []);
  const fields = previousColumns(
    session,
    resource,
    kind,
    drafts.map((draft) => draft.increments),
  );
  return findByIds(session, resource, ids, readable, fields, lockToChange(session));
}

async function loadPrevious(session: Session, plan: WritePlan, drafts: readonly Draft[]): Promise<void> {
  const { kind, resource, rule, readable } = plan;
  const rows = new Map((await lockRows(session, plan, drafts)).map((row) => [row.id, row]));
  const idsByRule = new Map<Filter, string[]>();
  for (const draft of drafts) {
    // A database whose keys ignore case may find a row under another spelling.
    draft.previous = drafts.length === 1 ? rows.values().next().value : rows.get(draft.id as string);
    if (!draft.previous) throw notFound(resource, draft.write.id as string);
    draft.id = draft.previous.id;
    const own = await ruleForFields(session, draft.fields, draft.increments);
    const same = idsByRule.keys().find((other) => isSameFilter(own, other));
    if (same) idsByRule.get(same)?.push(draft.id);
    else idsByRule.set(own, [draft.id]);
  }
  for (const [own, ids] of idsByRule)
    await assertAllowed(session, resource, ids, remainder(and(rule, own), readable), refusedChange(resource, kind));
  for (const draft of drafts) {
    checkVersion(session, resource, draft.previous as Row, draft.write.expected);
    if (draft.faults.length > 0) throwFaults([...draft.faults, ...(await immutableFaults(session, resource, draft))]);
  }
}

/** The keys that a rule for new rows is about, if it asks nothing of their targets that seeing them does not. */
async function decidingKeys({ access }: Session, rule: Filter): Promise<BelongsTo[] | undefined> {
  const keys: BelongsTo[] = [];
  for (const part of conjuncts(rule)) {
    if (part.kind !== "some" || part.relationship.kind !== "belongsTo") return undefined;
    if (remainder(part.filter, await access.rowsOrNone(part.relationship.target, "get")) !== ALL) return undefined;
    keys.push(part.relationship);
  }
  return keys;
}

export async function load(
  session: Session,
  plan: WritePlan,
  drafts: readonly Draft[],
  known: KnownTargets,
): Promise<void> {
  const { kind, resource, isSet } = plan;
  if (kind !== "create" && !isSet) await loadPrevious(session, plan, drafts);
  if (kind === "delete") return;
  // JSON:API counts the removal of what is already missing as a success.
  const naming = isSet ? [] : drafts.filter(({ write }) => write.mode !== "remove");
  await checkTargets(
    session,
    resource,
    naming.map(({ sent }) => sent),
    true,
    known,
  );
  const keys = kind === "create" ? await decidingKeys(session, plan.rule) : undefined;
  for (const draft of drafts) {
    if (kind === "create") {
      Object.assign(draft.data, draft.sent);
      draft.passesBy = draft.writable === ALL && keys?.every(({ name }) => draft.sent[name]) ? keys : undefined;
    } else {
      if (draft.increments)
        draft.data = draft.sent = { ...draft.sent, ...incremented(draft.increments, draft.previous as Row) };
      throwFaults(await immutableFaults(session, resource, draft));
    }
  }
  const defaulted = ({ data, sent }: Draft): boolean =>
    keysIn(resource, data).some(({ name }) => data[name] !== null && sent[name] === undefined);
  const completed = kind === "create" ? drafts.filter(defaulted).map(({ data }) => data) : [];
  if (completed.length > 0) await checkTargets(session, resource, completed, false, known);
  await checkInverseRules(session, resource, drafts);
}
