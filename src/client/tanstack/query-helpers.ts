import type { QueryClient, QueryKey } from "@tanstack/query-core";
import { JsonApiError } from "../../query/api-error.ts";
import type { ActionDescription } from "../../query/description.ts";
import type { ListResult } from "../../query/typed/methods.ts";
import type { Model } from "../../query/typed/model.ts";
import type { TypedAggregate, TypedQuery } from "../../query/typed-query.ts";
import { isObject } from "../../schema/shape.ts";
import { type Types, typeIn } from "../encode.ts";
import { byName } from "../proxy.ts";
import type { ClientTools } from "../types.ts";
import { followLiveQueries, WATCH, type Watch } from "./live.ts";
import { ANY, changedBy, measuredBy, readBy, readThrough, type Touched } from "./touches.ts";
import type { QueryHelpers } from "./types.ts";

type Options = TypedQuery & { invalidates?: readonly string[]; live?: boolean };

type Callable = Record<string, Record<string, (...args: unknown[]) => unknown>>;

/** A write that was made: its type, its method and its arguments. */
type Write = readonly [type: string, method: string, args: readonly unknown[]];

/** How many arguments come before the query. */
const leading: Record<string, number> = { list: 0, get: 1, related: 2 };

/** The reads whose names an action may have. */
const later = ["first", "aggregate"];

const watches: Record<string, string> = {
  list: "watch",
  get: "watchOne",
  first: "watchFirst",
  aggregate: "watchAggregate",
};

/**
 * A value as plain JSON, which TanStack can hash and persist. What would make the call throw gets a key of its own:
 * JSON would drop an `undefined` from a `where`, and the cache would then answer with the unfiltered list.
 */
function keyOf(value: unknown, isFilter?: boolean): unknown {
  if (Array.isArray(value)) return value.map((each) => keyOf(each, isFilter));
  if (isObject(value)) {
    const entries = Object.entries(value).filter(([, member]) => isFilter || member !== undefined);
    return Object.fromEntries(
      entries.map(([name, member]) => [name, keyOf(member, isFilter || name === "where" || name === "having")]),
    );
  }
  const isNumeric = typeof value === "number" || value instanceof Date;
  if (isNumeric ? !Number.isFinite(+value) : isFilter && value === undefined) return { $invalid: String(value) };
  return value instanceof Date ? value.toJSON() : typeof value === "bigint" ? String(value) : (value ?? null);
}

const countFor = (types: Types, type: string, method: string): number | undefined =>
  later.includes(method) && !typeIn(types, type).actions[method] ? 0 : leading[method];

function dependenciesOf(types: Types, [, , type, method, args]: QueryKey): Touched {
  const count = countFor(types, type as string, method as string);
  if (count === undefined) return new Set([ANY]);
  const given = args as unknown[];
  if (method === "aggregate") return measuredBy(types, type as string, given[0] as TypedAggregate);
  const link = method === "related" ? typeIn(types, type as string).relationships[given[1] as string] : undefined;
  const query = (given[count] ?? {}) as TypedQuery;
  return (link ? readThrough(types, link, query) : readBy(types, type as string, query, method !== "get")).add(
    type as string,
  );
}

/** The arguments of a client's method, from a mutation's variables. */
function argumentsFor(
  method: string,
  action: ActionDescription | undefined,
  variables: unknown,
  relationship: unknown[],
  options: Options,
): unknown[] {
  if (method === "deleteMany") return [{ ...options, where: variables }];
  if (method === "delete") return [variables, { ...options, ifMatch: (variables as Options).ifMatch }];
  if (action ? action.on === "collection" : ["create", "createMany", "upsert"].includes(method))
    return [variables, options];
  const { id, where, data, ifMatch } = variables as { id: unknown; where: unknown; data: unknown; ifMatch?: number };
  if (method === "updateMany" && !action) return [{ ...options, where }, data];
  return [id, ...relationship, data, { ...options, ifMatch }];
}

