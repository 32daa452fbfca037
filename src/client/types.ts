import type { JsonApiError } from "../query/api-error.ts";
import type { Description } from "../query/description.ts";
import type * as Input from "../query/typed/input.ts";
import type { Conditional, Endpoint, MethodName, Relink } from "../query/typed/methods.ts";
import type { FieldName, Model, Modelled, RelationshipName, ToMany, TypeName } from "../query/typed/model.ts";
import type { RecordQuery, UpsertQuery } from "../query/typed/options.ts";
import type * as Selecting from "../query/typed/select.ts";
import type * as Sorting from "../query/typed/sort.ts";
import type * as Filtering from "../query/typed/where.ts";
import type { None } from "../schema/types.ts";
import type { CallOptions } from "./transport.ts";

/** A step of an atomic request, which will give a `Value`. */
export interface Step<Value = unknown> {
  /** Exists only in types. */
  readonly "~value": Value;
}

/** A step that gives a record. Later steps can use it wherever they could use the record's id. */
export interface RecordStep<T, Value> extends Step<Value> {
  readonly type: T;
  readonly lid: string;
}

interface Steps<M extends Model, T extends string> {
  create<const Q extends RecordQuery<M, T, None, Q> = never>(
    data: Input.CreateInput<M, T>,
    query?: Q,
  ): RecordStep<T, Selecting.ResultOf<M, T, Q>>;
  upsert<const Q extends UpsertQuery<M, T, None, Q>>(
    data: Input.CreateInput<M, T>,
    query: Q,
  ): RecordStep<T, Selecting.ResultOf<M, T, Q>>;
  update<const Q extends RecordQuery<M, T, Conditional, Q> = never>(
    id: Input.Reference<M, T>,
    data: Input.ChangeInput<M, T>,
    query?: Q,
  ): RecordStep<T, Selecting.ResultOf<M, T, Q>>;
  delete(id: Input.Reference<M, T>, options?: Partial<Conditional>): Step<undefined>;
  link: Relink<M, T, RelationshipName<M, T, ToMany>, Conditional, Step<undefined>>;
  unlink: Relink<M, T, RelationshipName<M, T, ToMany>, Conditional, Step<undefined>>;
  relink: Relink<M, T, RelationshipName<M, T>, Conditional, Step<undefined>>;
}

type InAtomic<M extends Model> = Model<M["graph"], M["facts"] | "atomic", M["extras"]>;

/** Records the steps of an atomic request. They run in the order in which they are made. */
export type AtomicBuilder<M extends Model> = {
  readonly [T in TypeName<M>]: Pick<Steps<InAtomic<M>, T>, MethodName<M, T> & keyof Steps<M, T>>;
};

export type StepValues<Wanted> = Wanted extends readonly Step[]
  ? { -readonly [I in keyof Wanted]: Wanted[I] extends Step<infer Value> ? Value : never }
  : [];

// biome-ignore lint/suspicious/noConfusingVoidType: only `void` admits a function that has no return statement.
export type WantedSteps = readonly Step[] | undefined | void;

export interface ClientTools<M extends Model> {
  /** Exists only in types. */
  readonly "~model": M;
  /** Sends the steps that `build` makes as one transaction, and resolves to the results of those that it returns. */
  atomic<const Wanted extends WantedSteps>(
    build: (tx: AtomicBuilder<M>) => Wanted,
    options?: Partial<CallOptions>,
  ): Promise<StepValues<Wanted>>;
  /** The API's root. */
  readonly $url: string;
  /** The API's description, fetched once. */
  $describe(): Promise<Description>;
}

export type ClientOf<M extends Model> = { readonly [T in TypeName<M>]: Endpoint<M, T, CallOptions> } & ClientTools<M>;

/** The client of an API: `Client<typeof api>`. */
export type Client<A extends Modelled> = ClientOf<A["~model"]>;

/** The names of an API's types. */
export type TypeOf<A extends Modelled> = TypeName<A["~model"]>;

/** A selection, to declare once and reuse: `const card = { name: true } satisfies Select<typeof api, "user">`. */
export type Select<A extends Modelled, T extends TypeOf<A>> = Selecting.Select<A["~model"], T>;

export type Where<A extends Modelled, T extends TypeOf<A>> = Filtering.Where<A["~model"], T>;

export type Sort<A extends Modelled, T extends TypeOf<A>> = Sorting.Sort<A["~model"], T>;

/** A record with every attribute, or with what a selection asks for: `RecordOf<typeof api, "user", typeof card>`. */
export type RecordOf<A extends Modelled, T extends TypeOf<A>, Selection = undefined> = Selecting.Result<
  A["~model"],
  T,
  Selection
>;

export type CreateInput<A extends Modelled, T extends TypeOf<A>> = Input.CreateInput<A["~model"], T>;

/** The values of an update. `update` also takes `{ increment }` in place of a number. */
export type UpdateInput<A extends Modelled, T extends TypeOf<A>> = Input.UpdateInput<A["~model"], T>;

/** An error whose `fields` are those of a type. */
export type ErrorOf<A extends Modelled, T extends TypeOf<A>> = JsonApiError<FieldName<A["~model"], T>>;
