import { JsonApiError } from "../query/api-error.ts";
import { problem, refusal } from "../query/errors.ts";
import { defaultLimits, enforce, type Limits } from "../query/limits.ts";
import { quote } from "../schema/names.ts";
import { parseJson } from "./json.ts";
import { FORM } from "./media-types.ts";

/** Stops reading as soon as the limit is passed, whatever `Content-Length` claimed. */
async function readBytes(
  request: Request,
  limits: Limits,
  limit: "bodyBytes" | "uploadBytes" | "queryBytes",
): Promise<Uint8Array<ArrayBuffer>> {
  enforce(limits, limit, Number(request.headers.get("content-length")));
  const chunks: Uint8Array[] = [];
  let size = 0;
  const reader = request.body?.getReader();
  for (let step = await reader?.read(); step?.value; step = await reader?.read()) {
    size += step.value.byteLength;
    if (size > (limits[limit] ?? defaultLimits[limit])) await reader?.cancel();
    enforce(limits, limit, size);
    chunks.push(step.value);
  }
  return chunks.length === 1 ? (chunks[0] as Uint8Array<ArrayBuffer>) : Buffer.concat(chunks, size);
}

const utf8 = new TextDecoder("utf-8", { fatal: true });

function decode(bytes: Uint8Array): string {
  const [first, second, third, fourth] = bytes;
  const refuse = (what: string): never => {
    throw refusal("invalid_encoding", `The body ${what}. Send it as UTF-8.`);
  };
  const marked =
    first === 0xff && second === 0xfe ? "utf-16le" : first === 0xfe && second === 0xff ? "utf-16be" : undefined;
  if ((marked === "utf-16le" && third === 0 && fourth === 0) || (first === 0 && second === 0))
    refuse("looks like UTF-32");
  // JSON starts with an ASCII character, which has a zero byte beside it only in a wider encoding.
  if (!marked && (first === 0 || second === 0)) refuse("looks like UTF-16 without a byte-order mark");
  try {
    return (marked ? new TextDecoder(marked, { fatal: true }) : utf8).decode(bytes);
  } catch {
    return refuse(marked ? "is not valid UTF-16" : "is not valid UTF-8; it may be in a code page such as Windows-1252");
  }
}

export const readText = async (request: Request, limits: Limits): Promise<string> =>
  decode(await readBytes(request, limits, "bodyBytes"));

/** The JSON of a body. `whenEmpty` is the value of an empty one, where that is allowed. */
export async function readJson(request: Request, limits: Limits, whenEmpty?: object): Promise<unknown> {
  const bytes = await readBytes(request, limits, "bodyBytes");
  return bytes.length === 0 && whenEmpty ? whenEmpty : parseJson(decode(bytes), limits);
}

/** The query string in the body of a `QUERY`. */
export async function readQuery(request: Request, limits: Limits): Promise<string> {
  const type = request.headers.get("content-type");
  if (type?.split(";")[0]?.trim().toLowerCase() === FORM)
    return decode(await readBytes(request, limits, "queryBytes")).replace(/\r?\n$/, "");
  const detail = `The Content-Type of a QUERY must be ${FORM}, ${type ? `not ${quote(type)}` : "and is missing"}.`;
  throw new JsonApiError([problem("unsupported_media_type", detail, { header: "Content-Type" })], {
    headers: { "accept-query": FORM },
  });
}

/** The fields and files of a multipart body. A name that is repeated has a list. */
export async function readForm(request: Request, limits: Limits): Promise<Record<string, unknown>> {
  const bytes = await readBytes(request, limits, "uploadBytes");
  const headers = { "content-type": request.headers.get("content-type") ?? "" };
  const form = await new Response(bytes, { headers }).formData().catch(() => {
    throw refusal("invalid_document", "The body is not valid multipart/form-data.");
  });
  return collect([...form]);
}

/** Gathers named values. A name that is repeated has a list, and `name[null]` has null. */
export function collect(entries: readonly (readonly [string, unknown])[]): Record<string, unknown> {
  const groups = Array.from(
    Map.groupBy(entries, ([name]) => name),
    ([name, group]) => {
      if (name.endsWith("[null]")) return [name.slice(0, -"[null]".length), null];
      return [name, group.length > 1 ? group.map(([, value]) => value) : group[0]?.[1]];
    },
  );
  return Object.fromEntries(groups);
}

/** A body as it came, within the limit for its media type. */
export const readRawBody = (request: Request, limits: Limits): Promise<Uint8Array<ArrayBuffer>> =>
  readBytes(
    request,
    limits,
    /^multipart\//i.test(request.headers.get("content-type") ?? "") ? "uploadBytes" : "bodyBytes",
  );
