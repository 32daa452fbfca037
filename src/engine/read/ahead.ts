import type { Row } from "../../schema/graph.ts";
import { abilitiesOf } from "../../store/built-in.ts";
import type { Found, Join } from "../../store/joining.ts";
import type { FindQuery } from "../../store/store.ts";
import type { Records } from "../storage/records.ts";
import type { Edge, Plan } from "./plan.ts";

/** The targets of some to-one edges, which came with their parents. */
export type Ahead = (edge: Edge) => readonly Row[] | undefined;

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

/** Finds the rows of a plan, and with them what else the store can bring in the same statement. */
export async function findAhead(
  source: Pick<Records, "find">,
  plan: Plan,
  query: FindQuery,
  total = false,
): Promise<Found & { ahead?: Ahead }> {
  const joining = total || plan.edges.length > 0 ? abilitiesOf(source)?.joining : undefined;
  if (!joining) return { rows: await source.find(query) };
  const found = await joining.find(query, { joins: joinsOf(plan), total });
  const { joined } = found;
  return joined ? { ...found, ahead: (edge) => joined.get(joinByEdge.get(edge) as Join) } : found;
}
