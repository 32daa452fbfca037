import { readId } from "../../engine/context/ids.ts";
import type { Action } from "../../engine/context/runtime.ts";
import type { Session } from "../../engine/context/session.ts";
import { isHandled, isStored } from "../../engine/context/user-code.ts";
import { storeOf } from "../../engine/storage/records.ts";
import { readOperation, readOperations } from "../../protocol/atomic.ts";
import { LocalIds } from "../../protocol/documents.ts";
import { type Route, typeAt } from "../../protocol/routes.ts";
import { JsonApiError } from "../../query/api-error.ts";
import { refusal } from "../../query/errors.ts";
import { ALL, and, type Filter, NONE, or, withIds } from "../../query/filter.ts";
import type { Resource } from "../../schema/graph.ts";
import { addressingOf } from "./atomic.ts";
import type { Exchange } from "./exchange.ts";

// A stored answer is given again only to a caller who still has the rights that it took: to make the write, and to
// read what the answer shows. A write can itself end a right, as when it hands a record over. So what the caller
// lacks as it ends is stored with the answer, and is not held against them.

export interface Attempted {
  readonly route: Route;
  readonly method: string;
}

/** A rule that some records have to pass. */
interface Right {
  readonly resource: Resource;
  readonly ids: readonly string[];
  /** `see` is for a record that the write addresses, and `read` for one in its answer. */
  readonly name: "see" | "write" | `run ${string}` | "read" | `read ${string}`;
  readonly rule: Filter;
}

interface Lack {
  readonly key: string;
  readonly name: Right["name"];
  /** The record no longer exists, so the rule cannot be tried on it. */
  readonly isGone: boolean;
}

interface Shown {
  readonly type: string;
  readonly id: string;
  readonly attributes?: object;
  readonly relationships?: object;
}

/** The writes that a request stands for. It has been served once, so it is well formed. */
export function writesOf(exchange: Exchange, route: Route | undefined, body: Uint8Array): Attempted[] {
  const { session, request } = exchange;
  if (route) return [{ route, method: request.method }];
  const addressing = addressingOf(exchange, new LocalIds(true));
  const operations = readOperations(JSON.parse(new TextDecoder().decode(body)), session.limits);
  return operations.map((operation) => readOperation(addressing, operation));
}

/** It throws if the write is refused outright. */
async function rightsToWrite({ access, runtime }: Session, { route, method }: Attempted): Promise<Right[]> {
  const resource = "link" in route ? route.link.resource : route.resource;
  const operation = method === "POST" ? "create" : method === "PATCH" ? "update" : "delete";
  let own: Pick<Right, "name" | "rule"> | undefined;
  if (route.kind === "action") {
    const action = runtime.behaviour(resource).actions.get(route.name) as Action;
    own = { name: `run ${route.name}`, rule: await access.action(action) };
  } else if (route.kind === "related") await access.rows(typeAt(route), operation);
  else own = { name: "write", rule: await access.rows(resource, route.kind === "relationship" ? "update" : operation) };
  const id = "id" in route && route.id !== undefined ? readId(resource, route.id) : undefined;
  // The record of a delete is no more, or is hidden from all.
  if (id === undefined || (route.kind === "item" && method === "DELETE")) return [];
  const seen: Right = { resource, ids: [id], name: "see", rule: await access.rowsOrNone(resource, "get") };
  return own ? [seen, { resource, ids: [id], ...own }] : [seen];
}

function shownIn(answer: string | undefined): Shown[] {
  const document = JSON.parse(answer ?? "{}");
  const parts: { data?: Shown | Shown[]; included?: Shown[]; meta?: { included?: Shown[] } }[] | undefined =
    document["atomic:results"];
  const all = parts?.flatMap(({ data, meta }) => [data, meta?.included]) ?? [document.data, document.included];
  return all.flat().filter(Boolean);
}

