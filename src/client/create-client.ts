import { JsonApiError } from "../query/api-error.ts";
import type { Description } from "../query/description.ts";
import type { Call } from "../query/typed/methods.ts";
import type { Modelled } from "../query/typed/model.ts";
import { walks } from "../query/walks.ts";
import { runAtomic } from "./atomic.ts";
import { mistake } from "./encode.ts";
import { runMethod } from "./endpoint.ts";
import { byName } from "./proxy.ts";
import { abortable, type Query, type TransportOptions, transport } from "./transport.ts";
import type { Client } from "./types.ts";

export interface ClientOptions extends TransportOptions {
  /** What `api.describe()` returns. With it, the client does not fetch the API's root. */
  description?: Description;
}

/** A client for the API at `url`. Import the API as a type only: `createClient<typeof api>(url)`. */
export function createClient<A extends Modelled>(url: string, options: ClientOptions = {}): Client<A> {
  const root = url.replace(/\/+$/, "");
  const send = transport(root, options);
  let described: Description | Promise<Description> | undefined = options.description;

  /** All calls share one fetch, so it takes a call's options but not its signal. A failure is not kept. */
  function describe(call?: Query): Promise<Description> {
    described ??= send("GET", "", { ...call, signal: undefined })
      .then(({ meta }) =>
        meta?.types ? (meta as never) : mistake(`${root} is not the root of an elysia-jsonapi API.`),
      )
      .catch((error) => {
        described = undefined;
        throw error;
      });
    return abortable(described, call?.signal);
  }

  const method =
    (type: string, name: string) =>
    async (...args: unknown[]): Promise<unknown> =>
      runMethod(send, await describe(optionsIn(name, args)), type, name, args);

  const tools = {
    $url: root,
    $describe: () => describe(),
    atomic: async (build: (tx: object) => unknown, call?: Query) => runAtomic(send, await describe(call), build, call),
  };
  return byName((type) => byName((name) => method(type, name), walks(method(type, "list") as never)), tools) as never;
}

/** Where each method has its options. */
const positions: Record<string, number> = {
  list: 0,
  deleteMany: 0,
  get: 1,
  create: 1,
  delete: 1,
  update: 2,
  related: 2,
  createRelated: 3,
  link: 3,
  unlink: 3,
  relink: 3,
};

/**
 * A call's options, before the description can tell where an action has them. They are third if the action is on an
 * item, and second if not. Only `({ id }, second)` fits both, and then `second` is trusted only for a real signal.
 * `updateMany` and `upsert` may be actions too, so those methods are known by their `where` and their `on`.
 */
function optionsIn(name: string, args: unknown[]): Query | undefined {
  const [first, second] = args as [(Query & { id?: string })?, Query?];
  if (name === "updateMany" ? first?.where : !second && /^(first|aggregate)$/.test(name)) return first;
  const position = positions[name] ?? (typeof first === "string" || first?.id ? 2 : 1);
  return (args[position] ??
    ((name === "upsert" && second?.on) || second?.signal instanceof AbortSignal ? second : undefined)) as
    | Query
    | undefined;
}

/** The outcome of a call: its value, or its error. */
export type Attempt<Value, Names extends string = string> =
  { ok: true; data: Value; error?: undefined } | { ok: false; data?: undefined; error: JsonApiError<Names> };

/** Resolves to a call's value or its `JsonApiError`, in place of throwing that. An abort or a bug still throws. */
export async function attempt<Value, Names extends string = string>(
  call: Call<Value, Names>,
): Promise<Attempt<Value, Names>> {
  try {
    return { ok: true, data: await call };
  } catch (error) {
    if (error instanceof JsonApiError) return { ok: false, error };
    throw error;
  }
}
