import { AsyncLocalStorage } from "node:async_hooks";
import { Elysia } from "elysia";

// `app.mount("/v1", inner)` hands `inner` a new request whose URL lacks "/v1", and leaves no trace of it. Links need it,
// so the method is wrapped to note the path while the mounted app runs. It changes nothing else.

type Fetch = (request: Request) => unknown;

const stripped = new AsyncLocalStorage<string>();

const original = Elysia.prototype.mount as (this: Elysia, ...args: unknown[]) => unknown;

function mount(this: Elysia, ...args: unknown[]): unknown {
  const [path, target, ...rest] = args;
  if (typeof path !== "string" || !(target instanceof Elysia || typeof target === "function") || path.length < 2)
    return original.apply(this, args);
  const fetch = (target instanceof Elysia ? target.compile().fetch : target) as Fetch;
  const prefix = `${this.config.prefix ?? ""}${path}`.replace(/\/?\*?$/, "");
  const noting: Fetch = (request) => stripped.run(mountedAt() + prefix, fetch, request);
  return original.call(this, path, noting, ...rest);
}

Object.assign(Elysia.prototype, { mount });

/** What `mount` has taken from the start of the present request's path. */
export const mountedAt = (): string => stripped.getStore() ?? "";
