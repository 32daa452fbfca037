import { QueryClient } from "@tanstack/react-query";
import type { TrackerApi } from "@tracker/api";
import { createLiveClient } from "elysia-jsonapi/live";
import { queryHelpers } from "elysia-jsonapi/tanstack";

export const token = sessionStorage.getItem("token");

export const headers: Record<string, string> = token ? { authorization: `Bearer ${token}` } : {};

/** The page starts afresh, so that nothing of the last user's stays in the cache. */
export function switchUser(next = ""): void {
  sessionStorage.setItem("token", next);
  location.reload();
}

export const client = createLiveClient<TrackerApi>("/api", { headers });
export const queryClient = new QueryClient({ defaultOptions: { queries: { retry: false } } });
export const q = queryHelpers(client, queryClient);
