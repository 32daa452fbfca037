// What every hand-written server needs of JSON:API.
import { t } from "elysia";

const MEDIA_TYPE = "application/vnd.api+json";
const ATOMIC = "https://jsonapi.org/ext/atomic";

export const jsonapi = { version: "1.1" };

export const id = t.String({ pattern: "^[1-9]\\d{0,8}$" });

export const toOne = (type: string) => t.Object({ data: t.Object({ type: t.Literal(type), id }) });

export const links = (self: string, name: string) => ({
  self: `${self}/relationships/${name}`,
  related: `${self}/${name}`,
});

export const respond = (document: object, status = 200, headers?: Record<string, string>): Response =>
  new Response(JSON.stringify(document), { status, headers: { "content-type": MEDIA_TYPE, ...headers } });

export const refuse = (status: number, title: string): Response =>
  respond({ errors: [{ status: String(status), title }], jsonapi }, status);

export const respondToOperations = (results: object[]): Response =>
  respond({ "atomic:results": results, jsonapi: { ...jsonapi, ext: [ATOMIC] } }, 200, {
    "content-type": `${MEDIA_TYPE}; ext="${ATOMIC}"`,
  });

/** The document about one record. */
export const about = (data: { links: { self: string } }): object => ({ data, links: data.links, jsonapi });
