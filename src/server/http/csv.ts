import { isHandled } from "../../engine/context/user-code.ts";
import { listRelated } from "../../engine/read/get.ts";
import { type Listed, list } from "../../engine/read/list.ts";
import { asksForGroups } from "../../protocol/aggregate-parameters.ts";
import { CSV, cellOf, csvOf, isColumn, recordCells } from "../../protocol/csv.ts";
import { checkParameters } from "../../protocol/parameters.ts";
import { QueryReader } from "../../protocol/query-reader.ts";
import { type ListRoute, typeAt } from "../../protocol/routes.ts";
import { giveTurn } from "../../query/event-loop.ts";
import { defaultLimits, enforce, overLimit } from "../../query/limits.ts";
import { pageParams } from "../../query/page-params.ts";
import { type ListQuery, type Selection, withLinkage } from "../../query/selection.ts";
import type { Relationship, Resource } from "../../schema/graph.ts";
import { groupsAt } from "./aggregates.ts";
import type { Exchange } from "./exchange.ts";

/** The rows that are in memory at a time. */
const BATCH = 2000;

const headersFor = ({ path }: Resource): HeadersInit => ({
  "content-type": `${CSV}; charset=utf-8; header=present`,
  "content-disposition": `attachment; filename="${path.replaceAll("/", "-")}.csv"`,
  "x-content-type-options": "nosniff",
});

/** The columns of a fieldset. A key is shown only where its target could be seen, so each is loaded as an include is. */
function columnsOf({ resource, fields }: Selection): Selection {
  return withLinkage({ resource, fields: fields.filter(isColumn), includes: [] });
}

/** The whole list unless a page is named, read by cursor as the connection takes it. */
async function listAsCsv(
  { session: own, setup, parameters }: Exchange,
  route: ListRoute,
): Promise<ReadableStream<Uint8Array>> {
  checkParameters(parameters, ["fields", "filter", "sort", "page"]);
  const resource = typeAt(route);
  const reader = new QueryReader(own, setup.resources, parameters);
  const query: ListQuery = {
    ...reader.list(resource, columnsOf(reader.selection(resource))),
    uncounted: true,
  };
  const { selection } = query;
  const isWhole = Object.keys(query.page ?? {}).length === 0;
  const most = own.limits.csvRows ?? defaultLimits.csvRows;
  const session = isWhole ? { ...own, limits: { ...own.limits, documentResources: Number.POSITIVE_INFINITY } } : own;
  const read = (page: unknown): Promise<Listed> => {
    const paged = { ...query, page: pageParams(page), sizes: isWhole ? { maxPageSize: BATCH } : undefined };
    return route.kind === "related"
      ? listRelated(session, route.link as Relationship, route.id, paged)
      : list(session, paged);
  };
  const isStandard = !isHandled(own, resource, "list");
  let page: Listed | undefined = await read(isWhole ? { size: BATCH, after: isStandard ? "" : undefined } : query.page);
  // Once the stream has begun, it is too late for an error that says why.
  if (
    isWhole &&
    isStandard &&
    (page.links.next || page.items.length > most) &&
    (await read({ offset: most, limit: 1 })).items.length > 0
  )
    throw overLimit(own.limits, "csvRows");
  let [sent, next] = [0, undefined as unknown];
  async function pull(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
    try {
      const { items, links }: Listed = page ?? (await giveTurn().then(() => read(next)));
      enforce(own.limits, "csvRows", sent + items.length);
      const heading = page ? csvOf([["id", ...selection.fields.map(({ name }) => name)]], true) : "";
      controller.enqueue(Buffer.from(heading + csvOf(items.map((item) => recordCells(selection, item)))));
      [page, sent, next] = [undefined, sent + items.length, isWhole && items.length > 0 && links.next];
      if (!next) controller.close();
    } catch (error) {
      // The connection is broken off, so that a part is not taken for the whole.
      controller.error(new Error(`The CSV was cut short. The log has the cause under ${setup.report(error)}.`));
    }
  }
  return new ReadableStream({ pull }, { highWaterMark: 0 });
}

export async function serveCsv(exchange: Exchange, route: ListRoute): Promise<Response> {
  const headers = headersFor(typeAt(route));
  if (!asksForGroups(typeAt(route), exchange.parameters))
    return new Response(await listAsCsv(exchange, route), { headers });
  const { outputs, groups } = await groupsAt(exchange, route);
  const rows = groups.map((group) => outputs.map(({ name, type }) => cellOf(type, group[name])));
  return new Response(csvOf([outputs.map(({ name }) => name), ...rows], true), { headers });
}
