import { dependenciesOf } from "../../query/dependencies.ts";
import type { Filter } from "../../query/filter.ts";
import { ALL, and, conjuncts, fieldValue, NONE, oneOf, remainder } from "../../query/filter.ts";
import type { BelongsTo, Resource, StoredField } from "../../schema/graph.ts";
import type { TargetCondition } from "../../store/batching.ts";
import { isForeseen } from "../context/foresight.ts";
import { readId } from "../context/ids.ts";
import type { Session } from "../context/session.ts";
import { transactionOf } from "../context/transaction.ts";
import { hasHooks, isHandled } from "../context/user-code.ts";
import type { Plan } from "../read/plan.ts";
import { reachesUnguarded } from "../storage/cascades.ts";
import { homeOf } from "../storage/records.ts";
import { destroysAny } from "./destroy.ts";
import type { Draft } from "./job.ts";
import { keysTouchedBy, keysWithParts } from "./key-parts.ts";
import { hasLinkHooks } from "./link-changes.ts";
import type { WritePlan } from "./plan.ts";
import { changesMembers, isTestable, ruleOnResult } from "./plan.ts";
import { keysIn } from "./targets.ts";
import type { Precondition } from "./versions.ts";

// Where nothing has to be read ahead of a write, what the Load stage would check goes into its statement.

/** The conditions of one row's statement. */
export interface Guard {
  readonly where: Filter;
  readonly targets: readonly TargetCondition[];
  readonly edition: unknown;
  /** The row that it leaves is known to pass the write's rule, and to be readable. */
  readonly passes: boolean;
  readonly isReadable: boolean;
  /** Nothing is left to do or to fail after it, so it needs no transaction. */
  readonly autocommits: boolean;
}

/** The versions that a precondition allows, unless it takes the row to judge it. */
function versionFilter(
  { trusted }: Session,
  { version }: Resource,
  expected: Precondition | undefined,
): Filter | undefined {
  if (expected === undefined) return version?.version === "required" && !trusted ? undefined : ALL;
  if (expected === "*") return ALL;
  if (!version || "noneMatch" in expected) return undefined;
  return oneOf(fieldValue(version), expected.filter((each) => /^(0|[1-9]\d{0,9})$/.test(each)).map(Number));
}

/** The targets that a draft links to, unless linking takes more than setting the key. */
async function targetsOf(
  session: Session,
  { kind, resource }: WritePlan,
  { data, sent }: Draft,
): Promise<Map<BelongsTo, TargetCondition> | undefined> {
  const { access } = session;
  const targets = new Map<BelongsTo, TargetCondition>();
  for (const key of keysIn(resource, data)) {
    const { target, name, inverse } = key;
    const given = data[name] as string | null;
    if (given === null && kind === "create") continue;
    if (given === null ? !key.value.nullable || key.family?.required : readId(target, given) !== given)
      return undefined;
    if (target.version || hasLinkHooks(session, key) || isForeseen(session, target)) return undefined;
    const isNamed = sent[name] !== undefined;
    if (isNamed && (await access.field(inverse, "write")) !== ALL) return undefined;
    if (given !== null)
      targets.set(key, { resource: target, id: given, where: isNamed ? await access.rowsOrNone(target, "get") : ALL });
  }
  return targets;
}

/** Moves a rule for a new row onto its targets, if it is about nothing else. */
function moveOntoTargets(rule: Filter, targets: Map<BelongsTo, TargetCondition>): boolean {
  const parts = conjuncts(rule);
  if (!parts.every((part) => part.kind === "some" && targets.has(part.relationship as BelongsTo))) return false;
  for (const { relationship, filter } of parts as Extract<Filter, { kind: "some" }>[]) {
    const target = targets.get(relationship as BelongsTo) as TargetCondition;
    targets.set(relationship as BelongsTo, { ...target, where: and(target.where, remainder(filter, target.where)) });
  }
  return true;
}

