import type { Session } from "../../engine/context/session.ts";
import { transact } from "../../engine/context/transaction.ts";
import { relatedId } from "../../engine/read/get.ts";
import { list } from "../../engine/read/list.ts";
import type { Job, Write, Written } from "../../engine/write/job.ts";
import { deleteMany, updateMany, updateRelationship } from "../../engine/write/operations.ts";
import { runJob } from "../../engine/write/pipeline.ts";
import { upsert } from "../../engine/write/upsert.ts";
import { readJson } from "../../protocol/body.ts";
import { conditionsIn } from "../../protocol/conditional.ts";
import { LocalIds, malformed, readLinkageDocument, readResourceDocument } from "../../protocol/documents.ts";
import { bodyFormat, MEDIA_TYPE } from "../../protocol/media-types.ts";
import { checkParameters, namesIn, selecting } from "../../protocol/parameters.ts";
import { QueryReader } from "../../protocol/query-reader.ts";
import { type DataRoute, typeAt } from "../../protocol/routes.ts";
import type { Source } from "../../query/errors.ts";
import { refusal, repointing } from "../../query/errors.ts";
import { withIds } from "../../query/filter.ts";
import { SEARCH } from "../../query/search.ts";
import { fieldLabel, type Linking, type Relationship, type Resource } from "../../schema/graph.ts";
import { quote } from "../../schema/names.ts";
import type { Awaitable } from "../../schema/types.ts";
import type { WriteKind } from "../../store/batching.ts";
import { checkCollection, currentAt, type Expectation, preconditionFor, takesLock } from "./conditions.ts";
import { compound, type Exchange, NO_CONTENT, type Reply, settled, versionOf } from "./exchange.ts";
import { isToOneChange, toOneAfter } from "./to-one.ts";

/** The type of the record that a write answers with, if it answers with one. */
export function resultOf(route: DataRoute, method: string): Resource | undefined {
  if (method === "DELETE" || route.kind === "relationship") return undefined;
  return typeAt(route);
}

async function targetOf(session: Session, link: Relationship, id: string): Promise<string> {
  const targetId = await relatedId(session, link, id);
  if (targetId === undefined) throw refusal("not_found", `${fieldLabel(link)} is empty.`);
  return targetId;
}

/** A write as a plain request or an atomic operation states it. */
export interface WriteRequest {
  readonly route: DataRoute;
  readonly method: string;
  readonly document: unknown;
  readonly expected?: Expectation;
  readonly upsertOn?: { readonly names: unknown; readonly source: Source };
}

export const kindOf = (method: string): WriteKind =>
  method === "POST" ? "create" : method === "PATCH" ? "update" : "delete";

/** Whether a write can be handed to the engine with nothing read ahead of it. */
export const isDirect = (
  session: Session,
  { route, expected }: Pick<WriteRequest, "route" | "expected">,
): Awaitable<boolean> =>
  route.kind !== "related" &&
  (!expected ||
    takesLock(session, "link" in route ? route.link.resource : route.resource, expected).then((locks) => !locks));

/** The engine's write for a request about one record, and the `lid` of a new one. */
export async function writeOf(
  session: Session,
  { route, method, document, expected }: WriteRequest,
  lids: LocalIds,
): Promise<Write & { lid?: string }> {
  if (route.kind === "relationship") throw new TypeError("A relationship is not a record.");
  const resource = typeAt(route);
  if (route.kind === "collection" || method === "POST") {
    if (expected) await checkCollection(session, route, "create", expected);
    const input = readResourceDocument(document, resource, lids);
    const { lid } = input;
    if (lid !== undefined && lids.has(resource.type, lid))
      malformed(`An earlier operation has the lid ${quote(lid)}.`, "/data/lid");
    return {
      input,
      lid,
      parent: route.kind === "related" ? { link: route.link as Relationship, id: route.id } : undefined,
    };
  }
  const id = route.kind === "related" ? await targetOf(session, route.link as Relationship, route.id) : route.id;
  const precondition = expected && (await preconditionFor(session, resource, id, expected, route.kind === "item"));
  const input = method === "PATCH" ? readResourceDocument(document, resource, lids, id) : undefined;
  return { id, input, expected: precondition };
}

async function relink(
  session: Session,
  link: Linking,
  id: string,
  request: WriteRequest,
  lids: LocalIds,
): Promise<void> {
  const { method, document, expected } = request;
  const given = readLinkageDocument(document, link, lids);
  const linkage = link.many || method === "PATCH" ? given : await toOneAfter(session, link, id, method, given);
  const mode = method === "POST" ? "add" : method === "DELETE" ? "remove" : "replace";
  // Here the linkage is the whole document, and the record's other fields are not in it.
  const own = new RegExp(`^/data/relationships/${link.name}(/data|$)`);
  const move = (pointer?: string): string | undefined =>
    pointer && (own.test(pointer) ? pointer.replace(own, "/data") : "/data");
  const precondition = await preconditionFor(session, link.resource, id, expected);
  await repointing(move, () => updateRelationship(session, link, id, mode, linkage, precondition));
}

