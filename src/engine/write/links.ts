import { JsonApiError } from "../../query/api-error.ts";
import { problem, refusal, repointing, sourceOf } from "../../query/errors.ts";
import { ALL, and, type Filter, relatedTo, withIds } from "../../query/filter.ts";
import { enforce } from "../../query/limits.ts";
import {
  fieldLabel,
  type Has,
  type ManyToMany,
  type Relationship,
  type Resource,
  type Row,
} from "../../schema/graph.ts";
import { quote } from "../../schema/names.ts";
import { readId, type Session } from "../context/session.ts";
import { announce, type LinkChange } from "../hooks.ts";
import type { Data } from "./input.ts";
import { authoriseUpdate, previousColumns, updateRows } from "./update.ts";

export type LinkMode = "replace" | "add" | "remove";

const MAX_REPORTED = 100;

async function existing(
  session: Session,
  resource: Resource,
  given: readonly string[],
  where: Filter,
): Promise<Set<string | undefined>> {
  const ids = given.flatMap((id) => readId(resource, id) ?? []);
  const rows =
    ids.length === 0
      ? []
      : await session.store.find({
          resource,
          fields: [],
          where: and(withIds(resource, ids), where),
          sort: [],
          // Without a rule the foreign key is enough, but on MySQL that takes a share of its own.
          lock: where === ALL && !resource.version ? undefined : session.lockToRely(resource),
        });
  return new Set(rows.map((row) => row.id));
}

/** The distinct ids of a relationship's new targets. One that fails the filter is 404, like one that is missing. */
export async function findTargets(
  session: Session,
  link: Relationship,
  given: readonly string[],
  where: Filter,
): Promise<string[]> {
  const { target } = link;
  enforce(session.limits, "documentResources", given.length, sourceOf(link));
  const found = await existing(session, target, given, where);
  const ids = given.map((id) => readId(target, id));
  const missing = given.flatMap((id, at) =>
    found.has(ids[at]) ? [] : [{ id, path: link.many ? `/data/${at}` : "/data" }],
  );
  if (missing.length === 0) return [...new Set(ids as string[])];
  throw new JsonApiError(
    missing
      .slice(0, MAX_REPORTED)
      .map(({ id, path }) =>
        problem("related_not_found", `There is no ${target.type} with the id ${quote(id)}.`, sourceOf(link, path)),
      ),
  );
}

const keysIn = (resource: Resource, data: Data) =>
  resource.columns.filter((field) => field.kind === "belongsTo").filter((key) => data[key.name] !== undefined);

/** How some data changes the `belongsTo` relationships of some rows. */
export function keyChanges(resource: Resource, rows: readonly Row[], data: Data): LinkChange[] {
  const listOf = (key: unknown): string[] => (typeof key === "string" ? [key] : []);
  return keysIn(resource, data).flatMap((link) =>
    rows
      .filter((row) => (row[link.name] ?? null) !== data[link.name])
      .map((row) => ({ link, id: row.id, added: listOf(data[link.name]), removed: listOf(row[link.name]) })),
  );
}

/** Setting a key changes the relationship of its old and its new target, so a write rule on that side holds too. */
export async function checkInverseRules(
  session: Session,
  resource: Resource,
  sent: Data,
  rows: readonly Row[],
): Promise<void> {
  for (const { name, inverse, target } of keysIn(resource, sent)) {
    const ids = new Set([sent[name], ...rows.map((row) => row[name])].filter((id) => typeof id === "string"));
    if (ids.size === 0) continue;
    const rule = await session.access.demandField(inverse, "write");
    await session.demandAll(
      target,
      [...ids],
      rule,
      `You may not change ${fieldLabel(inverse)} of that ${target.type}.`,
    );
  }
}

