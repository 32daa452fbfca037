import { ALL, and, type Filter, NONE, type SortTerm } from "../../query/filter.ts";
import { trustedScope } from "../../query/scope.ts";
import type { Include, Selection } from "../../query/selection.ts";
import { readSort, withTieBreak } from "../../query/sort.ts";
import {
  type Attribute,
  type BelongsTo,
  branchesOf,
  type Computed,
  type Field,
  isLinking,
  type Relationship,
  type Resource,
} from "../../schema/graph.ts";
import type { Awaitable } from "../../schema/types.ts";
import { secureFilter, secureSort, secureValues } from "../access/secure.ts";
import type { Session } from "../context/session.ts";

/** A selection with one caller's policies worked in. */
export interface Plan {
  readonly resource: Resource;
  /** Only what the selection needs. */
  readonly columns: readonly (Attribute | BelongsTo)[];
  readonly computed: readonly Computed[];
  /** The fields that can be read only on some rows, or on none. */
  readonly guarded: ReadonlyMap<Field, Filter>;
  readonly edges: readonly Edge[];
}

export interface Edge {
  readonly relationship: Relationship;
  readonly where: Filter;
  readonly sort: readonly SortTerm[];
  readonly limit?: number;
  readonly count?: boolean;
  readonly measures?: Include["measures"];
  /** The order that the relationship keeps comes before `sort`. */
  readonly inOrder?: boolean;
  readonly plan?: Plan;
}

/** The order of a list: the one asked for or else the resource's own, as this caller may see it, ending in the id. */
export async function orderFor(
  session: Session,
  resource: Resource,
  asked: readonly SortTerm[],
): Promise<readonly SortTerm[]> {
  const isDefault = asked.length === 0;
  if (isDefault && resource.defaultSort.length === 0) return withTieBreak(resource, []);
  const sort = isDefault ? readSort(trustedScope(session), resource, resource.defaultSort, undefined) : asked;
  return withTieBreak(resource, await secureSort(session.access, sort, isDefault));
}

async function planEdge(
  session: Session,
  { relationship, selection, where = ALL, sort = [], limit, count, measures }: Include,
): Promise<Edge> {
  const { access } = session;
  const { target } = relationship;
  const inOrder = sort.length === 0 && relationship.kind === "manyToMany" && relationship.order !== undefined;
  return {
    relationship,
    limit,
    count,
    measures: measures && (await secureValues(access, measures)),
    inOrder,
    where: and(await access.targets(relationship), await secureFilter(access, where)),
    sort: inOrder
      ? withTieBreak(target, [])
      : relationship.many && selection
        ? await orderFor(session, target, sort)
        : [],
    plan: selection && (await plan(session, selection)),
  };
}

/** Plans the whole tree before any of it is loaded, so that a refusal never depends on the data. */
export function plan(session: Session, selection: Selection): Awaitable<Plan> {
  const { access, runtime } = session;
  const known = access.bypassed ? undefined : runtime.plans.get(selection);
  if (known) return known;
  const asked = access.asked;
  return workOut(session, selection).then((planned) => {
    // A plan is kept only if no rule or guard had a say in it, and no named sort could have read the context.
    const isGeneral =
      !access.bypassed && access.asked === asked && (planned.edges.length === 0 || runtime.vocabulary.sorts.size === 0);
    if (isGeneral) runtime.plans.set(selection, planned);
    return planned;
  });
}

const lastColumns = new WeakMap<Selection["fields"], Plan["columns"]>();

/** A store keeps its projections by the list of columns, and rules mostly leave each caller the same ones. */
function asBefore(fields: Selection["fields"], columns: Plan["columns"]): Plan["columns"] {
  const last = lastColumns.get(fields);
  if (last?.length === columns.length && last.every((field, at) => field === columns[at])) return last;
  lastColumns.set(fields, columns);
  return columns;
}

const canFollow = async ({ access }: Session, link: Relationship): Promise<boolean> =>
  (await access.field(link, "read")) !== NONE &&
  (await access.rowsOrNone(link.target, link.many ? "list" : "get")) !== NONE;

async function workOut(session: Session, { resource, fields, includes }: Selection): Promise<Plan> {
  const { access } = session;
  const columns = new Set<Attribute | BelongsTo>();
  const computed: Computed[] = [];
  const guarded = new Map<Field, Filter>();
  const edges: Edge[] = [];
  for (const field of fields) {
    const rule = access.field(field, "read");
    const visible = rule === ALL ? ALL : await rule;
    if (visible !== ALL) for (const each of isLinking(field) ? branchesOf(field) : [field]) guarded.set(each, visible);
    if (visible === NONE) continue;
    if (field.kind === "computed") {
      computed.push(field);
      for (const input of field.inputs) columns.add(input);
    } else if (!isLinking(field)) columns.add(field);
    else if (field.kind === "belongsTo" || field.kind === "polymorphic") {
      const keys = branchesOf(field) as readonly BelongsTo[];
      // A key would give away that a hidden row exists.
      let areSeen = true;
      for (const { target } of keys) areSeen &&= (await access.rowsOrNone(target, "get")) === ALL;
      if (areSeen) for (const key of keys) columns.add(key);
    }
  }
  // The entity tag has the version even where the fieldset does not.
  if (resource.version && (await access.field(resource.version, "read")) === ALL) columns.add(resource.version);
  for (const include of includes) {
    const link = include.relationship;
    if (include.isLinkage && !include.count && !include.measures && !(await canFollow(session, link))) continue;
    const visible = await access.demandField(link, "read");
    if (visible !== ALL) guarded.set(link, visible);
    if (link.kind === "belongsTo") columns.add(link);
    edges.push(await planEdge(session, include));
  }
  return { resource, columns: asBefore(fields, [...columns]), computed, guarded, edges };
}
