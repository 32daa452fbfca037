import type { Static, TSchema } from "@sinclair/typebox";
import type { Elysia } from "elysia";
import type { Description } from "../../query/description.ts";
import type { ApiEvent } from "../../query/events.ts";
import type { Paging } from "../../query/paging.ts";
import type { Sql } from "../../query/sql.ts";
import type { Columns, Written } from "../../query/typed/input.ts";
import type { Database } from "../../query/typed/methods.ts";
import type {
  FieldName,
  FieldsOf,
  FilterExtra,
  Model,
  OperatorExtra,
  PagingExtra,
  SortExtra,
} from "../../query/typed/model.ts";
import type { Sort } from "../../query/typed/sort.ts";
import type { Where } from "../../query/typed/where.ts";
import type { Operation } from "../../schema/graph.ts";
import type { Awaitable, Graph, None } from "../../schema/types.ts";
import type { AttributeKind } from "../../schema/value-type.ts";
import type { Store } from "../../store/store.ts";
import type { OpenApiDocument, OpenApiOperation, OpenApiOptions } from "../openapi/types.ts";
import type {
  ActionArguments,
  ActionOf,
  ActionOptions,
  ActionReturn,
  AnyFiles,
  AnyInput,
  AnyOutput,
} from "./action-types.ts";
import type {
  AfterHooks,
  BeforeHooks,
  ColumnFunction,
  ContextFor,
  Faults,
  GuardExtra,
  Handlers,
  OperationGroups,
  OrNothing,
  Policy,
  PolicyFacts,
  RequestRewriting,
  ResponseArguments,
  ResponseRewriting,
  Tools,
  ValidatorArguments,
} from "./callbacks.ts";
import type { MountOptions, WireOptions } from "./options.ts";
import type { ApiPlugin } from "./plugins.ts";

/** The model for rules. It leaves the facts out, so it stays one type along a chain of policies. */
type ForRules<G, X> = Model<G, "server", X>;

/** The model for `db`. */
type ForServer<G, F, X> = Model<G, F | "server", X>;

type Added<Returned> = [Returned] extends [object] ? Returned : Partial<Extract<Returned, object>>;

type Guarded<Returned, T, Op> = [Extract<Returned, object>] extends [never]
  ? never
  : GuardExtra<T, Op, Added<Returned>>;

/**
 * An API being built: `G` is its graph, `C` its context, and `F` and `X` are the facts and extras of a `Model`.
 * Each method returns a new API, and leaves this one as it is.
 */
export interface Api<in out G extends Graph, in out C, in out F extends string = never, in out X = never> {
  /** Exists only in types. */
  readonly "~model": Model<G, F, X>;

  /** The Elysia plugin that serves the API. */
  plugin(options?: MountOptions): Elysia;

  /** Every operation in process, as a client with this context would have it. */
  caller(...context: None extends C ? [context?: C] : [context: C]): Database<Model<G, F, X>>;

  /** What the API's root says about it. Give it to `createClient` to save that request. */
  describe(): Description;

  /** The API as an OpenAPI 3.1 document, which is also the `documentation` for `swagger()` and `openapi()`. */
  openapi(options?: OpenApiOptions): OpenApiDocument;

  /** Ends live queries, answers new requests with 503, and resolves once those in progress are done. */
  close(): Promise<void>;

  /** Says who may do what. The operations that it has a rule for no longer follow `defaultAccess`. */
  policy<T extends keyof G & string, const P extends Policy<ForRules<G, X>, T, C>>(
    type: T,
    rules: P,
  ): Api<G, C, F | PolicyFacts<T, P>, X>;

  /** Adds rules that must hold as well. Unlike a policy, it grants nothing. */
  restrict<T extends keyof G & string, const P extends Policy<ForRules<G, X>, T, C>>(
    type: T,
    rules: P,
  ): Api<G, C, F | PolicyFacts<T, P>, X>;

  /** Demands OAuth scopes for operations, wherever the type is reached. */
  scopes(
    type: keyof G & string,
    scopes: { readonly [Name in keyof OperationGroups]?: string | readonly string[] },
  ): Api<G, C, F, X>;

