import { fieldValue, oneOf } from "../../query/filter.ts";
import { type BelongsTo, type Has, isUnguarded, type Relationship, type Resource } from "../../schema/graph.ts";
import { type FindQuery, type FoundRow, violations } from "../../store/store.ts";

/** What following a delete needs to know of the stores. */
export interface Stores {
  find(query: FindQuery): Promise<FoundRow[]>;
  /** Whether no one database holds both ends of a relationship. */
  crosses(link: Relationship): boolean;
  holds(resource: Resource): boolean;
}

/** Rows whose key points, unknown to any database, at rows that are deleted. */
export interface Dependants {
  readonly key: BelongsTo;
  readonly ids: readonly string[];
}

const childLinks = (resource: Resource): Has[] =>
  resource.relationships.filter((link): link is Has => link.kind === "hasOne" || link.kind === "hasMany");

/** Whether no database has a foreign key for a relationship. */
const lacksKey = (stores: Pick<Stores, "crosses">, link: Relationship): boolean =>
  stores.crosses(link) || isUnguarded(link);

/** Whether a delete of this resource, with its cascades, can touch such a relationship. */
function reachesAcross(stores: Pick<Stores, "crosses">, resource: Resource): boolean {
  const reached = new Set([resource]);
  for (const each of reached) {
    if (each.relationships.some((link) => stores.crosses(link) || (link.kind !== "belongsTo" && isUnguarded(link))))
      return true;
    for (const link of childLinks(each)) if (link.inverse.onDelete === "cascade") reached.add(link.target);
  }
  return false;
}

const ONE_STORE = { crosses: (): boolean => false };

/** Whether a delete has to be followed even within one store. */
export const reachesUnguarded = (resource: Resource): boolean => reachesAcross(ONE_STORE, resource);

/**
 * No database sees a foreign key between stores or beside a type column, and a database's own cascade can end at one. So this follows a delete
 * before it is made. It throws if such a key restricts it, and returns the rows that are to be deleted or unlinked.
 */
export async function dependantsAcrossStores(
  stores: Stores,
  root: Resource,
  rootIds: readonly string[],
): Promise<Dependants[]> {
  const doomed = new Map([[root, new Set(rootIds)]]);
  const pending: [Resource, readonly string[]][] = [[root, rootIds]];
  const found: Dependants[] = [];
  const survivors = ({ key, ids }: Dependants): string[] => ids.filter((id) => !doomed.get(key.resource)?.has(id));
  for (const [resource, parentIds] of pending) {
    for (const link of childLinks(resource)) {
      const { target, inverse: key } = link;
      const [crosses, cascades] = [lacksKey(stores, link), key.onDelete === "cascade"];
      if (!stores.holds(target) || !(crosses || (cascades && reachesAcross(stores, target)))) continue;
      const where = oneOf(fieldValue(key), parentIds);
      const rows = await stores.find({ resource: target, fields: [], where, sort: [], lock: "update" });
      const ids = survivors({ key, ids: rows.map((row) => row.id) });
      if (ids.length === 0) continue;
      if (crosses) found.push({ key, ids });
      if (!cascades) continue;
      doomed.set(target, new Set(ids).union(doomed.get(target) ?? new Set()));
      pending.push([target, ids]);
    }
  }
  // As in a database, what restricts is judged last, since a cascade may remove it.
  const left = found.map((each) => (each.key.onDelete === "cascade" ? each : { ...each, ids: survivors(each) }));
  if (left.some(({ key, ids }) => key.onDelete === "restrict" && ids.length > 0)) throw violations.referenced(root);
  return left.filter(({ ids }) => ids.length > 0);
}
