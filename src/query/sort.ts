import {
  fieldLabel,
  isReadable,
  isRelationship,
  keyFields,
  type Relationship,
  type Resource,
} from "../schema/graph.ts";
import { quote } from "../schema/names.ts";
import { isScalar } from "../schema/value-type.ts";
import { refusal, type Source } from "./errors.ts";
import { ALL, compare, fieldValue, type Operand, type SortTerm } from "./filter.ts";
import { readKey } from "./json-keys.ts";
import { enforce } from "./limits.ts";
import { columnsOf, findField, namesFor, type QueryScope, trustedScope, unknownName, withoutOwnType } from "./scope.ts";

const ascending = (operand: Operand): SortTerm[] => [{ operand, descending: false }];

/** A composite id sorts by its parts. */
const byKey = (resource: Resource): SortTerm[] => keyFields(resource).flatMap((field) => ascending(fieldValue(field)));

function readPath(scope: QueryScope, resource: Resource, path: readonly string[], source: Source): SortTerm[] {
  const [name = "", ...rest] = path;
  const refuse = (detail: string): never => {
    throw refusal("invalid_sort", detail, source);
  };
  const named = rest.length === 0 ? scope.vocabulary.sorts.get(`${resource.type}.${name}`) : undefined;
  if (named) {
    if (!("build" in named)) return readSort(trustedScope(scope), resource, named, source);
    const sql = named.build({ column: columnsOf(resource), context: scope.context });
    return ascending({ kind: "sql", sql, value: named.value });
  }
  const field = findField(resource, name);
  if (!field) throw unknownName(resource, name, source, ["id", ...namesFor(resource, scope.vocabulary.sorts)]);
  const label = fieldLabel(field);
  if (
    field.kind === "attribute" &&
    field.value.kind === "json" &&
    rest.length > 0 &&
    isReadable(field) &&
    (field.keysSortable || scope.trusted)
  )
    return ascending(readKey(scope, field, rest, refuse).operand);
  // A cursor holds the values that it sorts by, so not even server code sorts by a write-only attribute.
  if (field.kind === "computed" || (field.kind !== "id" && !(isReadable(field) && (field.sortable || scope.trusted)))) {
    return refuse(`${label} cannot be sorted by.`);
  }
  if (field.kind === "polymorphic")
    return refuse(`${label} has several types, so name one, as in "${field.branches[0]?.name}".`);
  if (!isRelationship(field)) {
    if (rest.length > 0) refuse(`${label} is not a relationship, so ${quote(rest[0])} cannot follow it.`);
    if (field.kind === "id") return byKey(resource);
    return isScalar(field.value.comparedAs ?? field.value)
      ? ascending(fieldValue(field))
      : refuse(`${label} cannot be sorted by.`);
  }
  if (field.many) {
    if (rest.join(".") !== "count") refuse(`${label} is to-many, so only "${name}.count" can be sorted by.`);
    return ascending({ kind: "count", relationship: field, where: ALL });
  }
  return readPath(scope, field.target, rest.length > 0 ? rest : ["id"], source).map(({ operand, descending }) => ({
    operand: { kind: "through", relationship: field, where: ALL, operand },
    descending,
  }));
}

/** Reads sort keys such as `-name`, `album.title` and `tracks.count`. */
export function readSort(scope: QueryScope, resource: Resource, keys: readonly string[], source: Source): SortTerm[] {
  enforce(scope.limits, "sortFields", keys.length, source);
  return keys.flatMap((key) => {
    const path = key.replace(/^[-+]/, "").split(".");
    enforce(scope.limits, "includeDepth", path.length - 1, source);
    const terms = readPath(scope, resource, withoutOwnType(resource, path), source);
    return key.startsWith("-") ? reversed(terms) : terms;
  });
}

/** The order in which one record keeps the members of a relationship, if it keeps one. */
export function keptOrder(link: Relationship, id: string): SortTerm[] | undefined {
  if (link.kind !== "manyToMany" || !link.order) return undefined;
  const { links, owner, position } = link.order;
  return ascending({
    kind: "through",
    relationship: links,
    where: compare(fieldValue(owner), "eq", id),
    operand: fieldValue(position),
  });
}

export const reversed = (sort: readonly SortTerm[]): SortTerm[] =>
  sort.map(({ operand, descending }) => ({ operand, descending: !descending }));

/** Ends an order with the id, so that no two rows tie. */
export function withTieBreak(resource: Resource, sort: readonly SortTerm[]): readonly SortTerm[] {
  const at = sort.findIndex(({ operand }) => operand.kind === "field" && operand.field === resource.id);
  return at < 0 ? [...sort, ...byKey(resource)] : sort.slice(0, at + 1);
}
