import { type ErrorObject, JsonApiError } from "../query/api-error.ts";
import type { Conditional } from "../query/typed/methods.ts";
import type { TypedQuery } from "../query/typed-query.ts";
import type { Document } from "./decode.ts";
import { stringify } from "./encode.ts";

type HeaderSource = HeadersInit | (() => HeadersInit | Promise<HeadersInit>);

/** Options for a client, which each call can override. */
export interface RequestOptions {
  /** A function is called before each attempt. A call's headers are added to the client's. */
  headers: HeaderSource;
  /** Milliseconds for each attempt. Default: none. */
  timeout: number;
  /** `true` gives each write a new `Idempotency-Key`, and a string gives it that one. The API must take them. */
  idempotencyKey: boolean | string;
  /** How often a read, or a write with a key, is tried again after a network error, a timeout, or 408, 429, 502, 503 or 504. Default 0. */
  retries: number;
}

export interface CallOptions extends RequestOptions, Conditional {
  signal: AbortSignal;
}

/** All that a call can be told beside its data. */
export type Query = TypedQuery & Partial<CallOptions> & { on?: readonly string[] };

export interface TransportOptions extends Partial<RequestOptions> {
  fetch?: (url: string, init: RequestInit) => Response | Promise<Response>;
}

/** The method `READ` is a GET that becomes a QUERY if its URL is too long. `path` is below the API's root, and has its query. `suffix` holds the parameters of the media type. */
export type Send = (
  method: string,
  path: string,
  options: Partial<CallOptions>,
  body?: object,
  suffix?: string,
) => Promise<Document>;

/** Bun and Node refuse more than 16 kB of headers. A proxy that refuses less says so, and is then sent a QUERY too. */
const LONGEST_URL = 15_000;

const RETRIED = [0, 408, 429, 502, 503, 504];
/** A server that asks for a longer pause gets none: the caller should hear of it. */
const LONGEST_PAUSE = 60_000;

/** Settles as the promise does, or rejects as soon as the signal aborts. */
export function abortable<T>(promise: T | Promise<T>, signal?: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    Promise.resolve(promise)
      .then(resolve, reject)
      .finally(() => signal?.removeEventListener("abort", abort));
  });
}

const failure = (status: number, code: string, title: string, detail: string): ErrorObject[] => [
  { status: String(status), code, title, detail },
];

function readDocument({ status, ok, headers }: Response, text: string, url: string): Document {
  let document: Document & { errors?: ErrorObject[] } = {};
  try {
    document = { ...JSON.parse(text) };
  } catch {}
  const { errors, data, meta, "atomic:results": results } = document;
  if ((ok || status === 304) && (data !== undefined || meta || results || (!text && status !== 200))) return document;
  const excerpt = (/<title>([^<]*)/i.exec(text)?.[1] ?? text).trim().slice(0, 100);
  throw new JsonApiError(
    errors?.[0]?.title
      ? errors.map((error) => ({ ...error, status: String(error.status ?? status) }))
      : failure(status, "invalid_response", "Invalid response", `${url} answered ${status}, not JSON:API: ${excerpt}`),
    { headers: Object.fromEntries(headers) },
  );
}

function pauseAfter({ headers }: JsonApiError, tried: number): number {
  const asked = headers["retry-after"] ?? "";
  const pause = /^\d+$/.test(asked) ? Number(asked) * 1000 : Date.parse(asked) - Date.now();
  return pause >= 0 ? pause : Math.min(2 ** tried * 100, 5000) * (1 + Math.random());
}

/** Makes the function that sends a request and returns its document, or throws a `JsonApiError`. */
export function transport(root: string, defaults: TransportOptions): Send {
  return async (asked, path, options, given, suffix = "") => {
    const method = asked === "READ" ? "GET" : asked;
    const {
      timeout = defaults.timeout,
      retries = defaults.retries ?? 0,
      idempotencyKey = defaults.idempotencyKey,
      ifMatch,
    } = options;
    const key = method !== "GET" && (idempotencyKey === true ? crypto.randomUUID() : idempotencyKey);
    const [at, search] = path.split("?");
    const whole = `${root}/${path}`;
    // For messages, which a long query would drown.
    const url = whole.slice(0, 200);
    let isQuery = asked === "READ" && whole.length > LONGEST_URL;
    const mediaType = `application/vnd.api+json${suffix}`;
    const body = given instanceof FormData ? given : given && stringify(given);

    async function attempt(unconditional?: boolean): Promise<Document> {
      const headers = new Headers({
        accept: mediaType,
        ...(typeof body === "string" && { "content-type": mediaType }),
        ...(isQuery && { "content-type": "application/x-www-form-urlencoded" }),
        ...(key && { "idempotency-key": key }),
        ...(ifMatch !== undefined && { "if-match": `"${ifMatch}"` }),
      });
      for (const source of [defaults.headers, options.headers]) {
        for (const [name, value] of new Headers(typeof source === "function" ? await source() : source))
          if (!(unconditional && name.startsWith("if-"))) headers.set(name, value);
      }
      // Node can collect a timeout's signal that only `any` refers to, so it is read again below.
      const timer = timeout ? AbortSignal.timeout(timeout) : undefined;
      const signal = timer ? AbortSignal.any([timer, options.signal ?? timer]) : options.signal;
      let response: Response;
      let text: string;
      try {
        signal?.throwIfAborted();
        const init = isQuery ? { method: "QUERY", body: search } : { method, body };
        response = await abortable(
          (defaults.fetch ?? fetch)(isQuery ? `${root}/${at}` : whole, { ...init, headers, signal }),
          signal,
        );
        text = await abortable(response.text(), signal);
      } catch (cause) {
        options.signal?.throwIfAborted();
        throw new JsonApiError(
          timer?.aborted
            ? failure(0, "timeout", "Timed out", `${url} did not answer in ${timeout} ms.`)
            : failure(0, "network_error", "Network error", `${url} did not answer: ${cause}`),
          { cause },
        );
      }
      // Where there is an HTTP cache, a 304 never gets here. Without one there is nothing to show for it, so ask outright.
      if (response.status === 304 && !unconditional) return attempt(true);
      if (asked === "READ" && !isQuery && [414, 431].includes(response.status)) {
        isQuery = true;
        return attempt(unconditional);
      }
      return readDocument(response, text, url);
    }

    for (let tried = 0; ; tried++) {
      try {
        return await attempt();
      } catch (error) {
        if (tried >= retries || (method !== "GET" && !key) || !(error instanceof JsonApiError)) throw error;
        const pause = pauseAfter(error, tried);
        if (!RETRIED.includes(error.status) || pause > LONGEST_PAUSE) throw error;
        let timer: ReturnType<typeof setTimeout> | undefined;
        await abortable(new Promise((resume) => (timer = setTimeout(resume, pause))), options.signal).finally(() =>
          clearTimeout(timer),
        );
      }
    }
  };
}
