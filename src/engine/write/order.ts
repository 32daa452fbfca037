import { ALL } from "../../query/filter.ts";
import { withTieBreak } from "../../query/sort.ts";
import { isEqual } from "../../runtime/index.ts";
import type { ManyToMany } from "../../schema/graph.ts";
import type { Session } from "../context/session.ts";
import { storeOf } from "../storage/records.ts";
import { idsOf } from "./job.ts";

/**
 * The order that an ordered many-to-many is to have once the members that the caller sees are replaced, unless removing
 * and appending will give it. The new members take the places of the old, so those that are hidden keep theirs.
 */
export async function orderAfterReplacing(
  session: Session,
  relationship: ManyToMany,
  id: string,
  seen: ReadonlySet<string>,
  wanted: ReadonlySet<string>,
): Promise<string[] | undefined> {
  const query = { relationship, parentIds: [id], where: ALL, fields: [], sort: withTieBreak(relationship.target, []) };
  const present = idsOf(await storeOf(session).findRelated({ ...query, inOrder: true }));
  const rest = wanted.values();
  const placed = present.flatMap((member) =>
    seen.has(member) || wanted.has(member) ? (rest.next().value ?? []) : member,
  );
  const order = [...placed, ...rest];
  const appended = new Set([...present.filter((member) => wanted.has(member) || !seen.has(member)), ...wanted]);
  return isEqual(order, [...appended]) ? undefined : order;
}
