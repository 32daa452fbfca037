import { type ActionCall, type ActionResult, runAction } from "../../engine/actions.ts";
import type { Action } from "../../engine/context/runtime.ts";
import type { Session } from "../../engine/context/session.ts";
import { transact } from "../../engine/context/transaction.ts";
import type { Precondition } from "../../engine/write/versions.ts";
import { collect, readForm, readJson } from "../../protocol/body.ts";
import { conditionsIn } from "../../protocol/conditional.ts";
import { malformed } from "../../protocol/documents.ts";
import { bodyFormat } from "../../protocol/media-types.ts";
import { checkParameters, isFamily, selecting } from "../../protocol/parameters.ts";
import { QueryReader } from "../../protocol/query-reader.ts";
import type { Route } from "../../protocol/routes.ts";
import { isObject, toJson } from "../../schema/shape.ts";
import { currentAt, demandUnconditional, preconditionFor } from "./conditions.ts";
import { compound, type Exchange, NO_CONTENT, type Reply, settled } from "./exchange.ts";

/** A JSON:API document has the input as its `meta`. Plain JSON is the input itself, under either media type. */
async function readBody(
  { request, session, extensions }: Exchange,
  action: Action,
): Promise<Pick<ActionCall, "input" | "from">> {
  const { headers } = request;
  if (!request.body || (!headers.has("content-type") && headers.get("content-length") === "0"))
    return { input: {}, from: "json" };
  const format = bodyFormat(headers, extensions, true);
  if (format === "multipart") return { input: await readForm(request, session.limits), from: "form" };
  const body = await readJson(request, session.limits, {});
  const isDocument =
    format === "jsonapi" &&
    isObject(body) &&
    ("meta" in body || !Object.keys(body).some((name) => action.input.has(name)));
  const input = isDocument ? (body.meta ?? (Object.keys(body).length === 0 ? {} : undefined)) : body;
  return isObject(input)
    ? { input, from: "json" }
    : malformed(`The input must be an object${isDocument ? ', under "meta"' : ""}.`, "");
}

function replyTo(exchange: Exchange, { method, output }: Action, result: ActionResult): Reply {
  if (result.kind === "nothing") return NO_CONTENT;
  if (result.kind === "response") return { status: result.response.status, response: result.response };
  if (result.kind === "value")
    return { status: 200, document: { meta: { result: toJson(output?.shape, result.value) } } };
  if (!result.selection) return { status: 200, document: { data: result.data } };
  const document = compound(exchange, result.selection, result.data);
  return { status: 200, document: method === "GET" ? document : settled(document) };
}

export async function serveAction(
  exchange: Exchange,
  { resource, name, id }: Extract<Route, { kind: "action" }>,
): Promise<Reply> {
  const { setup, session, parameters } = exchange;
  const action = setup.behaviour(resource).actions.get(name) as Action;
  const isInput = ({ family }: (typeof parameters)[number]): boolean =>
    action.method === "GET" && (action.input.has(family) || !isFamily(family));
  const own = parameters.filter((parameter) => !isInput(parameter));
  checkParameters(own, action.output ? [] : selecting);
  const reader = new QueryReader(session, setup.resources, own);
  const body =
    action.method === "GET"
      ? {
          input: collect(parameters.filter(isInput).map((each) => [each.name.replace(/\[]$/, ""), each.value])),
          from: "url" as const,
        }
      : await readBody(exchange, action);
  const run = (within: Session, expected?: Precondition): Promise<Reply> => {
    const call: ActionCall = { ...body, id, expected, select: (type) => reader.selection(type) };
    return runAction(within, action, call, (result) => replyTo(exchange, action, result));
  };
  const conditions = action.method === "GET" ? undefined : conditionsIn(exchange.request.headers);
  if (id === undefined) demandUnconditional(conditions);
  if (id === undefined || !conditions) return run(session);
  // The conditions are about the record, which stays locked from here on. An action needs no version.
  return transact(session, async (inner) => {
    const path = exchange.path.slice(0, exchange.path.lastIndexOf("/"));
    const isCurrent = currentAt({ ...exchange, session: inner, path, parameters: [] }, { kind: "item", resource, id });
    const expected = { ...conditions, match: conditions.match ?? "*", isCurrent };
    return run(inner, await preconditionFor(inner, resource, id, expected));
  });
}
