// The one client and the one cache, through which everything in the explorer reaches the API.
import { QueryClient, type UseMutationOptions, type UseQueryOptions } from "@tanstack/react-query";
import { JsonApiError, type ListResult } from "../../client/index.ts";
import { createLiveClient } from "../../client/live/index.ts";
import { queryHelpers } from "../../client/tanstack/index.ts";
import { forgetDemoHeaders, headersOf } from "./credentials.ts";
import { recordingFetch, SHOWN_HEADER } from "./exchanges.ts";
import { apiRoot } from "./page.ts";
import { OWN } from "./query/address.ts";
import type { Row } from "./query/model.ts";
import type { Group } from "./query/summaries.ts";

let identity = OWN;

/** A restart of the server may end the tokens of its identities, so a refused one is replaced, once. */
function retry(failures: number, error: Error): boolean {
  const hasExpired = identity !== OWN && error instanceof JsonApiError && error.code === "invalid_token";
  if (hasExpired) forgetDemoHeaders();
  return hasExpired && failures === 0;
}

// The server may be on this machine, and then answers whether or not the browser is online.
const requests = { retry, retryDelay: 0, networkMode: "always" } as const;

export const queryClient = new QueryClient({
  // Nothing is kept or fetched unasked: what is on screen belongs to the request that is shown beside it.
  defaultOptions: { queries: { ...requests, gcTime: 0, refetchOnWindowFocus: false }, mutations: requests },
});

export const client = createLiveClient(apiRoot, {
  headers: () => headersOf(identity),
  fetch: recordingFetch,
});

const q = queryHelpers(client, queryClient);

/** Keys do not hold the token, so the cache must not outlive an identity. */
export function actAs(next: string): void {
  if (next === identity) return;
  identity = next;
  queryClient.getQueryCache().clear();
}

/** The options of a call whose request, response and SQL are to be shown. */
export const traced = (kind: "read" | "write"): object => ({ headers: { [SHOWN_HEADER]: kind } });

export type Answered = ListResult<Row> | Group[];

interface Helpers {
  list: { queryOptions(query: object): UseQueryOptions<ListResult<Row>> };
  aggregate: { queryOptions(query: object): UseQueryOptions<Group[]> };
  get: { queryOptions(id: string, query: object): UseQueryOptions<Row> };
  create: { mutationOptions(options: object): UseMutationOptions<Row | undefined, Error, object> };
  update: { mutationOptions(options: object): UseMutationOptions<Row | undefined, Error, object> };
  delete: { mutationOptions(options: object): UseMutationOptions<Row | undefined, Error, object> };
}

/** The visitor picks the type and the selection at run time, which is the one thing that the compiler cannot follow. */
export const helpersFor = (type: string): Helpers => (q as unknown as Record<string, Helpers>)[type] as Helpers;

/** An action may have changed anything, so what is on screen is read again. */
export async function callAction(type: string, name: string, given: unknown[]): Promise<unknown> {
  const methods = client as unknown as Record<string, Record<string, (...given: unknown[]) => unknown>>;
  const result = await methods[type]?.[name]?.(...given);
  void queryClient.invalidateQueries();
  return result;
}
