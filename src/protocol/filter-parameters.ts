import { type FilterReader, findFilterField } from "../query/conditions.ts";
import { refusal } from "../query/errors.ts";
import { and, type Filter } from "../query/filter.ts";
import { operators } from "../query/operators.ts";
import { type QueryScope, withoutOwnType } from "../query/scope.ts";
import { quantifiers } from "../query/value-reader.ts";
import { branchesOf, isLinking, type Resource } from "../schema/graph.ts";
import { parseJson } from "./json.ts";
import type { Parameter } from "./parameters.ts";

const listOperators = ["in", "notin", "between"].map((name) => operators.get(name));

/** In `filter[group][name][eq]`, the last key is an operator unless it can be a field of what precedes it. */
function splitOperator(
  scope: QueryScope,
  resource: Resource,
  keys: readonly string[],
): { path: string[]; op?: string } {
  const path = [
    ...withoutOwnType(
      resource,
      keys.flatMap((key) => key.split(".")),
    ),
  ];
  const last = keys.at(-1) ?? "";
  if (keys.length < 2 || path.length < 2 || last.includes(".")) return { path };
  let owners = [resource];
  for (const name of path.slice(0, -1)) {
    const fields = owners.map((owner) => findFilterField(owner, name));
    owners = fields
      .flatMap((field) => (field && isLinking(field) ? branchesOf(field) : []))
      .map(({ target }) => target);
  }
  const isOperator = operators.has(last) || quantifiers.includes(last) || scope.vocabulary.operators.has(last);
  return owners.length === 0 || (isOperator && !owners.some((owner) => findFilterField(owner, last)))
    ? { path: path.slice(0, -1), op: last }
    : { path };
}

/** Reads a JSON filter from a parameter. */
export function readJsonFilter(
  scope: QueryScope,
  reader: FilterReader,
  resource: Resource,
  { name, value }: Parameter,
): Filter {
  reader.source = { parameter: name };
  return value.trim() === "" ? and() : reader.json(resource, parseJson(value, scope.limits, reader.source));
}

/** Reads the `filter` family in all its forms into one filter. */
export function readFilters(
  scope: QueryScope,
  reader: FilterReader,
  resource: Resource,
  parameters: readonly Parameter[],
): Filter {
  const filters = parameters
    .filter(({ keys }) => keys.length === 0)
    .map((each) => readJsonFilter(scope, reader, resource, each));
  // Query string libraries write a list as `a=1&a=2`, `a[]=1&a[]=2` or `a[0]=1&a[1]=2`.
  const stem = ({ name }: Parameter): string => name.replace(/\[\d*]$/, "");
  for (const [name, group] of Map.groupBy(
    parameters.filter(({ keys }) => keys.length > 0),
    stem,
  )) {
    reader.source = { parameter: name };
    if (name === "filter")
      throw refusal("invalid_filter", "The first key of filter[…] must be the name of a field.", reader.source);
    const { path, op } = splitOperator(scope, resource, name.slice("filter[".length, -1).split("]["));
    const values = group.map((each) => each.value);
    const isList = group.length > 1 || group[0]?.name !== name;
    // `contains` and its like take one value, so each repeat is a condition of its own.
    const takesList =
      op === undefined || op === "eq" || listOperators.includes(operators.get(op)) || !operators.has(op);
    if (isList && takesList)
      filters.push(reader.path(resource, path, { op: op === "eq" ? "in" : op, val: values, fromText: true }));
    else for (const val of values) filters.push(reader.path(resource, path, { op, val, fromText: true }));
  }
  return and(...filters);
}