/** Carries out one write. `answer` runs before the commit, and gets no record for a write to a relationship. */
export async function perform<Answer>(
  session: Session,
  request: WriteRequest,
  lids: LocalIds,
  { selection, tally }: Pick<Job<Answer>, "selection" | "tally">,
  answer: (written: Written | undefined, isNew: boolean) => Answer,
): Promise<Answer> {
  const { route, method, upsertOn } = request;
  if (route.kind === "relationship") {
    await relink(session, route.link, route.id, request, lids);
    return answer(undefined, false);
  }
  const resource = typeAt(route);
  const write = await writeOf(session, request, lids);
  const noted = (written: Written | undefined, isNew = method === "POST"): Answer => {
    if (written && write.lid !== undefined) lids.set(resource.type, write.lid, written.id);
    return answer(written, isNew);
  };
  if (upsertOn && write.input) {
    const { names: on, source } = upsertOn;
    return upsert(session, { resource, input: write.input, on, source, selection, tally, answer: noted });
  }
  return runJob(session, {
    kind: kindOf(method),
    resource,
    writes: [write],
    selection,
    tally,
    answer: ([written]) => noted(written),
  });
}

/** Whether a create may be an upsert. Elsewhere `upsertOn` is an application's own name, as in the first release. */
export function takesUpsert({ runtime }: Session, route: DataRoute, method: string): boolean {
  if (route.kind !== "collection" || method !== "POST") return false;
  return route.resource.upsert === true && runtime.behaviour(route.resource).operations.has("update");
}

async function readBody({ request, session, extensions }: Exchange, hasBody: boolean): Promise<unknown> {
  if (hasBody || request.headers.get("content-type")?.toLowerCase().startsWith(MEDIA_TYPE))
    bodyFormat(request.headers, extensions);
  return hasBody ? readJson(request, session.limits) : undefined;
}

async function serveBulk(exchange: Exchange, route: Extract<DataRoute, { kind: "collection" }>): Promise<Reply> {
  const { session, setup, request, parameters } = exchange;
  const { resource } = route;
  checkParameters(parameters, ["filter"]);
  // To ignore it would widen the write.
  if (resource.searchable && parameters.some(({ name }) => name === SEARCH))
    throw refusal("invalid_parameter", `${SEARCH} does not apply to this request.`, { parameter: SEARCH });
  const reader = new QueryReader(session, setup.resources, parameters);
  const where = reader.filter(resource);
  const conditions = conditionsIn(request.headers);
  const input =
    request.method === "PATCH" && readResourceDocument(await readBody(exchange, true), resource, new LocalIds());
  return transact(session, async (inner) => {
    const isCurrent = currentAt({ ...exchange, session: inner }, route);
    await checkCollection(inner, route, kindOf(request.method), { ...conditions, isCurrent });
    if (input) return { status: 200, document: { meta: { count: await updateMany(inner, resource, where, input) } } };
    let reply = NO_CONTENT;
    async function show(ids: readonly string[]): Promise<void> {
      const selection = reader.selection(resource);
      const { items } = await list(inner, { selection, where: withIds(resource, ids), sort: [] });
      reply = {
        status: 200,
        document: { ...settled(compound(exchange, selection, items)), meta: { count: ids.length } },
      };
    }
    await deleteMany(inner, resource, where, setup.wire.deletedRecords ? show : undefined);
    return reply;
  });
}

export async function serveWrite(exchange: Exchange, route: DataRoute): Promise<Reply> {
  const { session, setup, request, parameters } = exchange;
  const { method } = request;
  if (route.kind === "collection" && method !== "POST") return serveBulk(exchange, route);
  checkParameters(parameters, selecting);
  const expected = conditionsIn(request.headers);
  // A write without a result includes nothing, but a wrong path is refused there too.
  const selection = new QueryReader(session, setup.resources, parameters).selection(
    route.kind === "relationship" ? route.link.resource : typeAt(route),
  );
  const document = await readBody(exchange, method !== "DELETE" || route.kind === "relationship");
  const keyed = takesUpsert(session, route, method) ? parameters.filter(({ name }) => name === "upsertOn") : [];
  const upsertOn = keyed.length > 0 ? { names: namesIn(keyed), source: { parameter: "upsertOn" } } : undefined;
  const reply = (written: Written | undefined, isNew: boolean): Reply => {
    if (!written?.item) return NO_CONTENT;
    const self = exchange.links.resource(selection.resource, written.id);
    return {
      status: isNew ? 201 : 200,
      document: {
        ...settled(compound(exchange, selection, written.item)),
        links: self && exchange.links.onResources ? { self } : undefined,
      },
      headers: isNew && self ? { location: self } : undefined,
      ...versionOf(session, selection, written.item),
    };
  };
  const run = (inner: Session): Promise<Reply> => {
    const expectation = expected && { ...expected, isCurrent: currentAt({ ...exchange, session: inner }, route) };
    const stated = { route, method, document, expected: expectation, upsertOn };
    return perform(inner, stated, new LocalIds(), { selection: resultOf(route, method) && selection }, reply);
  };
  return !isToOneChange(route, method) && (await isDirect(session, { route, expected }))
    ? run(session)
    : transact(session, run);
}
