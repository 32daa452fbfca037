import { checkParameters } from "../protocol/parameters.ts";
import { serveAction } from "./actions.ts";
import { serveAtomic } from "./atomic.ts";
import { describe } from "./describe.ts";
import type { Exchange, Reply } from "./exchange.ts";
import { allowHeader, demandMethod, methodsOf, operationOf } from "./methods.ts";
import { serveRead } from "./reads.ts";
import { serveWrite } from "./writes.ts";

function serveRoot({ setup, parameters, links }: Exchange): Reply {
  checkParameters(parameters, []);
  return { status: 200, document: { meta: { ...describe(setup) }, links: links.top("", parameters) } };
}

/** Finds what a request addresses, and hands it to what serves that. */
export async function dispatch(exchange: Exchange): Promise<Reply> {
  const { setup, session, router, path } = exchange;
  const { method } = exchange.request;
  const route = path === "" || path === setup.atomicPath ? undefined : router.resolve(path);
  const methods = route ? methodsOf(setup, route) : [path === "" ? "GET" : "POST"];
  if (method === "OPTIONS") return { status: 204, headers: { allow: allowHeader(methods) } };
  demandMethod(method, methods);
  if (!route)
    return path === "" ? serveRoot(exchange) : session.observed(undefined, "atomic", () => serveAtomic(exchange));
  return session.observed(...operationOf(route, method), () => {
    if (route.kind === "action") return serveAction(exchange, route);
    return method === "GET" || method === "HEAD" ? serveRead(exchange, route) : serveWrite(exchange, route);
  });
}
