import { createHash } from "node:crypto";
import type { Session } from "../../engine/context/session.ts";
import { observed } from "../../engine/context/session.ts";
import { transact } from "../../engine/context/transaction.ts";
import { storeOf } from "../../engine/storage/records.ts";
import { readRawBody } from "../../protocol/body.ts";
import { jsonObject } from "../../protocol/json-text.ts";
import type { Route } from "../../protocol/routes.ts";
import { JsonApiError } from "../../query/api-error.ts";
import { refusal } from "../../query/errors.ts";
import { compare, fieldValue, withIds } from "../../query/filter.ts";
import type { Attribute, Resource } from "../../schema/graph.ts";
import { type ResourceBuilder, resource } from "../../schema/resource.ts";
import { t } from "../../schema/t.ts";
import { tokenIn } from "../builder/auth.ts";
import { type Circumstances, circumstancesOf, isUnder } from "./circumstances.ts";
import type { Exchange, Reply } from "./exchange.ts";
import { type Attempted, demandRights, rightsLacked, writesOf } from "./replay-rights.ts";

export const KEYS_TYPE = "idempotency-key";

/** The table for the option `idempotency`. Pass it to `schema()` beside your resources. No route or client can reach it. */
export const idempotencyKeys: ResourceBuilder<never, unknown, never> = resource(KEYS_TYPE, { operations: [] })
  .id("string")
  .attr("fingerprint", t.String({ maxLength: 64 }))
  .attr("answer", t.String())
  .attr("expiresAt", t.DateTime(), { index: true }) as never;

/** What `answer` holds, as JSON. A release that changes it must go on reading this format. */
interface Answer extends Omit<Reply, "document" | "response"> {
  readonly format: 1;
  readonly body?: string;
  /** For an action's own response: its headers, and its body in base64. */
  readonly sent?: readonly [headers: [string, string][], body: string];
  /** These two are absent from the answers of the first release. */
  readonly circumstances?: Circumstances;
  readonly lacked?: readonly string[];
}

const source = { header: "Idempotency-Key" };
const DAY = 86_400;
const SWEEP_EVERY = 60_000;
const SWEEP_ROWS = 5000;

const digest = (...parts: (string | Uint8Array)[]): string =>
  parts.reduce((hasher, part) => hasher.update(`${part.length}:`).update(part), createHash("sha256")).digest("hex");

function fingerprintOf({ request, mountPath, path, parameters }: Exchange, body: Uint8Array): string {
  // A client draws a new boundary each time that it sends the same form.
  const boundary = /boundary="?([^";]+)/.exec(request.headers.get("content-type") ?? "")?.[1];
  const content = boundary ? Buffer.from(body).toString("latin1").replaceAll(boundary, "") : body;
  return digest(
    request.method,
    `${mountPath}/${path}`,
    JSON.stringify(parameters.map(({ name, value }) => [name, value])),
    content,
  );
}

async function idFor({ setup, session }: Exchange, key: string): Promise<string> {
  const { idempotency } = setup.options;
  if (!idempotency)
    throw refusal(
      "bad_request",
      "This API does not take an Idempotency-Key, so a repeat would be carried out again.",
      source,
    );
  if (!/^[ -~]{1,255}$/.test(key))
    throw refusal("bad_request", "An Idempotency-Key is 1 to 255 characters of ASCII.", source);
  const { scope = (context: object) => tokenIn(context)?.subject } = idempotency === true ? {} : idempotency;
  const caller = await scope(session.context as never);
  // Otherwise one caller could get another's answer by using the same key.
  if (typeof caller !== "string") return session.access.deny("An Idempotency-Key needs a caller who is known.");
  return digest(caller, key.replace(/^"(.*)"$/, "$1"));
}

async function replay(exchange: Exchange, id: string, writes: readonly Attempted[], text: string): Promise<Reply> {
  const { format: _format, body, headers, circumstances, lacked, sent, ...reply } = JSON.parse(text) as Answer;
  // A second write could be the same one twice, so the key is refused and not taken as new.
  if (circumstances && !(await isUnder(exchange, circumstances, id)))
    throw refusal(
      "idempotency_key_reused",
      "This Idempotency-Key was used with other claims, scopes or context, such as another tenant's.",
      source,
    );
  await demandRights(exchange.session, writes, body, lacked);
  if (sent) {
    const init = { status: reply.status, headers: [...sent[0], ["idempotent-replayed", "true"]] as [string, string][] };
    return { ...reply, response: new Response(sent[1] ? Buffer.from(sent[1], "base64") : null, init) };
  }
  return {
    ...reply,
    document: body === undefined ? undefined : JSON.parse(body),
    headers: { ...headers, "idempotent-replayed": "true" },
  };
}

