import { refusal, repointing, sourceOf } from "../../query/errors.ts";
import { ALL, and, relatedTo, withIds } from "../../query/filter.ts";
import { enforce } from "../../query/limits.ts";
import { linkedTo } from "../../query/records.ts";
import type { Has, ManyToMany } from "../../schema/graph.ts";
import { fieldLabel } from "../../schema/graph.ts";
import type { Session } from "../context/session.ts";
import { noteChanged } from "../context/transaction.ts";
import { isHandled } from "../context/user-code.ts";
import { assertAllowed, findByIds } from "../read/locate.ts";
import { homeOf, storeOf } from "../storage/records.ts";
import type { Draft, LinkMode, RunJob } from "./job.ts";
import { idsOf } from "./job.ts";
import type { LinkChange } from "./link-changes.ts";
import { announce, hasLinkHooks, keyChanges } from "./link-changes.ts";
import { refusedChange } from "./load.ts";
import { orderAfterReplacing } from "./order.ts";
import type { WritePlan } from "./plan.ts";
import { changesMembers, previousColumns } from "./plan.ts";
import { existing } from "./targets.ts";
import { forget } from "./verify.ts";

// The sixth stage: join tables, and the keys of other rows.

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
  await assertAllowed(session, target, ids, rule, `You may not change ${fieldLabel(inverse)}.${reason}`);
}

async function authoriseChildren(
  session: Session,
  { inverse: key, target }: Has,
  ids: readonly string[],
): Promise<void> {
  const { access, runtime, trusted } = session;
  if (!trusted && (key.readOnly || !runtime.behaviour(target).operations.has("update"))) {
    throw refusal(
      "forbidden",
      `This would update ${key.declared ? fieldLabel(key) : `a ${target.type}`}, which clients cannot do.`,
      sourceOf(key.inverse),
    );
  }
  const rule = and(await access.rows(target, "update"), await access.demandField(key, "write"));
  await assertAllowed(session, target, ids, rule, refusedChange(target, "update"));
}

async function changeChildren(
  session: Session,
  run: RunJob,
  { link, id, added, removed }: LinkChange & { link: Has },
  touched: readonly string[],
): Promise<void> {
  const { target, inverse: key } = link;
  // Locked before they are judged, so that none changes hands in between.
  const fields = previousColumns(session, target, "update");
  const locked = await findByIds(session, target, [...removed, ...added], ALL, fields, { lock: "update" });
  await authoriseChildren(session, link, touched);
  const leaving = new Set(removed);
  const { left = [], joined = [] } = Object.groupBy(locked, (row) => (leaving.has(row.id) ? "left" : "joined"));
  // A child that has just been moved to another parent is no longer this one's to unlink.
  for (const [rows, parent] of [
    [left.filter((row) => row[key.name] === id), null],
    [joined, id],
  ] as const) {
    const writes = { rows, change: { data: linkedTo(key, parent) } };
    if (rows.length > 0)
      await repointing(
        () => sourceOf(link)?.pointer,
        () => run(session, { kind: "update", resource: target, writes, answer() {} }),
      );
  }
}

/** Adds, removes or replaces members. Members that the caller cannot see stay as they are. */
async function changeMembers(
  session: Session,
  run: RunJob,
  link: Has | ManyToMany,
  id: string,
  mode: LinkMode,
  given: readonly string[],
  isNew: boolean,
): Promise<void> {
  const { target } = link;
  const { access, limits } = session;
  const store = storeOf(session);
  const visible = mode === "add" ? ALL : await access.targets(link);
  const named = mode === "remove" ? [...(await existing(session, target, given, visible))] : given;
  const where = and(relatedTo(link, id), mode === "replace" ? visible : withIds(target, named));
  const rows = isNew
    ? []
    : await store.find({ resource: target, fields: [], where, sort: [], limit: limits.documentResources + 1 });
  enforce(limits, "documentResources", rows.length, sourceOf(link));
  const [current, wanted] = [new Set(idsOf(rows)), new Set(named)];
  const added = mode === "remove" ? [] : [...wanted.difference(current)];
  const removed = mode === "add" ? [] : [...(mode === "remove" ? current : current.difference(wanted))];
  // What is named but would not change is checked too, so that a refusal says nothing about the present members.
  const touched = [...wanted.union(new Set(removed))];
  if (link.kind !== "manyToMany") return changeChildren(session, run, { link, id, added, removed }, touched);
  await authoriseLinks(session, link, touched);
  await announce(session, "before", [{ link, id, added, removed }]);
  noteChanged(session, [link.resource, target]);
  const order = link.order && mode === "replace" && (await orderAfterReplacing(session, link, id, current, wanted));
  await store.unlink(link, id, removed);
  await store.link(link, id, added);
  if (order) await homeOf(session, link.resource)?.reorder?.(link, id, order);
  await authoriseLinks(session, link, [...added, ...removed]);
  await announce(session, "after", [{ link, id, added, removed }]);
}

/** Applies the relationships of a draft that are not kept in the record's own row. */
async function linkMembers(session: Session, run: RunJob, { kind, resource }: WritePlan, draft: Draft): Promise<void> {
  const { id = "", data, sent, write, returned } = draft;
  const isNew = kind === "create";
  for (const link of resource.relationships) {
    if (link.kind === "belongsTo" || data[link.name] === undefined) continue;
    const ids = [(data[link.name] as string | string[] | null) ?? []].flat();
    // A handler may have linked its new record itself.
    if (!isNew || ids.length > 0)
      await changeMembers(
        session,
        run,
        link,
        id,
        isNew ? "add" : "replace",
        ids,
        isNew && !returned && !hasLinkHooks(session, link),
      );
  }
  const [link] = draft.fields as (Has | ManyToMany)[];
  if (write.mode && link) await changeMembers(session, run, link, id, write.mode, sent[link.name] as string[], false);
}

/** Returns how the rows' own keys have changed, for the after hooks of links. */
export async function writeLinks(
  session: Session,
  run: RunJob,
  plan: WritePlan,
  drafts: readonly Draft[],
): Promise<LinkChange[]> {
  const { kind, resource } = plan;
  const isLeftToHandler = kind === "update" && isHandled(session, resource, kind);
  const changes = keyChanges(session, resource, isLeftToHandler ? drafts.filter((draft) => draft.wasPassedOn) : drafts);
  // A record has no id until it is written, so even the before hooks of its links come after that.
  if (kind === "create") await announce(session, "before", changes);
  for (const draft of drafts) {
    if (!changesMembers(resource, draft)) continue;
    await linkMembers(session, run, plan, draft);
    forget([draft]);
  }
  return changes;
}
