import type { JsonApiError } from "./api-error.ts";
import { type ErrorCode, refusal, type Source } from "./errors.ts";

/** Bounds on what one request may ask for. Passing one is an error that names it. */
export interface Limits {
  /** Bytes in a JSON body. */
  bodyBytes: number;
  /** Nesting of JSON, in a body or a filter. */
  jsonDepth: number;
  /** Bytes in a multipart body. */
  uploadBytes: number;
  /** Resources on a page. */
  pageSize: number;
  /** Relationships in one include or sort path. */
  includeDepth: number;
  /** Relationships included or counted, over all paths. */
  includeEdges: number;
  /** Resources in one response. One that several results of an atomic request include counts for each. */
  documentResources: number;
  /** Links that includes load for one response. Many-to-many relationships have more links than resources. */
  documentLinks: number;
  /** Conditions in all filters of a request. */
  filterNodes: number;
  /** Nesting of conditions. Each relationship in a path counts. */
  filterDepth: number;
  /** Values in one list. */
  filterValues: number;
  /** Characters in a text to search for. */
  filterText: number;
  /** Words in a search. */
  searchWords?: number;
  /** Groups in an aggregate. */
  aggregateGroups?: number;
  /** What a request groups by and measures, all together. */
  aggregateValues?: number;
  /** Records in a CSV. */
  csvRows?: number;
  /** Bytes in the body of a `QUERY`. */
  queryBytes?: number;
  /** Fields in one sort. */
  sortFields: number;
  /** Operations in an atomic request. */
  atomicOperations: number;
  /** Counts, filter conditions, sort steps and include limits in the results of an atomic request, all together. */
  atomicSearches?: number;
  /** Rows that one bulk delete removes. */
  bulkDeleteRows: number;
  /** Rows that one bulk update changes. */
  bulkUpdateRows?: number;
  /** Rows that the keys with `onDelete: "destroy"` delete in one request. */
  destroyRows?: number;
  /** How many such keys one delete follows, one after another. */
  destroyDepth?: number;
  /** Live queries that one process holds open. */
  liveQueries: number;
}

const MiB = 1024 * 1024;

export const defaultLimits: Readonly<Required<Limits>> = {
  bodyBytes: 5 * MiB,
  jsonDepth: 64,
  uploadBytes: 25 * MiB,
  pageSize: 1000,
  includeDepth: 5,
  includeEdges: 32,
  documentResources: 20_000,
  documentLinks: 200_000,
  filterNodes: 200,
  filterDepth: 16,
  filterValues: 5000,
  filterText: 500,
  searchWords: 32,
  aggregateGroups: 10_000,
  aggregateValues: 20,
  csvRows: 100_000,
  queryBytes: MiB / 2,
  sortFields: 10,
  atomicOperations: 1000,
  atomicSearches: 2000,
  bulkDeleteRows: 10_000,
  bulkUpdateRows: 10_000,
  destroyRows: 10_000,
  destroyDepth: 100,
  liveQueries: 1000,
};

/** For the server's own queries. */
export const noLimits = Object.fromEntries(
  Object.keys(defaultLimits).map((name) => [name, Number.POSITIVE_INFINITY]),
) as unknown as Readonly<Limits>;

const subjects: Readonly<Record<keyof Limits, string>> = {
  bodyBytes: "bytes in the body",
  jsonDepth: "levels of nested JSON",
  uploadBytes: "bytes in the upload",
  pageSize: "resources on the page",
  includeDepth: "relationships in one path",
  includeEdges: "included or counted relationships",
  documentResources: "resources in the response",
  documentLinks: "included links in the response",
  filterNodes: "filter conditions",
  filterDepth: "levels of nested conditions",
  filterValues: "values in a list",
  filterText: "characters in a text to search for",
  searchWords: "words in the search",
  aggregateGroups: "groups",
  aggregateValues: "values to group by and to measure",
  csvRows: "records in the CSV",
  queryBytes: "bytes in the query",
  sortFields: "sort fields",
  atomicOperations: "operations",
  atomicSearches: "counts, conditions, sort steps and limits in the includes of all results",
  bulkDeleteRows: "rows to delete",
  bulkUpdateRows: "rows to update",
  destroyRows: "dependent rows to delete",
  destroyDepth: "levels of dependent rows to delete",
  liveQueries: "live queries on this server",
};

const codes: { readonly [Name in keyof Limits]?: ErrorCode } = {
  pageSize: "page_too_large",
  bodyBytes: "body_too_large",
  uploadBytes: "body_too_large",
  queryBytes: "body_too_large",
  liveQueries: "unavailable",
};

export function overLimit(limits: Limits, name: keyof Limits, source?: Source): JsonApiError {
  const code = codes[name] ?? "limit_exceeded";
  const error = refusal(code, `There are more than ${limits[name]} ${subjects[name]} (the limit ${name}).`, source);
  for (const each of error.errors) each.meta = { limit: name, maximum: limits[name] };
  return error;
}

export function enforce(limits: Limits, name: keyof Limits, amount: number, source?: Source): void {
  if (amount > (limits[name] ?? defaultLimits[name])) throw overLimit(limits, name, source);
}
