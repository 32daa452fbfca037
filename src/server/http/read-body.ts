import { refusal } from "../../query/errors.ts";
import { isObject } from "../../schema/shape.ts";
import type { Host } from "./host.ts";

const ADVICE = "In the host's hook, read request.clone() instead, or return what was read from onParse.";

function gone(what: string): never {
  const error = refusal("internal_error", `The host app has read the request's body, and ${what}. ${ADVICE}`);
  throw Object.assign(error, { cause: new Error(error.message) });
}

function formOf(fields: object): FormData {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields))
    for (const each of Array.isArray(value) ? value : [value])
      form.append(name, each instanceof Blob || typeof each === "string" ? each : JSON.stringify(each));
  return form;
}

const exactly = (_: string, value: unknown): unknown =>
  Number.isInteger(value) && !Number.isSafeInteger(value) && Math.abs(value as number) < 1e21
    ? gone("may have rounded an integer in it")
    : value;

function bodyOf(body: unknown, headers: Headers): BodyInit {
  if (typeof body === "string" || body instanceof ArrayBuffer || ArrayBuffer.isView(body) || body instanceof Blob)
    return body as BodyInit;
  const type = headers.get("content-type")?.toLowerCase() ?? "";
  if (type.startsWith("multipart/")) headers.delete("content-type");
  if (body instanceof FormData) return body;
  if (!isObject(body) || type.includes("json")) return JSON.stringify(body, exactly);
  return type.startsWith("multipart/") ? formOf(body) : new URLSearchParams([...formOf(body)] as string[][]);
}

/**
 * A request whose body the host has read, with that body made anew from what the host has kept. Elysia reads some
 * bodies itself without `aot`. A route of the application's own may have no use for the body.
 */
export function withBodyAgain({ request, body }: Host, isOptional: boolean): Request {
  const { url, method, signal } = request;
  const headers = new Headers(request.headers);
  const isEmpty = headers.get("content-length") === "0" || (method === "DELETE" && !headers.has("content-type"));
  if (body === undefined && !isEmpty) return isOptional ? request : gone("has kept nothing of it");
  headers.delete("content-length");
  const again = body === undefined ? undefined : bodyOf(body, headers);
  return new Request(url, { method, headers, signal, body: again });
}
