import { JsonApiError } from "../../query/api-error.ts";
import type { AggregateQuery, Group } from "../../query/typed/aggregate.ts";
import type { Reference } from "../../query/typed/input.ts";
import type { FreeMethodName, ListResult } from "../../query/typed/methods.ts";
import type { Model, Modelled, TypeName } from "../../query/typed/model.ts";
import type { FirstQuery, ListQuery, RecordQuery } from "../../query/typed/options.ts";
import type { ResultOf } from "../../query/typed/select.ts";
import { type ClientOptions, createClient } from "../create-client.ts";
import { byName } from "../proxy.ts";
import { abortable, type CallOptions } from "../transport.ts";
import type { ClientOf } from "../types.ts";
import { readEvents, type ServerEvent } from "./events.ts";

type WatchOptions = Pick<CallOptions, "signal" | "headers">;

interface Watches<in out M extends Model, in out T extends string> {
  /** A list now, and again whenever it changes, for `for await`. Leaving the loop or aborting ends it. */
  watch<const Q extends ListQuery<M, T, WatchOptions, Q> = never>(
    query?: Q,
  ): AsyncIterable<ListResult<ResultOf<M, T, Q>>>;
  /** The same for one record. It throws a 404 once the record is gone. */
  watchOne<const Q extends RecordQuery<M, T, WatchOptions, Q> = never>(
    id: Reference<M, T>,
    query?: Q,
  ): AsyncIterable<ResultOf<M, T, Q>>;
  /** The same for the first record of a list, or null. */
  watchFirst<const Q extends FirstQuery<M, T, WatchOptions, Q> = never>(
    query?: Q,
  ): AsyncIterable<ResultOf<M, T, Q> | null>;
  /** The same for an aggregate. */
  watchAggregate<const Q extends AggregateQuery<M, T, WatchOptions, Q>>(query: Q): AsyncIterable<Group<M, T, Q>[]>;
}

interface WatchNames {
  list: "watch";
  get: "watchOne";
  first: "watchFirst";
  aggregate: "watchAggregate";
}

export type LiveClientOf<M extends Model> = ClientOf<M> & {
  readonly [T in TypeName<M>]: Pick<Watches<M, T>, WatchNames[FreeMethodName<M, T> & keyof WatchNames]>;
};

type Callable = Record<string, Record<string, (...args: unknown[]) => Promise<unknown>>>;

const LONGEST_PAUSE = 5000;

const isPassing = (error: unknown): boolean =>
  error instanceof JsonApiError && (error.status === 0 || error.status === 429 || error.status > 500);

/** A client that also has `watch` and its like, for an API with the option `live`. */
export function createLiveClient<A extends Modelled>(
  url: string,
  options: ClientOptions = {},
): LiveClientOf<A["~model"]> {
  const client = createClient<A>(url, options);

  /**
   * Each result comes from an ordinary call, whose `fetch` answers with the stream's next event. So queries, headers,
   * values and errors are exactly those of `list` and `get`.
   */
  async function* watch(
    type: string,
    method: string,
    head: unknown[],
    query: Partial<WatchOptions> = {},
  ): AsyncGenerator<unknown> {
    const leaving = new AbortController();
    const signal = query.signal ? AbortSignal.any([leaving.signal, query.signal]) : leaving.signal;
    let events: AsyncGenerator<ServerEvent> | undefined;
    let last: string | undefined;
    let failures = 0;

    async function nextEvent(address: string, init: RequestInit): Promise<Response> {
      if (!events) {
        const headers = new Headers(init.headers);
        headers.set("accept", "text/event-stream");
        const response = await (options.fetch ?? fetch)(address, { ...init, headers, signal });
        if (!response.body || !response.headers.get("content-type")?.startsWith("text/event-stream")) return response;
        events = readEvents(response.body, signal);
      }
      for (let step = await events.next(); !step.done; step = await events.next()) {
        const { isError, data } = step.value;
        failures = 0;
        // A new connection starts with the present state, which may be the one that was last seen.
        if (data === last) continue;
        last = data;
        return new Response(data, { status: isError ? 500 : 200 });
      }
      events = undefined;
      throw new Error("The stream has ended.");
    }

    try {
      for (;;) {
        try {
          const description = await abortable(client.$describe(), signal);
          const source = createClient(url, {
            headers: options.headers,
            description,
            fetch: nextEvent,
          }) as unknown as Callable;
          // A call lasts until the next change, so it must not time out.
          yield await source[type]?.[method]?.(...head, { ...query, signal, timeout: 0, retries: 0 });
        } catch (error) {
          if (signal.aborted) return;
          if (!isPassing(error)) throw error;
          const pause = Math.min(LONGEST_PAUSE, 100 * 2 ** failures++) * (0.5 + Math.random());
          await abortable(new Promise((resume) => setTimeout(resume, pause)), signal).catch(() => {});
        }
      }
    } finally {
      leaving.abort();
    }
  }

  const endpoint = (type: string): object =>
    byName((name) => (client as unknown as Callable)[type]?.[name], {
      watch: (query?: WatchOptions) => watch(type, "list", [], query),
      watchFirst: (query?: WatchOptions) => watch(type, "first", [], query),
      watchAggregate: (query?: WatchOptions) => watch(type, "aggregate", [], query),
      watchOne: (id: unknown, query?: WatchOptions) => watch(type, "get", [id], query),
    });
  return byName(endpoint, { ...client }) as never;
}
