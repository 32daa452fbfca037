import type { Description, TypeDescription } from "../query/description.ts";
import { pageParams } from "../query/page-params.ts";
import type { TypedQuery } from "../query/typed-query.ts";
import { whereToCondition } from "../query/where.ts";
import { toJson } from "../schema/shape.ts";

export type Types = Description["types"];

/** A member that is the object's own, so that a name such as `constructor` finds nothing. */
export const own = <T>(members: Record<string, T> | undefined, name: string): T | undefined =>
  members && Object.hasOwn(members, name) ? members[name] : undefined;

export function typeIn(types: Types, type: string): TypeDescription {
  const found = own(types, type);
  if (!found) throw new TypeError(`The API has no type "${type}".`);
  return found;
}

/** `JSON.stringify` cannot write a bigint, and would turn NaN and an invalid date into null. */
export const stringify = (value: unknown): string =>
  JSON.stringify(value, function (this: Record<string, unknown>, key, member) {
    if (typeof member === "number" ? !Number.isFinite(member) : member === null && this[key] !== null) {
      throw new TypeError(`"${key}" is ${this[key]}.`);
    }
    return typeof member === "bigint" ? String(member) : member;
  });

/** What a call selects: what it says, or else every attribute that can be read. */
export const selected = (
  types: Types,
  type: string,
  select: TypedQuery["select"],
): [name: string, choice: TypedQuery & { limit?: number; count?: boolean | "only" }][] =>
  select
    ? Object.entries(select).flatMap(([name, choice]) =>
        choice && name !== "id" && name !== "type" ? [[name, choice === true ? {} : choice]] : [],
      )
    : Object.entries(typeIn(types, type).attributes).flatMap(([name, { writeOnly }]) =>
        writeOnly ? [] : [[name, {}]],
      );

/** Gathers the query parameters of one request. An atomic request adds several selections to them. */
export class Parameters {
  private readonly lists = new Map<string, Set<string>>();
  private readonly values = new Map<string, string | undefined>();

  constructor(private readonly types: Types) {}

  set(name: string, value: unknown): this {
    const text = value === undefined ? value : String(value);
    if (this.values.has(name) && this.values.get(name) !== text)
      throw new TypeError(`One request cannot have two values for ${name}.`);
    this.values.set(name, text);
    return this;
  }

  /** Fieldsets are by type and selections by path, so the request asks for the union and `decode` narrows it again. */
  select(type: string, { select }: TypedQuery, prefix = ""): this {
    const fields = this.list(`fields[${type}]`);
    for (const [name, choice] of selected(this.types, type, select)) {
      fields.add(name);
      const link = own(typeIn(this.types, type).relationships, name);
      if (!link) continue;
      const path = prefix + name;
      if (choice.count) this.list("withCount").add(path);
      if (choice.count !== "only") {
        this.list("include").add(path);
        this.select(link.type, choice, `${path}.`);
      }
      this.search(link.type, choice, `includeFilter[${path}]`, `includeSort[${path}]`).set(
        `includeLimit[${path}]`,
        choice.limit,
      );
    }
    return this;
  }

  search(type: string, { where, sort, page }: TypedQuery, filterName = "filter", sortName = "sort"): this {
    const lookup = (owner: string, name: string) => {
      const { relationships, filters } = typeIn(this.types, owner);
      return filters.includes(name) ? "filter" : own(relationships, name);
    };
    for (const [name, value] of Object.entries(pageParams(page))) this.set(`page[${name}]`, value);
    return this.set(filterName, where === undefined ? where : stringify([whereToCondition(lookup, type, where)])).set(
      sortName,
      sort,
    );
  }

  toString(): string {
    const entries = [...this.lists]
      .map(([name, items]) => [name, [...items].join()])
      .concat([...this.values] as string[][]);
    const query = String(new URLSearchParams(entries.filter(([, value]) => value !== undefined)));
    return query && `?${query.replaceAll("%2C", ",")}`;
  }

  private list(name: string): Set<string> {
    const items = this.lists.get(name) ?? new Set<string>();
    this.lists.set(name, items);
    return items;
  }
}

/** The identifier for an id, a record, or a step of an atomic request. */
export function identifier(type: string, reference: unknown): { type: string; id?: string; lid?: string } {
  const { id, lid } = (typeof reference === "object" && reference ? reference : { id: reference }) as {
    id?: unknown;
    lid?: string;
  };
  if (lid) return { type, lid };
  // A URL would drop an empty or a dotted segment, and so address something else.
  if (id === undefined || id === null || /^\.{0,2}$/.test(String(id)))
    throw new TypeError(`"${id}" is not the id of a ${type}.`);
  return { type, id: String(id) };
}

export const linkage = (type: string, value: unknown): unknown =>
  Array.isArray(value) ? value.map((each) => identifier(type, each)) : value === null ? null : identifier(type, value);

/** The resource object for the flat input of a write. `null` and `[]` are sent; `undefined` is left out. */
export function resourceObject(types: Types, type: string, input: Record<string, unknown>): object {
  const { id, type: _type, _count, ...fields } = input;
  const description = typeIn(types, type);
  const attributes: [string, unknown][] = [];
  const relationships: [string, unknown][] = [];
  for (const [name, value] of Object.entries(fields)) {
    const link = own(description.relationships, name);
    if (value === undefined) continue;
    if (link) relationships.push([name, { data: linkage(link.type, value) }]);
    else attributes.push([name, toJson(own(description.attributes, name)?.shape, value)]);
  }
  return { type, id, attributes: Object.fromEntries(attributes), relationships: Object.fromEntries(relationships) };
}
