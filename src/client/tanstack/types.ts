import type { DataTag, InfiniteData, QueryKey } from "@tanstack/query-core";
import type { JsonApiError } from "../../query/api-error.ts";
import type { AggregateQuery, Group } from "../../query/typed/aggregate.ts";
import type {
  BulkChangeInput,
  ChangeInput,
  CreateInput,
  Reference,
  UpdateInput,
  Written,
} from "../../query/typed/input.ts";
import type {
  ActionArguments,
  ActionQuery,
  ActionResult,
  ActionsOf,
  FreeMethodName,
  ListResult,
  RelatedInput,
  RelatedResult,
} from "../../query/typed/methods.ts";
import type {
  ActionExtra,
  FieldName,
  FieldsOf,
  KeysOf,
  Model,
  RelationshipName,
  TargetOf,
  ToMany,
  TypeName,
} from "../../query/typed/model.ts";
import type { FirstQuery, ListQuery, RecordQuery, RelatedQuery, UpsertQuery } from "../../query/typed/options.ts";
import type { ResultOf } from "../../query/typed/select.ts";
import type { Where } from "../../query/typed/where.ts";
import type { RequestOptions } from "../transport.ts";
import type { AtomicBuilder, StepValues, WantedSteps } from "../types.ts";

export interface QueryOptions<Data> {
  queryKey: DataTag<QueryKey, Data, JsonApiError>;
  queryFn(context: { signal: AbortSignal }): Promise<Data>;
}

/** A page is named by a link, and the first by `null`. */
export interface InfiniteQueryOptions<Data> {
  queryKey: DataTag<QueryKey, InfiniteData<Data, string | null>, JsonApiError>;
  queryFn(context: { signal: AbortSignal; pageParam: string | null }): Promise<Data>;
  initialPageParam: string | null;
  getNextPageParam(last: Data): string | null | undefined;
  getPreviousPageParam(first: Data): string | null | undefined;
}

export interface MutationOptions<Variables, Data> {
  mutationKey: QueryKey;
  mutationFn(variables: Variables): Promise<Data>;
}

interface Following extends RequestOptions {
  /** Keeps the data current while the query is observed. It needs a client from `createLiveClient()`. */
  live: boolean;
}

interface Invalidating<M extends Model> extends RequestOptions {
  /** Types that the server changes too, in a hook for instance. For an action: the types that it changes. */
  invalidates: readonly TypeName<M>[];
}

interface Updating<M extends Model> extends Invalidating<M> {
  /** Lets `data` have `{ increment }`. Without it, callbacks can count on plain values in the variables. */
  increments: true;
}

type UpdateData<M extends Model, T extends string, Q> =
  "increments" extends KeysOf<Q> ? ChangeInput<M, T> : UpdateInput<M, T>;

interface Change<M extends Model, T extends string, Data> {
  id: Reference<M, T>;
  data: Data;
  ifMatch?: number;
}

interface Relinking<M extends Model, T extends string, Names extends FieldName<M, T>> {
  mutationOptions<K extends Names>(
    relationship: K,
    options?: Partial<Invalidating<M>>,
  ): MutationOptions<Change<M, T, Written<M, FieldsOf<M, T>[K]>>, void>;
}

