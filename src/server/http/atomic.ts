import { Foresight } from "../../engine/context/foresight.ts";
import { transact } from "../../engine/context/transaction.ts";
import { type Addressing, NamedMembers, readOperation, readOperations } from "../../protocol/atomic.ts";
import { readJson } from "../../protocol/body.ts";
import { conditionsIn } from "../../protocol/conditional.ts";
import { LocalIds } from "../../protocol/documents.ts";
import { joinedArray } from "../../protocol/json-text.ts";
import { ATOMIC, bodyFormat } from "../../protocol/media-types.ts";
import { checkParameters, selecting } from "../../protocol/parameters.ts";
import { QueryReader } from "../../protocol/query-reader.ts";
import { type Route, typeAt } from "../../protocol/routes.ts";
import { refusal } from "../../query/errors.ts";
import { enforce } from "../../query/limits.ts";
import { inOperation, OPERATIONS } from "../../query/pointers.ts";
import { searchesIn } from "../../query/searching.ts";
import type { Selection } from "../../query/selection.ts";
import type { Resource } from "../../schema/graph.ts";
import { quote } from "../../schema/names.ts";
import { demandUnconditional } from "./conditions.ts";
import { type Exchange, NO_CONTENT, type Reply } from "./exchange.ts";
import { demandMethod, methodsOf } from "./methods.ts";
import { Operations } from "./operations.ts";
import { resultOf } from "./writes.ts";

/** An `href` is a link that this API gave out, or a path below its root. */
function routeOfHref({ router, links, mountPath, request }: Exchange, href: string): Route {
  const roots = [links.root, new URL(request.url).origin + mountPath, mountPath, ""];
  const root = roots.find((each) => href.startsWith(`${each}/`)) ?? "";
  if (/[?#]/.test(href))
    throw refusal("invalid_document", '"href" cannot have a query or a fragment.', { pointer: "/href" });
  return router.resolve(href.slice(root.length).replace(/^\/|\/$/g, ""), { pointer: "/href" });
}

export const addressingOf = (exchange: Exchange, lids: LocalIds): Addressing => ({
  resources: exchange.setup.resources,
  lids,
  routeOfHref: (href) => routeOfHref(exchange, href),
});

function selections(reader: QueryReader, resources: ReadonlySet<Resource>): Map<Resource, Selection> {
  const [stray] = resources.size === 0 ? reader.paths : [];
  if (stray)
    throw refusal("invalid_parameter", `No operation has a result to include ${quote(stray)} in.`, {
      parameter: "include",
    });
  return reader.selections(resources);
}

/** What a first pass over the operations finds. It refuses what is malformed or not allowed, and has no ids yet. */
function survey(exchange: Exchange, operations: readonly unknown[]): { results: Resource[]; changed: Resource[] } {
  const { setup, session } = exchange;
  const addressing = addressingOf(exchange, new LocalIds(true));
  const members = new NamedMembers(session.limits);
  const [results, changed]: [Resource[], Resource[]] = [[], []];
  for (const [position, operation] of operations.entries()) {
    try {
      const { route, method } = readOperation(addressing, operation);
      demandMethod(method, methodsOf(setup, route));
      members.add(route, operation);
      const result = resultOf(route, method);
      if (result) results.push(result);
      if (route.kind === "relationship") changed.push(route.link.resource);
      else if (method !== "POST") changed.push(typeAt(route));
    } catch (error) {
      throw inOperation(position, error);
    }
  }
  return { results, changed };
}

/** Runs the operations in order, in one transaction. Each goes the way of the plain request that it stands for. */
export async function serveAtomic(exchange: Exchange): Promise<Reply> {
  const { session, setup, request, parameters } = exchange;
  checkParameters(parameters, selecting);
  demandUnconditional(conditionsIn(request.headers));
  bodyFormat(request.headers, exchange.extensions);
  const operations = readOperations(await readJson(request, session.limits), session.limits);
  const { results, changed } = survey(exchange, operations);
  const byType = selections(new QueryReader(session, setup.resources, parameters), new Set(results));
  const searches = results.reduce((sum, type) => sum + searchesIn(byType.get(type) as Selection), 0);
  enforce(session.limits, "atomicSearches", searches, { pointer: `/${OPERATIONS}` });
  const rendered = await new Foresight(changed).during(session, (expecting) =>
    transact(expecting, (inner) => {
      const addressing = addressingOf(exchange, new LocalIds());
      return new Operations({ ...exchange, session: inner }, addressing, byType, operations).run();
    }),
  );
  return byType.size === 0
    ? NO_CONTENT
    : { status: 200, ext: ATOMIC, document: { "atomic:results": joinedArray(rendered) } };
}