  /** Runs for every request. It throws to refuse, and what it returns is added to the context. */
  guard<R extends OrNothing<object>>(
    guard: (context: ContextFor<C, X>) => R,
  ): Api<G, C, F, X | Guarded<Awaited<R>, string, string>>;
  /** Runs whenever a request reaches the type, by an include or a filter too. */
  guard<T extends keyof G & string, R extends OrNothing<object>>(
    type: T,
    guard: (context: ContextFor<C, X, T>) => R,
  ): Api<G, C, F, X | Guarded<Awaited<R>, T, string>>;
  /** Runs for one operation of a type, or for `"read"` or `"write"`. */
  guard<T extends keyof G & string, Op extends keyof OperationGroups, R extends OrNothing<object>>(
    type: T,
    operation: Op,
    guard: (context: ContextFor<C, X, T, OperationGroups[Op]>) => R,
  ): Api<G, C, F, X | Guarded<Awaited<R>, T, OperationGroups[Op]>>;

  /** Fills a field that a create leaves out, or may not send, from the context. */
  default<T extends keyof G & string, K extends keyof Columns<ForRules<G, X>, T> & FieldName<ForRules<G, X>, T>>(
    type: T,
    field: K,
    value: (
      context: ContextFor<C, X, T, "create">,
    ) => Awaitable<Written<ForRules<G, X>, FieldsOf<ForRules<G, X>, T>[K]>>,
  ): Api<G, C, F | `default:${T}.${K}`, X>;

  /** Runs before an operation, in its transaction. It may return other data to write, or a filter for a list. */
  before<T extends keyof G & string, Name extends Operation | "link">(
    type: T,
    operation: Name,
    hook: (
      args: Tools<ForServer<G, F, X>, ContextFor<C, X, T, Name>> & BeforeHooks<ForServer<G, F, X>, T>[Name][0],
    ) => OrNothing<BeforeHooks<ForServer<G, F, X>, T>[Name][1]>,
  ): Api<G, C, F, X>;

  /** Runs after an operation, in its transaction. If it throws, everything is rolled back. */
  after<T extends keyof G & string, Name extends Operation | "link">(
    type: T,
    operation: Name,
    hook: (
      args: Tools<ForServer<G, F, X>, ContextFor<C, X, T, Name>> & AfterHooks<ForServer<G, F, X>, T>[Name],
    ) => unknown,
  ): Api<G, C, F, X>;

  /** Checks a record as a whole on create and update. The messages that it returns make a 422. */
  validate<T extends keyof G & string>(
    type: T,
    validator: (
      args: Tools<ForServer<G, F, X>, ContextFor<C, X, T>> & ValidatorArguments<ForRules<G, X>, T>,
    ) => OrNothing<Faults<ForRules<G, X>, T>>,
  ): Api<G, C, F, X>;

  /** Replaces what an operation does with the store. Validation, policies and hooks stay around it. */
  handle<T extends keyof G & string, Op extends Operation>(
    type: T,
    operation: Op,
    handler: (
      args: Tools<ForServer<G, F, X>, ContextFor<C, X, T, Op>> & Handlers<ForServer<G, F, X>, T>[Op][0],
    ) => Awaitable<Handlers<ForServer<G, F, X>, T>[Op][1]>,
  ): Api<G, C, F | `handled:${T}.${Op}`, X>;

  /** Gives an `external` resource a store of its own. */
  store<T extends keyof G & string>(type: T, store: Store): Api<G, C, F | `stored:${T}`, X>;

  /** Adds an operation of your own, on a record or on a collection. */
  action<
    T extends keyof G & string,
    Name extends string,
    On extends "item" | "collection",
    R extends Awaitable<ActionReturn<Output, Returns>>,
    Input extends AnyInput = undefined,
    Output extends AnyOutput = undefined,
    const Files extends AnyFiles = None,
    Returns extends string = never,
  >(
    type: T,
    name: Name,
    options: ActionOptions<ForRules<G, X>, T, ContextFor<C, X, T>, On, Input, Output, Files, Returns>,
    run: (
      args: Tools<ForServer<G, F, X>, ContextFor<C, X, T>> & ActionArguments<ForRules<G, X>, T, On, Input, Files>,
    ) => R,
  ): Api<G, C, F, X | ActionOf<T, Name, On, Input, Output, Files, Returns, Awaited<R>>>;

