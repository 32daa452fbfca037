import { ALL, remainder } from "../../query/filter.ts";
import type { Row } from "../../schema/graph.ts";
import { lockToRely } from "../context/foresight.ts";
import type { Session } from "../context/session.ts";
import { isStored } from "../context/user-code.ts";
import { Loader } from "../read/load.ts";
import { findByIds } from "../read/locate.ts";
import type { Plan } from "../read/plan.ts";
import { listed, reread } from "../read/returned.ts";
import { Tally } from "../read/tally.ts";
import { federationOf } from "../storage/records.ts";
import type { Draft, Job, Written } from "./job.ts";
import { idsOf } from "./job.ts";
import type { WritePlan } from "./plan.ts";
import { ruleOnResult } from "./plan.ts";

// The seventh stage: the rule is tried on the result, with the read for the answer.

const refusedResult = ({ kind, resource: { type } }: WritePlan): string =>
  kind === "create" ? `You may not create this ${type}.` : `You may not move this ${type} out of what you may update.`;

/** Without a store nothing can be rolled back, so the write is judged by the records as they would be. */
export async function checkAhead(session: Session, plan: WritePlan, drafts: readonly Draft[]): Promise<void> {
  if (plan.kind === "delete") return federationOf(session).release(plan.resource, idsOf(drafts));
  for (const draft of drafts) {
    const where = ruleOnResult(plan, draft);
    const future = { id: "", ...draft.previous, ...draft.data };
    if (where !== ALL && (await listed(session, [future], { fields: [], where, sort: [] })).length === 0)
      session.access.deny(refusedResult(plan));
  }
}

/** Returns the refusal of the first draft whose row fails the rule, with its position. */
export async function verify(
  session: Session,
  plan: WritePlan,
  drafts: readonly Draft[],
): Promise<{ at: number; error: Error } | undefined> {
  const { kind, resource, readable, columns } = plan;
  if (kind === "delete" || !isStored(session, resource)) return undefined;
  const rule = ruleOnResult(plan, drafts[0] as Draft);
  const open = rule === ALL ? [] : drafts.filter((draft) => draft.passes === undefined);
  const rows = await findByIds(session, resource, idsOf(open), rule, columns, lockToRely(session, resource));
  const byId = new Map(rows.map((row) => [row.id, row]));
  for (const draft of open) {
    draft.stored = open.length === 1 ? rows[0] : byId.get(draft.id as string);
    draft.passes = draft.stored !== undefined;
    draft.isReadable = remainder(readable, rule) === ALL || undefined;
  }
  const at = drafts.findIndex((draft) => draft.passes === false);
  return at < 0 ? undefined : { at, error: session.runtime.denial(session.context, refusedResult(plan)) };
}

/** What was known of a row no longer holds, since more has been written. */
export function forget(drafts: readonly Draft[]): void {
  for (const draft of drafts) draft.stored = draft.passes = draft.isReadable = undefined;
}

async function readableRows(
  session: Session,
  { resource, readable }: WritePlan,
  answer: Plan,
  drafts: readonly Draft[],
): Promise<Row[]> {
  const { returned } = drafts[0] as Draft;
  if (returned) return reread(session, resource, [returned], answer.columns, readable);
  const isKnown = ({ stored, isReadable }: Draft): boolean => stored !== undefined && isReadable !== undefined;
  const unknown = drafts.filter((draft) => !isKnown(draft));
  const rows = unknown.length > 0 ? await findByIds(session, resource, idsOf(unknown), readable, answer.columns) : [];
  const unplanned = resource.columns.filter((field) => !answer.columns.includes(field));
  for (const { stored, isReadable } of drafts) {
    if (!stored || !isReadable) continue;
    // A key that the plan leaves out is one that the caller may not see.
    for (const { name } of unplanned) if (stored[name] !== undefined) stored[name] = undefined;
    rows.push(stored);
  }
  return rows;
}

/**
 * Adds the answers for some drafts to `written`. A caller who may write a record but not read it gets its id alone; if
 * they asked for fields, the write is refused, since an answer without them would not be what they were promised.
 */
export async function readAnswers(
  session: Session,
  job: Job<unknown>,
  plan: WritePlan,
  drafts: readonly Draft[],
  written: Written[],
): Promise<void> {
  const { selection, tally = new Tally(session.limits) } = job;
  const { answer, resource } = plan;
  if (drafts.length === 0) return;
  const { returned } = drafts[0] as Draft;
  const items = answer
    ? await new Loader(session, tally, returned && [returned]).load(
        answer,
        await readableRows(session, plan, answer, drafts),
      )
    : [];
  const byId = drafts.length > 1 ? new Map(items.map((item) => [item.row.id, item])) : undefined;
  for (const id of idsOf(drafts)) {
    const item = byId ? byId.get(id) : items[0];
    if (!item && answer && selection?.explicit)
      session.access.deny(`You may not read this ${resource.type} once it is written. Ask for none of its fields.`);
    written.push({ id, item: item ?? (selection && { row: { id }, hidden: [...selection.fields] }) });
  }
}
