import { type Field, isRelationship, type Resource } from "../schema/graph.ts";
import { isObject } from "../schema/shape.ts";
import { FilterReader } from "./conditions.ts";
import { ALL, type Filter, type SortTerm } from "./filter.ts";
import { enforce } from "./limits.ts";
import { pageParams } from "./page-params.ts";
import type { QueryScope } from "./scope.ts";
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
  select?: Record<string, boolean | undefined | (TypedQuery & { limit?: number; count?: boolean | "only" })>;
  where?: unknown;
  sort?: string | readonly string[];
  page?: unknown;
  ifMatch?: number;
}

/** Reads the arguments of one call to `db` or a caller. */
export class TypedQueryReader {
  private readonly filters: FilterReader;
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
    };
  }

  where(resource: Resource, { where }: TypedQuery): Filter {
    this.filters.source = { parameter: "filter" };
    return where === undefined ? ALL : this.filters.where(resource, where);
  }

  selection(resource: Resource, { select }: TypedQuery, depth = 1): Selection {
    const fields: Field[] = [];
    const includes: Include[] = [];
    if (!select) {
      for (const field of resource.fields.values()) {
        if (field.kind === "computed" || (field.kind === "attribute" && !field.writeOnly)) fields.push(field);
      }
    }
    for (const [name, choice] of Object.entries(select ?? {})) {
      if (!choice || name === "id" || name === "type") continue;
      const field = selectableField(resource, name, { parameter: `fields[${resource.type}]` });
      fields.push(field);
      if (!isRelationship(field)) continue;
      const source = { parameter: "include" };
      enforce(this.scope.limits, "includeDepth", depth, source);
      enforce(this.scope.limits, "includeEdges", ++this.edges, source);
      const options = isObject(choice) ? choice : {};
      const { count, limit, where, sort } = options;
      if (count || limit !== undefined || where || sort) demandToMany(field, source);
      includes.push({
        relationship: field,
        selection: count === "only" ? undefined : this.selection(field.target, options, depth + 1),
        count: Boolean(count),
        where: this.where(field.target, options),
        sort: this.sort(field.target, options),
        limit: limit === undefined ? undefined : readIncludeLimit(limit, source),
      });
    }
    return { resource, fields, includes, explicit: fields.length > 0 };
  }

  private sort(resource: Resource, { sort = [] }: TypedQuery): SortTerm[] {
    return readSort(this.scope, resource, [sort].flat(), { parameter: "sort" });
  }
}
