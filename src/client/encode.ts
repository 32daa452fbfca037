import { loadsRecords, type Term } from "../query/aggregate-text.ts";
import type { Description, RelationshipDescription, TypeDescription } from "../query/description.ts";
import { pageParams } from "../query/page-params.ts";
import type { Choice, TypedQuery } from "../query/typed-query.ts";
import { whereToCondition } from "../query/where.ts";
import { isObject, toJson } from "../schema/shape.ts";

export type Types = Description["types"];

export type Fields = Record<string, unknown>;

/** A mistake in the calling code is a `TypeError`, which `attempt` and retries leave alone. */
export function mistake(message: string): never {
  throw new TypeError(message);
}

export const typeIn = (types: Types, type: string): TypeDescription =>
  types[type] ?? mistake(`The API has no type "${type}".`);

export const linkIn = (types: Types, type: string, name: string): RelationshipDescription =>
  typeIn(types, type).relationships[name] ?? mistake(`${type} has no relationship "${name}".`);

/** `JSON.stringify` cannot write a bigint, and would turn NaN and an invalid date into null. */
export const stringify = (value: unknown): string =>
  JSON.stringify(value, function (this: Fields, key, member) {
    if (typeof member === "number" ? !Number.isFinite(member) : member === null && this[key] !== null)
      mistake(`"${key}" is ${this[key]}.`);
    return typeof member === "bigint" ? String(member) : member;
  });

/** What a call selects: what it says, or else every attribute that can be read. `true` reads as no options. */
export const selected = (types: Types, type: string, { select }: TypedQuery): [name: string, choice: Choice][] =>
  Object.entries<Choice & { writeOnly?: boolean }>({
    ...(!select || select["*"] ? typeIn(types, type).attributes : {}),
    ...select,
  } as never).filter(([name, choice]) => choice && !choice.writeOnly && !["id", "type", "*"].includes(name));

/** The query for one type of record. A type that `on` leaves out gives its type and id alone. */
export const queryFor = (type: string, query: Choice): Choice =>
  // The `on` of an upsert is a list.
  isObject(query.on) ? (query.on[type] as Choice) || { select: {} } : query;

/** The types that a relationship leads to, each with its query. */
export const targetsOf = ({ type, types = [type] }: RelationshipDescription, query: Choice): [string, Choice][] =>
  types.map((each) => [each, queryFor(each, query)]);

/** The query parameters of one request: a set is a list that grows, and anything else is one value. */
export type QueryParameters = Map<string, Set<string> | string | undefined>;

export function addValue(parameters: QueryParameters, name: string, value: unknown): void {
  const text = value?.toString();
  if (parameters.has(name) && parameters.get(name) !== text) mistake(`One request cannot have two values for ${name}.`);
  parameters.set(name, text);
}

/** Adds which records a query asks for. `path` is that of an include. */
export function addSearch(parameters: QueryParameters, types: Types, type: string, query: Choice, path?: string): void {
  const { where, sort, page, limit, search } = query;
  // The server would ignore it.
  if (search !== undefined && (path || !typeIn(types, type).searchable)) mistake(`${path ?? type} is not searchable.`);
  if (!path) addValue(parameters, "searchText", search);
  const lookup = (owner: string, name: string) =>
    name.includes(":")
      ? { type: name.split(":")[1] as string }
      : typeIn(types, owner).filters.includes(name)
        ? "filter"
        : typeIn(types, owner).relationships[name];
  const filter = where === undefined ? where : stringify([whereToCondition(lookup, type, where)]);
  addValue(parameters, path ? `includeFilter[${path}]` : "filter", filter);
  addValue(parameters, path ? `includeSort[${path}]` : "sort", sort);
  if (path) addValue(parameters, `includeLimit[${path}]`, limit);
  for (const [name, value] of Object.entries(pageParams(page))) addValue(parameters, `page[${name}]`, value);
}

/** Adds things to group by or to measure. The server would ignore them for a type that has not opted in. */
export function addTerms(
  parameters: QueryParameters,
  types: Types,
  type: string,
  family: string,
  terms: Readonly<Record<string, Term>> = {},
): void {
  if (!typeIn(types, type).operations.includes("aggregate")) mistake(`${type} has no aggregates.`);
  for (const [name, term] of Object.entries(terms)) addValue(parameters, `${family}[${name}]`, stringify(term));
}

/** Adds all that a query asks for. Fieldsets are by type, so they get the union of all paths and `decode` narrows it. */
export function addQuery(parameters: QueryParameters, types: Types, type: string, query: Choice, path?: string): void {
  const list = (name: string) => parameters.set(name, parameters.get(name) ?? new Set()).get(name) as Set<string>;
  addSearch(parameters, types, type, query, path);
  if (path && query.count) list("withCount").add(path);
  if (query.aggregate) addTerms(parameters, types, type, `withAggregate[${path}]`, query.aggregate);
  if (!loadsRecords(query)) return;
  if (path) list("include").add(path);
  const fields = list(`fields[${type}]`);
  for (const [name, choice] of selected(types, type, query)) {
    const link = typeIn(types, type).relationships[name];
    fields.add(name);
    const inner = path ? `${path}.${name}` : name;
    for (const [target, own] of link ? targetsOf(link, choice) : [])
      addQuery(parameters, types, target, own, link?.types ? `${inner}:${target}` : inner);
  }
}

export function queryString(parameters: QueryParameters): string {
  const entries = [...parameters].flatMap(([name, value]) =>
    value === undefined ? [] : [[name, value instanceof Set ? [...value].join() : value]],
  );
  return entries.length ? `?${new URLSearchParams(entries)}`.replaceAll("%2C", ",") : "";
}

/** The key of an upsert. The server would take one for a create if the type has not opted in, or no key is sent. */
export const upsertKey = (types: Types, type: string, query?: { on?: readonly string[] }): readonly string[] =>
  typeIn(types, type).operations.includes("upsert") ? (query?.on ?? []) : mistake(`${type} has no method "upsert".`);

/** The identifier for an id, a record, or a step of an atomic request. */
export function identifier(type: string, reference: unknown): { type: string; id?: string; lid?: unknown } {
  const { id, lid }: Fields = isObject(reference) ? reference : { id: reference };
  if (lid && !id) return { type, lid };
  // A URL would drop an empty or a dotted segment, and so address something else.
  if (/^\.{0,2}$/.test(String(id ?? ""))) mistake(`"${id}" is not the id of a ${type}.`);
  return { type, id: String(id) };
}

/** The relationship object that sets a relationship to some references. */
export function linkage(types: Types, owner: string, name: string, value: unknown): { data: unknown } {
  const link = linkIn(types, owner, name);
  const type =
    link.types && value !== null
      ? (((value as Fields).type as string) ?? mistake(`A reference in "${name}" needs its type.`))
      : link.type;
  const identify = (reference: unknown) => identifier(type, reference);
  return { data: Array.isArray(value) ? value.map(identify) : value === null ? value : identify(value) };
}

/** The document for the flat input of a write. `null` and `[]` are sent; `undefined` is left out. */
export function resourceDocument(types: Types, type: string, input: Fields, identity?: object): { data: object } {
  const { id, type: _type, _count, _aggregate, ...fields } = input;
  const attributes: Fields = {};
  const relationships: Fields = {};
  for (const [name, value] of Object.entries(fields)) {
    if (value === undefined) continue;
    if (typeIn(types, type).relationships[name]) relationships[name] = linkage(types, type, name, value);
    else attributes[name] = toJson(typeIn(types, type).attributes[name]?.shape, value);
  }
  return { data: { type, id, attributes, relationships, ...identity } };
}