interface Helpers<M extends Model, T extends string> {
  list: {
    queryOptions<const Q extends ListQuery<M, T, Following, Q> = never>(
      query?: Q,
    ): QueryOptions<ListResult<ResultOf<M, T, Q>>>;
    infiniteQueryOptions<const Q extends ListQuery<M, T, RequestOptions, Q> = never>(
      query?: Q,
    ): InfiniteQueryOptions<ListResult<ResultOf<M, T, Q>>>;
  };
  first: {
    queryOptions<const Q extends FirstQuery<M, T, Following, Q> = never>(
      query?: Q,
    ): QueryOptions<ResultOf<M, T, Q> | null>;
  };
  aggregate: {
    queryOptions<const Q extends AggregateQuery<M, T, Following, Q>>(query: Q): QueryOptions<Group<M, T, Q>[]>;
  };
  get: {
    queryOptions<const Q extends RecordQuery<M, T, Following, Q> = never>(
      id: Reference<M, T>,
      query?: Q,
    ): QueryOptions<ResultOf<M, T, Q>>;
  };
  related: {
    queryOptions<
      K extends RelationshipName<M, T>,
      const Q extends RelatedQuery<M, FieldsOf<M, T>[K], RequestOptions, Q> = never,
    >(id: Reference<M, T>, relationship: K, query?: Q): QueryOptions<RelatedResult<M, FieldsOf<M, T>[K], Q>>;
    infiniteQueryOptions<
      K extends RelationshipName<M, T, ToMany>,
      const Q extends RelatedQuery<M, FieldsOf<M, T>[K], RequestOptions, Q> = never,
    >(id: Reference<M, T>, relationship: K, query?: Q): InfiniteQueryOptions<RelatedResult<M, FieldsOf<M, T>[K], Q>>;
  };
  create: {
    mutationOptions<const Q extends RecordQuery<M, T, Invalidating<M>, Q> = never>(
      query?: Q,
    ): MutationOptions<CreateInput<M, T>, ResultOf<M, T, Q>>;
  };
  createMany: {
    mutationOptions<const Q extends RecordQuery<M, T, Invalidating<M>, Q> = never>(
      query?: Q,
    ): MutationOptions<readonly CreateInput<M, T>[], ResultOf<M, T, Q>[]>;
  };
  upsert: {
    mutationOptions<const Q extends UpsertQuery<M, T, Invalidating<M>, Q>>(
      query: Q,
    ): MutationOptions<CreateInput<M, T>, ResultOf<M, T, Q>>;
  };
  update: {
    mutationOptions<const Q extends RecordQuery<M, T, Updating<M>, Q> = never>(
      query?: Q,
    ): MutationOptions<Change<M, T, UpdateData<M, T, Q>>, ResultOf<M, T, Q>>;
  };
  updateMany: {
    mutationOptions(
      options?: Partial<Invalidating<M>>,
    ): MutationOptions<{ where: Where<M, T>; data: BulkChangeInput<M, T> }, { count: number }>;
  };
  createRelated: {
    mutationOptions<
      K extends RelationshipName<M, T, ToMany>,
      const Q extends RecordQuery<M, TargetOf<FieldsOf<M, T>[K]>, Invalidating<M>, Q> = never,
    >(
      relationship: K,
      query?: Q,
    ): MutationOptions<Change<M, T, RelatedInput<M, T, K>>, ResultOf<M, TargetOf<FieldsOf<M, T>[K]>, Q>>;
  };
  delete: {
    mutationOptions(
      options?: Partial<Invalidating<M>>,
    ): MutationOptions<Reference<M, T> | { id: string; ifMatch: number }, void>;
  };
  deleteMany: { mutationOptions(options?: Partial<Invalidating<M>>): MutationOptions<Where<M, T>, void> };
  link: Relinking<M, T, RelationshipName<M, T, ToMany>>;
  unlink: Relinking<M, T, RelationshipName<M, T, ToMany>>;
  relink: Relinking<M, T, RelationshipName<M, T>>;
}

type ActionVariables<M extends Model, A extends ActionExtra> = A["on"] extends "item"
  ? { id: Reference<M, A["of"]>; ifMatch?: number } & (object extends A["input"]
      ? { data?: A["input"] }
      : { data: A["input"] })
  : object extends A["input"]
    ? // biome-ignore lint/suspicious/noConfusingVoidType: only `void` lets `mutate()` be called without an argument.
      A["input"] | void
    : A["input"];

interface ActionHelpers<M extends Model, A extends ActionExtra> {
  queryOptions<const Q extends ActionQuery<M, A["result"], RequestOptions, Q> = never>(
    ...args: ActionArguments<M, A, Q>
  ): QueryOptions<ActionResult<M, A["result"], Q>>;
  mutationOptions<const Q extends ActionQuery<M, A["result"], Invalidating<M>, Q> = never>(
    query?: Q,
  ): MutationOptions<ActionVariables<M, A>, ActionResult<M, A["result"], Q>>;
}

/** TanStack Query's options for each operation of an API. */
export type QueryHelpers<M extends Model> = {
  readonly [T in TypeName<M>]: Pick<Helpers<M, T>, FreeMethodName<M, T> & keyof Helpers<M, T>> & {
    [A in ActionsOf<M, T> as A["action"]]: ActionHelpers<M, A>;
  };
} & {
  readonly atomic: {
    mutationOptions<const Wanted extends WantedSteps, Variables = void>(
      build: (tx: AtomicBuilder<M>, variables: Variables) => Wanted,
      options?: Partial<Invalidating<M>>,
    ): MutationOptions<Variables, StepValues<Wanted>>;
  };
  /** Invalidates the queries that depend on any of these types. */
  $invalidate(...types: TypeName<M>[]): Promise<void>;
};