  /** Adds a filter operator for attributes of some kinds. It returns SQL, or built-in operators with their values. For clients, it may replace a built-in one. */
  operator<Name extends string, Kind extends AttributeKind, Value extends TSchema>(
    name: Name,
    options: { readonly on: readonly Kind[]; readonly value: Value },
    build: (args: {
      value: Static<Value>;
      column: Sql;
      context: ContextFor<C, X>;
    }) => Sql | { readonly [operator: string]: unknown },
  ): Api<G, C, F, X | OperatorExtra<Name, Kind, Static<Value>>>;

  /** Adds `filter[name]=value` to a type. It returns a `where`, or SQL. */
  filter<T extends keyof G & string, Name extends string, Value extends TSchema>(
    type: T,
    name: Name,
    value: Value,
    build: (args: {
      value: Static<Value>;
      column: ColumnFunction<ForRules<G, X>, T>;
      context: ContextFor<C, X>;
    }) => Sql | Where<ForRules<G, X>, T>,
  ): Api<G, C, F, X | FilterExtra<T, Name, Static<Value>>>;

  /** Adds `sort=name` to a type, as a name for other sort keys. */
  sort<T extends keyof G & string, Name extends string, const Keys extends readonly string[]>(
    type: T,
    name: Name,
    keys: Keys & Sort<ForRules<G, X>, T, Keys>,
  ): Api<G, C, F, X | SortExtra<T, Name>>;
  /** Adds `sort=name` to a type, as SQL that gives a value of the given kind. */
  sort<T extends keyof G & string, Name extends string>(
    type: T,
    name: Name,
    value: TSchema,
    build: (args: { column: ColumnFunction<ForRules<G, X>, T>; context: ContextFor<C, X> }) => Sql,
  ): Api<G, C, F, X | SortExtra<T, Name>>;

  /** Adds a way to page. A resource makes it its default with `paging: name`. */
  paging<const Parameter extends string>(
    name: string,
    paging: Paging<Parameter>,
  ): Api<G, C, F, X | PagingExtra<Parameter>>;

  /** Adds a route below the API's root or below a resource. It answers with a `Response`, or with an object to send as `meta`. */
  route(
    method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE",
    path: string,
    handler: (args: {
      request: Request;
      params: Record<string, string>;
      context: ContextFor<C, X>;
      db: Database<ForServer<G, F, X>>;
    }) => OrNothing<object>,
    detail?: Partial<OpenApiOperation>,
  ): Api<G, C, F, X>;

  /**
   * Runs for every HTTP request, after the API's guards. It may throw to refuse, and set response headers.
   * It runs again, with `liveRefresh`, before each later run of a live query.
   */
  beforeRequest(
    hook: (args: { request: Request; context: ContextFor<C, X>; headers: Headers; liveRefresh: boolean }) => unknown,
  ): Api<G, C, F, X>;

  /** Runs for every HTTP response, errors too, before it is sent. */
  afterResponse(hook: (args: ResponseArguments<ContextFor<C, X>>) => unknown): Api<G, C, F, X>;

  /** Sets some of the options of `jsonapi()`. It is for plugins. */
  options(options: WireOptions): Api<G, C, F, X>;

  /** Runs before a request for records is read, and may change its query and its document. It is for clients that speak a dialect. */
  rewriteRequest(hook: (args: RequestRewriting) => unknown): Api<G, C, F, X>;

  /** Runs before a response is written, errors too, and may change its status and its document. */
  rewriteResponse(hook: (args: ResponseRewriting) => unknown): Api<G, C, F, X>;

  /** Hears of each operation and each SQL statement as it ends. An event holds no value, id or token. */
  onEvent(listener: (event: ApiEvent, context: ContextFor<C, X>) => unknown): Api<G, C, F, X>;

  /** Applies a plugin. */
  use<Facts extends string, Extras>(
    plugin: ApiPlugin<ContextFor<C, X>, Facts, Extras>,
  ): Api<G, C, F | Facts, X | Extras>;
}
