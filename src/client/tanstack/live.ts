import type { Query, QueryClient } from "@tanstack/query-core";

/** The member of a query's `meta` that starts its stream. */
export const WATCH = "elysia-jsonapi.watch";

export type Watch = (signal: AbortSignal) => AsyncIterable<unknown>;

const following = new WeakSet<QueryClient>();

/** Keeps each live query's data current for as long as something observes it. */
export function followLiveQueries(queryClient: QueryClient): void {
  if (following.has(queryClient)) return;
  following.add(queryClient);
  const running = new WeakMap<Query, AbortController>();
  /** Queries whose stream was refused, and whether a fetch has failed since. */
  const refused = new WeakMap<Query, boolean>();

  async function follow(query: Query, watch: Watch, signal: AbortSignal): Promise<void> {
    const { queryKey } = query;
    try {
      for await (const data of watch(signal)) {
        // A fetch that began earlier could end later, with older data. Whoever awaits it gets the new data, provided
        // that this is set in the same tick.
        void queryClient.cancelQueries({ queryKey, exact: true });
        queryClient.setQueryData(queryKey, data);
      }
    } catch {
      refused.set(query, false);
      // A fetch meets the same refusal, and puts it where the query's errors go.
      await queryClient.invalidateQueries({ queryKey, exact: true });
    }
  }

  /** Whether a fetch that met the refusal has been followed by one that did not, such as with a new token. */
  function hasRecovered(query: Query, action: string): boolean {
    if (refused.has(query) && (action === "failed" || action === "error")) refused.set(query, true);
    return action === "success" && refused.get(query) === true && refused.delete(query) && running.delete(query);
  }

  queryClient.getQueryCache().subscribe((event) => {
    const { type, query } = event;
    if (type === "updated" ? !hasRecovered(query, event.action.type) : type === "observerResultsUpdated") return;
    const live = query.observers.find(
      ({ options: { meta, enabled } }) =>
        meta?.[WATCH] && (typeof enabled === "function" ? enabled(query) : enabled) !== false,
    );
    const watch = type === "removed" ? undefined : (live?.options.meta?.[WATCH] as Watch | undefined);
    if (!watch) {
      running.get(query)?.abort();
      running.delete(query);
      refused.delete(query);
    } else if (!running.has(query)) {
      const controller = new AbortController();
      running.set(query, controller);
      void follow(query, watch, controller.signal);
    }
  });
}
