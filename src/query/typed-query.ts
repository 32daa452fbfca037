import {
  branchesOf,
  type Field,
  fieldLabel,
  isLinking,
  isReadable,
  type Polymorphic,
  type Resource,
} from "../schema/graph.ts";
import { quote } from "../schema/names.ts";
import { isObject } from "../schema/shape.ts";
import { AggregateReader, type AggregateRequest, type Terms } from "./aggregate-reader.ts";
import { conditionsIn, loadsRecords, spellTerm, type Term } from "./aggregate-text.ts";
import { FilterReader } from "./conditions.ts";
import { refusal } from "./errors.ts";
import { ALL, type Filter, type SortTerm } from "./filter.ts";
import { enforce } from "./limits.ts";
import { pageParams } from "./page-params.ts";
import type { QueryScope } from "./scope.ts";
import { readSearch } from "./search.ts";
import {
  demandToMany,
  type Include,
  type ListQuery,
  readIncludeLimit,
  type Selection,
  selectableField,
} from "./selection.ts";
import { readSort } from "./sort.ts";

/** The arguments of a typed call, as they look without their types. */
export interface TypedQuery {
  select?: Record<string, boolean | undefined | Choice>;
  /** For a polymorphic relationship: a query for each target type. */
  on?: Record<string, TypedQuery | boolean | undefined>;
  where?: unknown;
  sort?: string | readonly string[];
  page?: unknown;
  search?: string;
  ifMatch?: number;
}

/** What a selection says of a relationship. */
export interface Choice extends TypedQuery {
  limit?: number;
  count?: boolean | "only";
  aggregate?: Readonly<Record<string, Term>>;
}

export interface TypedAggregate extends Pick<TypedQuery, "where" | "search" | "sort"> {
  by?: Readonly<Record<string, Term>>;
  select?: Readonly<Record<string, Term>>;
  having?: object;
  limit?: number;
}

const spelt = (terms: TypedAggregate["by"] = {}): Terms =>
  Object.entries(terms).map(([name, term]) => [name, spellTerm(term)]);

/** Reads the arguments of one call to `db` or a caller. */
export class TypedQueryReader {
  private readonly filters: FilterReader;
  private aggregateReader?: AggregateReader;
  private edges = 0;

  constructor(private readonly scope: QueryScope) {
    this.filters = new FilterReader(scope);
  }

  list(resource: Resource, query: TypedQuery): ListQuery {
    // Server code that asks for no page gets every row: it would not notice a list that was cut at 30.
    const page = query.page === undefined && this.scope.trusted ? undefined : pageParams(query.page);
    return {
      selection: this.selection(resource, query),
      where: this.where(resource, query),
      sort: this.sort(resource, query),
      page,
      search: readSearch(this.scope, resource, query.search),
    };
  }

  aggregate(
    resource: Resource,
    { by, select, having, sort = [], limit, where, search }: TypedAggregate,
  ): AggregateRequest {
    const given = { by: spelt(by), measures: spelt(select), having: conditionsIn(having), sort: [sort].flat(), limit };
    return {
      ...this.aggregates.read(resource, given),
      where: this.where(resource, { where }),
      search: readSearch(this.scope, resource, search),
    };
  }

  private get aggregates(): AggregateReader {
    this.aggregateReader ??= new AggregateReader(this.scope, this.filters);
    return this.aggregateReader;
  }

  where(resource: Resource, { where }: TypedQuery): Filter {
    this.filters.source = { parameter: "filter" };
    return where === undefined ? ALL : this.filters.where(resource, where);
  }

  selection(resource: Resource, { select }: TypedQuery, depth = 1): Selection {
    const fields: Field[] = [];
    const includes: Include[] = [];
    if (!select || select["*"]) {
      for (const field of resource.fields.values()) {
        if (!isLinking(field) && isReadable(field) && select?.[field.name] === undefined) fields.push(field);
      }
    }
    for (const [name, choice] of Object.entries(select ?? {})) {
      if (!choice || name === "id" || name === "type" || name === "*") continue;
      const field = selectableField(resource, name, { parameter: `fields[${resource.type}]` }, this.scope.trusted);
      fields.push(field);
      if (!isLinking(field)) continue;
      const source = { parameter: "include" };
      enforce(this.scope.limits, "includeDepth", depth, source);
      this.edges += branchesOf(field).length;
      enforce(this.scope.limits, "includeEdges", this.edges, source);
      const options = isObject(choice) ? choice : {};
      const { count, limit, where, sort, aggregate }: Choice = options;
      if (count || aggregate || limit !== undefined || where || sort) demandToMany(field, source);
      if (field.kind === "polymorphic") {
        includes.push(...this.branches(field, options, depth));
        continue;
      }
      includes.push({
        relationship: field,
        selection: loadsRecords(options) ? this.selection(field.target, options, depth + 1) : undefined,
        measures: aggregate && this.aggregates.measures(field.target, spelt(aggregate), `withAggregate[${name}]`),
        count: Boolean(count),
        where: this.where(field.target, options),
        sort: this.sort(field.target, options),
        limit: limit === undefined ? undefined : readIncludeLimit(limit, source),
      });
    }
    return { resource, fields, includes, explicit: fields.length > 0 };
  }

  /** A type that `on` leaves out gives its type and id alone. */
  private branches(field: Polymorphic, { on, select }: TypedQuery, depth: number): Include[] {
    const types = field.branches.map(({ target }) => target.type);
    const stray = Object.keys(on ?? {}).find((type) => !types.includes(type));
    if (select || stray) {
      const detail = `${fieldLabel(field)} takes "on", with a query for ${types.join(" or ")}, and not ${quote(stray ?? "select")}.`;
      throw refusal("invalid_parameter", detail, { parameter: "include" });
    }
    return field.branches.map((relationship) => {
      const choice = on ? on[relationship.target.type] : true;
      const query = isObject(choice) ? choice : choice ? {} : { select: {} };
      return { relationship, selection: this.selection(relationship.target, query, depth + 1) };
    });
  }

  private sort(resource: Resource, { sort = [] }: TypedQuery): SortTerm[] {
    return readSort(this.scope, resource, [sort].flat(), { parameter: "sort" });
  }
}
