import { Changes } from "../engine/changes.ts";
import { isRequired } from "../engine/create.ts";
import { methodNames } from "../engine/database.ts";
import { Behaviour, type Callback, type Rule, type Runtime } from "../engine/runtime.ts";
import { FilterReader } from "../query/conditions.ts";
import { refusal } from "../query/errors.ts";
import type { Observer } from "../query/events.ts";
import { defaultLimits, noLimits } from "../query/limits.ts";
import { builtInPagings } from "../query/pagings.ts";
import { namesFor, type QueryScope, type Vocabulary } from "../query/scope.ts";
import { readSort } from "../query/sort.ts";
import { sql } from "../query/sql.ts";
import { fieldLabel, type Resource } from "../schema/graph.ts";
import { demand, demandKnown, demandOptions, SchemaError } from "../schema/schema-error.ts";
import { unknownFormat } from "../schema/validate.ts";
import type { Store } from "../store/store.ts";
import { challenge, scopeRule, tokenIn } from "./auth.ts";
import { KEYS_TYPE } from "./idempotency.ts";
import { Lifecycle } from "./lifecycle.ts";
import type { OpenApiOperation } from "./openapi/types.ts";
import { type ApiOptions, apiOptionNames } from "./options.ts";

export interface CustomRoute {
  readonly method: string;
  readonly path: string;
  readonly handler: Callback;
  readonly detail?: Partial<OpenApiOperation>;
}

/** An API's parts: filled in by its builder's steps, then checked by `finish`. */
export class Setup implements Runtime {
  readonly resources: Runtime["resources"];
  readonly idempotencyKeys?: Resource;
  readonly live: { readonly maxAge: number; readonly interval: number };
  readonly changes?: Changes;
  readonly lifecycle = new Lifecycle();
  readonly stores: Store[] = [];
  readonly vocabulary: Vocabulary = {
    operators: new Map(),
    filters: new Map(),
    sorts: new Map(),
    pagings: new Map(builtInPagings),
  };
  readonly limits: Runtime["limits"];
  readonly paging: Runtime["paging"];
  readonly defaultAccess: Runtime["defaultAccess"];
  /** Without slashes around it. Absent if atomic operations are off. */
  readonly atomicPath?: string;
  readonly guards: Callback[] = [];
  readonly beforeRequest: Callback[] = [];
  readonly afterResponse: Callback[] = [];
  readonly plans: Runtime["plans"] = new WeakMap();
  readonly observers: Observer[] = [];
  readonly routes: CustomRoute[] = [];
  /** The scopes that each rule from `scoped` demands. */
  readonly scopes = new Map<Rule, readonly string[]>();
  federated = false;
  private readonly behaviours = new Map<Resource, Behaviour>();

  constructor(
    declared: ReadonlyMap<string, Resource>,
    readonly options: ApiOptions,
  ) {
    const { feed, ...timing } = typeof options.live === "object" ? options.live : {};
    this.resources = new Map([...declared].filter(([type]) => type !== KEYS_TYPE));
    this.idempotencyKeys = declared.get(KEYS_TYPE);
    this.live = { maxAge: 15 * 60_000, interval: 50, ...defined(timing) };
    this.changes = options.live ? new Changes(options.store ?? this, feed, (error) => this.report(error)) : undefined;
    const { limits = {}, paging = {}, atomicPath = "operations" } = options;
    this.defaultAccess = options.defaultAccess;
    this.limits = { ...defaultLimits, ...defined(limits) };
    this.paging = { size: Math.min(30, this.limits.pageSize), count: true, unpaged: false, ...defined(paging) };
    this.atomicPath = atomicPath === false ? undefined : atomicPath.replace(/^\/|\/$/g, "");
    for (const resource of declared.values()) {
      this.behaviours.set(resource, new Behaviour());
      if (options.store && !resource.external) this.assign(resource, options.store);
    }
  }

  behaviour(resource: Resource): Behaviour {
    return this.behaviours.get(resource) as Behaviour;
  }

