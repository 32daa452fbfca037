import { isObject } from "../../../schema/shape.ts";
import { isTemporal, operatorsFor } from "./conditions.ts";
import {
  DEEPEST,
  type Filter,
  type Include,
  linksOf,
  own,
  type Query,
  readable,
  type Selection,
  sizesOf,
  startingQuery,
  type Types,
  typeIn,
} from "./model.ts";
import { stepsOf } from "./paths.ts";
import { measuresOf, PERIODS } from "./summaries.ts";

/** The identity of the person at the page, as opposed to one that the server offers. */
export const OWN = "anonymous";

/** All that the address holds. */
export interface Place {
  identity: string;
  query: Query;
}

export interface Visit extends Place {
  /** Whether the address had parts that could not be used. */
  repaired: boolean;
}

export const LARGEST_LIMIT = 1000;

export function writeAddress({ identity, query: { type, page, size, ...rest } }: Place): string {
  const { fields, include, filters, sort, search, summary, cursor } = rest;
  const query = JSON.stringify({ fields, include, filters, sort, search, summary, cursor });
  return `?${new URLSearchParams({ type, as: identity, page: String(page), size: String(size), query })}`;
}

const isCursor = (value: unknown): boolean =>
  isObject(value) && Object.keys(value).length === 1 && typeof (value.after ?? value.before) === "string";

const isCount = (value: unknown, most: number): value is number =>
  Number.isInteger(value) && (value as number) >= 1 && (value as number) <= most;

/** Anyone can edit an address, so each part is checked against the description, and what does not fit is left out. */
export function readAddress(types: Types, address: string, identities: readonly string[]): Visit {
  const parameters = new URLSearchParams(address);
  let repaired = false;

  /** A value if it passes. An absent one is no fault. */
  function checked<Value>(value: unknown, passes: boolean): Value | undefined {
    if (value === undefined || value === null) return undefined;
    repaired ||= !passes;
    return passes ? (value as Value) : undefined;
  }

  const objectOf = (value: unknown) => checked<Record<string, unknown>>(value, isObject(value)) ?? {};

  const listOf = <Item>(value: unknown, fits: (item: unknown) => boolean): Item[] =>
    (checked<unknown[]>(value, Array.isArray(value)) ?? []).flatMap((item) => checked<Item>(item, fits(item)) ?? []);

  const isSortKey = (type: string, key: unknown): boolean =>
    typeof key === "string" && stepsOf(types, type, key.replace(/^-/, ""), "sort") !== undefined;

  function isFilter(type: string, filter: unknown): boolean {
    if (!isObject(filter)) return false;
    const { path, operator, value, quantifier } = filter;
    if (typeof path !== "string" || typeof operator !== "string" || typeof value !== "string") return false;
    const end = stepsOf(types, type, path, "filter")?.at(-1);
    const isQuantified = quantifier === undefined || quantifier === "every" || quantifier === "none";
    return end !== undefined && isQuantified && Object.hasOwn(operatorsFor(end.attribute), operator);
  }

  function isSummary(type: string, summary: unknown): boolean {
    if (!isObject(summary) || !typeIn(types, type).operations.includes("aggregate")) return false;
    const { by, period, measure } = summary;
    const end = typeof by === "string" ? stepsOf(types, type, by, "group")?.at(-1) : undefined;
    const fits = isTemporal(end?.attribute) ? PERIODS.includes(period as string) : period === undefined;
    return end !== undefined && fits && measuresOf(types, type).includes(measure as string);
  }

  function selectionOf(type: string, given: Record<string, unknown>, depth: number): Selection {
    const fields = listOf<string>(given.fields, (name) => readable(types, type).includes(name as string));
    const includes = Object.entries(objectOf(given.include)).flatMap(([name, value]): [string, Include][] => {
      const link = own(linksOf(types, type), name);
      if (checked(name, link !== undefined && depth < DEEPEST) === undefined || !link) return [];
      const { sort, limit, count, ...inner } = objectOf(value);
      const include: Include = {
        ...selectionOf(link.type, inner, depth + 1),
        sort: checked(sort, link.many && isSortKey(link.type, sort) && !String(sort).includes(".")),
        limit: checked(limit, link.many && isCount(limit, LARGEST_LIMIT)),
        count: checked(count, link.many && (count === true || count === "only")),
      };
      return [[name, include]];
    });
    return { fields: [...new Set(fields)], include: includes.length > 0 ? Object.fromEntries(includes) : undefined };
  }

  function queryOf(type: string): Query {
    const start = startingQuery(types, type);
    const number = (name: string) => (parameters.has(name) ? Number(parameters.get(name)) : undefined);
    const [page, size] = [number("page"), number("size")];
    let given: Record<string, unknown> = { fields: start.fields };
    try {
      if (parameters.has("query")) given = objectOf(JSON.parse(parameters.get("query") as string));
    } catch {
      repaired = true;
    }
    return {
      type,
      ...selectionOf(type, given, 0),
      filters: listOf<Filter>(given.filters, (filter) => isFilter(type, filter)),
      sort: listOf<string>(given.sort, (key) => isSortKey(type, key)),
      page: checked<number>(page, isCount(page, 1_000_000)) ?? start.page,
      size: checked<number>(size, sizesOf(types, type).includes(size as number)) ?? start.size,
      search: checked(given.search, typeof given.search === "string" && typeIn(types, type).searchable !== undefined),
      summary: checked(given.summary, isSummary(type, given.summary)),
      cursor: checked(given.cursor, isCursor(given.cursor)),
    };
  }

  const [named, as] = [parameters.get("type"), parameters.get("as")];
  const type = checked<string>(named, Object.hasOwn(types, named ?? ""));
  const identity = checked<string>(as, as === OWN || identities.includes(as as string)) ?? OWN;
  const names = Object.keys(types);
  const first = names.find((name) => typeIn(types, name).operations.includes("list")) ?? (names[0] as string);
  const query = type ? queryOf(type) : startingQuery(types, first);
  return { identity, query, repaired };
}
