import { observed } from "../../engine/context/session.ts";
import { checkParameters } from "../../protocol/parameters.ts";
import type { Route } from "../../protocol/routes.ts";
import { asSearch } from "../../query/searching.ts";
import { branchesOf } from "../../schema/graph.ts";
import type { Awaitable } from "../../schema/types.ts";
import { describe } from "../builder/describe.ts";
import { serveAction } from "./actions.ts";
import { serveAtomic } from "./atomic.ts";
import type { Exchange, Reply } from "./exchange.ts";
import { serveOnce } from "./idempotency.ts";
import { EVENT_STREAM, serveLive } from "./live.ts";
import { allowHeader, demandMethod, methodsOf, operationOf } from "./methods.ts";
import { serveRead } from "./reads.ts";
import { serveWrite, takesUpsert } from "./writes.ts";

function serveRoot({ setup, parameters, links }: Exchange): Reply {
  checkParameters(parameters, []);
  return { status: 200, document: { meta: { ...describe(setup) }, links: links.top("", parameters) } };
}

function serve(exchange: Exchange, route: Route | undefined): Promise<Reply> {
  const { session, request } = exchange;
  if (!route) return observed(session, undefined, "atomic", () => serveAtomic(exchange));
  const [type, operation] = operationOf(route, request.method);
  const isUpsert =
    route.kind === "collection" &&
    takesUpsert(session, route, request.method) &&
    exchange.parameters.some(({ name }) => name === "upsertOn");
  return observed(session, type, isUpsert ? "upsert" : operation, () => {
    if (route.kind === "action") return serveAction(exchange, route);
    return request.method === "GET" || request.method === "HEAD"
      ? serveRead(exchange, route)
      : serveWrite(exchange, route);
  });
}

const searching: readonly string[] = ["filter", "sort", "withCount", "includeFilter", "includeSort", "includeLimit"];

/** The most characters of those parameters with which a read is still taken to be simple. */
const SIMPLE = 200;

/** Whether a request may have slow reads after a write. A read is in a transaction only for its hooks, which seldom write. */
function searches({ request: { method }, parameters }: Exchange): boolean {
  let length = 0;
  for (const { family, name, value } of parameters)
    if (searching.includes(family)) length += name.length + value.length;
  return length > (method === "GET" || method === "HEAD" ? SIMPLE : 0);
}

/** Finds what a request addresses, and hands it to what serves that. */
export function dispatch(exchange: Exchange): Awaitable<Reply | Response> {
  const { setup, router, path } = exchange;
  const { method, headers } = exchange.request;
  const route = path === "" || path === setup.atomicPath ? undefined : router.resolve(path);
  const methods = route ? methodsOf(setup, route) : [path === "" ? "GET" : "POST"];
  if (method === "OPTIONS") return { status: 204, headers: { allow: allowHeader(methods) } };
  demandMethod(method, methods);
  if (path === "") return serveRoot(exchange);
  if (method === "GET" && route && headers.get("accept") === EVENT_STREAM) {
    const ends =
      "link" in route ? [route.link.resource, ...branchesOf(route.link).map(({ target }) => target)] : [route.resource];
    return serveLive(
      exchange,
      ends.map(({ table }) => table),
      (each) => serve(each, route),
    );
  }
  const key = method === "GET" || method === "HEAD" ? null : headers.get("idempotency-key");
  const run = (): Promise<Reply> =>
    key === null ? serve(exchange, route) : serveOnce(exchange, route, key, (each) => serve(each, route));
  return searches(exchange) ? asSearch(run) : run();
}
