import { and, fieldValue, not, oneOf, present } from "../../query/filter.ts";
import { enforce } from "../../query/limits.ts";
import { withTieBreak } from "../../query/sort.ts";
import { type BelongsTo, isUnguarded, type Resource, type Row } from "../../schema/graph.ts";
import { unlinked } from "../../schema/key-parts.ts";
import type { Session } from "../context/session.ts";
import { assertAllowed } from "../read/locate.ts";
import type { Tally } from "../read/tally.ts";
import { storeOf } from "../storage/records.ts";
import type { RunJob } from "./job.ts";
import { idsOf } from "./job.ts";
import { previousColumns } from "./plan.ts";

/** How far one delete has come through keys with `onDelete: "destroy"`. */
export interface Descent {
  readonly depth: number;
  /** The rows that are on their way out, which a cycle must not come back to. */
  readonly doomed: Map<Resource, Set<string>>;
  readonly tally: Tally;
  /** The rows at this depth are the database's to delete. */
  readonly isCascade?: boolean;
}

export const newDescent = (tally: Tally): Descent => ({ depth: 0, doomed: new Map(), tally });

/** A resource, and those whose rows the database deletes with its own. */
export function cascadeOf(resource: Resource): Set<Resource> {
  const deleted = new Set([resource]);
  for (const each of deleted)
    for (const { inverse, target } of each.relationships)
      if (inverse.kind === "belongsTo" && inverse.onDelete === "cascade") deleted.add(target);
  return deleted;
}

/** The resources that a delete can change: those that it cascades to, and those at the far ends of their links. */
export const reachOfDelete = (resource: Resource): Resource[] =>
  [...cascadeOf(resource)].flatMap((each) => [each, ...each.relationships.map((link) => link.target)]);

export const destroysAny = (resource: Resource): boolean =>
  cascadeOf(resource)
    .values()
    .some((each) => each.relationships.some(({ inverse }) => inverse.kind === "belongsTo" && inverse.destroys));

/** Locks the rows that have one of some ids in a key, and that are not deleted or on their way out already. */
async function childrenOf(
  session: Session,
  key: BelongsTo,
  ids: readonly string[],
  { doomed, tally }: Descent,
  isRemoved: boolean,
): Promise<Row[]> {
  const { resource } = key;
  const { limits, runtime } = session;
  const known = doomed.get(resource) ?? new Set<string>();
  const marks = key.destroys ? runtime.behaviour(resource).deletionMarks : [];
  const rows = await storeOf(session).find({
    resource,
    fields: previousColumns(session, resource, "delete"),
    where: and(oneOf(fieldValue(key), ids), ...marks.map((mark) => not(present(fieldValue(mark))))),
    sort: withTieBreak(resource, []),
    limit: (limits.destroyRows ?? 0) + known.size + 1,
    lock: "update",
  });
  const fresh = rows.filter((row) => !known.has(row.id));
  tally.addDestroyed(fresh.length);
  // A cycle ends at a row that is deleted later, and whose key would restrict this delete.
  const closing =
    isRemoved && key.destroys && key.value.nullable && !isUnguarded(key) ? rows.filter((row) => known.has(row.id)) : [];
  if (closing.length > 0) await storeOf(session).update(resource, idsOf(closing), unlinked(key));
  return fresh;
}

/** Deletes, through the pipeline, what depends on some rows by a key that destroys, also behind the database's cascades. */
export async function destroyDependants(
  session: Session,
  run: RunJob,
  resource: Resource,
  ids: readonly string[],
  descent: Descent,
): Promise<void> {
  descent.doomed.set(resource, new Set(ids).union(descent.doomed.get(resource) ?? new Set()));
  const below = { ...descent, depth: descent.depth + 1 };
  // A row that is only marked as deleted sets off no cascade.
  const isRemoved = session.runtime.behaviour(resource).deletionMarks.length === 0 || descent.isCascade === true;
  for (const { inverse: key, target } of resource.relationships) {
    if (key.kind !== "belongsTo" || !(key.destroys || (isRemoved && key.onDelete === "cascade" && destroysAny(target))))
      continue;
    const rows = await childrenOf(session, key, ids, descent, isRemoved);
    if (rows.length === 0) continue;
    enforce(session.limits, "destroyDepth", below.depth);
    if (!key.destroys) {
      await destroyDependants(session, run, target, idsOf(rows), { ...below, isCascade: true });
      continue;
    }
    const detail = `You may not delete every ${target.type} that depends on this ${resource.type}.`;
    await assertAllowed(session, target, idsOf(rows), await session.access.rows(target, "delete"), detail);
    await run(session, {
      kind: "delete",
      resource: target,
      writes: { rows },
      descent: { ...below, isCascade: false },
      answer() {},
    });
  }
}
