import { AggregateReader, type AggregateRequest } from "../query/aggregate-reader.ts";
import { BoundedCache } from "../query/bounded-cache.ts";
import { FilterReader } from "../query/conditions.ts";
import { refusal, type Source } from "../query/errors.ts";
import type { Filter } from "../query/filter.ts";
import { enforce } from "../query/limits.ts";
import { findField, findRelationship, leadsFrom, type QueryScope } from "../query/scope.ts";
import { readSearch, SEARCH, type Search } from "../query/search.ts";
import {
  defaultSelection,
  demandToMany,
  type Include,
  type ListQuery,
  type Selection,
  selectableField,
  withLinkage,
} from "../query/selection.ts";
import { readSort } from "../query/sort.ts";
import { branchesOf, type Field, fieldLabel, isRelationship, publicField, type Resource } from "../schema/graph.ts";
import { quote, suggest } from "../schema/names.ts";
import { aggregateText, termsIn, wellFormed } from "./aggregate-parameters.ts";
import { readFilters } from "./filter-parameters.ts";
import { type Edges, shapeIncludes, shaping } from "./include-shapes.ts";
import { type Family, namesIn, ofFamily, onlyValue, type Parameter, selecting } from "./parameters.ts";

type Draft = Selection & { includes: Include[]; explicit: boolean };

/** A path as it reads for one type of result, or nothing if it is meant for another. */
type PathFor = (path: string) => string | undefined;

/** The families that name paths. */
type Reaching = "include" | "withCount" | "withAggregate";

/** Selections by their parameters. Each API has its own object of limits, which stands for the API here. */
const kept = new WeakMap<object, BoundedCache<Selection>>();
const KEPT_SELECTIONS = 500;
const MAX_KEY = 2000;

/** Reads the query parameters of one request. */
export class QueryReader {
  private fieldsets?: Map<Resource, Field[]>;
  private filterReader?: FilterReader;
  private aggregateReader?: AggregateReader;

  constructor(
    private readonly scope: QueryScope,
    private readonly resources: ReadonlyMap<string, Resource>,
    private readonly parameters: readonly Parameter[],
  ) {
    for (const parameter of parameters) {
      if (parameter.family !== "fields") continue;
      const source = { parameter: parameter.name };
      const [type = ""] = parameter.keys;
      const resource = resources.get(type);
      if (!resource)
        throw refusal("unknown_name", `There is no type ${quote(type)}.${suggest(type, resources.keys())}`, source);
      const names = namesIn([parameter]).filter((name) => name !== "id" && name !== "type");
      const fields = names.map((name) => selectableField(resource, name, source));
      this.fieldsets ??= new Map();
      this.fieldsets.set(resource, [...new Set([...(this.fieldsets.get(resource) ?? []), ...fields])]);
    }
  }

  list(resource: Resource, selection = this.selection(resource)): ListQuery {
    const sort = readSort(this.scope, resource, namesIn(ofFamily(this.parameters, "sort")), { parameter: "sort" });
    const groups = Map.groupBy(ofFamily(this.parameters, "page"), ({ keys }) => keys[0] ?? "");
    const page = Object.fromEntries([...groups].map(([name, group]) => [name, onlyValue(group) ?? ""]));
    return { selection, where: this.filter(resource), sort, page, search: this.search(resource) };
  }

  aggregate(resource: Resource): AggregateRequest {
    return {
      ...this.aggregates.read(resource, aggregateText(this.parameters, this.scope.limits)),
      where: this.filter(resource),
      search: this.search(resource),
    };
  }

  /** The name was open to applications in the first release, so it is ours only where there is something to search. */
  private search(resource: Resource): Search | undefined {
    return (
      resource.searchable &&
      readSearch(this.scope, resource, onlyValue(this.parameters.filter(({ name }) => name === SEARCH)))
    );
  }

  private get filters(): FilterReader {
    this.filterReader ??= new FilterReader(this.scope);
    return this.filterReader;
  }

  private get aggregates(): AggregateReader {
    this.aggregateReader ??= new AggregateReader(this.scope, this.filters);
    return this.aggregateReader;
  }

  /** As with a search, but any resource of the API can be at the end of a path. */
  private get measuring(): Parameter[] {
    const isAsked = this.parameters.some(({ family }) => family === "withAggregate");
    return isAsked && this.resources.values().some(({ aggregate }) => aggregate)
      ? wellFormed(this.parameters, "withAggregate")
      : [];
  }

  filter(resource: Resource): Filter {
    return readFilters(this.scope, this.filters, resource, ofFamily(this.parameters, "filter"));
  }

  /** The paths that `include` and `withCount` name. */
  get paths(): string[] {
    return namesIn(this.parameters.filter(({ family }) => family === "include" || family === "withCount"));
  }

  selection(resource: Resource, pathFor?: PathFor): Selection {
    const own = this.parameters.filter(({ family }) => selecting.includes(family as Family));
    own.push(...this.measuring);
    if (own.length === 0 && !this.scope.vocabulary.alwaysLinks) return defaultSelection(resource);
    // Filters hold a caller's values, and a named sort can depend on who is asking, so those are not kept.
    const varies = ({ family }: Parameter): boolean =>
      family === "includeFilter" || (family === "includeSort" && this.scope.vocabulary.sorts.size > 0);
    const isFixed = !pathFor && !own.some(varies);
    const key = isFixed ? JSON.stringify([resource.type, own.map(({ name, value }) => [name, value])]) : "";
    if (!key || key.length > MAX_KEY) return this.read(resource, pathFor);
    const known = kept.get(this.scope.limits) ?? new BoundedCache<Selection>(KEPT_SELECTIONS);
    kept.set(this.scope.limits, known);
    return known.get(key) ?? known.set(key, this.read(resource));
  }

