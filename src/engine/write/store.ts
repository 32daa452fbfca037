import { JsonApiError } from "../../query/api-error.ts";
import type { Filter } from "../../query/filter.ts";
import { ALL, remainder } from "../../query/filter.ts";
import { declaredData } from "../../query/records.ts";
import type { Row } from "../../schema/graph.ts";
import { abilitiesOf } from "../../store/built-in.ts";
import type { Values } from "../../store/store.ts";
import { lockToChange } from "../context/foresight.ts";
import type { Session } from "../context/session.ts";
import { isHandled, isStored, runHandlers } from "../context/user-code.ts";
import { reachesUnguarded } from "../storage/cascades.ts";
import { rowOf } from "../storage/handled-rows.ts";
import { federationOf, homeOf, storeOf } from "../storage/records.ts";
import type { Guard } from "./guard.ts";
import { acceptData, currentRecord, subjectOf } from "./hooks.ts";
import type { Data } from "./input.ts";
import type { Draft } from "./job.ts";
import { idsOf } from "./job.ts";
import { addKeyParts, keysWithParts } from "./key-parts.ts";
import { announce, keyChanges } from "./link-changes.ts";
import type { WritePlan } from "./plan.ts";
import { changesMembers, isTestable, ruleOnResult } from "./plan.ts";
import { changedValues, newValues, updateRows } from "./values.ts";
import { checkAhead } from "./verify.ts";

// The fifth stage: the rows themselves are written.

/** What a statement is asked to try on the rows that it writes, so that no later one has to. */
function testsFor(
  session: Session,
  plan: WritePlan,
  drafts: readonly Draft[],
  guard: Guard | undefined,
): { rule?: Filter; readable?: Filter } {
  const draft = drafts[0] as Draft;
  if (plan.kind === "delete" || changesMembers(plan.resource, draft)) return {};
  const onResult = ruleOnResult(plan, draft);
  const keepsKeys = ({ passesBy, data, sent }: Draft): unknown =>
    passesBy?.every(({ name }) => data[name] === sent[name]);
  const [rule, readable] = [
    guard?.passes || (drafts.every(keepsKeys) && isTestable(session, plan, onResult)) ? ALL : onResult,
    guard?.isReadable || !plan.answer ? ALL : remainder(plan.readable, onResult),
  ];
  return {
    rule: isTestable(session, plan, rule) ? rule : undefined,
    readable: isTestable(session, plan, readable) ? readable : undefined,
  };
}

async function inOneStatement(
  session: Session,
  plan: WritePlan,
  drafts: readonly Draft[],
  guard: Guard | undefined,
): Promise<boolean> {
  const { kind, resource, returnsRows } = plan;
  if (kind !== "delete" && keysWithParts(resource).length > 0) await addKeyParts(session, resource, drafts);
  const now = new Date();
  const rows = drafts.map(({ id, data }) => ({
    id,
    values: kind === "create" ? newValues(resource, data) : kind === "update" ? changedValues(resource, data, now) : {},
  }));
  const isIdle = (values: Values): boolean =>
    kind === "update" && !resource.version && Object.keys(values).length === 0;
  const busy = drafts.filter((_, at) => !isIdle(rows[at]?.values as Values));
  if (busy.length === 0) return !guard;
  const { rule, readable } = testsFor(session, plan, drafts, guard);
  const written = await abilitiesOf(homeOf(session, resource))?.batching?.write({
    kind,
    resource,
    rows: rows.filter(({ values }) => !isIdle(values)),
    guard,
    fields: returnsRows ? plan.columns : [],
    tests: [rule ?? ALL, readable ?? ALL],
    willChange: lockToChange(session).willChange,
  });
  if (!written) return false;
  for (const [at, { row, passed }] of written.entries()) {
    const draft = busy[at] as Draft;
    draft.id = row.id;
    if (returnsRows && passed.length > 0)
      [draft.stored, draft.passes, draft.isReadable] = [row, rule && passed[0], readable && passed[1]];
  }
  return true;
}

