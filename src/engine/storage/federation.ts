import type { AggregateQuery, Group, Measure } from "../../query/aggregates.ts";
import { refusal } from "../../query/errors.ts";
import { and, type Filter, fieldValue, not, type Operand, oneOf, or, present, some } from "../../query/filter.ts";
import { enforce } from "../../query/limits.ts";
import { fieldLabel, type ManyToMany, type Relationship, type Resource } from "../../schema/graph.ts";
import { unlinked } from "../../schema/key-parts.ts";
import type { FindQuery, FoundRow, RelatedCountQuery, RelatedQuery, Store, Values } from "../../store/store.ts";
import type { Session } from "../context/session.ts";
import { type Dependants, dependantsAcrossStores } from "./cascades.ts";
import { rowsFromHandlers } from "./handled-rows.ts";
import { ListedRows } from "./listed-rows.ts";
import type { Records } from "./records.ts";

/** Makes several stores, and resources that only handlers serve, look like one store. */
export class Federation implements Records {
  constructor(
    private readonly session: Session,
    private readonly stores: readonly Store[],
  ) {}

  async find(query: FindQuery): Promise<FoundRow[]> {
    const local = await this.localQuery(query);
    return (await this.readerOf(query.resource, local.where)).find(local);
  }

  async count(resource: Resource, where: Filter): Promise<number> {
    const local = await this.localFilter(where);
    return (await this.readerOf(resource, local)).count(resource, local);
  }

  async findRelated(query: RelatedQuery): Promise<FoundRow[]> {
    const local = await this.localQuery(query);
    return (await this.relatedReader(local)).findRelated(local);
  }

  async countRelated(query: RelatedCountQuery): Promise<Map<string, number>> {
    const local = { ...query, where: await this.localFilter(query.where) };
    return (await this.relatedReader(local)).countRelated(local);
  }

  async aggregate(query: AggregateQuery): Promise<Group[]> {
    const [by, measures] = [[] as Operand[], [] as Measure[]];
    for (const operand of query.by) by.push(await this.localOperand(operand));
    for (const { kind, operand } of query.measures)
      measures.push({ kind, operand: operand && (await this.localOperand(operand)) });
    return (this.storeOf(query.resource) as Records).aggregate({
      ...query,
      by,
      measures,
      where: await this.localFilter(query.where),
    });
  }

  create(resource: Resource, values: Values): Promise<string> {
    return this.writerOf(resource).create(resource, values);
  }

  update(resource: Resource, ids: readonly string[], values: Values): Promise<void> {
    return this.writerOf(resource).update(resource, ids, values);
  }

  async delete(resource: Resource, ids: readonly string[]): Promise<void> {
    const store = this.writerOf(resource);
    const dependants = await dependantsAcrossStores(this, resource, ids);
    await store.delete(resource, ids);
    await this.apply(dependants);
  }

  /** Applies `onDelete` to what points at rows that a handler is about to delete. */
  async release(resource: Resource, ids: readonly string[]): Promise<void> {
    await this.apply(await dependantsAcrossStores(this, resource, ids));
  }

  private async apply(dependants: readonly Dependants[]): Promise<void> {
    for (const { key, ids } of dependants) {
      const store = this.writerOf(key.resource);
      await (key.onDelete === "cascade"
        ? store.delete(key.resource, ids)
        : store.update(key.resource, ids, unlinked(key)));
    }
  }

  link(relationship: ManyToMany, id: string, targetIds: readonly string[]): Promise<void> {
    return this.writerOf(relationship.resource).link(relationship, id, targetIds);
  }

  unlink(relationship: ManyToMany, id: string, targetIds: readonly string[]): Promise<void> {
    return this.writerOf(relationship.resource).unlink(relationship, id, targetIds);
  }

  /** The query with every condition on another store replaced by the ids that meet it. */
  async localQuery<Query extends Pick<FindQuery, "where" | "sort">>(query: Query): Promise<Query> {
    const sort = [];
    for (const term of query.sort) sort.push({ ...term, operand: await this.localOperand(term.operand) });
    return { ...query, sort, where: await this.localFilter(query.where) };
  }

  async localFilter(filter: Filter): Promise<Filter> {
    switch (filter.kind) {
      case "and":
      case "or": {
        const filters = [];
        for (const each of filter.filters) filters.push(await this.localFilter(each));
        return (filter.kind === "and" ? and : or)(...filters);
      }
      case "not":
        return not(await this.localFilter(filter.filter));
      case "some": {
        const link = filter.relationship;
        return this.crosses(link)
          ? this.asKeys(link, filter.filter)
          : some(link, await this.localFilter(filter.filter));
      }
      case "sql":
        return filter;
      case "compareFields":
        return {
          ...filter,
          operand: await this.localOperand(filter.operand),
          other: await this.localOperand(filter.other),
        };
      default:
        return { ...filter, operand: await this.localOperand(filter.operand) };
    }
  }

  private async asKeys(link: Relationship, filter: Filter): Promise<Filter> {
    const { limits } = this.session.runtime;
    const key = link.inverse.kind === "belongsTo" ? link.inverse : undefined;
    const where = key ? and(present(fieldValue(key)), filter) : filter;
    const rows = await this.find({
      resource: link.target,
      fields: key ? [key] : [],
      where,
      sort: [],
      limit: limits.documentResources + 1,
    });
    enforce(limits, "documentResources", rows.length);
    const keys = new Set(rows.map((row) => row[key?.name ?? "id"]));
    return oneOf(fieldValue(link.kind === "belongsTo" ? link : link.resource.id), [...keys]);
  }

  private async localOperand(operand: Operand): Promise<Operand> {
    if (operand.kind === "sql" && operand.derived?.kind === "rank") {
      const fields = [];
      for (const each of operand.derived.fields) fields.push({ ...each, where: await this.localFilter(each.where) });
      return { ...operand, derived: { ...operand.derived, fields } };
    }
    if (operand.kind === "field" || operand.kind === "sql") return operand;
    if (operand.kind !== "when" && this.crosses(operand.relationship)) {
      throw refusal(
        "unsupported_query",
        `${fieldLabel(operand.relationship)} leads to another store, so it cannot be sorted or compared by.`,
      );
    }
    const where = await this.localFilter(operand.where);
    return operand.kind === "count"
      ? { ...operand, where }
      : { ...operand, where, operand: await this.localOperand(operand.operand) };
  }

  holds(resource: Resource): boolean {
    return this.storeOf(resource) !== undefined;
  }

  crosses({ resource, target }: Relationship): boolean {
    if (target.isJoin) return false;
    return !this.storeOf(resource) || this.storeOf(resource) !== this.storeOf(target);
  }

  private storeOf(resource: Resource): Store | undefined {
    return this.stores[this.session.runtime.behaviour(resource).store ?? -1];
  }

  private async readerOf(resource: Resource, where: Filter): Promise<Store | ListedRows> {
    return this.storeOf(resource) ?? new ListedRows(await rowsFromHandlers(this.session, resource, where));
  }

  private relatedReader({
    relationship: { target, inverse },
    parentIds,
    where,
  }: RelatedCountQuery): Promise<Store | ListedRows> {
    return this.readerOf(
      target,
      inverse.kind === "belongsTo" ? and(oneOf(fieldValue(inverse), parentIds), where) : where,
    );
  }

  private writerOf(resource: Resource): Store {
    const store = this.storeOf(resource);
    if (!store) throw refusal("method_not_allowed", `${resource.type} has no store, and no handler for this change.`);
    return store;
  }
}