const sweptAt = new WeakMap<Resource, number>();

/** Now and then, a write also removes keys that have expired. A failure here is not the write's. */
async function sweep(session: Session, keys: Resource): Promise<void> {
  if (Date.now() - (sweptAt.get(keys) ?? 0) < SWEEP_EVERY) return;
  sweptAt.set(keys, Date.now());
  const where = compare(fieldValue(keys.fields.get("expiresAt") as Attribute), "le", new Date());
  const remove = async (inner: Session): Promise<void> => {
    const store = storeOf(inner);
    const rows = await store.find({ resource: keys, fields: [], where, sort: [], limit: SWEEP_ROWS, lock: "update" });
    await store.delete(
      keys,
      rows.map((row) => row.id),
    );
    if (rows.length === SWEEP_ROWS) sweptAt.delete(keys);
  };
  await transact(session, remove).catch((error) => session.runtime.report(error));
}

class Taken extends Error {}

type Serve = (exchange: Exchange) => Promise<Reply>;

/** Carries a write out once for its key. The key is stored in the write's own transaction, so both stand or neither. */
export const serveOnce = (exchange: Exchange, route: Route | undefined, key: string, serve: Serve): Promise<Reply> =>
  observed(exchange.session, undefined, "idempotency", () => replayOrServe(exchange, route, key, serve));

async function replayOrServe(exchange: Exchange, route: Route | undefined, key: string, serve: Serve): Promise<Reply> {
  const { setup, session, request } = exchange;
  const id = await idFor(exchange, key);
  const keys = setup.idempotencyKeys as Resource;
  const { seconds = DAY } = typeof setup.options.idempotency === "object" ? setup.options.idempotency : {};
  const body = await readRawBody(request, session.limits);
  const fingerprint = fingerprintOf(exchange, body);
  const circumstances = await circumstancesOf(exchange, session.context, id);

  /** The reply to the write, or the answer that is stored for it. */
  async function once(inner: Session): Promise<Reply | string> {
    const store = storeOf(inner);
    const [known] = await store.find({
      resource: keys,
      fields: keys.columns,
      where: withIds(keys, [id]),
      sort: [],
      lock: "update",
    });
    if (known && (known.expiresAt as Date) > new Date()) {
      if (known.fingerprint === fingerprint) return known.answer as string;
      throw refusal("idempotency_key_reused", "This Idempotency-Key was used for another request.", source);
    }
    if (known) await store.delete(keys, [id]);
    // A second request with this key waits here, on the unique id, until the first has ended.
    await store
      .create(keys, { id, fingerprint, answer: "", expiresAt: new Date(Date.now() + seconds * 1000) })
      .catch((error) => {
        throw error instanceof JsonApiError && error.code === "unique_violation" ? new Taken() : error;
      });
    const copy = new Request(request.url, {
      method: request.method,
      headers: request.headers,
      body: body.length > 0 ? body : undefined,
    });
    const reply = await serve({ ...exchange, session: inner, request: copy });
    const { document, response, ...rest } = reply;
    const sent =
      response &&
      ([[...response.headers], Buffer.from(await response.clone().arrayBuffer()).toString("base64")] as Answer["sent"]);
    const text = document && jsonObject(document).text;
    const lacked = await rightsLacked(inner, writesOf(exchange, route, body), text);
    await store.update(keys, [id], {
      answer: JSON.stringify({ format: 1, ...rest, body: text, sent, circumstances, lacked } satisfies Answer),
    });
    return reply;
  }

  const outcome = await transact(session, once).catch((error) =>
    error instanceof Taken ? transact(session, once) : Promise.reject(error),
  );
  await sweep(session, keys);
  // Outside of the transaction, since the context and the rules may need a connection of their own.
  return typeof outcome === "string" ? replay(exchange, id, writesOf(exchange, route, body), outcome) : outcome;
}