/** Whether an update leaves alone everything that a filter reads. */
function isUntouched(filter: Filter, resource: Resource, { data }: Draft): boolean {
  if (filter === ALL) return true;
  const { fields, hasSql } = dependenciesOf(filter);
  // The database may work a generated column out from any other.
  const isChanged = (field: StoredField): boolean =>
    field.resource.table === resource.table &&
    (field.resource !== resource ||
      (field.kind !== "id" && data[field.name] !== undefined) ||
      (field.kind === "attribute" &&
        Boolean(field.version || field.timestamp === "updated" || field.generated || field.readOnly)));
  return !hasSql && !fields.values().some(isChanged);
}

/** Whether the answer can be made from the written row alone, with nothing more that could fail. */
const isSelfContained = (answer: Plan | undefined): boolean =>
  !answer ||
  (answer.edges.length + answer.computed.length === 0 && answer.guarded.values().every((rule) => rule === NONE));

function needsLoad(session: Session, plan: WritePlan, draft: Draft): boolean {
  const { kind, resource, isSet, isObserved, traits } = plan;
  const { validators } = session.runtime.behaviour(resource);
  if (isSet || session.runtime.federated || traits?.triggered.has(kind) || changesMembers(resource, draft)) return true;
  // The checks of such a key take its target's values, and `Store.save` would return a row without it.
  if (
    keysWithParts(resource).length > 0 &&
    (!plan.compiles || kind === "create" || keysTouchedBy(resource, draft.data).length > 0)
  )
    return true;
  if (kind === "create")
    return validators.length > 0 || hasHooks(session, resource, kind, "before") || isHandled(session, resource, kind);
  if (isObserved || draft.id === undefined || draft.faults.length > 0 || draft.increments) return true;
  if (kind === "delete") return destroysAny(resource) || reachesUnguarded(resource);
  return (
    draft.fields.some((field) => "immutable" in field && field.immutable) ||
    (draft.fields.length === 0 && !resource.version)
  );
}

export async function guardFor(
  session: Session,
  plan: WritePlan,
  draft: Draft,
  explicit = false,
): Promise<Guard | undefined> {
  const { kind, resource, rule, readable, answer, compiles, traits, isObserved } = plan;
  if (needsLoad(session, plan, draft)) return undefined;
  const targets = await targetsOf(session, plan, draft);
  const versions = kind === "create" ? ALL : versionFilter(session, resource, draft.write.expected);
  if (!targets || !versions) return undefined;
  let [where, passes, isReadable] = [ALL, true, true];
  if (kind === "create") {
    const onResult = ruleOnResult(plan, draft);
    passes = onResult === ALL || (isTestable(session, plan, onResult) && moveOntoTargets(onResult, targets));
    isReadable = remainder(readable, passes ? onResult : ALL) === ALL;
  } else {
    const writable: Filter[] = [];
    for (const field of draft.fields) {
      const own = session.access.field(field, "write");
      if (own !== ALL) writable.push(await own);
    }
    const unread = remainder(and(rule, ...writable), readable);
    where = and(versions, readable, unread);
    if (kind === "update") {
      isReadable = isUntouched(readable, resource, draft);
      passes = (unread === ALL && isReadable) || isUntouched(rule, resource, draft);
    }
  }
  const isAnswerable = !answer || isReadable || (!explicit && isTestable(session, plan, readable));
  // A chosen number takes a second statement, which moves the table's numbering past it.
  const takesNumber = kind === "create" && draft.data.id !== undefined && resource.id.value.kind === "integerId";
  const isAlone = passes && isAnswerable && isSelfContained(answer) && !isObserved && !takesNumber;
  const autocommits =
    isAlone && traits?.autocommits !== false && !transactionOf(session) && !session.runtime.changes?.hasFeed;
  const guard = { where, targets: [...targets.values()], edition: traits?.edition, passes, isReadable, autocommits };
  if (compiles) return guard;
  // `Store.save` checks only that the rows exist, and a database lets a new row refer to itself.
  const isPlain =
    where === ALL && guard.targets.every((target) => target.where === ALL && target.resource.table !== resource.table);
  const canSave = kind !== "delete" && !resource.version && homeOf(session, resource)?.save;
  return canSave && autocommits && isPlain && isReadable ? guard : undefined;
}