/** `Store.save` is the one statement of a store that has no other. Its errors do not say which row is missing. */
async function save(session: Session, { kind, resource }: WritePlan, draft: Draft, guard: Guard): Promise<boolean> {
  const values = kind === "create" ? newValues(resource, draft.data) : changedValues(resource, draft.data);
  const mayLackRow = kind === "update" || guard.targets.length > 0;
  const row = await homeOf(session, resource)
    ?.save?.(resource, values, draft.id)
    .catch((error) => {
      if (mayLackRow && error instanceof JsonApiError && error.status < 500) return undefined;
      throw error;
    });
  if (row) Object.assign(draft, { id: row.id, stored: row, passes: true, isReadable: true });
  return row !== undefined;
}

async function rowByRow(session: Session, { kind, resource }: WritePlan, drafts: readonly Draft[]): Promise<void> {
  const store = storeOf(session);
  if (kind === "delete")
    return (reachesUnguarded(resource) ? federationOf(session) : store).delete(resource, idsOf(drafts));
  if (keysWithParts(resource).length > 0) await addKeyParts(session, resource, drafts);
  if (kind === "create")
    for (const draft of drafts) draft.id = await store.create(resource, newValues(resource, draft.data));
  else
    for (const [data, same] of Map.groupBy(drafts, (draft) => draft.data))
      await updateRows(
        session,
        resource,
        same.map((draft) => draft.previous as Row),
        data,
      );
}

/** What a handler's `next` does in the end: the write itself, with the data that was passed on. */
async function viaHandlers(session: Session, plan: WritePlan, draft: Draft): Promise<void> {
  const { kind, resource } = plan;
  const subject = subjectOf(resource, draft);
  if (kind === "delete") {
    await runHandlers(session, resource, kind, { ...subject }, () => rowByRow(session, plan, [draft]));
    return;
  }
  // Handlers see the data as it is declared.
  const checked = new WeakMap<Data, Data>();
  const argumentsWith = (data: Data): { data: Data } => {
    const declared = declaredData(resource, data);
    checked.set(declared, data);
    return { ...subject, data: declared };
  };
  const standard = async ({ data }: { data: Data }): Promise<object> => {
    draft.data = checked.get(data) as Data;
    draft.wasPassedOn = true;
    if (kind === "update") await announce(session, "before", keyChanges(session, resource, [draft]));
    await rowByRow(session, plan, [draft]);
    return currentRecord(session, resource, draft.id as string);
  };
  const amend = async (last: { data: Data }, given: unknown): Promise<{ data: Data }> =>
    argumentsWith(await acceptData(session, plan, { ...draft, data: checked.get(last.data) as Data }, given));
  draft.returned = rowOf(
    resource,
    await runHandlers(session, resource, kind, argumentsWith(draft.data), standard, amend),
  );
  if (kind === "create") draft.id = draft.returned.id;
}

/** Returns false, having changed nothing, if the guard does not hold. */
export async function writeRows(
  session: Session,
  plan: WritePlan,
  drafts: readonly Draft[],
  guard?: Guard,
): Promise<boolean> {
  const { kind, resource, compiles } = plan;
  if (isHandled(session, resource, kind)) {
    // What a handler does cannot be rolled back, so it comes after whatever might refuse the write.
    if (!isStored(session, resource)) await checkAhead(session, plan, drafts);
    for (const draft of drafts) await viaHandlers(session, plan, draft);
    return true;
  }
  if (kind === "update" && !guard) await announce(session, "before", keyChanges(session, resource, drafts));
  if (compiles && !(kind === "delete" && (session.runtime.federated || reachesUnguarded(resource))))
    return inOneStatement(session, plan, drafts, guard);
  if (guard) return save(session, plan, drafts[0] as Draft, guard);
  await rowByRow(session, plan, drafts);
  return true;
}
