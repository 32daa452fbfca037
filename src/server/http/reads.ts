import { get, getRelated, listRelated, relatedId } from "../../engine/read/get.ts";
import { type Listed, list } from "../../engine/read/list.ts";
import { checkParameters, listing, selecting } from "../../protocol/parameters.ts";
import { QueryReader } from "../../protocol/query-reader.ts";
import { type Rendered, renderLinkage } from "../../protocol/render.ts";
import type { DataRoute } from "../../protocol/routes.ts";
import { refusal } from "../../query/errors.ts";
import { emptySelection, type Loaded, type Selection } from "../../query/selection.ts";
import type { Relationship } from "../../schema/graph.ts";
import { compound, type Exchange, membersOf, type Reply, versionOf } from "./exchange.ts";

function reply(
  { links, path, parameters }: Exchange,
  { data, included }: Partial<Rendered>,
  page?: Listed,
  related?: string,
): Reply {
  const top = links.top(path, parameters, page?.links);
  if (related) top.related = related;
  return { status: 200, profile: page?.profile, document: { data, included, links: top, meta: page?.meta } };
}

/** On a relationship's route, include paths start at the parent, and have to go through that relationship. */
function includedThrough(reader: QueryReader, link: Relationship): Selection | undefined {
  const [edge, other] = reader.selection(link.resource).includes;
  if (!other && (!edge || (edge.relationship === link && !edge.count && !edge.where))) return edge?.selection;
  const detail = `Here, every path must start with "${link.name}", which is itself shaped by filter, sort and page.`;
  throw refusal("invalid_parameter", detail, { parameter: "include" });
}

async function serveLinkage(exchange: Exchange, reader: QueryReader, link: Relationship, id: string): Promise<Reply> {
  const { session, links } = exchange;
  const included = includedThrough(reader, link);
  const page = link.many
    ? await listRelated(session, link, id, reader.list(link.target, included ?? emptySelection(link.target)))
    : undefined;
  let primary: Loaded | Loaded[] | null;
  if (page) primary = page.items;
  else if (included) primary = await getRelated(session, link, id, included);
  else
    primary = await relatedId(session, link, id).then((found) => (found === undefined ? null : { row: { id: found } }));
  const members = membersOf(exchange, renderLinkage(links, link.target, primary, included));
  return reply(exchange, members, page, `${links.resource(link.resource, id)}/${link.name}`);
}

export async function serveRead(exchange: Exchange, route: DataRoute): Promise<Reply> {
  const { session, setup, parameters } = exchange;
  const isList =
    route.kind === "collection" ||
    (route.kind !== "item" && route.link.many && !("memberId" in route && route.memberId !== undefined));
  checkParameters(parameters, isList ? listing : selecting);
  const reader = new QueryReader(session, setup.resources, parameters);
  if (route.kind === "relationship") return serveLinkage(exchange, reader, route.link, route.id);
  const selection = reader.selection(route.kind === "related" ? route.link.target : route.resource);
  if (route.kind === "item" || (route.kind === "related" && !isList)) {
    const item = await (route.kind === "item"
      ? get(session, selection, route.id)
      : getRelated(session, route.link, route.id, selection, route.memberId));
    return Object.assign(reply(exchange, compound(exchange, selection, item)), versionOf(session, selection, item));
  }
  const query = reader.list(selection.resource, selection);
  const page = await (route.kind === "related"
    ? listRelated(session, route.link, route.id, query)
    : list(session, query));
  return reply(exchange, compound(exchange, selection, page.items), page);
}
