import {
  type Attribute,
  type BelongsTo,
  Evaluator,
  type Filter,
  type FindQuery,
  type FoundRow,
  joinId,
  type ManyToMany,
  type RelatedCountQuery,
  type RelatedQuery,
  type Relationship,
  type Resource,
  type Row,
  type RowAccess,
  type Store,
  type Values,
  violations,
} from "elysia-jsonapi/store";
import { OwnFilters } from "./own-filters.ts";

interface Data {
  rows: Record<string, Row[]>;
  links: Record<string, Record<string, string>[]>;
  highest: Record<string, bigint>;
}

const picked = (row: Row, fields: readonly (Attribute | BelongsTo)[]): FoundRow => ({
  id: row.id,
  ...Object.fromEntries(fields.map(({ name }) => [name, structuredClone(row[name] ?? null)])),
});

/** A store with only the members that the release requires. */
class OwnStore implements Store {
  private turn: Promise<unknown> = Promise.resolve();

  protected readonly access: RowAccess<Row> = {
    value: (field, row) => row[field.name],
    related: (link, row) => this.related(link, row),
  };

  protected readonly filters: Pick<OwnFilters, "select"> = new OwnFilters(this.access);

  constructor(private data: Data = { rows: {}, links: {}, highest: {} }) {}

  async find({ resource, fields, where, sort, offset = 0, limit, withKeys }: FindQuery): Promise<FoundRow[]> {
    return this.filters
      .select(this.rows(resource), where, sort)
      .slice(offset)
      .slice(0, limit)
      .map(({ item, keys }) => ({ ...picked(item, fields), ...(withKeys && { $keys: keys }) }));
  }

  async count(resource: Resource, where: Filter): Promise<number> {
    return this.filters.select(this.rows(resource), where, []).length;
  }

  async findRelated(query: RelatedQuery): Promise<FoundRow[]> {
    const rowsOf = (id: string): FoundRow[] =>
      this.filters
        .select(this.related(query.relationship, { id }), query.where, query.sort)
        .slice(0, query.limitPerParent)
        .map(({ item }) => ({ ...picked(item, query.fields), $parent: id }));
    return query.parentIds.flatMap(rowsOf).slice(0, query.limit);
  }

  async countRelated({ relationship, parentIds, where }: RelatedCountQuery): Promise<Map<string, number>> {
    const count = (id: string): number => this.filters.select(this.related(relationship, { id }), where, []).length;
    return new Map(parentIds.map((id) => [id, count(id)]));
  }

  async create(resource: Resource, values: Values): Promise<string> {
    const { parts, value } = resource.id;
    const highest = this.data.highest[resource.table] ?? 0n;
    const partValues = parts?.map(({ name }) => values[name]);
    const id = partValues ? joinId(value.parts ?? [], partValues) : String(values.id ?? highest + 1n);
    if (this.row(resource, id)) throw violations.unique(resource, parts ? undefined : resource.id);
    this.check(resource, id, values);
    if (value.kind === "integerId" && BigInt(id) > highest) this.data.highest[resource.table] = BigInt(id);
    this.data.rows[resource.table] = [...this.rows(resource), { ...structuredClone(values), id }];
    return id;
  }

  async update(resource: Resource, ids: readonly string[], values: Values): Promise<void> {
    for (const row of this.rows(resource).filter(({ id }) => ids.includes(id))) {
      this.check(resource, row.id, values);
      Object.assign(row, structuredClone(values));
    }
  }

  async delete(resource: Resource, ids: readonly string[]): Promise<void> {
    const before = structuredClone(this.data);
    if (!this.remove(resource, ids).some((isReferenced) => isReferenced())) return;
    this.data = before;
    throw violations.referenced(resource);
  }

  async link(link: ManyToMany, id: string, targetIds: readonly string[]): Promise<void> {
    if (!this.row(link.resource, id) || !targetIds.every((target) => this.row(link.target, target)))
      throw violations.missingTarget(link.resource);
    this.dropLinks(link, id, targetIds);
    for (const target of new Set(targetIds))
      this.data.links[link.table]?.push({ [link.joinColumn]: id, [link.inverse.joinColumn]: target });
  }

