import type { Context as ElysiaContext } from "elysia";
import type { Limits } from "../../query/limits.ts";
import type { PagingOptions } from "../../query/paging.ts";
import type { Awaitable } from "../../schema/types.ts";
import type { ChangeFeed, Store } from "../../store/store.ts";
import type { Auth, Token } from "./auth.ts";

interface Derived {
  derive: unknown;
  resolve: unknown;
}

type DerivedBy<Scope> = Scope extends Derived ? Scope["derive"] & Scope["resolve"] : unknown;

/** What an Elysia app has added to the context of its routes. */
type HostContext<Host> = Host extends {
  "~Singleton": infer Singleton extends { decorator: unknown; store: unknown };
  "~Ephemeral": infer Ephemeral;
  "~Volatile": infer Volatile;
}
  ? Singleton["decorator"] & { store: Singleton["store"] } & DerivedBy<Singleton> &
      DerivedBy<Ephemeral> &
      DerivedBy<Volatile>
  : unknown;

/** With `auth`, the context has the caller's token, if they sent one. */
export type WithToken<A> = A extends Auth ? { token: Token | undefined } : unknown;

export type RequestContext<Host, A> = Pick<ElysiaContext, "request" | "headers" | "cookie" | "server" | "set"> & {
  /** The parameters of the Elysia groups that the API is mounted in. */
  params: Record<string, string | undefined>;
} & HostContext<Host> &
  WithToken<A>;

export interface IdempotencyOptions<Context> {
  /** Names the caller whom a key belongs to. Default: the token's subject. A caller without a name cannot use keys. */
  scope?(context: Context): Awaitable<string | undefined>;
  /**
   * Returns what else must be the same for an answer to be replayed, as JSON, such as the tenant. Default: the token's
   * scopes and claims and the data in the context, but for times and the ids of tokens and requests.
   */
  compare?(context: Context): unknown;
  /** How long a key is kept. Default: a day. */
  seconds?: number;
}

export interface LiveOptions {
  /** Carries changes between processes: see `postgresFeed()` in `elysia-jsonapi/prisma`. Default: this process alone. */
  feed?: ChangeFeed;
  /** Milliseconds after which a stream is ended, and its client connects again. Default: 15 minutes. */
  maxAge?: number;
  /** The fewest milliseconds between two runs of one query. Default 50. */
  interval?: number;
}

/** What clients of other servers may count on. A plugin can set these too, with `options()`. */
export interface WireOptions {
  /** With `"always"`, every relationship has its `data`, so a client that saves what it fetched unlinks nothing. */
  linkage?: "included" | "always";
  /** Lets a request name a type by its path, such as `albums`. */
  pluralTypes?: boolean;
  /** Makes a bulk delete answer with the records that it has deleted. */
  deletedRecords?: boolean;
  paging?: Partial<PagingOptions>;
}

export const wireOptionNames: readonly (keyof WireOptions)[] = ["linkage", "pluralTypes", "deletedRecords", "paging"];

export interface ApiOptions<Context = unknown, Host = unknown, A = Auth | undefined> extends WireOptions {
  /** Holds every resource that is not `external`. */
  store?: Store;
  /** What holds for an operation or an action that has no rule. */
  defaultAccess: "allow" | "deny";
  /** Makes the context that rules, guards and hooks get, once for each request. */
  context?: (request: RequestContext<Host, A>) => Awaitable<Context>;
  /** The Elysia app that the API will be mounted on. It only gives `context` the types of what that app derives. */
  host?: Host;
  /** Checks bearer tokens: see `oauth()` in `elysia-jsonapi/oauth`. */
  auth?: A;
  limits?: Partial<Limits>;
  /** `false` drops the links of resources and relationships. Paging links stay. */
  links?: boolean;
  /** Where atomic operations go. Default `/operations`; `false` turns them off. */
  atomicPath?: string | false;
  /** Takes `Idempotency-Key` on writes. It needs `idempotencyKeys` in the schema. */
  idempotency?: boolean | IdempotencyOptions<NoInfer<Context> & WithToken<A>>;
  /** Serves reads as server-sent events too, which follow committed changes. */
  live?: boolean | LiveOptions;
  /** Other sites whose forms may post with the user's cookies, such as `https://shop.example`. */
  trustedOrigins?: readonly string[];
  /** Logs an unexpected error, with the id that the client was given. Default: `console.error`. */
  logError?: (error: unknown, id: string) => void;
  /** Lets unexpected errors through to Elysia's `onError`, in place of answering 500. */
  passErrors?: boolean;
}

export const apiOptionNames: readonly (keyof ApiOptions)[] = [
  "store",
  "defaultAccess",
  "context",
  "host",
  "auth",
  "limits",
  ...wireOptionNames,
  "links",
  "atomicPath",
  "idempotency",
  "live",
  "trustedOrigins",
  "logError",
  "passErrors",
];

export interface MountOptions {
  /** Such as `/api`. */
  prefix?: string;
  /**
   * Makes links absolute. An origin alone is followed by the path that the API is mounted at; a URL with a path is
   * taken as the API's root; a function is given the mounted path, and returns the root.
   */
  baseUrl?: string | ((mountPath: string) => string);
}
