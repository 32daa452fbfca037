import type { FilterReader } from "../query/conditions.ts";
import { refusal, type Source } from "../query/errors.ts";
import { and } from "../query/filter.ts";
import type { QueryScope } from "../query/scope.ts";
import { demandToMany, type Include, readIncludeLimit } from "../query/selection.ts";
import { readSort } from "../query/sort.ts";
import { fieldLabel, type Relationship } from "../schema/graph.ts";
import { quote, suggest } from "../schema/names.ts";
import { readJsonFilter } from "./filter-parameters.ts";
import { type Family, namesIn, ofFamily, onlyValue, type Parameter } from "./parameters.ts";

/** The includes that a path leads to, by each way to spell that path. Only a polymorphic step makes several of either. */
export type Edges = Map<string, Set<Include>>;

export const shaping: readonly Family[] = ["includeFilter", "includeSort", "includeLimit"];

interface Shaping {
  readonly path: string;
  readonly parameters: readonly Parameter[];
}

/** Gives each include the filter, order and limit that the parameters of its paths name. */
export function shapeIncludes(
  scope: QueryScope,
  filters: FilterReader,
  edges: Edges,
  byPath: ReadonlyMap<string, Parameter[]>,
): void {
  const shapes = new Map<Include, Shaping>();
  for (const [path, parameters] of byPath) {
    const source = { parameter: parameters[0]?.name };
    const reached = edges.get(path);
    if (!reached)
      throw refusal(
        "invalid_parameter",
        `${quote(path)} is not included or counted.${suggest(path, edges.keys())}`,
        source,
      );
    for (const edge of reached) {
      demandToMany(edge.relationship, source);
      shapes.set(edge, { path, parameters: [...(shapes.get(edge)?.parameters ?? []), ...parameters] });
    }
  }
  for (const [edge, { path, parameters }] of shapes) {
    const source = (family: Family): Source => ({ parameter: `${family}[${path}]` });
    const { target } = edge.relationship;
    const limit = onlyValue(ofFamily(parameters, "includeLimit"));
    edge.where = and(
      ...ofFamily(parameters, "includeFilter").map((each) => readJsonFilter(scope, filters, target, each)),
    );
    edge.sort = readSort(scope, target, namesIn(ofFamily(parameters, "includeSort")), source("includeSort"));
    edge.limit = limit === undefined ? undefined : readIncludeLimit(limit, source("includeLimit"));
  }
  for (const family of shaping) demandOneShape(edges, shapes, family);
}

/** A document has one object for each resource, so it can hold only one version of each of its relationships. */
function demandOneShape(edges: Edges, shapes: ReadonlyMap<Include, Shaping>, family: Family): void {
  const first = new Map<Relationship, { path: string; shape: string }>();
  for (const [path, edge] of [...edges].flatMap(([path, all]) => Array.from(all, (each) => [path, each] as const))) {
    const { relationship, selection } = edge;
    if (!selection && family !== "includeFilter") continue;
    const shape = ofFamily(shapes.get(edge)?.parameters ?? [], family)
      .map(({ value }) => value)
      .join();
    const other = first.get(relationship) ?? { path, shape };
    first.set(relationship, other);
    if (other.shape === shape) continue;
    const detail = `"${other.path}" and "${path}" both reach ${fieldLabel(relationship)}, so they need the same ${family}.`;
    throw refusal("invalid_parameter", detail, { parameter: `${family}[${shape ? path : other.path}]` });
  }
}
