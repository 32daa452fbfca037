import type { AggregateQuery, Group } from "../../query/aggregates.ts";
import { Evaluator } from "../../query/evaluate.ts";
import { type Filter, idsIn } from "../../query/filter.ts";
import { joinId } from "../../schema/composite.ts";
import type { ManyToMany, Relationship, Resource } from "../../schema/graph.ts";
import { Queue } from "../queue.ts";
import {
  type FindQuery,
  type FoundRow,
  type RelatedCountQuery,
  type RelatedQuery,
  type Store,
  type StoreFeature,
  type Values,
  violations,
} from "../store.ts";
import { addLinks, moveLink, positionOf, removeLink } from "./links.ts";
import { Tables, type Tuple } from "./tables.ts";
import { deleteRows, putRow } from "./writes.ts";

const copy = (value: unknown): unknown => (typeof value === "object" ? structuredClone(value) : (value ?? null));

function toRow(resource: Resource, fields: FindQuery["fields"], tuple: Tuple): FoundRow {
  const row: FoundRow = { id: tuple[resource.id.column] as string };
  for (const field of fields) row[field.name] = copy(tuple[field.column]);
  return row;
}

function newId(tables: Tables, { id, table }: Resource, values: Values): string {
  if (id.parts)
    return joinId(
      id.value.parts ?? [],
      id.parts.map((part) => values[part.name]),
    );
  return id.value.kind === "integerId"
    ? tables.claim(table, values.id)
    : ((values.id as string | undefined) ?? crypto.randomUUID());
}

class MemoryStore implements Store {
  readonly features: readonly StoreFeature[] = [
    "uniqueKeys",
    "partialKeys",
    "keyParts",
    "orderedLinks",
    "derivedValues",
    "aggregates",
    "search",
  ];
  private readonly writers = new Queue();

  private readonly evaluator = new Evaluator<Tuple>({
    value: (field, tuple) => tuple[field.column],
    related: (link, tuple) =>
      this.related(link, tuple[link.kind === "belongsTo" ? link.column : link.resource.id.column]),
  });

  constructor(
    private tables: Tables,
    private readonly known: Set<Resource>,
    private readonly inTransaction: boolean,
  ) {}

  attach(resources: readonly Resource[]): void {
    for (const resource of resources) this.known.add(resource);
  }

  async find({
    resource,
    fields,
    where,
    sort,
    offset = 0,
    limit = Number.POSITIVE_INFINITY,
    withKeys,
  }: FindQuery): Promise<FoundRow[]> {
    return this.evaluator
      .select(this.candidates(resource, where), where, sort)
      .slice(offset, offset + limit)
      .map(({ item, keys }) => ({ ...toRow(resource, fields, item), ...(withKeys && { $keys: keys.map(copy) }) }));
  }

  async count(resource: Resource, where: Filter): Promise<number> {
    return this.candidates(resource, where).filter(this.evaluator.test(where)).length;
  }

  async findRelated({
    relationship,
    parentIds,
    fields,
    where,
    sort,
    limit,
    limitPerParent,
    inOrder,
  }: RelatedQuery): Promise<FoundRow[]> {
    const childrenOf = new Map(parentIds.map((id) => [id, this.related(relationship, id)]));
    const ordered = this.evaluator.select([...new Set([...childrenOf.values()].flat())], where, sort);
    const ranks = new Map(ordered.map(({ item }, rank) => [item, rank]));
    const position = (id: string, child: Tuple): number =>
      inOrder ? positionOf(this.tables, relationship as ManyToMany, id, child[relationship.target.id.column]) : 0;
    return [...childrenOf]
      .flatMap(([$parent, children]) =>
        children
          .filter((child) => ranks.has(child))
          .sort((left, right) => (ranks.get(left) ?? 0) - (ranks.get(right) ?? 0))
          .sort((left, right) => position($parent, left) - position($parent, right))
          .slice(0, limitPerParent)
          .map((child) => ({ $parent, child })),
      )
      .slice(0, limit)
      .map(({ $parent, child }) => ({ ...toRow(relationship.target, fields, child), $parent }));
  }

