import { readId } from "../../engine/context/ids.ts";
import type { Session } from "../../engine/context/session.ts";
import { loadOne, members } from "../../engine/read/get.ts";
import { plan } from "../../engine/read/plan.ts";
import { Tally } from "../../engine/read/tally.ts";
import { homeOf, storeOf } from "../../engine/storage/records.ts";
import { matchRefusal, type Precondition, type Versions } from "../../engine/write/versions.ts";
import {
  type Conditions,
  hashOf,
  isStampOfId,
  stampedFields,
  stampOf,
  type Tag,
  type Tags,
} from "../../protocol/conditional.ts";
import { jsonObject } from "../../protocol/json-text.ts";
import { type DataRoute, typeAt } from "../../protocol/routes.ts";
import { JsonApiError } from "../../query/api-error.ts";
import { refusal } from "../../query/errors.ts";
import { and, withIds } from "../../query/filter.ts";
import type { Loaded } from "../../query/selection.ts";
import type { Relationship, Resource } from "../../schema/graph.ts";
import type { WriteKind } from "../../store/batching.ts";
import { abilitiesOf } from "../../store/built-in.ts";
import { closingMembers, type Exchange } from "./exchange.ts";
import { methodsOf } from "./methods.ts";
import { serveRead } from "./reads.ts";

/** Whether a tag is that of the document that a GET would give now. */
export type IsCurrent = (tag: Tag) => Promise<boolean>;

/** The conditions of one write. An atomic operation has no document of its own to compare tags with. */
export interface Expectation extends Conditions {
  readonly isCurrent?: IsCurrent;
}

/** A condition that is ignored would let a caller believe in a guarantee that they do not have. */
export function demandUnconditional(conditions: Conditions | undefined): void {
  if (conditions?.match)
    throw refusal("bad_request", "A version can be matched only by a write to one record that exists.", {
      header: "If-Match",
    });
  if (conditions?.noneMatch)
    throw refusal("bad_request", "This request has no one record or collection to compare If-None-Match with.", {
      header: "If-None-Match",
    });
}

async function hashesAt(exchange: Exchange, route: DataRoute): Promise<string[]> {
  try {
    const reply = await serveRead(exchange, route);
    const { meta, ...members } = reply.document ?? {};
    const whole = jsonObject({ ...members, ...closingMembers(reply, meta) }).text;
    return [hashOf(whole), hashOf(jsonObject(members).text)];
  } catch (error) {
    // What the caller cannot fetch has no tag for them.
    if (error instanceof JsonApiError && error.status < 500) return [];
    throw error;
  }
}

/** Compares tags with what is at a route. That is read once, and only if a tag cannot be judged without it. */
export function currentAt(exchange: Exchange, route: DataRoute): IsCurrent {
  let hashes: Promise<string[]> | undefined;
  return async ({ hash, stamp }) => {
    if (!hash || !methodsOf(exchange.setup, route).includes("GET")) return false;
    hashes ??= hashesAt(exchange, route);
    return (await hashes).some((each) => each === hash || each === stamp);
  };
}

async function isAnyCurrent(tags: readonly Tag[], isCurrent?: IsCurrent): Promise<boolean> {
  for (const tag of tags) if (await isCurrent?.(tag)) return true;
  return false;
}

/** Judges the conditions of a create or a bulk write, which are about the collection. */
export async function checkCollection(
  session: Session,
  route: Extract<DataRoute, { kind: "collection" | "related" | "item" }>,
  operation: WriteKind,
  { match, noneMatch, isCurrent }: Expectation,
): Promise<void> {
  demandUnconditional({ match });
  if (!noneMatch) return;
  const { access, runtime } = session;
  const resource = typeAt(route);
  await access.rows(resource, operation);
  if (route.kind === "related") await members(session, route.link as Relationship, route.id);
  const exists = route.kind === "related" || runtime.behaviour(resource).operations.has("list");
  if (noneMatch === "*" ? exists : await isAnyCurrent(noneMatch, isCurrent))
    throw matchRefusal(`collection of ${resource.type} resources`);
}

/** Locks a record, and loads what some stamps cover as the caller may see it. */
async function lockStamped(
  session: Session,
  resource: Resource,
  given: string,
  tags: readonly Tag[],
): Promise<Loaded | undefined> {
  const id = readId(resource, given);
  if (id === undefined) return undefined;
  const readable = await session.access.rowsOrNone(resource, "get");
  const where = and(withIds(resource, [id]), readable);
  const [row] = await storeOf(session).find({ resource, fields: [], where, sort: [], lock: "update" });
  const fields = [...new Set(tags.flatMap(({ stamp }) => (stamp ? stampedFields(resource, stamp) : [])))];
  if (!row || fields.length === 0) return row && { row };
  const planned = await plan(session, { resource, fields, includes: [] });
  return loadOne(session, planned, row.id, readable, new Tally(session.limits));
}

/** Whether conditions on a record that the URL names take a look at it. An id that is never used again says enough. */
export async function takesLock(
  session: Session,
  resource: Resource,
  conditions: Conditions | undefined,
): Promise<boolean> {
  if (conditions?.noneMatch) return true;
  if (!conditions?.match || conditions.match === "*" || conditions.match.every(({ stamp }) => !stamp)) return false;
  const { clientGenerated, generate, value } = resource.id;
  if (clientGenerated || value.kind !== "integerId") return clientGenerated || value.kind !== "uuid" || !generate;
  return !(await abilitiesOf(homeOf(session, resource))?.batching?.traits(resource))?.keepsNumbering;
}

/**
 * Works out which versions of one record the conditions stand for. The engine compares them once it has checked
 * access, so a refusal here could give a hidden record away. `isNamed` is false if the URL does not name the record.
 */
export async function preconditionFor(
  session: Session,
  resource: Resource,
  id: string,
  expected: Expectation | undefined,
  isNamed = true,
): Promise<Precondition | undefined> {
  if (!expected) return undefined;
  const { match, noneMatch, isCurrent } = expected;
  const tags = [match, noneMatch].flatMap((each) => (each === undefined || each === "*" ? [] : each));
  const byIdAlone = isNamed && !(await takesLock(session, resource, expected));
  const item = !byIdAlone && tags.some(({ hash }) => hash) ? await lockStamped(session, resource, id, tags) : undefined;

  async function versionsOf(given: Tags): Promise<Versions> {
    if (given === "*") return given;
    const versions: string[] = [];
    for (const tag of given) if (tag.version !== undefined && (await isOfRecord(tag))) versions.push(tag.version);
    return versions;
  }

  async function isOfRecord(tag: Tag): Promise<boolean> {
    const { hash, stamp } = tag;
    if (stamp && byIdAlone) return isStampOfId(stamp, resource, readId(resource, id) ?? id);
    if (stamp)
      return item !== undefined && stamp === stampOf({ resource, fields: stampedFields(resource, stamp) }, item);
    // Without a stamp, only the URL or the whole document can tell which record a tag is of.
    return !hash || isNamed || (await isCurrent?.(tag)) === true;
  }

  const versions = match && (await versionsOf(match));
  if (!noneMatch) return versions;
  const unversioned = noneMatch === "*" ? [] : noneMatch.filter(({ version }) => version === undefined);
  const isMatched = item !== undefined && (await isAnyCurrent(unversioned, isCurrent));
  return { match: versions, noneMatch: isMatched ? "*" : await versionsOf(noneMatch) };
}
