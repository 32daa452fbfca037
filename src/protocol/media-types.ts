import { refusal } from "../query/errors.ts";
import { quote } from "../schema/names.ts";

export const MEDIA_TYPE = "application/vnd.api+json";
export const ATOMIC = "https://jsonapi.org/ext/atomic";

interface MediaType {
  readonly type: string;
  readonly parameters: readonly (readonly [name: string, value: string])[];
}

/** Splits at a separator, except inside quotes. */
const pieces = (text: string, separator: "," | ";"): string[] =>
  (text.match(separator === "," ? /(?:"[^"]*"?|[^,"])+/g : /(?:"[^"]*"?|[^;"])+/g) ?? [])
    .map((piece) => piece.trim())
    .filter(Boolean);

function parse(text: string): MediaType {
  const [type = "", ...parameters] = pieces(text, ";");
  return {
    type: type.toLowerCase(),
    parameters: parameters.map((parameter) => {
      const [name = "", ...value] = parameter.split("=");
      return [name.trim().toLowerCase(), value.join("=").trim().replace(/^"|"$/g, "")];
    }),
  };
}

/** Why this instance of the JSON:API media type cannot be served, if it cannot. */
function objection({ parameters }: MediaType, extensions: readonly string[]): string | undefined {
  for (const [name, value] of parameters) {
    if (name !== "ext" && name !== "profile")
      return `the media type parameter ${quote(name)} is not allowed, only "ext" and "profile"`;
    const unsupported = name === "ext" && value.split(" ").find((uri) => uri && !extensions.includes(uri));
    if (unsupported) return `the extension ${quote(unsupported)} is not supported`;
  }
  return undefined;
}

/** Refuses an `Accept` that names JSON:API only in forms that cannot be served. */
export function checkAccept(header: string | null, extensions: readonly string[]): void {
  if (!header?.includes(";")) return;
  const objections = pieces(header, ",")
    .map(parse)
    .filter(({ type }) => type === MEDIA_TYPE)
    .map(({ type, parameters }) => {
      // A weight is not a media type parameter.
      const weight = parameters.find(([name]) => name === "q")?.[1];
      if (weight !== undefined && Number(weight) === 0) return "its weight is 0";
      return objection({ type, parameters: parameters.filter(([name]) => name !== "q") }, extensions);
    });
  if (objections.length > 0 && objections.every(Boolean)) {
    throw refusal("not_acceptable", `Accept names ${MEDIA_TYPE}, but ${objections[0]}.`, { header: "Accept" });
  }
}

/** Whether an `Accept` wants a media type more than JSON. Of two that have one weight, the first is wanted more. */
export function prefers(header: string | null, wanted: string): boolean {
  if (!header?.toLowerCase().includes(wanted)) return false;
  const weighed = pieces(header, ",")
    .map(parse)
    .filter(({ type }) => [wanted, MEDIA_TYPE, "application/json"].includes(type))
    .map(({ type, parameters }) => ({ type, weight: Number(parameters.find(([name]) => name === "q")?.[1] ?? 1) }));
  const [best] = weighed.sort((left, right) => right.weight - left.weight);
  return best?.type === wanted && best.weight > 0;
}

export const FORM = "application/x-www-form-urlencoded";

export type BodyFormat = "jsonapi" | "json" | "multipart";

/** The format of a request's body. It throws unless that is one of those allowed. */
export function bodyFormat(headers: Headers, extensions: readonly string[], multipart = false): BodyFormat {
  const refuse = (detail: string, header = "Content-Type"): never => {
    throw refusal("unsupported_media_type", detail, { header });
  };
  const encoding = headers.get("content-encoding") ?? "identity";
  if (encoding.toLowerCase() !== "identity")
    refuse(`A body cannot be sent with the encoding ${quote(encoding)}.`, "Content-Encoding");
  const header = headers.get("content-type");
  if (header === MEDIA_TYPE) return "jsonapi";
  const mediaType = parse(header ?? "");
  if (mediaType.type === "application/json") return "json";
  if (mediaType.type === "multipart/form-data" && multipart) return "multipart";
  if (mediaType.type !== MEDIA_TYPE)
    refuse(
      `Content-Type must be ${MEDIA_TYPE} or application/json, ${header ? `not ${quote(header)}` : "and is missing"}.`,
    );
  const reason = objection(mediaType, extensions);
  return reason ? refuse(`In Content-Type, ${reason}.`) : "jsonapi";
}
