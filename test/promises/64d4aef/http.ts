import { Elysia } from "elysia";
import type { MountOptions } from "elysia-jsonapi";

export const MEDIA_TYPE = "application/vnd.api+json";

export interface Answer {
  status: number;
  headers: Headers;
  body: any;
  /** The ids of the primary data. */
  ids: string[];
  /** The status and the first error's code, such as `404 not_found`, or the status alone. */
  outcome: string;
}

export type Send = (line: string, body?: unknown, headers?: Record<string, string>) => Promise<Answer>;

/** Sends requests such as `GET /tags` to an app. A body that is no text and no form goes as JSON. */
export function sender(app: { handle(request: Request): Promise<Response> }, origin = "http://localhost"): Send {
  return async (line, given, headers = {}) => {
    const [method, ...path] = line.split(" ");
    const isForm = given instanceof FormData;
    const response = await app.handle(
      new Request(origin + path.join(" "), {
        method,
        body: isForm || typeof given === "string" ? given : JSON.stringify(given),
        headers: { ...(given !== undefined && !isForm && { "content-type": MEDIA_TYPE }), ...headers },
      }),
    );
    const text = await response.text();
    const body = text && response.headers.get("content-type")?.includes("json") ? JSON.parse(text) : text;
    const ids = [body.data ?? []].flat().map(({ id }) => id);
    const outcome = `${response.status} ${body.errors?.[0].code ?? ""}`.trim();
    return { status: response.status, headers: response.headers, body, ids, outcome };
  };
}

export const serve = (api: { plugin(options?: MountOptions): Elysia }, options?: MountOptions): Send =>
  sender(new Elysia().use(api.plugin(options)));

export const one = (type: string, id: string) => ({ data: { type, id } });

export const many = (type: string, ...ids: string[]) => ({ data: ids.map((id) => ({ type, id })) });

/** The document of a create or, with an id, of an update. */
export const record = (type: string, id: string | undefined, attributes: object, relationships?: object) => ({
  data: { type, id, attributes, relationships },
});

export const atomic = (...operations: object[]) => ({ "atomic:operations": operations });
