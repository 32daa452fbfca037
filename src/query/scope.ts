import { branchesOf, type Field, type IdField, isLinking, type Linking, type Resource } from "../schema/graph.ts";
import { quote, suggest } from "../schema/names.ts";
import { demand } from "../schema/schema-error.ts";
import type { AttributeKind, ValueType } from "../schema/value-type.ts";
import type { JsonApiError } from "./api-error.ts";
import { refusal, type Source } from "./errors.ts";
import { type Limits, noLimits } from "./limits.ts";
import type { Paging } from "./paging.ts";
import { Sql } from "./sql.ts";

export interface CustomOperator {
  readonly kinds: readonly AttributeKind[];
  readonly value: ValueType;
  /** Returns SQL, or built-in operators with their values. */
  build(args: { value: unknown; column: Sql; context: object }): unknown;
}

export interface NamedFilter {
  readonly value: ValueType;
  /** Returns SQL, or a `where`. */
  build(args: { value: unknown; column: (name: string) => Sql; context: object }): unknown;
}

export type NamedSort =
  | readonly string[]
  | { readonly value: ValueType; build(args: { column: (name: string) => Sql; context: object }): Sql };

/** What an API adds to the query language. Named filters and sorts are keyed `type.name`. */
export interface Vocabulary {
  readonly operators: Map<string, CustomOperator>;
  readonly filters: Map<string, NamedFilter>;
  readonly sorts: Map<string, NamedSort>;
  readonly pagings: Map<string, Paging>;
  /** Whether a document has the linkage of every relationship, and not only of those that it includes. */
  alwaysLinks?: boolean;
  /** Whether what serves a resource cannot answer some kind of question. */
  readonly lacks?: (resource: Resource, feature: "derivedValues" | "aggregates") => boolean;
}

/** What reading a query depends on, besides the query. */
export interface QueryScope {
  readonly vocabulary: Vocabulary;
  readonly limits: Limits;
  readonly context: object;
  /** True for queries that server code wrote. They may use fields that are closed to clients' filters and sorts. */
  readonly trusted: boolean;
}

export const trustedScope = (scope: QueryScope): QueryScope =>
  scope.trusted ? scope : { vocabulary: scope.vocabulary, context: scope.context, limits: noLimits, trusted: true };

/** The names that a resource has in a vocabulary's named filters or sorts, besides those of its fields. */
export const namesFor = (resource: Resource, named: ReadonlyMap<string, unknown>): string[] =>
  [...named.keys()]
    .flatMap((key) => (key.startsWith(`${resource.type}.`) ? [key.slice(resource.type.length + 1)] : []))
    .filter((name) => !resource.fields.has(name));

/** A field that a query names. `subject:issue` is the polymorphic `subject`, where its target is an issue. */
export function findField(resource: Resource, name: string): Field | IdField | undefined {
  if (name === "id") return resource.id;
  return (
    resource.fields.get(name) ??
    resource.families?.flatMap(({ branches }) => branches).find((each) => each.name === name)
  );
}

/** A path may start with the name of its own type, unless a field has that. */
export const withoutOwnType = (resource: Resource, path: readonly string[]): readonly string[] =>
  path.length > 1 && path[0] === resource.type && !resource.fields.has(resource.type) ? path.slice(1) : path;

const branchNames = ({ families = [] }: Resource, name: string): string[] =>
  name.includes(":") ? families.flatMap(({ branches }) => branches.map((branch) => branch.name)) : [];

export function unknownName(
  resource: Resource,
  name: string,
  source: Source,
  others: readonly string[] = [],
): JsonApiError {
  const hint = suggest(name, [...resource.fields.keys(), ...branchNames(resource, name), ...others]);
  return refusal("unknown_name", `${resource.type} has no field ${quote(name)}.${hint}`, source);
}

/** The relationship that a step of a path names. */
export function findRelationship(resource: Resource, name: string, source: Source): Linking {
  const field = resource.fields.get(name);
  if (field && isLinking(field)) return field;
  const names = [...resource.fields.values()].filter(isLinking).map((link) => link.name);
  const hint = field ? " It is an attribute." : suggest(name, [...names, ...branchNames(resource, name)]);
  throw refusal("unknown_name", `${resource.type} has no relationship ${quote(name)}.${hint}`, source);
}

/** Whether a dotted path of relationships can be followed, through at least one type of each that is polymorphic. */
export function leadsFrom(resource: Resource, path: string): boolean {
  let owners = new Set([resource]);
  for (const name of path.split(".")) {
    const links = [...owners]
      .map((owner) => findField(owner, name))
      .flatMap((field) => (field && isLinking(field) ? branchesOf(field) : []));
    owners = new Set(links.map(({ target }) => target));
  }
  return owners.size > 0;
}

/** The `column` function that named filters and sorts write SQL with. */
export const columnsOf =
  (resource: Resource) =>
  (name: string): Sql => {
    const field = findField(resource, name);
    demand(field && "column" in field && !("keyParts" in field), `${resource.type} has no column for "${name}".`);
    return new Sql([{ field }]);
  };
