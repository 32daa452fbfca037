import { guarded } from "../../engine/access/access.ts";
import { database } from "../../engine/database.ts";
import type { Resource } from "../../schema/graph.ts";
import type { Schema } from "../../schema/schema.ts";
import { demand } from "../../schema/schema-error.ts";
import type { Graph, None, Plain } from "../../schema/types.ts";
import { mount } from "../http/mount.ts";
import { openApiDocument } from "../openapi/document.ts";
import type { OpenApiOptions } from "../openapi/types.ts";
import type { Api } from "./api.ts";
import type { Auth } from "./auth.ts";
import { checkOptions } from "./checks.ts";
import { describe } from "./describe.ts";
import type { ApiOptions, MountOptions, WithToken } from "./options.ts";
import type { ApiPlugin } from "./plugins.ts";
import { Setup } from "./setup.ts";
import { steps } from "./steps.ts";

type Step = (setup: Setup) => void;

/** The builder's method for the library's own plugins, which work on the setup itself. */
export const configure: unique symbol = Symbol("configure");

/** The builder's method that gives the library's own entry points the finished setup. */
export const setupOf: unique symbol = Symbol("setupOf");

export interface Configurable {
  [setupOf](): Setup;
  [configure](step: Step): object;
}

function builder(resources: ReadonlyMap<string, Resource>, options: ApiOptions, taken: readonly Step[]): object {
  let finished: Setup | undefined;
  const setup = (): Setup => {
    if (finished) return finished;
    const fresh = new Setup(resources, options);
    for (const step of taken) step(fresh);
    finished = fresh.finish();
    return finished;
  };
  const extended = (step: Step): object => builder(resources, options, [...taken, step]);
  const methods = Object.entries(steps).map(([name, step]) => [
    name,
    (...args: unknown[]) => extended((target) => Reflect.apply(step, undefined, [target, ...args])),
  ]);
  const api: object = Object.freeze({
    ...Object.fromEntries(methods),
    [configure]: extended,
    [setupOf]: setup,
    use: (plugin: ApiPlugin<unknown>) => plugin.apply(api as never),
    plugin: (mounting: MountOptions = {}) => mount(setup(), mounting),
    close: () => setup().lifecycle.close(),
    describe: () => describe(setup()),
    openapi: (given: OpenApiOptions = {}) => openApiDocument(setup(), given),
    caller(context: object = {}) {
      const runtime = setup();
      return database(runtime, async () => runtime.sessionFor(await guarded(context, runtime.guards)));
    },
  });
  return api;
}

/**
 * Starts an API over a schema. Add rules, hooks and actions with its methods, then serve it with `plugin()`.
 * A mistake in any of them throws a `SchemaError` from `plugin()`, `caller()` or `describe()`.
 */
export function jsonapi<
  G extends Graph,
  Context extends object = None,
  Host = unknown,
  A extends Auth | undefined = undefined,
>(schema: Schema<G>, options: ApiOptions<Context, Host, A>): Api<G, Plain<Context & WithToken<A>>> {
  demand(schema?.resources instanceof Map, "The first argument of jsonapi() must be what schema() returns.");
  checkOptions(options as ApiOptions);
  return builder(schema.resources, options as ApiOptions, []) as never;
}
