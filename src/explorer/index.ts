import { Elysia } from "elysia";
import { mountPoint } from "../schema/routing.ts";
import { demand, demandOptions } from "../schema/schema-error.ts";
import type { Awaitable } from "../schema/types.ts";
import { type Configurable, setupOf } from "../server/builder/jsonapi.ts";
import type { OpenApiDocument, OpenApiOptions } from "../server/openapi/types.ts";
import { asset, page } from "./pages.ts";
import type { ExplorerExample, Settings } from "./settings.ts";
import { addTraces } from "./trace.ts";

export type { ExplorerExample };

export interface ExplorerOptions {
  /** The `prefix` that the API's plugin has. */
  prefix?: string;
  /** Where the explorer is. Default `/explorer`. */
  path?: string;
  /** Where Swagger is, with the OpenAPI document at `json` below it. Default: `docs` below `path`. */
  docsPath?: string;
  openapi?: Omit<OpenApiOptions, "prefix">;
  /** Makes the API tell the SQL of a request, without its values, to ANYONE who asks. It is for development. */
  sql?: boolean;
  /** People to act as, each with the headers that sign them in. ANYONE who opens the page gets those. It is for demos. */
  identities?: Readonly<Record<string, () => Awaitable<Record<string, string>>>>;
  /** Queries to offer. The explorer opens on the first. */
  examples?: readonly ExplorerExample[];
}

/** An Elysia plugin with a page for building queries and editing records, and Swagger. Both work offline. */
export function explorer(
  api: { openapi(options?: OpenApiOptions): OpenApiDocument },
  options: ExplorerOptions = {},
): Elysia {
  demand(Object(api)[setupOf], "The first argument of explorer() must be what jsonapi() returns.");
  demandOptions(options, ["prefix", "path", "docsPath", "openapi", "sql", "identities", "examples"], "explorer()");
  const { sql = false, identities = {}, examples = [] } = options;
  const [prefix, path] = [mountPoint(options.prefix ?? ""), mountPoint(options.path ?? "/explorer")];
  const [own, docs] = [`${path}/_explorer`, mountPoint(options.docsPath ?? `${path}/docs`)];
  demand(path !== prefix, "The explorer and the API's root cannot have one path. Set `path` or `prefix`.");
  demand(!/[:*]/.test(prefix + path + docs), "The explorer's paths cannot have parameters. Put it in the API's group.");
  const setup = (api as unknown as Configurable)[setupOf]();
  if (sql) addTraces(setup);

  const settings = {
    prefix,
    own,
    docs,
    sql,
    live: !!setup.options.live,
    identities: Object.keys(identities),
    examples,
  };
  function settingsAt(route: string, { url }: Request): Settings {
    const { pathname } = new URL(url);
    const depth = route.split("/").length - (pathname.endsWith("/") ? 1 : 2);
    // At the root of a group, and with no slash after it, the browser resolves against the group's parent.
    return { ...settings, up: depth < 0 ? `./${pathname.split("/").at(-1)}/` : `./${"../".repeat(depth)}` };
  }

  let document: string | undefined;
  const app = new Elysia();
  const hidden = { detail: { hide: true } };
  app.get(path || "/", ({ request }) => page("explorer", settingsAt(path, request)), hidden);
  app.get(docs, ({ request }) => page("docs", settingsAt(docs, request)), hidden);
  app.get(`${own}/:name`, ({ params }) => asset((params as { name: string }).name), hidden);
  const openApi = (): Response => {
    document ??= JSON.stringify(api.openapi({ ...options.openapi, prefix }));
    return new Response(document, { headers: { "content-type": "application/json" } });
  };
  app.get(`${docs}/json`, openApi, hidden);
  for (const [at, headersOf] of Object.values(identities).entries())
    app.post(`${own}/identities/${at}`, async () => Response.json(await headersOf()), hidden);
  return app;
}
