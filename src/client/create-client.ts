import { JsonApiError } from "../query/api-error.ts";
import type { Description } from "../query/description.ts";
import type { Call } from "../query/typed/methods.ts";
import type { Modelled } from "../query/typed/model.ts";
import { walks } from "../query/walks.ts";
import { runAtomic } from "./atomic.ts";
import { own } from "./encode.ts";
import { methodsOf, type Query } from "./endpoint.ts";
import { byName } from "./proxy.ts";
import { abortable, type TransportOptions, transport } from "./transport.ts";
import type { Client } from "./types.ts";

export interface ClientOptions extends TransportOptions {
  /** What `api.describe()` returns. With it, the client does not fetch the API's root. */
  description?: Description;
}

/** A client for the API at `url`. Import the API as a type only: `createClient<typeof api>(url)`. */
export function createClient<A extends Modelled>(url: string, options: ClientOptions = {}): Client<A> {
  const root = url.replace(/\/+$/, "");
  const send = transport(root, options);
  let described = options.description && Promise.resolve(options.description);

  /** All calls share one fetch, so it takes a call's options but not its signal. A failure is not kept. */
  function describe(call?: Query): Promise<Description> {
    described ??= send({ path: "" }, { ...call, signal: undefined })
      .then((document) => {
        const description = (document as { meta?: Description } | undefined)?.meta;
        if (description?.types) return description;
        throw new TypeError(`${root} is not the root of an elysia-jsonapi API.`);
      })
      .catch((error) => {
        described = undefined;
        throw error;
      });
    return abortable(described, call?.signal);
  }

  const method =
    (type: string, name: string) =>
    async (...args: unknown[]): Promise<unknown> => {
      const description = await describe(optionsIn(name, args));
      const run = own(methodsOf(send, description, type), name);
      if (!run) throw new TypeError(`${type} has no method "${name}".`);
      return run(...(args as never[]));
    };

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

/** An action's options follow its input, which follows an id if that is a string or has one. */
const optionsIn = (name: string, args: unknown[]): Query | undefined =>
  args[
    own(positions, name) ??
      (typeof args[0] === "object" && args.length < 3 && !(args[0] as { id?: string } | null)?.id ? 1 : 2)
  ] as Query | undefined;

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
