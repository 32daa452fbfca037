import { branchOf, get, getRelated, listRelated, relatedId } from "../../engine/read/get.ts";
import { type Listed, list } from "../../engine/read/list.ts";
import { asksForGroups } from "../../protocol/aggregate-parameters.ts";
import { checkParameters, listing, selecting } from "../../protocol/parameters.ts";
import { QueryReader } from "../../protocol/query-reader.ts";
import { type Rendered, renderLinkage } from "../../protocol/render.ts";
import { type DataRoute, hasList, isListRoute, typeAt } from "../../protocol/routes.ts";
import { refusal } from "../../query/errors.ts";
import { emptySelection, type Include, type ListQuery, type Loaded, type Selection } from "../../query/selection.ts";
import { type Linking, publicField, type Relationship } from "../../schema/graph.ts";
import type { Awaitable } from "../../schema/types.ts";
import { serveAggregate } from "./aggregates.ts";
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
function includedThrough(reader: QueryReader, link: Linking): readonly Include[] {
  const includes = reader
    .selection(link.resource)
    .includes.filter(({ isLinkage, count, measures }) => !isLinkage || count || measures);
  if (
    includes.every(
      ({ relationship, count, measures, where }) => publicField(relationship) === link && !count && !measures && !where,
    )
  )
    return includes;
  const detail = `Here, every path must start with "${link.name}", which is itself shaped by filter, sort and page.`;
  throw refusal("invalid_parameter", detail, { parameter: "include" });
}

/** The relationship to follow from one record. */
const followed = ({ session }: Exchange, link: Linking, id: string): Awaitable<Relationship> =>
  link.kind === "polymorphic" ? branchOf(session, link, id) : link;

async function serveLinkage(exchange: Exchange, reader: QueryReader, named: Linking, id: string): Promise<Reply> {
  const { session, links } = exchange;
  const includes = includedThrough(reader, named);
  const link = await followed(exchange, named, id);
  const included = includes.find(({ relationship }) => relationship === link)?.selection;
  const page = link.many
    ? await listRelated(session, link, id, reader.list(link.target, included ?? emptySelection(link.target)))
    : undefined;
  let primary: Loaded | Loaded[] | null;
  if (page) primary = page.items;
  else if (included) primary = await getRelated(session, link, id, included);
  else
    primary = await relatedId(session, link, id).then((found) => (found === undefined ? null : { row: { id: found } }));
  const members = membersOf(exchange, renderLinkage(links, link.target, primary, included));
  return reply(exchange, members, page, `${links.resource(link.resource, id)}/${named.name}`);
}

const itemReply = (exchange: Exchange, selection: Selection, item: Loaded | null): Reply =>
  Object.assign(reply(exchange, compound(exchange, selection, item)), versionOf(exchange.session, selection, item));

const pageReply = (exchange: Exchange, { selection }: ListQuery, page: Listed): Reply =>
  reply(exchange, compound(exchange, selection, page.items), page);

async function serveRelated(
  exchange: Exchange,
  reader: QueryReader,
  route: Extract<DataRoute, { kind: "related" }>,
): Promise<Reply> {
  const { session } = exchange;
  const { link: named, id, memberId } = route;
  const byType =
    named.kind === "polymorphic" ? reader.selections(new Set(named.branches.map(({ target }) => target))) : undefined;
  const link = await followed(exchange, named, id);
  const selection = byType?.get(link.target) ?? reader.selection(link.target);
  if (!link.many || memberId !== undefined)
    return itemReply(exchange, selection, await getRelated(session, link, id, selection, memberId));
  const query = reader.list(link.target, selection);
  return pageReply(exchange, query, await listRelated(session, link, id, query));
}

export async function serveRead(exchange: Exchange, route: DataRoute): Promise<Reply> {
  const { session, setup, parameters } = exchange;
  if (isListRoute(route) && asksForGroups(typeAt(route), parameters)) return serveAggregate(exchange, route);
  checkParameters(parameters, hasList(route) ? listing : selecting);
  const reader = new QueryReader(session, setup.resources, parameters);
  if (route.kind === "relationship") return serveLinkage(exchange, reader, route.link, route.id);
  if (route.kind === "related") return serveRelated(exchange, reader, route);
  const selection = reader.selection(route.resource);
  if (route.kind === "item") return itemReply(exchange, selection, await get(session, selection, route.id));
  const query = reader.list(route.resource, selection);
  return pageReply(exchange, query, await list(session, query));
}
