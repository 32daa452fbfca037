import type { Session } from "../../engine/context/session.ts";
import { relatedId } from "../../engine/read/get.ts";
import { Tally } from "../../engine/read/tally.ts";
import { create } from "../../engine/write/create.ts";
import { deleteMany, deleteOne } from "../../engine/write/delete.ts";
import { update, updateRelationship } from "../../engine/write/update.ts";
import { isSelfContained, readBack, type Written } from "../../engine/write/write-steps.ts";
import { readJson } from "../../protocol/body.ts";
import { conditionsIn } from "../../protocol/conditional.ts";
import { LocalIds, malformed, readLinkageDocument, readResourceDocument } from "../../protocol/documents.ts";
import { bodyFormat, MEDIA_TYPE } from "../../protocol/media-types.ts";
import { checkParameters, selecting } from "../../protocol/parameters.ts";
import { QueryReader } from "../../protocol/query-reader.ts";
import type { DataRoute } from "../../protocol/routes.ts";
import { refusal, repointing } from "../../query/errors.ts";
import { fieldLabel, type Relationship, type Resource } from "../../schema/graph.ts";
import { quote } from "../../schema/names.ts";
import { checkCollection, currentAt, type Expectation, preconditionFor } from "./conditions.ts";
import { compound, type Exchange, NO_CONTENT, type Reply, settled, versionOf } from "./exchange.ts";

/** The type of the record that a write answers with, if it answers with one. */
export function resultOf(route: DataRoute, method: string): Resource | undefined {
  if (method === "DELETE" || route.kind === "relationship") return undefined;
  return route.kind === "related" ? route.link.target : route.resource;
}

async function targetOf(session: Session, link: Relationship, id: string): Promise<string> {
  const targetId = await relatedId(session, link, id);
  if (targetId === undefined) throw refusal("not_found", `${fieldLabel(link)} is empty.`);
  return targetId;
}

/** Carries out one write. A plain request and an atomic operation both come through here. */
export async function perform(
  session: Session,
  route: DataRoute,
  method: string,
  document: unknown,
  lids: LocalIds,
  expected: Expectation | undefined,
): Promise<Written | undefined> {
  if (route.kind === "relationship") {
    const { link, id } = route;
    const linkage = readLinkageDocument(document, link, lids);
    const mode = method === "POST" ? "add" : method === "DELETE" ? "remove" : "replace";
    // Here the linkage is the whole document, and the record's other fields are not in it.
    const own = new RegExp(`^/data/relationships/${link.name}(/data|$)`);
    const move = (pointer?: string): string | undefined =>
      pointer && (own.test(pointer) ? pointer.replace(own, "/data") : "/data");
    const precondition = await preconditionFor(session, link.resource, id, expected);
    await repointing(move, () => updateRelationship(session, link, id, mode, linkage, precondition));
    return undefined;
  }
  const resource = route.kind === "related" ? route.link.target : route.resource;
  if (route.kind === "collection" || method === "POST") {
    if (expected) await checkCollection(session, route, "create", expected);
    const input = readResourceDocument(document, resource, lids);
    const { lid } = input;
    if (lid !== undefined && lids.has(resource.type, lid))
      malformed(`An earlier operation has the lid ${quote(lid)}.`, "/data/lid");
    const written = await create(session, resource, input, route.kind === "related" ? route : undefined);
    if (lid !== undefined) lids.set(resource.type, lid, written.id);
    return written;
  }
  const id = route.kind === "related" ? await targetOf(session, route.link, route.id) : route.id;
  const precondition = await preconditionFor(session, resource, id, expected, route.kind === "item");
  if (method === "PATCH")
    return update(session, resource, id, readResourceDocument(document, resource, lids, id), precondition);
  await deleteOne(session, resource, id, precondition);
  return undefined;
}

export async function serveWrite(exchange: Exchange, route: DataRoute): Promise<Reply> {
  const { session, setup, request, parameters } = exchange;
  const { method } = request;
  const isBulk = route.kind === "collection" && method === "DELETE";
  checkParameters(parameters, isBulk ? ["filter"] : selecting);
  const reader = new QueryReader(session, setup.resources, parameters);
  const conditions = conditionsIn(request.headers);
  const expectedIn = (inner: Session): Expectation | undefined =>
    conditions && { ...conditions, isCurrent: currentAt({ ...exchange, session: inner }, route) };
  if (isBulk) {
    const where = reader.filter(route.resource);
    await session.transaction(async (inner) => {
      await checkCollection(inner, route, "delete", expectedIn(inner) ?? {});
      await deleteMany(inner, route.resource, where);
    });
    return NO_CONTENT;
  }
  // A write without a result includes nothing, but a wrong path is refused there too.
  const selection = reader.selection(
    route.kind === "relationship" ? route.link.resource : route.kind === "related" ? route.link.target : route.resource,
  );
  const hasBody = method !== "DELETE" || route.kind === "relationship";
  if (hasBody || request.headers.get("content-type")?.toLowerCase().startsWith(MEDIA_TYPE))
    bodyFormat(request.headers, exchange.extensions);
  const document = hasBody ? await readJson(request, session.limits) : undefined;
  // The answer is read and rendered inside the transaction, so a request that fails at any point has changed nothing.
  return session.transaction(
    async (inner) => {
      const written = await perform(inner, route, method, document, new LocalIds(), expectedIn(inner));
      if (!written) return NO_CONTENT;
      const item = await readBack(inner, selection, written, new Tally(inner.limits));
      const location = method === "POST" ? exchange.links.resource(selection.resource, written.id) : undefined;
      return {
        status: method === "POST" ? 201 : 200,
        document: settled(compound(exchange, selection, item)),
        headers: location ? { location } : undefined,
        ...versionOf(inner, selection, item),
      };
    },
    !conditions && resultOf(route, method) !== undefined && isSelfContained(selection),
  );
}
