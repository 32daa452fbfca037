import { Access } from "../../engine/access/access.ts";
import { Changes } from "../../engine/context/changes.ts";
import { Behaviour, type Callback, type Rule, type Runtime } from "../../engine/context/runtime.ts";
import type { Session } from "../../engine/context/session.ts";
import { openSession } from "../../engine/context/session.ts";
import { database } from "../../engine/database.ts";
import { refusal } from "../../query/errors.ts";
import type { Observer } from "../../query/events.ts";
import { defaultLimits } from "../../query/limits.ts";
import { builtInPagings } from "../../query/pagings.ts";
import type { Vocabulary } from "../../query/scope.ts";
import type { Resource } from "../../schema/graph.ts";
import { demandKnown } from "../../schema/schema-error.ts";
import type { Awaitable } from "../../schema/types.ts";
import type { Store } from "../../store/store.ts";
import { KEYS_TYPE } from "../http/idempotency.ts";
import type { OpenApiOperation } from "../openapi/types.ts";
import { challenge, scopeRule, tokenIn } from "./auth.ts";
import { checkPaging, checkSetup } from "./checks.ts";
import { Lifecycle } from "./lifecycle.ts";
import type { ApiOptions, WireOptions } from "./options.ts";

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
    lacks: (resource, feature) => {
      const { store, handlers } = this.behaviour(resource);
      // An aggregate would pass by a handler, and so by whatever that keeps from the caller.
      if (feature === "aggregates" && (handlers.has("list") || store === undefined)) return true;
      return store !== undefined && !this.stores[store]?.features?.includes(feature);
    },
  };
  readonly limits: Runtime["limits"];
  paging: Runtime["paging"];
  wire: WireOptions = {};
  readonly requestRewriters: Callback[] = [];
  readonly responseRewriters: Callback[] = [];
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
    const { limits = {}, atomicPath = "operations" } = options;
    this.defaultAccess = options.defaultAccess;
    this.limits = { ...defaultLimits, ...defined(limits) };
    this.paging = { size: Math.min(30, this.limits.pageSize), count: true, unpaged: false };
    this.setWire(options);
    this.atomicPath = atomicPath === false ? undefined : atomicPath.replace(/^\/|\/$/g, "");
    for (const resource of declared.values()) {
      this.behaviours.set(resource, new Behaviour());
      if (options.store && !resource.external) this.assign(resource, options.store);
    }
  }

  setWire({ paging = {}, linkage, pluralTypes, deletedRecords }: WireOptions): void {
    checkPaging(paging, this.limits);
    demandKnown(linkage ?? "included", ["included", "always"], "a setting for linkage");
    this.paging = { ...this.paging, ...defined(paging) };
    this.wire = { ...this.wire, ...defined({ linkage, pluralTypes, deletedRecords }) };
    this.vocabulary.alwaysLinks = this.wire.linkage === "always";
  }

  behaviour(resource: Resource): Behaviour {
    return this.behaviours.get(resource) as Behaviour;
  }

  database(open: () => Awaitable<Session>): object {
    return database(this, open);
  }

  /** The session of a caller with this context, outside any transaction. */
  sessionFor(context: object): Session {
    return openSession(this, new Access(this, context));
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
    checkSetup(this);
    const all = [...this.behaviours.keys()].filter(
      (resource) => resource !== this.idempotencyKeys || this.options.idempotency,
    );
    for (const resource of all) {
      const { store, handlers, operations } = this.behaviour(resource);
      for (const operation of resource.operations)
        if (store !== undefined || handlers.has(operation)) operations.add(operation);
    }
    this.federated = all.some((resource) => this.behaviour(resource).store !== 0);
    for (const [at, store] of this.stores.entries())
      store.attach?.(all.filter((resource) => this.behaviour(resource).store === at));
    return this;
  }
}

const logToConsole = (error: unknown, id: string): void => console.error(`elysia-jsonapi: error ${id}`, error);

const defined = <T extends object>(options: T): T =>
  Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as T;