  /**
   * A selection for each of some types, with the include paths that fit it. A path that fits none is an error. One
   * that starts with a type, as `:issue.labels` does, is for that type alone.
   */
  selections(resources: ReadonlySet<Resource>): Map<Resource, Selection> {
    const fitsNone = (path: string): boolean => !resources.values().some((resource) => leadsFrom(resource, path));
    const named = new Map(Array.from(resources, (resource) => [`:${resource.type}`, resource]));
    const pathFor = (resource: Resource, path: string): string | undefined => {
      const [first = "", ...rest] = path.split(".");
      if (named.has(first)) return named.get(first) === resource && rest.length > 0 ? rest.join(".") : undefined;
      return leadsFrom(resource, path) || fitsNone(path) ? path : undefined;
    };
    return new Map(
      Array.from(resources, (resource) => [resource, this.selection(resource, (path) => pathFor(resource, path))]),
    );
  }

  private read(resource: Resource, pathFor: PathFor = (path) => path): Selection {
    const root = this.draft(resource);
    const edges: Edges = new Map();
    for (const family of ["include", "withCount"] as const) {
      for (const path of namesIn(ofFamily(this.parameters, family)).flatMap((each) => pathFor(each) ?? []))
        this.addPath(root, edges, path, family);
    }
    this.measure(root, edges, pathFor);
    const shapes = this.parameters.filter(
      ({ family, keys }) => shaping.includes(family as Family) && pathFor(keys[0] ?? "") !== undefined,
    );
    if (shapes.length > 0)
      shapeIncludes(
        this.scope,
        this.filters,
        edges,
        Map.groupBy(shapes, ({ keys }) => pathFor(keys[0] ?? "") as string),
      );
    return this.scope.vocabulary.alwaysLinks ? withLinkage(root) : root;
  }

  /** A document has one object for each relationship of a resource, so a name has one meaning there on every path. */
  private measure(root: Draft, edges: Edges, pathFor: PathFor): void {
    const meanings = new Map<string, string>();
    for (const [given, parameters] of Map.groupBy(this.measuring, ({ keys }) => keys[0] ?? "")) {
      const path = pathFor(given);
      if (path === undefined) continue;
      this.addPath(root, edges, path, "withAggregate");
      for (const edge of edges.get(path) ?? []) {
        edge.measures = this.aggregates.measures(
          edge.relationship.target,
          termsIn(parameters, this.scope.limits),
          `withAggregate[${given}]`,
        );
        for (const { name, keys, value } of parameters) {
          const label = `${fieldLabel(edge.relationship)}.${keys[1]}`;
          if ((meanings.get(label) ?? value) !== value)
            throw refusal("invalid_parameter", `${label} is given two meanings.`, { parameter: name });
          meanings.set(label, value);
        }
      }
    }
  }

  private draft(resource: Resource): Draft {
    const fieldset = this.fieldsets?.get(resource);
    return {
      resource,
      fields: fieldset ?? defaultSelection(resource).fields,
      includes: [],
      explicit: Boolean(fieldset?.length),
    };
  }

  private addPath(root: Draft, edges: Edges, path: string, family: Reaching): void {
    const source = { parameter: family };
    const names = path.split(".");
    enforce(this.scope.limits, "includeDepth", names.length, source);
    root.explicit = true;
    let parents = [root];
    for (const [at, name] of names.entries()) {
      const key = names.slice(0, at + 1).join(".");
      // A step applies to the target types that have it.
      const fitting = parents.filter(({ resource }) => leadsFrom(resource, name));
      const reached = (fitting.length > 0 ? fitting : parents.slice(0, 1)).flatMap((parent) =>
        this.step(parent, name, family, source),
      );
      edges.set(key, new Set([...(edges.get(key) ?? []), ...reached]));
      enforce(this.scope.limits, "includeEdges", sizeOf(root), source);
      for (const edge of family === "include" ? [] : reached) {
        if (at === names.length - 1) {
          demandToMany(edge.relationship, source);
          edge.count ||= family === "withCount";
        } else if (!edge.selection) {
          const detail = `${family} for ${path} puts its numbers on the resources of include=${key}, which is missing.`;
          throw refusal("invalid_parameter", detail, source);
        }
      }
      parents = reached.flatMap(({ selection }) => (selection as Draft | undefined) ?? []);
    }
  }

  /** The includes that a name stands for. All of a polymorphic relationship's are added, as its linkage needs. */
  private step(parent: Draft, name: string, family: Reaching, source: Source): Include[] {
    const named = findField(parent.resource, name);
    const link = named && isRelationship(named) ? named : findRelationship(parent.resource, name, source);
    const all = branchesOf(publicField(link)).map((relationship) => {
      const edge = parent.includes.find((each) => each.relationship === relationship) ?? { relationship };
      if (!parent.includes.includes(edge)) parent.includes.push(edge);
      if (family === "include") edge.selection ??= this.draft(relationship.target);
      return edge;
    });
    return all.filter(({ relationship }) => branchesOf(link).includes(relationship));
  }
}

const sizeOf = ({ includes }: Selection): number =>
  includes.reduce((sum, { selection }) => sum + 1 + (selection ? sizeOf(selection) : 0), 0);