  resource(type: string): Resource {
    if (!this.resources.has(type)) demandKnown(type, [...this.resources.keys()], "a resource of this schema");
    return this.resources.get(type) as Resource;
  }

  assign(resource: Resource, store: Store): void {
    if (!this.stores.includes(store)) this.stores.push(store);
    this.behaviour(resource).store = this.stores.indexOf(store);
  }

  scoped(given: string | readonly string[]): Rule {
    const rule = scopeRule(this.options.auth, given);
    this.scopes.set(rule, [given].flat().join(" ").split(" ").filter(Boolean));
    return rule;
  }

  denial(context: object, detail: string): ReturnType<Runtime["denial"]> {
    const { auth } = this.options;
    return auth && !tokenIn(context)
      ? challenge(auth, "unauthorized", `${detail} A token may allow it.`)
      : refusal("forbidden", detail);
  }

  report(error: unknown): string {
    const id = crypto.randomUUID();
    const { logError = logToConsole } = this.options;
    try {
      logError(error, id);
    } catch (failure) {
      logToConsole(new AggregateError([error, failure], "logError failed"), id);
    }
    return id;
  }

  finish(): this {
    const all = [...this.resources.values()];
    for (const resource of all) {
      this.checkStorage(resource);
      this.checkQueries(resource);
      this.checkRules(resource);
      const { store, handlers, operations, actions } = this.behaviour(resource);
      for (const operation of resource.operations)
        if (store !== undefined || handlers.has(operation)) operations.add(operation);
      for (const name of actions.keys()) {
        demand(
          !resource.fields.has(name) || !("target" in (resource.fields.get(name) as object)),
          `The action ${resource.type}.${name} clashes with the relationship of that name.`,
        );
        demand(
          ![...methodNames, "relationships", "then"].includes(name),
          `"${name}" is reserved, and cannot name an action.`,
        );
      }
      demand(
        resource.path !== this.atomicPath,
        `${resource.type} and atomic operations both have the path "${resource.path}". Set \`atomicPath\`.`,
      );
    }
    const { idempotency, auth, live, store } = this.options;
    if (idempotency) {
      demand(
        this.idempotencyKeys && store,
        "The option `idempotency` needs a `store`, and `idempotencyKeys` among the resources given to schema().",
      );
      demand(
        auth || (idempotency !== true && idempotency.scope),
        "The option `idempotency` needs `auth` or a `scope`, to tell one caller's keys from another's.",
      );
      all.push(this.idempotencyKeys);
    }
    demand(
      !(typeof live === "object" && live.feed) || store?.notify,
      "A feed for live queries needs a store on PostgreSQL.",
    );
    this.federated = all.some((resource) => this.behaviour(resource).store !== 0);
    for (const [at, store] of this.stores.entries())
      store.attach?.(all.filter((resource) => this.behaviour(resource).store === at));
    return this;
  }

  private checkStorage(resource: Resource): void {
    const { type } = resource;
    const { store, handlers } = this.behaviour(resource);
    const advice = resource.external
      ? `give it one with .store("${type}", …), or handlers`
      : "pass `store` to jsonapi(), or mark it `external`";
    demand(store !== undefined || (resource.external && handlers.size > 0), `${type} has no store: ${advice}.`);
    demand(
      store !== undefined || handlers.has("get") || !(handlers.has("update") || handlers.has("delete")),
      `${type} needs a get handler, which finds the record to update or delete.`,
    );
    for (const link of resource.relationships) {
      const other = this.behaviour(link.target);
      demand(
        link.kind !== "manyToMany" || (store !== undefined && store === other.store),
        `${fieldLabel(link)} is many-to-many, so both of its sides must be in one store.`,
      );
      const found =
        other.store !== undefined ||
        other.handlers.has("list") ||
        (link.kind === "belongsTo" && other.handlers.has("get"));
      demand(
        found || !link.declared,
        `${fieldLabel(link)} needs a ${link.kind === "belongsTo" ? "get" : "list"} handler for ${link.target.type}.`,
      );
    }
    for (const field of resource.columns) {
      const { before, defaults } = this.behaviour(resource);
      const canBeFilled =
        !resource.operations.has("create") ||
        store === undefined ||
        defaults.has(field) ||
        before.has("create") ||
        handlers.has("create");
      demand(
        !(field.readOnly && isRequired(field)) || canBeFilled,
        `${fieldLabel(field)} is required and read-only, so it needs a default or a before-create hook.`,
      );
      const format = unknownFormat(field.value.schema);
      demand(!format, `${fieldLabel(field)} has the format "${format}", which is not in TypeBox's FormatRegistry.`);
    }
  }

