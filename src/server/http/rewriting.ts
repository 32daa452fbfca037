import { readText } from "../../protocol/body.ts";
import { parseJson } from "../../protocol/json.ts";
import { jsonObject } from "../../protocol/json-text.ts";
import { type Parameter, parseQueryString } from "../../protocol/parameters.ts";
import { acceptPluralTypes } from "../../protocol/plural-types.ts";
import type { Description } from "../../query/description.ts";
import { parseForRewriting } from "../../schema/long-integers.ts";
import { isObject } from "../../schema/shape.ts";
import type { PlainDocument } from "../builder/callbacks.ts";
import { describe } from "../builder/describe.ts";
import type { Setup } from "../builder/setup.ts";
import type { Addressed, Exchange, Reply } from "./exchange.ts";
import { isRead } from "./methods.ts";

/** The API's root makes its own, which an `afterResponse` hook may change for one caller. */
const descriptions = new WeakMap<Setup, Description>();

function descriptionOf(setup: Setup): Description {
  if (!descriptions.has(setup)) descriptions.set(setup, describe(setup));
  return descriptions.get(setup) as Description;
}

const queryOf = (parameters: readonly Parameter[] = []): URLSearchParams =>
  new URLSearchParams(parameters.map(({ name, value }) => [name, value]));

export const rewritesRequests = ({ requestRewriters, wire }: Setup): boolean =>
  requestRewriters.length > 0 || wire.pluralTypes === true;

/** The exchange as the API's hooks would have the request be. */
export async function rewriteExchange(exchange: Exchange): Promise<Exchange> {
  const { setup, request, addressed } = exchange;
  const { url, method, signal } = request;
  const isJson =
    !isRead(method) &&
    request.body &&
    /json/i.test(request.headers.get("content-type") ?? "") &&
    !request.headers.has("content-encoding");
  const text = isJson ? await readText(request, setup.limits) : "";
  const json = text && parseJson(text, setup.limits);
  const given = isObject(json) ? (parseForRewriting(text, json) as PlainDocument) : undefined;
  const args = {
    request,
    description: descriptionOf(setup),
    type: addressed.type,
    operation: addressed.operation,
    query: queryOf(exchange.parameters),
    document: given,
  };
  if (setup.wire.pluralTypes) acceptPluralTypes(setup.resources, args.query, given);
  for (const hook of setup.requestRewriters) await hook(args);
  const parameters = parseQueryString(String(args.query));
  if (!isJson) return { ...exchange, parameters };
  const headers = new Headers(request.headers);
  headers.delete("content-length");
  return {
    ...exchange,
    parameters,
    request: new Request(url, { method, headers, signal, body: given ? JSON.stringify(given) : text }),
  };
}

export async function rewriteReply(
  setup: Setup,
  request: Request,
  { type, operation, parameters }: Addressed,
  reply: Reply,
): Promise<Reply> {
  const response = {
    status: reply.status,
    document: reply.document && (parseForRewriting(jsonObject(reply.document).text) as PlainDocument),
  };
  const args = { request, description: descriptionOf(setup), type, operation, query: queryOf(parameters), response };
  for (const hook of setup.responseRewriters) await hook(args);
  return { ...reply, ...response };
}
