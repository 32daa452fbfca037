import type { JsonApiError } from "../../query/api-error.ts";
import type { Observer } from "../../query/events.ts";
import type { Limits } from "../../query/limits.ts";
import type { PagingOptions } from "../../query/paging.ts";
import type { Vocabulary } from "../../query/scope.ts";
import type { Selection } from "../../query/selection.ts";
import type { Attribute, Field, Operation, Resource } from "../../schema/graph.ts";
import type { Awaitable } from "../../schema/types.ts";
import type { ValueType } from "../../schema/value-type.ts";
import type { Store } from "../../store/store.ts";
import type { Plan } from "../read/plan.ts";
import type { Changes } from "./changes.ts";
import type { Foresight } from "./foresight.ts";
import type { Session } from "./session.ts";

/** A user's function. Its typed signature is checked where it is registered. */
export type Callback = (args: Record<string, unknown>) => unknown;

/** A boolean, a `where`, or a function of the context that gives either. */
export type Rule = boolean | object | Callback;

export type HookName = Operation | "link";

export interface FileRule {
  readonly maxBytes?: number;
  readonly types?: readonly string[];
  readonly optional?: boolean;
}

export interface Action {
  readonly name: string;
  readonly resource: Resource;
  readonly on: "item" | "collection";
  readonly method: "GET" | "POST";
  /** The members of the input, which is an object. */
  readonly input: ReadonlyMap<
    string,
    { readonly value: ValueType; readonly optional: boolean; readonly default?: unknown }
  >;
  readonly files: ReadonlyMap<string, FileRule>;
  readonly output?: ValueType;
  readonly returns?: Resource;
  readonly description?: string;
  /** Empty if none was given. */
  readonly rules: readonly Rule[];
  /** Rules that must hold as well, and grant nothing. */
  readonly restrictions: readonly Rule[];
  readonly run: Callback;
}

/** Everything that an API has been told about one resource. */
export class Behaviour {
  /** A position in `Runtime.stores`. Absent if handlers alone serve the resource. */
  store?: number;
  /** What clients and callers may use. */
  readonly operations = new Set<Operation>();
  /** All of an operation's rules must hold. */
  readonly rules = new Map<Operation, Rule[]>();
  /** The operations that a policy speaks about, and so `defaultAccess` does not. */
  readonly ruled = new Set<Operation>();
  readonly fieldRules = { read: new Map<Field, Rule[]>(), write: new Map<Field, Rule[]>() };
  /** The fields that a policy, and not just a restriction, has a write rule for. */
  readonly ruledFields = new Set<Field>();
  /** The attributes that have a value in a softly deleted row. */
  readonly deletionMarks: Attribute[] = [];
  /** Under `undefined`, the guards for every operation. */
  readonly guards = new Map<Operation | undefined, Callback[]>();
  readonly before = new Map<HookName, Callback[]>();
  readonly after = new Map<HookName, Callback[]>();
  /** The last one runs first, and its `next` is the one before it. */
  readonly handlers = new Map<Operation, Callback[]>();
  readonly validators: Callback[] = [];
  readonly defaults = new Map<Field, Callback>();
  readonly actions = new Map<string, Action>();
  /** What the user code of each operation and each action has been seen to change. It is learnt while serving. */
  readonly foresights = new Map<Operation | Action, Foresight>();
}

/** An API, set up and checked. It does not change after start-up. */
export interface Runtime {
  readonly resources: ReadonlyMap<string, Resource>;
  readonly stores: readonly Store[];
  /** True if not every resource is in the first store. */
  readonly federated: boolean;
  readonly vocabulary: Vocabulary;
  readonly limits: Limits;
  readonly paging: PagingOptions;
  readonly defaultAccess: "allow" | "deny";
  /** The plans that are the same for every caller. */
  readonly plans: WeakMap<Selection, Plan>;
  /** Absent unless the API has live queries. */
  readonly changes?: Changes;
  readonly observers: readonly Observer[];
  behaviour(resource: Resource): Behaviour;
  /** Makes a `db`. It is handed down as a value, since the operations that it calls run the code that gets it. */
  database(open: () => Awaitable<Session>): object;
  /** The error for a caller whom a rule refuses: 401 if signing in could help, otherwise 403. */
  denial(context: object, detail: string): JsonApiError;
  /** Reports an error that no response can carry, and returns the id that it was logged with. */
  report(error: unknown): string;
}

export function append<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  lists.set(key, [...(lists.get(key) ?? []), item]);
}
