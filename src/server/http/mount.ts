import { Elysia } from "elysia";
import { pathsOf } from "../../schema/graph.ts";
import { mountPoint } from "../../schema/routing.ts";
import { demand, demandOptions } from "../../schema/schema-error.ts";
import type { MountOptions } from "../builder/options.ts";
import type { CustomRoute, Setup } from "../builder/setup.ts";
import { type Host, readmitter } from "./host.ts";
import { mountedAt } from "./mounted.ts";
import { Responder } from "./respond.ts";

function rootOf(baseUrl: MountOptions["baseUrl"]): (mountPath: string) => string {
  const trimmed = (url: string): string => url.replace(/\/+$/, "");
  if (typeof baseUrl === "function") return (mountPath) => trimmed(baseUrl(mountPath));
  if (baseUrl === undefined) return (mountPath) => mountedAt() + mountPath;
  const url = URL.parse(baseUrl);
  demand(
    url && /^https?:$/.test(url.protocol) && !url.search && !url.hash,
    'baseUrl must be a URL such as "https://example.com".',
  );
  return (mountPath) => url.origin + (trimmed(url.pathname) || mountedAt() + mountPath);
}

const segmentsIn = (path: string): number => path.split("/").filter(Boolean).length;

/** Whether a function's source shows that it can reach nothing but the request and the token. */
const isModest = (context: unknown): boolean =>
  !context ||
  /^(async\s*)?\((\{(\s*(request|token)(\s*:\s*\w+)?\s*,?)*\s*\})?\)\s*=>/.test(
    Function.prototype.toString.call(context),
  );

/** The Elysia plugin. It has no hooks, parsers or error handlers, so the host's other routes are as they were. */
export function mount(setup: Setup, options: MountOptions): Elysia {
  demandOptions(options, ["prefix", "baseUrl"], "plugin()");
  const prefix = mountPoint(options.prefix ?? "");
  const app = new Elysia();
  const responder = new Responder(setup, rootOf(options.baseUrl), readmitter(app));

  const serve = (method: string, path: string, custom?: CustomRoute): void => {
    const own = segmentsIn(path);
    // The route that Elysia matched has the host's groups in front, so its length tells where the API's root is.
    let [matched, rootSegments] = [path, 0];
    function answer(host: Host): Promise<Response> {
      if (host.route !== matched) [matched, rootSegments] = [host.route, segmentsIn(host.route) - own];
      return responder.respond(host, rootSegments, custom);
    }
    // Elysia reads a handler's source, and parses headers and cookies only for one that might use them.
    const handler =
      !isModest(setup.options.context) || setup.options.live || custom
        ? (host: Host) => answer(host)
        : ({ request, route, set, body }: Host) => answer({ request, route, set, body });
    app.route(method, prefix + path || "/", handler, { parse: "none", detail: { hide: true } });
  };

  // Elysia tries "ALL" last. Routes with a method win over a host's wildcard, and a host's own route wins over "ALL".
  for (const path of [...setup.resources.values()].flatMap(pathsOf)) {
    serve("ALL", `/${path}`);
    for (const method of ["GET", "HEAD", "POST", "PATCH", "DELETE", "ALL"]) serve(method, `/${path}/*`);
  }
  for (const custom of setup.routes) serve(custom.method, custom.path, custom);
  if (setup.atomicPath) serve("ALL", `/${setup.atomicPath}`);
  serve("ALL", "");
  if (prefix) serve("ALL", "/*");
  return app;
}
