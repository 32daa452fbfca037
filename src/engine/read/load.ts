import { type NamedMeasure, named } from "../../query/aggregate-reader.ts";
import { giveTurn } from "../../query/event-loop.ts";
import { and, type Filter, NONE, withIds } from "../../query/filter.ts";
import type { Loaded } from "../../query/selection.ts";
import type { BelongsTo, Computed, Field, Has, ManyToMany, Row } from "../../schema/graph.ts";
import type { Awaitable } from "../../schema/types.ts";
import type { Session } from "../context/session.ts";
import { isStored } from "../context/user-code.ts";
import { storeOf } from "../storage/records.ts";
import type { Ahead, Owners } from "./ahead.ts";
import type { Edge, Plan } from "./plan.ts";
import { listed } from "./returned.ts";
import type { Tally } from "./tally.ts";

/** Past this many rows, reading them and rendering them each take a noticeable time. */
const MANY = 2000;

const idsOf = (items: readonly Loaded[]): string[] => items.map((item) => item.row.id);

const showing = (items: readonly Loaded[], field: Field): Loaded[] =>
  items.filter((item) => !item.hidden?.includes(field));

function relate(item: Loaded, name: string, value: Loaded | Loaded[] | null): void {
  item.related ??= {};
  item.related[name] = value;
}

/** Completes rows as a plan says, with one store call for each edge however many rows there are. */
export class Loader {
  constructor(
    private readonly session: Session,
    private readonly tally: Tally,
    /** What a handler returned, for a resource that has no store to ask again. */
    private readonly returned?: readonly Row[],
    private readonly ahead?: Ahead,
  ) {}

  load(plan: Plan, rows: readonly Row[]): Awaitable<Loaded[]> {
    this.tally.addRows(plan.resource, rows);
    const items = rows.map((row): Loaded => ({ row, related: undefined, gatheredIn: undefined }));
    const isComplete = items.length === 0 || plan.guarded.size + plan.computed.length + plan.edges.length === 0;
    return isComplete ? items : this.complete(plan, items);
  }

  private async complete(plan: Plan, items: Loaded[]): Promise<Loaded[]> {
    if (plan.guarded.size > 0) await this.hideFields(plan, items);
    for (const field of plan.computed) await compute(field, showing(items, field));
    const inner = this.returned ? new Loader(this.session, this.tally) : this;
    for (const edge of plan.edges) {
      const link = edge.relationship;
      const parents = plan.guarded.has(link) ? showing(items, link) : items;
      if (link.kind === "belongsTo") await inner.loadOwners(edge, link, parents);
      else await inner.loadChildren(edge, link, parents);
    }
    return items;
  }

  /** As `load`, for rows among which one may come several times. */
  private async loadShared(plan: Plan, rows: readonly Row[]): Promise<Loaded[]> {
    const distinct = await this.load(plan, [...new Map(rows.map((row) => [row.id, row])).values()]);
    const byId = new Map(distinct.map((item) => [item.row.id, item]));
    return rows.map((row) => byId.get(row.id) as Loaded);
  }

  private async hideFields({ resource, guarded }: Plan, items: readonly Loaded[]): Promise<void> {
    const { session, returned } = this;
    const passing = new Map<Filter, Set<string>>([[NONE, new Set()]]);
    for (const [field, rule] of guarded) {
      if (!passing.has(rule)) {
        const query = { resource, fields: [], where: and(withIds(resource, idsOf(items)), rule), sort: [] };
        const rows = await (returned && !isStored(session, resource)
          ? listed(session, returned, query)
          : storeOf(session).find(query));
        passing.set(rule, new Set(rows.map((row) => row.id)));
      }
      for (const item of items) {
        if (passing.get(rule)?.has(item.row.id)) continue;
        item.row[field.name] = undefined;
        item.hidden = [...(item.hidden ?? []), field];
      }
    }
  }

