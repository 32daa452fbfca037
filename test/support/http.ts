import { expect } from "bun:test";
import { Elysia } from "elysia";
import { checkDocument } from "./documents.ts";

export const MEDIA_TYPE = "application/vnd.api+json";

export interface Answer {
  status: number;
  headers: Headers;
  body: any;
  /** The ids of the primary data, if that is a list. */
  ids: string[];
  /** The first error object. */
  error: any;
}

/** Reads a response, and checks that it is a valid JSON:API one. */
export async function answerOf(response: Response, url: string): Promise<Answer> {
  const text = await response.text();
  const body = text ? JSON.parse(text) : undefined;
  if (body) {
    expect(response.headers.get("content-type")).toStartWith(MEDIA_TYPE);
    checkDocument(body, url);
  }
  const ids = Array.isArray(body?.data) ? body.data.map((each) => each.id) : [];
  return { status: response.status, headers: response.headers, body, ids, error: body?.errors?.[0] };
}

const isRaw = (body) =>
  typeof body === "string" || body instanceof Uint8Array || body instanceof FormData || body instanceof ReadableStream;

/** Calls an Elysia app, or an API mounted at the root of one, in process. Every response is checked. */
export function http(target, defaults: Record<string, string> = {}) {
  const app = "plugin" in target ? new Elysia().use(target.plugin()) : target;
  /** An object is sent as a JSON:API document; a string, bytes, a stream or a form as they are. */
  async function request(method: string, path: string, body?, headers: Record<string, string> = {}): Promise<Answer> {
    const url = new URL(path, "http://localhost").href;
    const typed = body === undefined || body instanceof FormData ? {} : { "content-type": MEDIA_TYPE };
    const init = {
      method,
      headers: { ...typed, ...defaults, ...headers },
      body: isRaw(body) ? body : JSON.stringify(body),
    };
    return answerOf(await app.handle(new Request(url, init)), url);
  }
  return {
    app,
    request,
    get: (path: string, headers?) => request("GET", path, undefined, headers),
    post: (path: string, body?, headers?) => request("POST", path, body, headers),
    patch: (path: string, body?, headers?) => request("PATCH", path, body, headers),
    delete: (path: string, body?, headers?) => request("DELETE", path, body, headers),
    atomic: (operations: unknown[], query = "") =>
      request("POST", `/operations${query}`, { "atomic:operations": operations }),
    /** The same app, with other headers on every request. */
    as: (headers: Record<string, string>) => http(app, headers),
  };
}

export type Http = ReturnType<typeof http>;

/** A JSON filter as the value of a query parameter. */
export const json = (value: unknown) => encodeURIComponent(JSON.stringify(value));
