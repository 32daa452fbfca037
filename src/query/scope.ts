import { type Field, type IdField, isRelationship, type Relationship, type Resource } from "../schema/graph.ts";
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

/** The names that a resource has in a vocabulary's named filters or sorts. */
export const namesFor = (resource: Resource, named: ReadonlyMap<string, unknown>): string[] =>
  [...named.keys()].flatMap((key) =>
    key.startsWith(`${resource.type}.`) ? [key.slice(resource.type.length + 1)] : [],
  );

export const findField = (resource: Resource, name: string): Field | IdField | undefined =>
  name === "id" ? resource.id : resource.fields.get(name);

export function unknownName(
  resource: Resource,
  name: string,
  source: Source,
  others: readonly string[] = [],
): JsonApiError {
  const hint = suggest(name, [...resource.fields.keys(), ...others]);
  return refusal("unknown_name", `${resource.type} has no field ${quote(name)}.${hint}`, source);
}

/** The relationship that a step of a path names. */
export function findRelationship(resource: Resource, name: string, source: Source): Relationship {
  const field = resource.fields.get(name);
  if (field && isRelationship(field)) return field;
  const names = resource.relationships.filter((link) => link.declared).map((link) => link.name);
  const hint = field ? " It is an attribute." : suggest(name, names);
  throw refusal("unknown_name", `${resource.type} has no relationship ${quote(name)}.${hint}`, source);
}

/** The `column` function that named filters and sorts write SQL with. */
export const columnsOf =
  (resource: Resource) =>
  (name: string): Sql => {
    const field = findField(resource, name);
    demand(field && "column" in field, `${resource.type} has no column for "${name}".`);
    return new Sql([{ field }]);
  };