  async countRelated({ relationship, parentIds, where }: RelatedCountQuery): Promise<Map<string, number>> {
    const test = this.evaluator.test(where);
    return new Map(parentIds.map((id) => [id, this.related(relationship, id).filter(test).length]));
  }

  async aggregate(query: AggregateQuery): Promise<Group[]> {
    const { resource, where, related } = query;
    const groupsOf = (tuples: readonly Tuple[], parent?: string): Group[] =>
      this.evaluator.aggregate(tuples, query).map(({ values }) => ({ values: values.map(copy), parent }));
    return (
      related?.parentIds.flatMap((id) => groupsOf(this.related(related.relationship, id), id)) ??
      groupsOf(this.candidates(resource, where))
    );
  }

  create(resource: Resource, values: Values): Promise<string> {
    return this.write((tables) => {
      const id = newId(tables, resource, values);
      if (tables.get(resource.table, id)) throw violations.unique(resource, resource.id.madeOf ?? resource.id);
      putRow(tables, resource, id, values);
      return id;
    });
  }

  update(resource: Resource, ids: readonly string[], values: Values): Promise<void> {
    return this.write((tables) => {
      for (const id of ids) if (tables.get(resource.table, id)) putRow(tables, resource, id, values);
    });
  }

  delete(resource: Resource, ids: readonly string[]): Promise<void> {
    return this.write((tables) => deleteRows(tables, this.known, resource, ids));
  }

  link(relationship: ManyToMany, id: string, targetIds: readonly string[]): Promise<void> {
    return this.write((tables) => {
      addLinks(tables, relationship, id, targetIds);
    });
  }

  unlink(relationship: ManyToMany, id: string, targetIds: readonly string[]): Promise<void> {
    return this.write((tables) => {
      for (const targetId of targetIds) removeLink(tables, relationship, id, targetId);
    });
  }

  reorder(relationship: ManyToMany, id: string, targetIds: readonly string[]): Promise<void> {
    return this.write((tables) => {
      for (const [at, targetId] of targetIds.entries()) moveLink(tables, relationship, id, targetId, at + 1);
    });
  }

  /** Writers take turns, each on a fork that replaces the tables if it succeeds. Readers never wait. */
  transaction<T>(work: (store: MemoryStore) => Promise<T>): Promise<T> {
    return this.writers.run(async () => {
      const fork = new MemoryStore(this.tables.fork(), this.known, true);
      const result = await work(fork);
      this.tables = fork.tables;
      return result;
    });
  }

  private async write<T>(change: (tables: Tables) => T): Promise<T> {
    return this.inTransaction ? change(this.tables) : this.transaction((store) => store.write(change));
  }

  /** The tuples that could pass: all of them, unless the filter names ids. */
  private candidates(resource: Resource, where: Filter): Tuple[] {
    const ids = idsIn(where);
    return ids
      ? [...new Set(ids)].flatMap<Tuple>((id) => this.tables.get(resource.table, id) ?? [])
      : this.tables.all(resource.table);
  }

  /** `key` is the foreign key for a `belongsTo`, and otherwise the parent's id. */
  private related(link: Relationship, key: unknown): readonly Tuple[] {
    const { tables } = this;
    if (link.kind === "hasOne" || link.kind === "hasMany")
      return tables.having(link.target.table, link.inverse.column, key);
    const ids =
      link.kind === "manyToMany"
        ? tables.having(link.table, link.joinColumn, key).map((tuple) => tuple[link.inverse.joinColumn])
        : [key];
    return ids.flatMap<Tuple>((id) => tables.get(link.target.table, id) ?? []);
  }
}

/** A store that keeps everything in this process, with constraints and transactions. For tests and prototypes. */
export const memoryStore = (): Store => new MemoryStore(new Tables(), new Set(), false);