  /** A rule that is a plain filter can be read now, and need not fail on the first request. */
  private checkRules(resource: Resource): void {
    const { rules, fieldRules, actions } = this.behaviour(resource);
    const all = [
      ...rules.values(),
      ...fieldRules.read.values(),
      ...fieldRules.write.values(),
      ...Array.from(actions.values(), (action) => action.rules),
    ];
    for (const rule of new Set(all.flat())) {
      if (typeof rule === "boolean" || typeof rule === "function") continue;
      try {
        new FilterReader(this.startUpScope()).where(resource, rule);
      } catch (cause) {
        throw new SchemaError(
          `A rule of ${resource.type} is neither a boolean nor a valid filter: ${(cause as Error).message}`,
        );
      }
    }
  }

  /** Users' operators, filters and sorts in SQL need a request's context to be built, so stand-ins take their place. */
  private startUpScope(): QueryScope {
    const { operators, filters, sorts, pagings } = this.vocabulary;
    const inert = <T>(entries: Map<string, T>): Map<string, T> =>
      new Map(Array.from(entries, ([key, each]) => [key, { ...each, build: () => sql`1 = 1` }]));
    const plainSorts = new Map(Array.from(sorts, ([key, sort]) => [key, "build" in sort ? ["id"] : sort]));
    const vocabulary = { operators: inert(operators), filters: inert(filters), sorts: plainSorts, pagings };
    return { vocabulary, limits: noLimits, context: {}, trusted: true };
  }

  private checkQueries(resource: Resource): void {
    const { vocabulary } = this;
    demandKnown(resource.paging ?? "number", [...vocabulary.pagings.keys()], `a way of paging, in ${resource.type}`);
    const scope = this.startUpScope();
    const named = namesFor(resource, vocabulary.sorts);
    try {
      readSort(scope, resource, [...resource.defaultSort, ...named], undefined);
    } catch (cause) {
      const reason = cause instanceof RangeError ? "it refers to itself." : (cause as Error).message;
      throw new SchemaError(`A default or named sort of ${resource.type} is wrong: ${reason}`);
    }
  }
}

const logToConsole = (error: unknown, id: string): void => console.error(`elysia-jsonapi: error ${id}`, error);

const defined = <T extends object>(options: T): T =>
  Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as T;

export function checkOptions(options: ApiOptions): void {
  demand(
    ["allow", "deny"].includes(options?.defaultAccess),
    'jsonapi() needs `defaultAccess`, "allow" or "deny": what holds where there is no rule.',
  );
  demandOptions(options, apiOptionNames, "jsonapi()");
  const { limits = {}, paging = {}, atomicPath } = options;
  demandOptions(limits, Object.keys(defaultLimits), "limits");
  demandOptions(Object(options.live), ["feed", "maxAge", "interval"], "live");
  demandOptions(Object(options.idempotency), ["scope", "seconds"], "idempotency");
  demandOptions(paging, ["size", "count", "unpaged"], "paging");
  for (const [name, value] of Object.entries(defined({ ...limits, "paging.size": paging.size }))) {
    demand(Number.isSafeInteger(value) && Number(value) > 0, `${name} must be a whole number above 0.`);
  }
  demand(
    (paging.size ?? 0) <= (limits.pageSize ?? defaultLimits.pageSize),
    "paging.size must not be above the limit pageSize.",
  );
  demand(
    !atomicPath || /^\/?[\w~-][\w.~-]*\/?$/.test(atomicPath),
    'atomicPath must be one URL segment, such as "/operations".',
  );
}
