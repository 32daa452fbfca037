import { andThen } from "../../query/awaitable.ts";
import { dependenciesOf } from "../../query/dependencies.ts";
import type { Filter } from "../../query/filter.ts";
import { ALL, and } from "../../query/filter.ts";
import { type Attribute, type BelongsTo, ownColumns, type Resource } from "../../schema/graph.ts";
import type { Awaitable } from "../../schema/types.ts";
import type { TableTraits, WriteKind } from "../../store/batching.ts";
import { abilitiesOf } from "../../store/built-in.ts";
import { Foresight, foresightOf } from "../context/foresight.ts";
import type { Session } from "../context/session.ts";
import { hasHooks, isHandled } from "../context/user-code.ts";
import type { Plan } from "../read/plan.ts";
import { plan } from "../read/plan.ts";
import { homeOf } from "../storage/records.ts";
import type { Increments } from "./increments.ts";
import type { Draft, Job } from "./job.ts";
import { isRowSet } from "./job.ts";
import { keysWithParts } from "./key-parts.ts";
import { hasLinkHooks } from "./link-changes.ts";

// The second stage: what the others have to do, from the resource's behaviour, the caller's rules and the store.

export interface WritePlan {
  readonly kind: WriteKind;
  readonly resource: Resource;
  readonly isSet: boolean;
  readonly rule: Filter;
  /** The rows that the caller may get. */
  readonly readable: Filter;
  /** What to load for the answer. Absent if that is the id alone. */
  readonly answer?: Plan;
  /** Absent unless the store tells what its table is like. */
  readonly traits?: TableTraits;
  /** The store writes a batch in one statement, and returns its rows. */
  readonly compiles: boolean;
  /** Such a row is as it will be stored, since no trigger changes it afterwards. */
  readonly returnsRows: boolean;
  /** Hooks, validators or handlers see the write. */
  readonly isObserved: boolean;
  /** The columns to read of a row once it is written. */
  readonly columns: readonly (Attribute | BelongsTo)[];
}

const NO_COLUMNS: WritePlan["columns"] = [];

function isObserved(session: Session, resource: Resource, kind: WriteKind): boolean {
  const validates = kind !== "delete" && session.runtime.behaviour(resource).validators.length > 0;
  return validates || hasHooks(session, resource, kind) || isHandled(session, resource, kind);
}

/** The columns that a write needs of a row as it was. */
export function previousColumns(
  session: Session,
  resource: Resource,
  kind: WriteKind,
  increments: readonly (Increments | undefined)[] = [],
): readonly (Attribute | BelongsTo)[] {
  if (isObserved(session, resource, kind)) return resource.columns;
  const parts = keysWithParts(resource).flatMap(ownColumns);
  return resource.columns.filter((field) =>
    field.kind === "belongsTo"
      ? kind === "update"
      : field.version ||
        (kind === "update" &&
          (field.immutable || parts.includes(field) || increments.some((each) => each?.has(field)))),
  );
}

export async function planJob(
  session: Session,
  { kind, resource, writes, selection }: Job<unknown>,
): Promise<WritePlan> {
  const { access } = session;
  const isSet = isRowSet(writes);
  const isAnswered = selection && (selection.fields.length + selection.includes.length > 0 || resource.version);
  const answer = isAnswered ? await plan(session, selection) : undefined;
  const traits = await abilitiesOf(homeOf(session, resource))?.batching?.traits(resource);
  const compiles = traits?.compiled.has(kind) === true && !isHandled(session, resource, kind);
  return {
    kind,
    resource,
    isSet,
    rule: await access.rows(resource, kind),
    readable: answer || (kind !== "create" && !isSet) ? await access.rowsOrNone(resource, "get") : ALL,
    answer,
    traits,
    compiles,
    returnsRows: compiles && !traits?.triggered.has(kind),
    isObserved: isObserved(session, resource, kind),
    columns:
      kind !== "delete" && hasHooks(session, resource, kind, "after")
        ? resource.columns
        : (answer?.columns ?? NO_COLUMNS),
  };
}

/** The plan to follow once the transaction has begun, which may have shown that the schema has changed. */
export function replanned(session: Session, job: Job<unknown>, plan: WritePlan): Awaitable<WritePlan> {
  const edition = plan.traits?.edition;
  if (edition === undefined) return plan;
  const traits = abilitiesOf(homeOf(session, job.resource))?.batching.traits(job.resource);
  return andThen(traits, (now) => (now?.edition === edition ? plan : planJob(session, job)));
}

/** The rule that a written row has to pass. */
export const ruleOnResult = ({ rule }: WritePlan, { writable = ALL }: Draft): Filter => and(rule, writable);

/** Whether a statement can try a filter on the rows that it writes. It cannot see its own changes to other rows. */
export function isTestable(
  { runtime }: Session,
  { resource, returnsRows, traits }: WritePlan,
  filter: Filter,
): boolean {
  if (!returnsRows || filter === ALL) return returnsRows;
  const { tables, hasSql } = dependenciesOf(filter);
  return !(runtime.federated || traits?.securesRows || hasSql || tables.has(resource.table));
}

/** Whether a draft changes more than its own row's columns. */
export const changesMembers = (resource: Resource, { data, write }: Draft): boolean =>
  write.mode !== undefined ||
  resource.relationships.some((link) => link.kind !== "belongsTo" && data[link.name] !== undefined);

/** Runs a write with what its user code, and its table's triggers, are expected to change. */
export function foreseeing<T>(
  session: Session,
  resource: Resource,
  kind: WriteKind,
  work: (session: Session) => Promise<T>,
  traits?: TableTraits,
): Promise<T> {
  // A trigger on new or deleted rows often keeps a count on their parent.
  const parents =
    kind !== "update" &&
    traits?.triggered.has(kind) &&
    resource.relationships.filter((link) => link.kind === "belongsTo");
  const expecting = parents
    ? { ...session, foresights: [...session.foresights, new Foresight(parents.map((key) => key.target))] }
    : session;
  const runsUserCode =
    isObserved(session, resource, kind) || resource.relationships.some((link) => hasLinkHooks(session, link));
  return runsUserCode ? foresightOf(session, resource, kind).during(expecting, work) : work(expecting);
}
