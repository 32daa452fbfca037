import type { Loaded } from "../../query/selection.ts";
import { abilitiesOf } from "../../store/built-in.ts";
import type { Found, Join, Targets } from "../../store/joining.ts";
import type { FindQuery, FoundRow } from "../../store/store.ts";
import type { Records } from "../storage/records.ts";
import type { Edge, Plan } from "./plan.ts";

/** The targets of a to-one edge, each once, and for each parent the position of its own, or -1. */
export type Owners = Pick<Targets, "rows" | "positions">;

/** The targets of some rows along an edge, if they came with those rows. */
export type Ahead = (edge: Edge, parents: readonly Loaded[]) => Owners | undefined;

const joinsByPlan = new WeakMap<Plan, readonly Join[]>();
const joinByEdge = new WeakMap<Edge, Join>();

/** The to-ones of a plan that every row may show. */
function joinsOf(plan: Plan): readonly Join[] {
  const known = joinsByPlan.get(plan);
  if (known) return known;
  const joins = plan.edges.flatMap((edge): Join[] => {
    const { relationship, where, plan: next } = edge;
    if (relationship.kind !== "belongsTo" || !next || plan.guarded.has(relationship)) return [];
    const join = { relationship, where, fields: next.columns, joins: joinsOf(next) };
    joinByEdge.set(edge, join);
    return [join];
  });
  joinsByPlan.set(plan, joins);
  return joins;
}

/** Only the targets that some of the parents lead to: a page is read with one row more than it shows. */
function ownersAmong(targets: Targets, { relationship: { name } }: Edge, parents: readonly Loaded[]): Owners {
  const rows: FoundRow[] = [];
  const moved = targets.rows.map(() => -1);
  const positions = parents.map(({ row }, at) => {
    const position = targets.positions[targets.parents[at] === row ? at : targets.parents.indexOf(row)] ?? -1;
    const target = position < 0 ? undefined : targets.rows[position];
    // The database may take a key as equal to an id that is spelt otherwise.
    if (!target || target.id !== row[name]) return -1;
    if (moved[position] === -1) moved[position] = rows.push(target) - 1;
    return moved[position] as number;
  });
  return { rows, positions };
}

/** Finds the rows of a plan, and with them what else the store can bring in the same statement. */
export async function findAhead(
  source: Pick<Records, "find">,
  plan: Plan,
  query: FindQuery,
  total = false,
): Promise<Omit<Found, "joined"> & { ahead?: Ahead }> {
  const joining = total || plan.edges.length > 0 ? abilitiesOf(source)?.joining : undefined;
  if (!joining) return { rows: await source.find(query) };
  const { rows, total: count, joined } = await joining.find(query, { joins: joinsOf(plan), total });
  const ahead: Ahead = (edge, parents) => {
    const targets = joined?.get(joinByEdge.get(edge) as Join);
    return targets && ownersAmong(targets, edge, parents);
  };
  return { rows, total: count, ahead };
}
