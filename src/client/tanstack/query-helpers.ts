import type { QueryClient, QueryKey } from "@tanstack/query-core";
import { JsonApiError } from "../../query/api-error.ts";
import type { ListResult } from "../../query/typed/methods.ts";
import type { Model } from "../../query/typed/model.ts";
import type { TypedQuery } from "../../query/typed-query.ts";
import { isObject } from "../../schema/shape.ts";
import { own, stringify, type Types, typeIn } from "../encode.ts";
import { byName } from "../proxy.ts";
import type { ClientTools } from "../types.ts";
import { ANY, changedBy, readBy, type Touched } from "./touches.ts";
import type { QueryHelpers } from "./types.ts";

type Options = TypedQuery & { invalidates?: readonly string[] };

type Callable = Record<string, Record<string, (...args: unknown[]) => unknown>>;

/** A write that was made: its type, its method and its arguments. */
type Write = readonly [type: string, method: string, args: readonly unknown[]];

/** How many arguments come before the query. */
const leading: Record<string, number> = { list: 0, get: 1, related: 2 };

function dependenciesOf(types: Types, [, , type, method, args]: QueryKey): Touched {
  const count = own(leading, method as string);
  if (count === undefined) return new Set([ANY]);
  const given = args as unknown[];
  const link = method === "related" ? own(typeIn(types, type as string).relationships, given[1] as string) : undefined;
  return readBy(types, link?.type ?? (type as string), given[count] as TypedQuery, link?.many ?? method === "list").add(
    type as string,
  );
}

/** The arguments of a client's method, from a mutation's variables. */
function argumentsFor(
  method: string,
  onItem: boolean,
  variables: unknown,
  relationship: unknown[],
  options: Options,
): unknown[] {
  if (method === "deleteMany") return [{ ...options, where: variables }];
  if (method === "create" || method === "delete" || !onItem) return [variables, options];
  const { id, data } = variables as { id: unknown; data: unknown };
  return [id, ...relationship, data, options];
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
    await queryClient.invalidateQueries({
      queryKey: prefix,
      predicate: ({ queryKey }) =>
        changed.has(ANY) || [...dependenciesOf(types, queryKey)].some((type) => type === ANY || changed.has(type)),
    });
  }

  /** Invalidating here and not in `onSuccess` leaves that callback to the caller. */
  async function mutate(work: () => unknown, writes: readonly Write[], { invalidates }: Options): Promise<unknown> {
    try {
      const result = await work();
      await invalidate(writes, invalidates);
      return result;
    } catch (error) {
      // Without the API's own answer, the write may have been made all the same.
      if (error instanceof JsonApiError && (error.status === 0 || error.status > 500))
        invalidate(writes, invalidates).catch(() => {});
      throw error;
    }
  }

  function helpers(type: string, method: string): object {
    function reading(args: unknown[]) {
      const count = own(leading, method);
      // An action's arguments are passed as they are: which of them is the query depends on the action.
      const [head, query] =
        count === undefined ? [args, undefined] : [args.slice(0, count), (args[count] ?? {}) as Options];
      const { select, where, sort, page } = query ?? {};
      const keyed = query
        ? [...head.map((each) => (isObject(each) ? each.id : each)), { select, where, sort, page }]
        : args;
      const fetch = (extra: object) => call(type, method, query ? [...head, { ...query, ...extra }] : args);
      return { queryKey: [...prefix, type, method, JSON.parse(stringify(keyed))], fetch };
    }
    return {
      queryOptions(...args: unknown[]) {
        const { queryKey, fetch } = reading(args);
        return { queryKey, queryFn: ({ signal }: { signal: AbortSignal }) => fetch({ signal }) };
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
            const action = own(typeIn((await client.$describe()).types, type).actions, method);
            const args = argumentsFor(method, action?.on !== "collection", variables, relationship, options);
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
