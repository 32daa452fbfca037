import { aggregate } from "../../engine/read/aggregate.ts";
import { members } from "../../engine/read/get.ts";
import { groupToJson, kindsOf } from "../../protocol/aggregate-parameters.ts";
import { checkParameters } from "../../protocol/parameters.ts";
import { QueryReader } from "../../protocol/query-reader.ts";
import { type ListRoute, typeAt } from "../../protocol/routes.ts";
import type { Output } from "../../query/aggregate-reader.ts";
import { refusal } from "../../query/errors.ts";
import type { Relationship } from "../../schema/graph.ts";
import type { Exchange, Reply } from "./exchange.ts";

export async function groupsAt(
  { session, setup, parameters }: Exchange,
  route: ListRoute,
): Promise<{ outputs: Output[]; groups: Record<string, unknown>[] }> {
  const resource = typeAt(route);
  checkParameters(parameters, ["filter", "sort"]);
  if (!setup.behaviour(resource).operations.has("list"))
    throw refusal("method_not_allowed", `${resource.type} cannot be listed, and so has no aggregates.`);
  const request = new QueryReader(session, setup.resources, parameters).aggregate(resource);
  const within = route.kind === "related" ? await members(session, route.link as Relationship, route.id) : undefined;
  return { outputs: [...request.by, ...request.measures], groups: await aggregate(session, request, within) };
}

/** Groups are no resources, so they go in `meta`. */
export async function serveAggregate(exchange: Exchange, route: ListRoute): Promise<Reply> {
  const { outputs, groups } = await groupsAt(exchange, route);
  const meta = { groups: groups.map((group) => groupToJson(outputs, group)), kinds: kindsOf(outputs) };
  return { status: 200, document: { links: exchange.links.top(exchange.path, exchange.parameters), meta } };
}
