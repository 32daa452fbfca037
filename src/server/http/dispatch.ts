import { observed } from "../../engine/context/session.ts";
import { asksForGroups } from "../../protocol/aggregate-parameters.ts";
import { readQuery } from "../../protocol/body.ts";
import { CSV } from "../../protocol/csv.ts";
import { FORM, prefers } from "../../protocol/media-types.ts";
import { checkParameters, parseQueryString } from "../../protocol/parameters.ts";
import { isListRoute, type Route, typeAt } from "../../protocol/routes.ts";
import { asSearch } from "../../query/searching.ts";
import { branchesOf } from "../../schema/graph.ts";
import type { Awaitable } from "../../schema/types.ts";
import { describe } from "../builder/describe.ts";
import { serveAction } from "./actions.ts";
import { serveAtomic } from "./atomic.ts";
import { serveCsv } from "./csv.ts";
import type { Exchange, Reply } from "./exchange.ts";
import { serveOnce } from "./idempotency.ts";
import { EVENT_STREAM, serveLive } from "./live.ts";
import { allowHeader, demandMethod, isRead, methodsOf, operationOf } from "./methods.ts";
import { serveRead } from "./reads.ts";
import { rewriteExchange, rewritesRequests } from "./rewriting.ts";
import { isToOneChange } from "./to-one.ts";
import { serveWrite, takesUpsert } from "./writes.ts";

function serveRoot({ setup, parameters, links }: Exchange): Reply {
  checkParameters(parameters, []);
  return { status: 200, document: { meta: { ...describe(setup) }, links: links.top("", parameters) } };
}

/** The type and the name that observers know a request by. */
function operationAt(
  { session, request: { method }, parameters }: Exchange,
  route: Route,
): [type: string, operation: string] {
  const [type, operation] = operationOf(route, method);
  if (isRead(method))
    return [type, isListRoute(route) && asksForGroups(typeAt(route), parameters) ? "aggregate" : operation];
  const isUpsert =
    route.kind === "collection" &&
    takesUpsert(session, route, method) &&
    parameters.some(({ name }) => name === "upsertOn");
  return [type, isUpsert ? "upsert" : operation];
}

function serve(exchange: Exchange, route: Route | undefined): Promise<Reply> {
  const { session, request } = exchange;
  if (!route) return observed(session, undefined, "atomic", () => serveAtomic(exchange));
  const run = (): Promise<Reply> => {
    if (route.kind === "action") return serveAction(exchange, route);
    return isRead(request.method) ? serveRead(exchange, route) : serveWrite(exchange, route);
  };
  return session.runtime.observers.length === 0 ? run() : observed(session, ...operationAt(exchange, route), run);
}

const searching: readonly string[] = [
  "filter",
  "sort",
  "withCount",
  "includeFilter",
  "includeSort",
  "includeLimit",
  "withAggregate",
];

const scanning: readonly string[] = ["groupBy", "groupMeasure"];

/** The most characters of those parameters with which a read is still taken to be simple. */
const SIMPLE = 200;

/** Whether a request may have slow reads after a write. A read is in a transaction only for its hooks, which seldom write. */
function searches({ request: { method }, parameters }: Exchange): boolean {
  let length = 0;
  for (const { family, name, value } of parameters)
    if (scanning.includes(family)) return true;
    else if (searching.includes(family)) length += name.length + value.length;
  return length > (isRead(method) ? SIMPLE : 0);
}

/** Serves a request in the form that it accepts. */
function serveAt(exchange: Exchange, route: Route | undefined): Awaitable<Reply | Response> {
  const { path, session } = exchange;
  const { method, headers } = exchange.request;
  if (path === "") return serveRoot(exchange);
  if (isRead(method) && route && isListRoute(route) && typeAt(route).csv && prefers(headers.get("accept"), CSV))
    return observed(session, ...operationAt(exchange, route), () => serveCsv(exchange, route));
  if (isRead(method) && method !== "HEAD" && route && headers.get("accept") === EVENT_STREAM) {
    const ends =
      "link" in route ? [route.link.resource, ...branchesOf(route.link).map(({ target }) => target)] : [route.resource];
    return serveLive(
      exchange,
      ends.map(({ table }) => table),
      (each) => serve(each, route),
    );
  }
  const key = isRead(method) ? null : headers.get("idempotency-key");
  const run = (): Promise<Reply> =>
    key === null ? serve(exchange, route) : serveOnce(exchange, route, key, (each) => serve(each, route));
  return searches(exchange) ? asSearch(run) : run();
}

function serveRewritten(exchange: Exchange, route: Route | undefined): Awaitable<Reply | Response> {
  const { setup, path, parameters, addressed } = exchange;
  const rewrites = rewritesRequests(setup);
  if (path === "" || !(rewrites || setup.responseRewriters.length > 0)) return serveAt(exchange, route);
  const target = route && ("link" in route ? "target" in route.link && route.link.target : route.resource);
  Object.assign(addressed, {
    parameters,
    type: target ? target.type : undefined,
    operation: route ? operationAt(exchange, route)[1] : "atomic",
  });
  return rewrites && route?.kind !== "action"
    ? rewriteExchange(exchange).then((each) => serveAt(each, route))
    : serveAt(exchange, route);
}

/** Finds what a request addresses, and hands it to what serves that. */
export function dispatch(exchange: Exchange): Awaitable<Reply | Response> {
  const { setup, router, path } = exchange;
  const { method } = exchange.request;
  const route = path === "" || path === setup.atomicPath ? undefined : router.resolve(path);
  const methods = route ? methodsOf(setup, route) : [path === "" ? "GET" : "POST"];
  const takesQuery = route !== undefined && route.kind !== "action" && methods.includes("GET");
  if (method === "OPTIONS")
    return { status: 204, headers: { allow: allowHeader(methods), ...(takesQuery && { "accept-query": FORM }) } };
  if (!(method === "QUERY" ? takesQuery : isToOneChange(route, method) && methods.includes("PATCH")))
    demandMethod(method, methods);
  if (method !== "QUERY") return serveRewritten(exchange, route);
  return readQuery(exchange.request, setup.limits).then((text) =>
    serveRewritten({ ...exchange, parameters: [...exchange.parameters, ...parseQueryString(text)] }, route),
  );
}