  async unlink(link: ManyToMany, id: string, targetIds: readonly string[]): Promise<void> {
    this.dropLinks(link, id, targetIds);
  }

  transaction<T>(work: (store: Store) => Promise<T>): Promise<T> {
    return this.onCopy(work);
  }

  /** Writers take turns, each on a copy that replaces the data if it succeeds. */
  protected onCopy<T>(work: (store: this) => Promise<T>): Promise<T> {
    const done = this.turn.then(async () => {
      const copy: this = Reflect.construct(this.constructor, [structuredClone(this.data)]);
      const result = await work(copy);
      this.data = copy.data;
      return result;
    });
    this.turn = done.catch(() => {});
    return done;
  }

  protected row(resource: Resource, id: unknown): Row | undefined {
    return this.rows(resource).find((row) => row.id === id);
  }

  private rows(resource: Resource): Row[] {
    return this.data.rows[resource.table] ?? [];
  }

  private related(link: Relationship, row: Row): Row[] {
    const targets = this.rows(link.target);
    if (link.kind === "belongsTo") return targets.filter(({ id }) => id === row[link.name]);
    if (link.kind !== "manyToMany") return targets.filter((target) => target[link.inverse.name] === row.id);
    const pairs = (this.data.links[link.table] ?? []).filter((pair) => pair[link.joinColumn] === row.id);
    return targets.filter(({ id }) => pairs.some((pair) => pair[link.inverse.joinColumn] === id));
  }

  private check(resource: Resource, id: string, values: Values): void {
    for (const field of resource.columns) {
      const value = values[field.name] ?? null;
      if (value === null) continue;
      if (field.unique && this.rows(resource).some((row) => row.id !== id && Bun.deepEquals(row[field.name], value)))
        throw violations.unique(resource, field);
      if (field.kind !== "belongsTo" || field.target.external !== resource.external) continue;
      if (!this.row(field.target, value) && !(field.target === resource && value === id))
        throw violations.missingTarget(resource);
    }
  }

  private dropLinks(link: ManyToMany, id: string, targetIds?: readonly unknown[]): void {
    this.data.links[link.table] = (this.data.links[link.table] ?? []).filter(
      (pair) => pair[link.joinColumn] !== id || (targetIds && !targetIds.includes(pair[link.inverse.joinColumn])),
    );
  }

  /** Returns the checks of the keys that restrict, which count only once all cascades have run. */
  private remove(resource: Resource, ids: readonly string[]): (() => boolean)[] {
    this.data.rows[resource.table] = this.rows(resource).filter(({ id }) => !ids.includes(id));
    const checks: (() => boolean)[] = [];
    for (const link of resource.relationships) {
      for (const id of ids) {
        if (link.kind === "manyToMany") this.dropLinks(link, id);
        if (link.kind !== "hasMany" && link.kind !== "hasOne") continue;
        const children = (): Row[] => this.related(link, { id });
        const { onDelete, name } = link.inverse;
        if (onDelete === "restrict") checks.push(() => children().length > 0);
        else if (onDelete === "setNull") for (const child of children()) child[name] = null;
        else for (const child of children()) checks.push(...this.remove(link.target, [child.id]));
      }
    }
    return checks;
  }
}

/** The same with the optional `save`, and with the library's `Evaluator`. */
class SavingStore extends OwnStore {
  protected override readonly filters: Pick<OwnFilters, "select"> = new Evaluator<Row>(this.access);

  save(resource: Resource, values: Values, id?: string): Promise<Row | undefined> {
    return this.onCopy(async (store) => {
      if (id !== undefined && !store.row(resource, id)) throw violations.missingTarget(resource);
      if (id !== undefined) await store.update(resource, [id], values);
      return picked(store.row(resource, id ?? (await store.create(resource, values))) as Row, resource.columns);
    });
  }
}

export const ownStore = (): Store => new OwnStore();

export const ownStoreWithSave = (): Store => new SavingStore();
