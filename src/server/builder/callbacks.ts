import type { Description } from "../../query/description.ts";
import type { Filter, SortTerm } from "../../query/filter.ts";
import type { PageLinks } from "../../query/paging.ts";
import type { Sql } from "../../query/sql.ts";
import type {
  Columns,
  CreateData,
  CreateInput,
  Returned,
  Stored,
  UpdateData,
  UpdateInput,
} from "../../query/typed/input.ts";
import type { Database } from "../../query/typed/methods.ts";
import type { FieldName, IsOpen, Model, RelationshipName } from "../../query/typed/model.ts";
import type { Result } from "../../query/typed/select.ts";
import type { Where } from "../../query/typed/where.ts";
import type { Operation } from "../../schema/graph.ts";
import type { Awaitable, Plain } from "../../schema/types.ts";

/** What a guard adds to the context, and where. A type or an operation of `string` means all of them. */
export interface GuardExtra<Type = string, Op = string, Added = unknown> {
  guard: Type;
  operation: Op;
  adds: Added;
}

type Intersection<Union> = (Union extends unknown ? (each: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

type AddedFor<Extras, T, Op> =
  Extras extends GuardExtra<infer Type, infer Ops, infer Added> ? ([T, Op] extends [Type, Ops] ? Added : never) : never;

/** The context, with what the guards add that run for this type and operation. */
export type ContextFor<Context, Extras, T = string, Op = string> = Plain<
  Context & Intersection<AddedFor<Extras, T, Op>>
>;

/** What a callback returns to change nothing. */
// biome-ignore lint/suspicious/noConfusingVoidType: only `void` admits a function that has no return statement.
export type OrNothing<T> = Awaitable<T | undefined | void>;

/** The operations that a word in a policy, a guard or a scope stands for. */
export interface OperationGroups extends Record<Operation, Operation> {
  read: "list" | "get";
  write: "create" | "update" | "delete";
  list: "list";
  get: "get";
  create: "create";
  update: "update";
  delete: "delete";
}

/** Yes, no, or the rows for which it is yes; given outright, or worked out from the context. */
export type Rule<M extends Model, T extends string, Context> =
  Verdict<M, T> | ((context: Context) => Awaitable<Verdict<M, T>>);

type Verdict<M extends Model, T extends string> = boolean | Where<M, T>;

/** `read` and `write` stand for their operations, unless one of those has a rule of its own. */
export type Policy<M extends Model, T extends string, Context> = {
  readonly [Name in keyof OperationGroups]?: Rule<M, T, ContextFor<Context, M["extras"], T, OperationGroups[Name]>>;
} & {
  /** Rules for single attributes and relationships, on top of those for the record. */
  readonly fields?: { readonly [K in FieldName<M, T>]?: FieldPolicy<M, T, ContextFor<Context, M["extras"], T>> };
};

interface FieldPolicy<in out M extends Model, in out T extends string, in out Context> {
  readonly read?: Rule<M, T, Context>;
  readonly write?: Rule<M, T, Context>;
}

/** The keys among `Names` whose rule may say something other than yes. */
type Limiting<Rules, Names> = {
  [K in keyof Rules & Names]: Rules[K] extends true | undefined ? never : K;
}[keyof Rules & Names];

/** What a policy means for the types of results. */
export type PolicyFacts<T extends string, P> =
  | ([Limiting<P, "read" | "get">] extends [never] ? never : `rows:${T}`)
  | (P extends { fields: infer Fields }
      ? {
          [K in keyof Fields & string]: [Limiting<Fields[K], "read">] extends [never] ? never : `hidden:${T}.${K}`;
        }[keyof Fields & string]
      : never);

/** What every hook, handler, validator and action is given. */
export interface Tools<in out M extends Model, in out Context> {
  readonly context: Context;
  /** Every operation, in the same transaction and under the same policies. */
  readonly db: Database<M>;
  /** Runs a callback once the transaction has committed, and never if it is rolled back. */
  afterCommit(callback: () => unknown): void;
}

type Shown<M extends Model, T extends string> = Plain<{ type: T; id: string } & Partial<Result<M, T>>>;

interface LinkArguments<in out M extends Model, in out T extends string> {
  id: string;
  relationship: IsOpen<M> extends true ? string : RelationshipName<M, T>;
  /** For a polymorphic relationship: the type of the records that are added or removed. */
  type?: string;
  added: readonly string[];
  removed: readonly string[];
}

/** For each before hook: what it is given, and what it may return. */
export interface BeforeHooks<in out M extends Model, in out T extends string> {
  list: [unknown, Where<M, T>];
  get: [{ id: string }, unknown];
  create: [{ data: CreateData<M, T> }, CreateInput<M, T>];
  update: [{ id: string; data: UpdateData<M, T>; previous: Stored<M, T> }, UpdateInput<M, T, never>];
  delete: [{ id: string; previous: Stored<M, T> }, unknown];
  link: [LinkArguments<M, T>, unknown];
}

/** What each after hook is given. */
export interface AfterHooks<in out M extends Model, in out T extends string> {
  list: { records: Shown<M, T>[] };
  get: { id: string; record: Shown<M, T> };
  create: { id: string; record: Stored<M, T>; data: CreateData<M, T> };
  update: { id: string; record: Stored<M, T>; data: UpdateData<M, T>; previous: Stored<M, T> };
  delete: { id: string; previous: Stored<M, T> };
  link: LinkArguments<M, T>;
}

/** A list as a handler is asked for it, with the caller's policies worked in. */
export interface HandlerQuery {
  readonly where: Filter;
  readonly sort: readonly SortTerm[];
  /** The `page[…]` parameters. Absent where all matching records are needed. */
  readonly page?: Readonly<Record<string, string>>;
}

/** A page that is already filtered, sorted and cut. */
export interface HandlerPage<Item> {
  data: Item[];
  meta?: Record<string, unknown>;
  links?: PageLinks;
}

/** For each handler: what it is given, and what it returns. `next` runs what it replaces. */
export interface Handlers<in out M extends Model, in out T extends string> {
  list: [
    { query: HandlerQuery; next(where?: Where<M, T>): Promise<HandlerPage<Result<M, T>>> },
    readonly Returned<M, T>[] | HandlerPage<Returned<M, T>>,
  ];
  get: [{ id: string; next(): Promise<Result<M, T> | null> }, Returned<M, T> | null | undefined];
  create: [{ data: CreateData<M, T>; next(data?: CreateInput<M, T>): Promise<Stored<M, T>> }, Returned<M, T>];
  update: [
    {
      id: string;
      data: UpdateData<M, T>;
      previous: Stored<M, T>;
      next(data?: UpdateInput<M, T, never>): Promise<Stored<M, T>>;
    },
    Returned<M, T>,
  ];
  delete: [{ id: string; previous: Stored<M, T>; next(): Promise<void> }, unknown];
}

export interface ValidatorArguments<in out M extends Model, in out T extends string> {
  /** The record as it would be after the write. */
  record: Plain<Columns<M, T>>;
  /** What the write sets. */
  data: UpdateData<M, T>;
  /** Absent for a create. */
  previous?: Stored<M, T>;
}

/** A message for the record, or messages by field. Falsy ones are no fault. */
export type Faults<M extends Model, T extends string> =
  string | { [K in FieldName<M, T>]?: string | readonly string[] | false | null };

/** The SQL for one of the record's columns, by the field's public name. */
export type ColumnFunction<M extends Model, T extends string> = (name: (keyof Columns<M, T> & string) | "id") => Sql;

export interface ResponseArguments<Context> {
  readonly request: Request;
  /** Absent if the request failed before it had one. */
  readonly context: Context | undefined;
  readonly status: number;
  /** Change them to change the response. */
  readonly headers: Headers;
  /** The document's top-level `meta`. Add to it to change the response. */
  readonly meta: Record<string, unknown>;
}

/** A document as plain JSON. An integer beyond 53 bits is a `JSON.rawJSON`. */
export type PlainDocument = Record<string, unknown>;

interface Rewriting {
  readonly request: Request;
  readonly description: Description;
  /** The type of the records at the route. Absent for atomic operations, and for a polymorphic relationship. */
  readonly type?: string;
  /** As observers know it, such as `list`, `create` or `relink`. Absent if the request has led to no route. */
  readonly operation?: string;
}

export interface RequestRewriting extends Rewriting {
  /** Change them to change the request. */
  readonly query: URLSearchParams;
  readonly document?: PlainDocument;
}

export interface ResponseRewriting extends Rewriting {
  /** As the client sent it. */
  readonly query: URLSearchParams;
  /** Change it to change the response. */
  readonly response: { status: number; document?: PlainDocument };
}
