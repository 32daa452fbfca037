import type { AttributeInfo, None, ResourceInfo } from "../../schema/types.ts";
import type { Api } from "./api.ts";

/** The graph that a plugin is written against: any type, with any fields. */
type AnyGraph = {
  [type: string]: ResourceInfo<string, { [name: string]: AttributeInfo<unknown, string, never> }, never>;
};

/** An API as a plugin sees it. `Context` is what the plugin needs of the context. */
export type PluginApi<Context = None> = Api<AnyGraph, Context>;

/** A reusable bundle of rules, hooks, actions and routes. */
export interface ApiPlugin<in Context, Facts = never, Extras = never> {
  /** Exists only in types. */
  readonly "~plugin"?: (context: Context) => { facts: Facts; extras: Extras };
  readonly apply: (api: never) => unknown;
}

/** Makes a plugin for `api.use()` from a function that adds to an API. */
export function definePlugin<Context = None, Facts extends string = never, Extras = never>(
  apply: (api: PluginApi<Context>) => { readonly "~model": { facts: Facts; extras: Extras } },
): ApiPlugin<Context, Facts, Extras> {
  return { apply };
}
