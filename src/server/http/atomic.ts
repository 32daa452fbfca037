import { Tally } from "../../engine/read/tally.ts";
import { readBack } from "../../engine/write/write-steps.ts";
import { type Addressing, NamedMembers, OPERATIONS, readOperation, readOperations } from "../../protocol/atomic.ts";
import { readJson } from "../../protocol/body.ts";
import { conditionsIn } from "../../protocol/conditional.ts";
import { LocalIds } from "../../protocol/documents.ts";
import { type JsonText, joinedArray, jsonObject } from "../../protocol/json-text.ts";
import { ATOMIC, bodyFormat } from "../../protocol/media-types.ts";
import { checkParameters, selecting } from "../../protocol/parameters.ts";
import { QueryReader } from "../../protocol/query-reader.ts";
import type { Route } from "../../protocol/routes.ts";
import { refusal, repointing } from "../../query/errors.ts";
import { giveTurn, isTurnDue } from "../../query/event-loop.ts";
import { enforce } from "../../query/limits.ts";
import { searchesIn } from "../../query/searching.ts";
import type { Selection } from "../../query/selection.ts";
import { isRelationship, type Resource } from "../../schema/graph.ts";
import { quote } from "../../schema/names.ts";
import { demandUnconditional } from "./conditions.ts";
import { compound, type Exchange, NO_CONTENT, type Reply } from "./exchange.ts";
import { demandMethod, methodsOf, operationOf } from "./methods.ts";
import { perform, resultOf } from "./writes.ts";

/** An `href` is a link that this API gave out, or a path below its root. */
export function routeOfHref({ router, links, mountPath, request }: Exchange, href: string): Route {
  const roots = [links.root, new URL(request.url).origin + mountPath, mountPath, ""];
  const root = roots.find((each) => href.startsWith(`${each}/`)) ?? "";
  if (/[?#]/.test(href))
    throw refusal("invalid_document", '"href" cannot have a query or a fragment.', { pointer: "/href" });
  return router.resolve(href.slice(root.length).replace(/^\/|\/$/g, ""), { pointer: "/href" });
}

function leadsFrom(resource: Resource, path: string): boolean {
  let current = resource;
  for (const name of path.split(".")) {
    const field = current.fields.get(name);
    if (!field || !isRelationship(field)) return false;
    current = field.target;
  }
  return true;
}

/** Results differ in type, so each takes the include paths that fit it. A path that fits none is an error. */
function selections(reader: QueryReader, resources: ReadonlySet<Resource>): Map<Resource, Selection> {
  const fitsNone = (path: string): boolean => ![...resources].some((resource) => leadsFrom(resource, path));
  const [stray] = resources.size === 0 ? reader.paths : [];
  if (stray)
    throw refusal("invalid_parameter", `No operation has a result to include ${quote(stray)} in.`, {
      parameter: "include",
    });
  return new Map(
    Array.from(resources, (resource) => [
      resource,
      reader.selection(resource, (path) => leadsFrom(resource, path) || fitsNone(path)),
    ]),
  );
}

const within = <T>(index: number, work: () => Promise<T>): Promise<T> =>
  repointing((pointer = "") => `/${OPERATIONS}/${index}${pointer}`, work);

/** Runs the operations in order, in one transaction. Each goes the way of the plain request that it stands for. */
export async function serveAtomic(exchange: Exchange): Promise<Reply> {
  const { session, setup, request, parameters } = exchange;
  checkParameters(parameters, selecting);
  demandUnconditional(conditionsIn(request.headers));
  bodyFormat(request.headers, exchange.extensions);
  const operations = readOperations(await readJson(request, session.limits), session.limits);
  const addressing = (lids: LocalIds): Addressing => ({
    resources: setup.resources,
    lids,
    routeOfHref: (href) => routeOfHref(exchange, href),
  });

  // A first pass refuses what is malformed or not allowed before the transaction starts. It has no ids yet.
  const dryRun = addressing(new LocalIds(true));
  const resultTypes: Resource[] = [];
  const members = new NamedMembers(session.limits);
  for (const [index, operation] of operations.entries()) {
    await within(index, async () => {
      const { route, method } = readOperation(dryRun, operation);
      demandMethod(method, methodsOf(setup, route));
      members.add(route, operation);
      const result = resultOf(route, method);
      if (result) resultTypes.push(result);
    });
  }
  const byType = selections(new QueryReader(session, setup.resources, parameters), new Set(resultTypes));
  const searches = resultTypes.reduce((sum, type) => sum + searchesIn(byType.get(type) as Selection), 0);
  enforce(session.limits, "atomicSearches", searches, { pointer: `/${OPERATIONS}` });

  return session.transaction(async (inner) => {
    const real = addressing(new LocalIds());
    const tally = new Tally(inner.limits);
    const results: JsonText[] = [];
    for (const [index, operation] of operations.entries()) {
      const result = await within(index, async () => {
        const { route, method, expected } = readOperation(real, operation);
        const written = await inner.observed(...operationOf(route, method), () =>
          perform(inner, route, method, operation, real.lids, expected),
        );
        const selection = written && byType.get(resultOf(route, method) as Resource);
        if (!selection) return jsonObject({});
        tally.nextDocument();
        // The extension forbids a top-level `included`.
        const { data, included } = compound(exchange, selection, await readBack(inner, selection, written, tally));
        if (isTurnDue()) await giveTurn();
        return jsonObject({ data, meta: included && jsonObject({ included }) }).settled();
      });
      results.push(result);
    }
    return byType.size === 0
      ? NO_CONTENT
      : {
          status: 200,
          ext: ATOMIC,
          document: { "atomic:results": joinedArray(results) },
        };
  });
}
