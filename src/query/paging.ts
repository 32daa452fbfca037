import type { Resource } from "../schema/graph.ts";
import { quote, suggest } from "../schema/names.ts";
import { refusal } from "./errors.ts";
import { type Limits, noLimits, overLimit } from "./limits.ts";

/** A stretch of the filtered, sorted list. */
export interface Range {
  offset?: number;
  limit?: number;
  /** Cursors, from `cursor()`. They need `keyset: true`. */
  after?: string;
  before?: string;
  /** Counts `offset` and `limit` from the end. The items still come in the list's order. */
  fromEnd?: boolean;
}

/** What a paging strategy is given. Items are opaque to it. */
export interface PageRequest<Item, Parameter extends string = string> {
  /** The `page[…]` parameters. */
  readonly params: { readonly [Name in Parameter]?: string };
  /** Reads a whole number, and refuses the request if it is anything else. */
  integer(name: Parameter, minimum: number): number | undefined;
  /** Reads a page size within the API's limit, or gives the default. `Infinity` if paging is turned off. */
  size(name: Parameter): number;
  readonly maxSize: number;
  find(range: Range): Promise<Item[]>;
  /** The length of the whole list, or `undefined` if the API does not count. */
  count(): Promise<number | undefined>;
  /** The place of an item in the list. It needs `keyset: true`. */
  cursor(item: Item): string;
}

export type PageLinkName = "first" | "prev" | "next" | "last";

/** The `page[…]` parameters of each neighbouring page, or `null` where there is none. */
export type PageLinks = { [Name in PageLinkName]?: Record<string, string | number | undefined> | null };

export interface Page<Item> {
  items: Item[];
  links: PageLinks;
  meta?: Record<string, unknown>;
}

/** A way to page. A request uses the strategy that knows all of its `page[…]` parameters. */
export interface Paging<Parameter extends string = string> {
  readonly parameters: readonly Parameter[];
  /** Set it to use cursors. */
  readonly keyset?: boolean;
  /** The URI of a JSON:API profile that responses follow. */
  readonly profile?: string;
  page<Item>(request: PageRequest<Item, Parameter>): Promise<Page<Item>>;
}

export interface PagingOptions {
  /** The size of a page that names none. Default 30. */
  size: number;
  /** Whether numbered and offset pages count the whole list. Default true. */
  count: boolean;
  /** Whether `page[size]=0` asks for everything. Default false. */
  unpaged: boolean;
}

export const CURSOR_PROFILE = "https://jsonapi.org/profiles/ethanresnick/cursor-pagination";

export const invalidPage = (name: string, detail: string): Error =>
  refusal("invalid_page", detail, { parameter: `page[${name}]` });

/** The part of a `PageRequest` that reads parameters. */
export function pageParameters(
  params: Readonly<Record<string, string>>,
  options: PagingOptions,
  limits: Limits,
): Pick<PageRequest<never>, "params" | "integer" | "size" | "maxSize"> {
  const whole = (name: string, minimum: number, maximum: number): number | undefined => {
    const text = params[name];
    if (text === undefined) return undefined;
    if (/^\d+$/.test(text) && Number(text) >= minimum && Number(text) <= maximum) return Number(text);
    const bounds = Number(text) > maximum ? `at most ${maximum}` : `at least ${minimum}`;
    throw invalidPage(name, `page[${name}] must be a whole number of ${bounds}, not ${quote(text)}.`);
  };
  return {
    params,
    maxSize: limits.pageSize,
    integer: (name, minimum) => whole(name, minimum, 2 ** 31 - 1),
    size(name) {
      const size = whole(name, options.unpaged ? 0 : 1, Number.POSITIVE_INFINITY);
      if (size === undefined) return options.size;
      if (size <= limits.pageSize) return size || Number.POSITIVE_INFINITY;
      const error = overLimit(limits, "pageSize", { parameter: `page[${name}]` });
      for (const each of error.errors) {
        each.meta = { ...each.meta, page: { maxSize: limits.pageSize } };
        each.links = { type: `${CURSOR_PROFILE}/max-size-exceeded` };
      }
      throw error;
    },
  };
}

/** The API's settings for pages, with those that a resource has of its own. */
export function settingsFor(
  { pageSize, maxPageSize, unpaged }: PageSizes,
  options: PagingOptions,
  limits: Limits,
): [PagingOptions, Limits] {
  if (pageSize === undefined && maxPageSize === undefined && unpaged === undefined) return [options, limits];
  // Server code has no limits.
  const most =
    limits === noLimits
      ? limits.pageSize
      : (maxPageSize ?? Math.max(limits.pageSize, Number.isFinite(pageSize) ? Number(pageSize) : 0));
  return [
    { ...options, size: pageSize ?? Math.min(options.size, most), unpaged: unpaged ?? options.unpaged },
    { ...limits, pageSize: most },
  ];
}

export type PageSizes = Pick<Resource, "pageSize" | "maxPageSize" | "unpaged">;

/** The strategy that knows all the given parameters; the preferred one where several do. */
export function choosePaging(
  pagings: ReadonlyMap<string, Paging>,
  preferred: string | undefined,
  names: readonly string[],
): Paging {
  const candidates = [pagings.get(preferred ?? "number") as Paging, ...pagings.values()];
  const chosen = candidates.find((paging) => names.every((name) => paging.parameters.includes(name)));
  if (chosen) return chosen;
  const known = new Set(candidates.flatMap((paging) => paging.parameters));
  const unknown = names.find((name) => !known.has(name));
  if (unknown !== undefined)
    throw invalidPage(unknown, `There is no page parameter ${quote(unknown)}.${suggest(unknown, known)}`);
  const mixed = names.map((name) => `page[${name}]`).join(" and ");
  throw invalidPage(names.at(-1) ?? "", `${mixed} belong to different ways of paging, and cannot be used together.`);
}
