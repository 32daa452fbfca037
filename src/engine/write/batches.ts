import { dependenciesOf } from "../../query/dependencies.ts";
import type { Filter } from "../../query/filter.ts";
import { ALL, isSameFilter } from "../../query/filter.ts";
import type { BelongsTo, Resource, StoredField } from "../../schema/graph.ts";
import type { Session } from "../context/session.ts";
import { hasHooks, isHandled } from "../context/user-code.ts";
import type { Plan } from "../read/plan.ts";
import { cascadeOf } from "./destroy.ts";
import type { Draft } from "./job.ts";
import { hasLinkHooks } from "./link-changes.ts";
import type { WritePlan } from "./plan.ts";
import { changesMembers } from "./plan.ts";
import { keysIn } from "./targets.ts";

// Writes go through the stages together only where that has the effect of making them one after another.

/** The tables that a delete changes, unless the order of two such deletes can matter. */
function changedByDelete(resource: Resource): Set<string> | undefined {
  const deleted = cascadeOf(resource);
  const changed = new Set<string>();
  for (const { inverse, target, kind } of [...deleted].flatMap((each) => each.relationships)) {
    if (kind === "belongsTo") continue;
    const cascades = inverse.kind === "belongsTo" && inverse.onDelete === "cascade";
    if (inverse.kind === "belongsTo" && (inverse.destroys || target === resource || (deleted.has(target) && !cascades)))
      return undefined;
    changed.add(target.table);
  }
  return changed.add(resource.table);
}

/** The filters of an answer, unless it can hold what a later write of the batch changes. */
function filtersOf(answer: Plan, resource: Resource): Filter[] | undefined {
  const filters = [...answer.guarded.values()];
  for (const { relationship, where, plan } of answer.edges) {
    const { kind, target } = relationship;
    const inner =
      kind === "belongsTo" && target.table !== resource.table && !target.version && plan && filtersOf(plan, resource);
    if (!inner) return undefined;
    filters.push(where, ...inner);
  }
  return filters;
}

/** Whether no write of this job can change what is checked or answered for another. */
export async function areIndependent(session: Session, plan: WritePlan, drafts: readonly Draft[]): Promise<boolean> {
  const { access, runtime } = session;
  const { kind, resource, rule, readable, answer, traits } = plan;
  if (plan.isSet) return kind === "delete" || !plan.isObserved;
  if (runtime.federated || traits?.triggered.has(kind)) return false;
  // An after hook would see the later writes, and whether it looks is not known until it does.
  if (hasHooks(session, resource, kind, "after") || isHandled(session, resource, kind)) return false;
  const changed = kind === "delete" ? changedByDelete(resource) : new Set([resource.table]);
  const filters = answer ? filtersOf(answer, resource) : [];
  if (!changed || !filters) return false;
  for (const field of new Set(drafts.flatMap((draft) => draft.fields))) {
    filters.push(await access.field(field, "write"));
    if (field.kind === "belongsTo")
      filters.push(await access.rowsOrNone(field.target, "get"), await access.field(field.inverse, "write"));
  }
  const { tables, fields, hasSql } = dependenciesOf(rule, readable, ...filters);
  // A link advances the version of its target, and with it the time of its last update.
  const isAdvanced = (field: StoredField): boolean =>
    field.kind === "attribute" &&
    field.resource !== resource &&
    Boolean(field.version || field.timestamp === "updated");
  return !hasSql && tables.isDisjointFrom(changed) && !fields.values().some(isAdvanced);
}

/** Whether a draft's data keeps it from being written together with others. */
export function standsAlone(session: Session, { kind, resource, isSet }: WritePlan, draft: Draft): boolean {
  if (kind === "delete") return false;
  const reachesOthers = (key: BelongsTo): boolean =>
    (draft.data[key.name] !== null || kind === "update") &&
    (hasLinkHooks(session, key) ||
      (key.target.table === resource.table && (kind === "update" || Boolean(resource.version))));
  return changesMembers(resource, draft) || (!isSet && keysIn(resource, draft.data).some(reachesOthers));
}

/** As many of the first drafts as can form a batch, and at most `size`. */
export function nextBatch(
  session: Session,
  plan: WritePlan,
  drafts: readonly Draft[],
  from: number,
  size: number,
): Draft[] {
  const first = drafts[from] as Draft;
  if (size === 1 || standsAlone(session, plan, first)) return [first];
  const [batch, ids] = [[first], new Set([first.id])];
  for (const draft of drafts.slice(from + 1, from + size)) {
    const isRepeat = plan.kind !== "create" && ids.has(draft.id);
    if (isRepeat || standsAlone(session, plan, draft) || !isSameFilter(draft.writable ?? ALL, first.writable ?? ALL))
      break;
    ids.add(draft.id);
    batch.push(draft);
  }
  return batch;
}
