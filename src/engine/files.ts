import { isUtf8 } from "node:buffer";
import { refusal, type Source } from "../query/errors.ts";
import type { FileRule } from "./context/runtime.ts";

const matches = (pattern: string, type: string): boolean =>
  pattern.endsWith("/*") ? type.startsWith(pattern.slice(0, -1)) : pattern === type;

/**
 * Checks an upload, and returns it with its real media type. A format that has a signature is recognised by its
 * content, since a name and a declared type are whatever the sender likes.
 */
export async function checkFile(
  name: string,
  file: Blob,
  { maxBytes, types }: FileRule,
  source: Source,
): Promise<File> {
  if (maxBytes !== undefined && file.size > maxBytes) {
    throw refusal("body_too_large", `"${name}" has ${file.size} bytes, and may have ${maxBytes}.`, source);
  }
  const { fileTypeFromBlob, supportedMimeTypes } = await import("file-type");
  const declared = file.type.replace(/;.*/, "");
  // Text can start like a signature by chance, so a text format that is allowed by name is taken at its word.
  const isText = types?.includes(declared) && !supportedMimeTypes.has(declared) && isUtf8(await file.bytes());
  const detected = isText ? undefined : (await fileTypeFromBlob(file).catch(() => undefined))?.mime;
  const type = detected ?? (declared && !supportedMimeTypes.has(declared) ? declared : "application/octet-stream");
  // A wildcard would let in whatever a sender calls an image, SVG with scripts too, so it needs a signature.
  const fits = (pattern: string): boolean =>
    detected || pattern === "text/*" ? matches(pattern, type) : pattern === type;
  if (types && !types.some(fits)) {
    throw refusal(
      "unsupported_media_type",
      `"${name}" must be ${types.join(" or ")}, and its content is ${type}.`,
      source,
    );
  }
  return new File([await file.arrayBuffer()], (file as File).name ?? name, { type });
}