/** Options for TanStack Query's `useQuery`, `useInfiniteQuery` and `useMutation`, in any framework. */
export function queryHelpers<M extends Model>(client: ClientTools<M>, queryClient: QueryClient): QueryHelpers<M> {
  const prefix = ["jsonapi", client.$url];
  const call = (type: string, method: string, args: readonly unknown[]): unknown =>
    (client as unknown as Callable)[type]?.[method]?.(...args);

  async function invalidate(writes: readonly Write[], named?: readonly string[]): Promise<void> {
    const { types } = await client.$describe();
    const changed: Touched = new Set();
    for (const [type, method, args] of writes) changedBy(types, type, method, args, changed);
    if (named) changed.delete(ANY);
    for (const type of named ?? []) changed.add(type);
    if (changed.size === 0) return;
    const predicate = ({ queryKey }: { queryKey: QueryKey }): boolean =>
      changed.has(ANY) || [...dependenciesOf(types, queryKey)].some((type) => type === ANY || changed.has(type));
    const affected = { queryKey: prefix, predicate };
    // TanStack does not restart a query's first fetch, and would take its answer, read before the write, for fresh.
    const loading = queryClient
      .getQueryCache()
      .findAll({ ...affected, fetchStatus: "fetching" })
      .filter(({ state }) => state.data === undefined)
      .map(async (query) => {
        // This joins the fetch that is running.
        await query.fetch().catch(() => {});
        if (query.state.data !== undefined)
          await queryClient.invalidateQueries({ queryKey: query.queryKey, exact: true });
      });
    await Promise.all([queryClient.invalidateQueries(affected), ...loading]);
  }

  /** Invalidating here and not in `onSuccess` leaves that callback to the caller. */
  async function mutate(work: () => unknown, writes: readonly Write[], { invalidates }: Options): Promise<unknown> {
    try {
      const result = await work();
      await invalidate(writes, invalidates);
      return result;
    } catch (error) {
      // Unless it was refused, the write may have been made all the same.
      if (error instanceof JsonApiError && (error.status < 400 || error.status >= 500))
        invalidate(writes, invalidates).catch(() => {});
      throw error;
    }
  }

  function helpers(type: string, method: string): object {
    function reading(args: unknown[]) {
      const count = leading[method];
      async function fetch(extra: object): Promise<unknown> {
        const types = count === undefined ? (await client.$describe()).types : {};
        const at =
          count ?? countFor(types, type, method) ?? (typeIn(types, type).actions[method]?.on === "item" ? 2 : 1);
        const head = Array.from({ length: at }, (_, index) => args[index]);
        return call(type, method, [...head, { ...(args[at] as Options), ...extra }]);
      }
      // Which of an action's arguments is the query is not known yet, so they all go into the key.
      if (count === undefined) return { queryKey: [...prefix, type, method, keyOf(args)], fetch };
      const { select, where, sort, page, search } = (args[count] ?? {}) as Options;
      const ids = args.slice(0, count).map((each) => (isObject(each) ? each.id : each));
      return { queryKey: [...prefix, type, method, keyOf([...ids, { select, where, sort, page, search }])], fetch };
    }
    return {
      queryOptions(...args: unknown[]) {
        const { queryKey, fetch } = reading(args);
        const options = { queryKey, queryFn: ({ signal }: { signal: AbortSignal }) => fetch({ signal }) };
        const [at, name] = [leading[method] ?? 0, watches[method]];
        const query = args[at] as Options | undefined;
        if (!query?.live || !name) return options;
        if (!(name in ((client as unknown as Callable)[type] as object)))
          throw new TypeError("`live` needs a client from createLiveClient().");
        followLiveQueries(queryClient);
        const watch: Watch = (signal) =>
          call(type, name, [...args.slice(0, at), { ...query, signal }]) as AsyncIterable<unknown>;
        return { ...options, meta: { [WATCH]: watch } };
      },
      infiniteQueryOptions(...args: unknown[]) {
        const { queryKey, fetch } = reading(args);
        return {
          queryKey: [...queryKey, "infinite"],
          queryFn: ({ signal, pageParam }: { signal: AbortSignal; pageParam: string | null }) =>
            fetch({ signal, ...(pageParam && { page: pageParam }) }),
          initialPageParam: null,
          getNextPageParam: ({ links }: ListResult<unknown>) => links.next,
          getPreviousPageParam: ({ links }: ListResult<unknown>) => links.prev,
        };
      },
      mutationOptions(...given: unknown[]) {
        const relationship = typeof given[0] === "string" ? [given[0]] : [];
        const options = (given[relationship.length] ?? {}) as Options;
        return {
          mutationKey: [...prefix, type, method, ...relationship],
          async mutationFn(variables: unknown) {
            const action = typeIn((await client.$describe()).types, type).actions[method];
            const args = argumentsFor(method, action, variables, relationship, options);
            return mutate(() => call(type, method, args), [[type, method, args]], options);
          },
        };
      },
    };
  }

  const atomic = {
    mutationOptions: (build: (tx: object, variables: unknown) => never, options: Options = {}) => ({
      mutationKey: [...prefix, "atomic"],
      mutationFn(variables: unknown) {
        const writes: Write[] = [];
        const recording = (tx: unknown): object =>
          byName((type) =>
            byName((method) => (...args: unknown[]) => {
              writes.push([type, method, args]);
              return (tx as Callable)[type]?.[method]?.(...args);
            }),
          );
        return mutate(() => client.atomic((tx) => build(recording(tx), variables), options as object), writes, options);
      },
    }),
  };

  return byName((type) => byName((method) => helpers(type, method)), {
    atomic,
    $invalidate: (...types: string[]) => invalidate([], types),
  }) as never;
}
