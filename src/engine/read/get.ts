import { ALL, and, type Filter, NONE, relatedTo, withIds } from "../../query/filter.ts";
import { toRecord } from "../../query/records.ts";
import type { ListQuery, Loaded, Selection } from "../../query/selection.ts";
import { keptOrder } from "../../query/sort.ts";
import { TypedQueryReader } from "../../query/typed-query.ts";
import { fieldLabel, type Polymorphic, type Relationship, type Row } from "../../schema/graph.ts";
import { notFound, readId } from "../context/ids.ts";
import type { Session } from "../context/session.ts";
import { transact } from "../context/transaction.ts";
import { hasHooks, isHandled, runHandlers, runHooks } from "../context/user-code.ts";
import { rowOf } from "../storage/handled-rows.ts";
import { storeOf } from "../storage/records.ts";
import { findAhead } from "./ahead.ts";
import { type Listed, list } from "./list.ts";
import { Loader } from "./load.ts";
import { assertAllowed, locate } from "./locate.ts";
import { type Plan, plan } from "./plan.ts";
import { reread } from "./returned.ts";
import { Tally } from "./tally.ts";

/** Loads one record if it passes the filter: from the store, or from what user code returned. */
export async function loadOne(
  session: Session,
  planned: Plan,
  id: string,
  where: Filter,
  tally: Tally,
  returned?: Row,
): Promise<Loaded | undefined> {
  const { resource, columns: fields } = planned;
  const query = { resource, fields, where: and(withIds(resource, [id]), where), sort: [] };
  const found = !returned && planned.edges.length > 0 ? await findAhead(storeOf(session), planned, query) : undefined;
  const rows =
    found?.rows ??
    (await (returned ? reread(session, resource, [returned], fields, where) : storeOf(session).find(query)));
  const items = new Loader(session, tally, returned && [returned], found?.ahead).load(planned, rows);
  return (items instanceof Promise ? await items : items)[0];
}

async function fromHandlers(session: Session, planned: Plan, id: string, rule: Filter): Promise<Loaded | undefined> {
  const { resource } = planned;
  const record = await runHandlers(session, resource, "get", { id }, async () => {
    const selection = new TypedQueryReader(session).selection(resource, {});
    const item = await loadOne(session, await plan(session, selection), id, rule, new Tally(session.limits));
    return item ? toRecord(selection, item) : null;
  });
  return record ? loadOne(session, planned, id, rule, new Tally(session.limits), rowOf(resource, record)) : undefined;
}

export function get(outer: Session, selection: Selection, given: string): Promise<Loaded> {
  const { resource } = selection;
  const isHooked = hasHooks(outer, resource, "get");
  const run = async (session: Session): Promise<Loaded> => {
    const ruling = session.access.rows(resource, "get");
    const rule = ruling instanceof Promise ? await ruling : ruling;
    const planning = plan(session, selection);
    const planned = planning instanceof Promise ? await planning : planning;
    const id = readId(resource, given);
    if (id === undefined) throw notFound(resource, given);
    if (isHooked) await runHooks(session, resource, "before", "get", () => ({ id }));
    const item = await (isHandled(session, resource, "get")
      ? fromHandlers(session, planned, id, rule)
      : loadOne(session, planned, id, rule, new Tally(session.limits)));
    if (!item) throw notFound(resource, given);
    if (isHooked) await runHooks(session, resource, "after", "get", () => ({ id, record: toRecord(selection, item) }));
    return item;
  };
  return isHooked ? transact(outer, run) : run(outer);
}

/** The members of one record's relationship that the caller may see. It throws unless they may see the relationship. */
export async function members(session: Session, link: Relationship, given: string): Promise<Filter> {
  const { access } = session;
  const { resource, target } = link;
  const readable = await access.rows(resource, "get");
  const visible = await access.demandField(link, "read");
  const targets = await access.targets(link);
  const parent = await locate(session, resource, given, readable, link.kind === "belongsTo" ? [link] : []);
  await assertAllowed(session, resource, [parent.id], visible, `You may not read ${fieldLabel(link)} here.`);
  if (link.kind !== "belongsTo") return and(relatedTo(link, parent.id), targets);
  return parent[link.name] === null ? NONE : and(withIds(target, [parent[link.name] as string]), targets);
}

export async function listRelated(session: Session, link: Relationship, id: string, query: ListQuery): Promise<Listed> {
  const within = await members(session, link, id);
  const sort = keptOrder(link, readId(link.resource, id) as string);
  return list(session, query, within, sort && { sort, hasHidden: (await session.access.targets(link)) !== ALL });
}

/** The id of a to-one's target, or of one given member of a to-many. */
export async function relatedId(
  session: Session,
  link: Relationship,
  id: string,
  memberId?: string,
): Promise<string | undefined> {
  const where = await members(session, link, id);
  if (memberId !== undefined) return (await locate(session, link.target, memberId, where)).id;
  return where === NONE
    ? undefined
    : (await storeOf(session).find({ resource: link.target, fields: [], where, sort: [], limit: 1 }))[0]?.id;
}

/** The branch that one record has set. If its target is hidden or missing this is the first, whatever the type is. */
export async function branchOf(session: Session, link: Polymorphic, given: string): Promise<Relationship> {
  const { resource, branches } = link;
  const parent = await locate(session, resource, given, await session.access.rows(resource, "get"), branches);
  const branch = branches.find(({ name }) => parent[name] !== null);
  const isSeen = branch && (await relatedId(session, branch, given)) !== undefined;
  return isSeen ? branch : (branches[0] as Relationship);
}

export async function getRelated(
  session: Session,
  link: Relationship,
  id: string,
  selection: Selection,
  memberId?: string,
): Promise<Loaded | null> {
  const targetId = await relatedId(session, link, id, memberId);
  if (targetId !== undefined) return get(session, selection, targetId);
  // What would be refused with a target is refused without one.
  await plan(session, selection);
  return null;
}