/** A link belongs to both sides. The other side's own write rule decides; without one, its update rule does. */
async function authoriseLinks(
  session: Session,
  { inverse, target }: ManyToMany,
  ids: readonly string[],
): Promise<void> {
  if (!inverse.declared) return;
  const { access, runtime } = session;
  const hasRule = runtime.behaviour(target).ruledFields.has(inverse);
  const rule = and(
    await access.demandField(inverse, "write"),
    hasRule ? ALL : await access.rowsOrNone(target, "update"),
  );
  const reason = hasRule ? "" : ` Without a write rule of its own, that takes the right to update the ${target.type}.`;
  await session.demandAll(target, ids, rule, `You may not change ${fieldLabel(inverse)}.${reason}`);
}

async function authoriseChildren(
  session: Session,
  { inverse: key, target }: Has,
  ids: readonly string[],
): Promise<void> {
  if (!session.trusted && (key.readOnly || !session.runtime.behaviour(target).operations.has("update"))) {
    throw refusal(
      "forbidden",
      `This would update ${key.declared ? fieldLabel(key) : `a ${target.type}`}, which clients cannot do.`,
      sourceOf(key.inverse),
    );
  }
  await authoriseUpdate(session, target, ids, [key]);
}

/** Adds, removes or replaces members. Members that the caller cannot see stay as they are. */
export async function changeMembers(
  session: Session,
  link: Has | ManyToMany,
  id: string,
  mode: LinkMode,
  given: readonly string[],
): Promise<void> {
  const { target } = link;
  const { access, limits, store } = session;
  const visible = mode === "add" ? ALL : await access.targets(link);
  const named = mode === "remove" ? ([...(await existing(session, target, given, visible))] as string[]) : given;
  const where = and(relatedTo(link, id), mode === "replace" ? visible : withIds(target, named));
  const rows = await store.find({ resource: target, fields: [], where, sort: [], limit: limits.documentResources + 1 });
  enforce(limits, "documentResources", rows.length, sourceOf(link));
  const [current, wanted] = [new Set(rows.map((row) => row.id)), new Set(named)];
  const added = mode === "remove" ? [] : [...wanted.difference(current)];
  const removed = mode === "add" ? [] : [...(mode === "remove" ? current : current.difference(wanted))];
  // What is named but would not change is checked too, so that a refusal says nothing about the present members.
  const touched = [...wanted.union(new Set(removed))];
  if (link.kind === "manyToMany") {
    await authoriseLinks(session, link, touched);
    await announce(session, "before", [{ link, id, added, removed }]);
    session.changed(link.resource, target);
    await store.unlink(link, id, removed);
    await store.link(link, id, added);
    await authoriseLinks(session, link, [...added, ...removed]);
    return announce(session, "after", [{ link, id, added, removed }]);
  }
  // Locked before they are judged, so that none changes hands in between.
  const locked = await store.find({
    resource: target,
    fields: previousColumns(session, target),
    where: withIds(target, [...removed, ...added]),
    sort: [],
    lock: "update",
  });
  await authoriseChildren(session, link, touched);
  const key = link.inverse.name;
  const leaving = new Set(removed);
  const { left = [], joined = [] } = Object.groupBy(locked, (row) => (leaving.has(row.id) ? "left" : "joined"));
  // A child that has just been moved to another parent is no longer this one's to unlink.
  for (const [children, parent] of [
    [left.filter((row) => row[key] === id), null],
    [joined, id],
  ] as const) {
    await repointing(
      () => sourceOf(link)?.pointer,
      () => updateRows(session, target, children, { [key]: parent }),
    );
  }
}

/** Applies the relationships in some data that are not kept in the record's own row. */
export async function replaceLinks(
  session: Session,
  resource: Resource,
  id: string,
  data: Data,
  isNew: boolean,
): Promise<void> {
  for (const link of resource.relationships) {
    if (link.kind === "belongsTo" || data[link.name] === undefined) continue;
    const ids = [(data[link.name] as string | string[] | null) ?? []].flat();
    if (!isNew || ids.length > 0) await changeMembers(session, link, id, isNew ? "add" : "replace", ids);
  }
}
