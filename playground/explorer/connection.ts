// The one client and the one cache, through which everything in the explorer reaches the API.
import { QueryClient, type UseMutationOptions, type UseQueryOptions } from "@tanstack/react-query";
import { JsonApiError, type ListResult } from "elysia-jsonapi/client";
import { createLiveClient } from "elysia-jsonapi/live";
import { queryHelpers } from "elysia-jsonapi/tanstack";
import type { ShopApi } from "../api.ts";
import { recordingFetch } from "./exchanges.ts";
import { type Identity, identities } from "./policies.ts";
import type { Row } from "./query/model.ts";
import { TRACE_HEADER } from "./trace.ts";

let identity: Identity = "anonymous";
const tokens = new Map<string, string>();

async function authorization(): Promise<Record<string, string>> {
  const { subject } = identities[identity];
  if (!subject) return {};
  if (!tokens.has(subject)) {
    const response = await fetch("/demo/token", { method: "POST", body: JSON.stringify({ sub: subject }) });
    if (!response.ok) throw new Error(`/demo/token answered ${response.status}.`);
    tokens.set(subject, (await response.json()).access_token);
  }
  return { authorization: `Bearer ${tokens.get(subject)}` };
}

/** A restart of the playground ends every token, so a refused one is replaced, once. */
function retry(failures: number, error: Error): boolean {
  const hasExpired = error instanceof JsonApiError && error.code === "invalid_token";
  if (hasExpired) tokens.clear();
  return hasExpired && failures === 0;
}

// The server is on this machine, so it answers whether or not the browser is online.
const requests = { retry, retryDelay: 0, networkMode: "always" } as const;

export const queryClient = new QueryClient({
  // Nothing is kept or fetched unasked: what is on screen belongs to the request that is shown beside it.
  defaultOptions: { queries: { ...requests, gcTime: 0, refetchOnWindowFocus: false }, mutations: requests },
});

export const client = createLiveClient<ShopApi>("/api", { headers: authorization, fetch: recordingFetch });

const q = queryHelpers(client, queryClient);

/** Keys do not hold the token, so the cache must not outlive an identity. */
export function actAs(next: Identity): void {
  if (next === identity) return;
  identity = next;
  queryClient.getQueryCache().clear();
}

/** The options of a call whose request, response and SQL are to be shown. */
export const traced = { headers: { [TRACE_HEADER]: "1" } };

interface Helpers {
  list: { queryOptions(query: object): UseQueryOptions<ListResult<Row>> };
  get: { queryOptions(id: string, query: object): UseQueryOptions<Row> };
  create: { mutationOptions(options: object): UseMutationOptions<Row, Error, object> };
  update: { mutationOptions(options: object): UseMutationOptions<Row, Error, object> };
  delete: { mutationOptions(options: object): UseMutationOptions<undefined, Error, object> };
}

/** The visitor picks the type and the selection at run time, which is the one thing that the compiler cannot follow. */
export const helpersFor = (type: string): Helpers => (q as unknown as Record<string, Helpers>)[type] as Helpers;
