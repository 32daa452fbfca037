import { type AnyElysia, Elysia } from "elysia";
import { refusal } from "../../query/errors.ts";
import { isAnswer } from "./failure.ts";

/** What is needed of Elysia's context. */
export interface Host {
  readonly request: Request;
  readonly route: string;
  readonly set: { headers: Record<string, unknown> };
  readonly params?: object;
  /** What the host has parsed the body into, if it has. */
  readonly body?: unknown;
  readonly store?: object;
  readonly server?: unknown;
}

/** The host app gave no verdict on a live query, or one that only it can tell. The client has to connect again. */
export class Unadmitted extends Error {}

/** Takes a request through the host's hooks again, to the context that they give now. It throws if they refuse. */
export type Readmit = (host: Host) => Promise<Host>;

interface Hook {
  readonly fn: (context: Host) => unknown;
  readonly subType?: string;
}

/** The part of an Elysia app that its types keep to themselves. */
interface Linked {
  readonly singleton: object;
  readonly definitions: object;
  getServer(): unknown;
}

/**
 * The app that is serving a request. Elysia does not tell a plugin, and a group does not even know its parent, but
 * both ask that app for its server. So for the length of one synchronous call, an app gives itself as the answer.
 */
function servingApp(host: Host, plugin: Elysia): AnyElysia | undefined {
  const prototype = Elysia.prototype as unknown as Linked;
  const { getServer } = prototype;
  prototype.getServer = function (this: Linked) {
    return this;
  };
  try {
    const { server } = host;
    if (server instanceof Elysia) return server;
    // Without `aot` the context has no server, and the plugin knows only the last app that used it.
    const last = (plugin as unknown as Linked).getServer();
    return last instanceof Elysia && last.store === host.store ? last : undefined;
  } finally {
    prototype.getServer = getServer;
  }
}

/** Whether something that a hook returned or threw is a 429. That is about requests, and a refresh is none. */
export function isThrottle(outcome: unknown, statusSet?: unknown): boolean {
  const { status, code } = Object(outcome);
  const given = [status, code, statusSet].find((each) => typeof each === "number" || each === "Too Many Requests");
  return outcome !== undefined && (given === 429 || given === "Too Many Requests");
}

/** The hook of `elysia-rate-limit`, which would count each refresh against the caller's requests. */
const RATE_LIMITER = "onBeforeHandleRateLimitHandler";

function unthrottled({ fn, subType }: Hook): Hook {
  // A `resolve` has values to give, so the chain cannot go on without it.
  if (subType) return { fn, subType };
  return {
    fn: async (context) => {
      const set = context.set as { status?: unknown };
      try {
        const outcome = await fn(context);
        if (!isThrottle(outcome, set.status)) return outcome;
      } catch (error) {
        if (!isThrottle(error, set.status)) throw error;
      }
      set.status = 200;
      return undefined;
    },
  };
}

/**
 * An app of one route, with the hooks that `app` runs ahead of that route's handler and none that it runs later. So
 * Elysia itself parses cookies, checks schemas and derives, into a context that has nothing left from the last time.
 */
function gateFor(app: AnyElysia, { path, hooks }: AnyElysia["routes"][number]): Readmit {
  const outcomes = new WeakMap<Request, { host?: Host; error?: unknown }>();
  const gate: AnyElysia = new Elysia({ ...app.config, prefix: undefined, name: undefined });
  const { singleton, definitions } = app as unknown as Linked;
  Object.assign(gate, { singleton, definitions, getServer: () => app.server });
  const again = (chain: readonly Hook[] = []): Hook[] =>
    chain.filter(({ fn }) => fn.name !== RATE_LIMITER).map(unthrottled);
  gate.onRequest((context) => void Object.assign(context, { liveRefresh: true }));
  for (const { fn } of again(app.event.request as Hook[] | undefined)) gate.onRequest(fn as never);
  gate.onError(({ request, error }) => void outcomes.set(request, { error }));
  const { afterHandle: _a, mapResponse: _m, afterResponse: _r, error: _e, trace: _t, response: _s, ...ahead } = hooks;
  const admit = (host: Host): Response => {
    outcomes.set(host.request, { host });
    return new Response();
  };
  // Elysia reads a handler's source, and fills in the whole context for one that passes it on.
  gate.route("ALL", path, (host: unknown) => admit(host as Host), {
    ...ahead,
    beforeHandle: again(ahead.beforeHandle),
  });

  // The request is the same object, since the server knows a caller's address by it.
  return async ({ request }) => {
    outcomes.delete(request);
    const { status, body } = await gate.handle(request);
    body?.cancel().catch(() => {});
    const { host, error } = outcomes.get(request) ?? {};
    if (host) return host;
    if (isAnswer(error)) throw error;
    if (status === 401) throw refusal("unauthorized", "The caller is no longer signed in.");
    throw status === 403 ? refusal("forbidden", "The caller may no longer make this request.") : new Unadmitted();
  };
}

/** Readmits requests to the routes of a plugin, in whichever apps use it. */
export function readmitter(plugin: Elysia): Readmit {
  const gates = new WeakMap<object, Readmit>();
  return (host) => {
    const app = servingApp(host, plugin);
    const routes = app?.routes.filter(
      ({ path, handler }) => path === host.route && plugin.routes.some((own) => own.handler === handler),
    );
    const route =
      routes?.findLast(({ method }) => method === host.request.method) ??
      routes?.findLast(({ method }) => method === "ALL");
    if (!app || !route) throw new Unadmitted();
    const gate = gates.get(route) ?? gateFor(app, route);
    gates.set(route, gate);
    return gate(host);
  };
}