  private async loadOwners(edge: Edge, link: BelongsTo, items: readonly Loaded[]): Promise<void> {
    const { plan } = edge;
    if (!plan) return;
    const { rows, positions } = this.ahead?.(edge, items) ?? (await this.findOwners(plan, edge.where, link, items));
    const owners = await this.load(plan, rows);
    items.forEach((item, at) => {
      const position = positions[at] as number;
      relate(item, link.name, position < 0 ? null : (owners[position] as Loaded));
    });
  }

  private async findOwners(plan: Plan, rule: Filter, link: BelongsTo, items: readonly Loaded[]): Promise<Owners> {
    const keys = items.map(({ row }) => row[link.name]);
    const ids = [...new Set(keys)].filter((key) => key !== null) as string[];
    const query = {
      resource: link.target,
      fields: plan.columns,
      where: and(withIds(link.target, ids), rule),
      sort: [],
    };
    const rows = ids.length === 0 ? [] : await storeOf(this.session).find(query);
    const byId = new Map<unknown, number>();
    rows.forEach(({ id }, at) => void byId.set(id, at));
    return { rows, positions: keys.map((key) => byId.get(key) ?? -1) };
  }

  private async measure(
    measures: readonly NamedMeasure[],
    relationship: Has | ManyToMany,
    where: Filter,
    items: readonly Loaded[],
  ): Promise<void> {
    const related = { relationship, parentIds: idsOf(items) };
    const query = { resource: relationship.target, where, by: [], measures, having: [], sort: [], related };
    const groups = new Map(
      (measures.length > 0 ? await storeOf(this.session).aggregate(query) : []).map(({ parent, values }) => [
        parent,
        values,
      ]),
    );
    const none = measures.map(({ kind }) => (kind.startsWith("count") ? 0 : null));
    for (const item of items)
      item.aggregates = {
        ...item.aggregates,
        [relationship.name]: { outputs: measures, values: named(measures, groups.get(item.row.id) ?? none) },
      };
  }

  private async loadChildren(edge: Edge, relationship: Has | ManyToMany, items: readonly Loaded[]): Promise<void> {
    const { plan, where, sort } = edge;
    const store = storeOf(this.session);
    const { name } = relationship;
    const parentIds = idsOf(items);
    if (items.length === 0) return;
    if (edge.count) {
      const counts = await store.countRelated({ relationship, parentIds, where });
      for (const item of items) item.counts = { ...item.counts, [name]: counts.get(item.row.id) ?? 0 };
    }
    if (edge.measures) await this.measure(edge.measures, relationship, where, items);
    if (!plan) return;
    const limit =
      relationship.kind === "manyToMany" ? this.tally.mostLinks : Math.min(this.tally.mostRows, this.tally.mostLinks);
    const links = await store.findRelated({
      relationship,
      parentIds,
      where,
      sort,
      fields: plan.columns,
      ...(edge.inOrder && { inOrder: true }),
      limitPerParent: edge.limit,
      limit,
    });
    this.tally.addLinks(links.length);
    if (links.length > MANY) await giveTurn();
    const children = await (relationship.kind === "manyToMany" ? this.loadShared(plan, links) : this.load(plan, links));
    const byParent = new Map<unknown, Loaded[]>(parentIds.map((id) => [id, []]));
    for (const [at, row] of links.entries()) byParent.get(row.$parent)?.push(children[at] as Loaded);
    for (const item of items) {
      const own = byParent.get(item.row.id) ?? [];
      relate(item, name, relationship.many ? own : (own[0] ?? null));
    }
  }
}

async function compute(field: Computed, items: readonly Loaded[]): Promise<void> {
  if (items.length === 0) return;
  // Only the declared inputs are passed, since they are what the field's visibility is judged by.
  const inputs = items.map(({ row }) => {
    const input: Record<string, unknown> = { id: row.id };
    for (const { name } of field.inputs) input[name] = row[name];
    return input;
  });
  const values = await field.compute(inputs);
  for (const [at, item] of items.entries()) item.row[field.name] = values[at] ?? null;
}
