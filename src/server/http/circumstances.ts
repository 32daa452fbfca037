import { hash } from "node:crypto";
import { tokenIn } from "../builder/auth.ts";
import type { Exchange } from "./exchange.ts";

// One caller can act for several tenants, and only the app knows which claim or member of the context says for which.
// So all of them count, except those that are known to differ between a request and its repeat.

/** The digest of each value that a write was made under, by the digest of its path. */
export type Circumstances = Readonly<Record<string, string>>;

/** Names, in lower case and without punctuation, of what belongs to one token, one sign-in or one request. */
const PASSING = new RegExp(
  `^(${[
    "exp|iat|nbf|jti|nonce|cnf|acr|amr|sid|sessionid|sessionstate|authtime|athash|chash|shash|rthash",
    // Entra ID, Cognito and Clerk put these in every token.
    "uti|rh|aio|originjti|eventid|fva",
    "expires|expiresin|expiry|now|time|timestamp|start|starttime|started|deadline|version|attempt",
    "x?(request|req|correlation|trace|span)id|traceparent|tracestate|log|logger|span|ip|clientip|useragent",
  ].join("|")})$`,
);

const isPassing = (name: string): boolean =>
  PASSING.test(name.toLowerCase().replace(/[-_]/g, "")) || /[a-z]At$|_at$/.test(name);

/** Values that lie deeper are compared as a whole with those around them, which bounds what is stored. */
const PATH_DEPTH = 3;

/** What lies deeper still is the inside of a service, and no fact about the caller. */
const DATA_DEPTH = 8;

const isPlain = (value: object): boolean => [Object.prototype, null].includes(Object.getPrototypeOf(value));

/** The data in a value, in one order. Services, such as a database client, have none. */
function dataIn(value: unknown, bearer: string | undefined, around: readonly object[] = []): unknown {
  if (typeof value === "string") return bearer && value.replace(/^bearer +/i, "") === bearer ? undefined : value;
  if (typeof value === "bigint") return String(value);
  if (typeof value !== "object") return typeof value === "number" || typeof value === "boolean" ? value : undefined;
  if (value === null || value instanceof URL) return value?.href;
  if (around.length > DATA_DEPTH || around.includes(value) || ArrayBuffer.isView(value)) return undefined;
  const inner = (each: unknown): unknown => dataIn(each, bearer, [...around, value]);
  if (Array.isArray(value) || value instanceof Set || value instanceof Map)
    return Array.from(value as Iterable<unknown>, (each) => JSON.stringify(inner(each))).sort();
  // Of an instance, such as an entity, only its texts and ids count: the rest may be a service's counters.
  const entries = isPlain(value)
    ? Object.entries(value)
    : [...Object.entries(value), ["id", (value as { id?: unknown }).id] as const].filter(
        ([name, each]) => !/^[_#$]/.test(name) && (typeof each === "string" || /(^id|Id|_id)$/.test(name)),
      );
  return Object.fromEntries(
    entries
      .filter(([name]) => !isPassing(name))
      .sort(([one], [other]) => (one < other ? -1 : 1))
      .map(([name, each]) => [name, inner(each)]),
  );
}

function* leavesOf(data: unknown, path: readonly string[] = []): Generator<[path: string, value: string]> {
  if (typeof data === "object" && data !== null && !Array.isArray(data) && path.length < PATH_DEPTH)
    for (const [name, each] of Object.entries(data)) yield* leavesOf(each, [...path, name]);
  else if (data !== undefined) yield [JSON.stringify(path), JSON.stringify(data)];
}

async function comparedIn({ setup, request }: Exchange, context: object): Promise<unknown> {
  const { auth, idempotency } = setup.options;
  const { compare } = typeof idempotency === "object" ? idempotency : {};
  if (compare)
    return JSON.stringify(await compare(context as never), (_, each) =>
      typeof each === "bigint" ? String(each) : each,
    );
  const token = auth && tokenIn(context);
  const bearer = /^bearer +(.+)/i.exec(request.headers.get("authorization") ?? "")?.[1];
  if (!token) return dataIn(context, bearer);
  // The caller's name is in the key's id, and `scope` may give several subjects one name.
  const { sub: _sub, scope: _scope, scp: _scp, ...claims } = token.claims;
  return dataIn({ ...context, token: { scopes: token.scopes, claims } }, bearer);
}

/** `salt` keeps equal values from looking alike in the rows of different keys. */
export async function circumstancesOf(exchange: Exchange, context: object, salt: string): Promise<Circumstances> {
  const digest = (text: string): string => hash("sha256", salt + text, "base64url").slice(0, 16);
  const leaves = leavesOf(await comparedIn(exchange, context));
  return Object.fromEntries(Array.from(leaves, ([path, value]) => [digest(path), digest(path + value)]));
}

/** Whether a request is made under the circumstances of an earlier one. */
export async function isUnder(exchange: Exchange, first: Circumstances, salt: string): Promise<boolean> {
  const now = await circumstancesOf(exchange, exchange.session.context, salt);
  const changed = Object.keys({ ...first, ...now }).filter((path) => first[path] !== now[path]);
  if (changed.length === 0) return true;
  // A value that differs even when this one request's context is made again, such as a random id, names no tenant.
  const again = await circumstancesOf(exchange, await exchange.remakeContext(), salt);
  return changed.every((path) => again[path] !== now[path]);
}