async function rightsToRead({ access, runtime }: Session, answer: string | undefined): Promise<Right[]> {
  const rights: Right[] = [];
  for (const [type, records] of Map.groupBy(shownIn(answer), (record) => record.type)) {
    const resource = runtime.resources.get(type);
    if (!resource) continue;
    const fields = records.flatMap(({ id, attributes, relationships }) =>
      Object.keys({ ...attributes, ...relationships }).map((name) => ({ id, name })),
    );
    // A caller who may write a record and not read it was given its id alone.
    if (fields.length === 0) continue;
    const got = await access.rowsOrNone(resource, "get");
    const rule = got === ALL ? ALL : or(got, await access.rowsOrNone(resource, "list"));
    rights.push({ resource, ids: [...new Set(fields.map(({ id }) => id))], name: "read", rule });
    for (const [name, showing] of Map.groupBy(fields, (each) => each.name)) {
      const field = resource.fields.get(name);
      const ids = showing.map(({ id }) => id);
      if (field) rights.push({ resource, ids, name: `read ${name}`, rule: await access.field(field, "read") });
    }
  }
  return rights;
}

async function lacksOf(session: Session, { resource, ids, name, rule }: Right): Promise<Lack[]> {
  const canBeFound = isStored(session, resource) || isHandled(session, resource, "get");
  if (rule === ALL || ids.length === 0 || (rule !== NONE && !canBeFound)) return [];
  const among = async (some: readonly string[], filter: Filter): Promise<Set<string>> => {
    const where = and(withIds(resource, some), filter);
    const rows = await storeOf(session)
      .find({ resource, fields: [], where, sort: [] })
      .catch((error) => {
        // That is how a `get` handler may say that it has no such record.
        if (error instanceof JsonApiError && error.status === 404) return [];
        throw error;
      });
    return new Set(rows.map((row) => row.id));
  };
  const passing = rule === NONE ? new Set() : await among(ids, rule);
  const failing = ids.filter((id) => !passing.has(id));
  const existing = rule === NONE || failing.length === 0 ? new Set(failing) : await among(failing, ALL);
  return failing.map((id) => ({ key: `${name} ${resource.type} ${id}`, name, isGone: !existing.has(id) }));
}

async function lacksFor(session: Session, writes: readonly Attempted[], answer: string | undefined): Promise<Lack[]> {
  const rights: Right[] = [];
  for (const write of writes) rights.push(...(await rightsToWrite(session, write)));
  rights.push(...(await rightsToRead(session, answer)));
  const lacks: Lack[] = [];
  for (const same of Map.groupBy(rights, ({ resource, name }) => `${resource.type} ${name}`).values())
    for (const [rule, group] of Map.groupBy(same, (right) => right.rule)) {
      const ids = [...new Set(group.flatMap((right) => right.ids))];
      lacks.push(...(await lacksOf(session, { ...(group[0] as Right), ids, rule })));
    }
  return lacks;
}

/** The rights that the caller lacks as their write ends. */
export const rightsLacked = async (
  session: Session,
  writes: readonly Attempted[],
  answer?: string,
): Promise<string[]> => (await lacksFor(session, writes, answer)).map(({ key }) => key);

/** Refuses a replay to a caller who has lost a right since. `lacked` is absent from the answers of the first release. */
export async function demandRights(
  session: Session,
  writes: readonly Attempted[],
  answer: string | undefined,
  lacked: readonly string[] | undefined,
): Promise<void> {
  const excused = new Set(lacked);
  // Such an answer has no circumstances either, so a record in it that has gone may have been another tenant's.
  const isExcused = ({ key, name, isGone }: Lack): boolean =>
    lacked ? isGone || excused.has(key) : name.startsWith("run") || (isGone && !name.startsWith("read"));
  const lost = (await lacksFor(session, writes, answer)).filter((lack) => !isExcused(lack));
  if (lost.length === 0) return;
  const detail = "This request has been carried out, but you may no longer have its answer.";
  if (lost.some(({ name }) => name === "see" || name === "read")) throw refusal("not_found", detail);
  session.access.deny(detail);
}
