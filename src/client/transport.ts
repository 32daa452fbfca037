import { type ErrorObject, JsonApiError } from "../query/api-error.ts";

type HeaderSource = HeadersInit | (() => HeadersInit | Promise<HeadersInit>);

/** Options for a client, which each call can override. */
export interface RequestOptions {
  /** A function is called before each attempt. A call's headers are added to the client's. */
  headers: HeaderSource;
  /** Milliseconds for each attempt. Default: none. */
  timeout: number;
  /** How often a read is tried again after a network error, a timeout, or 408, 429, 502, 503 or 504. Default 0. */
  retries: number;
}

export interface CallOptions extends RequestOptions {
  signal: AbortSignal;
}

export interface TransportOptions extends Partial<RequestOptions> {
  fetch?: (url: string, init: RequestInit) => Response | Promise<Response>;
}

export interface Outgoing {
  method?: string;
  /** Below the API's root, with its query. */
  path: string;
  body?: string | FormData;
  /** The media type's `ext`. */
  ext?: string;
}

export type Send = (request: Outgoing, options?: Partial<CallOptions>) => Promise<unknown>;

const MEDIA_TYPE = "application/vnd.api+json";
const RETRIED = [0, 408, 429, 502, 503, 504];
/** A server that asks for a longer pause gets none: the caller should hear of it. */
const LONGEST_PAUSE = 60_000;
/** How many documents with an `ETag` are kept to answer a 304 with. */
const REMEMBERED = 50;

const failure = (status: number, code: string, title: string, detail: string): ErrorObject[] => [
  { status: String(status), code, title, detail },
];

/** Settles as the promise does, or rejects as soon as the signal aborts. */
export function abortable<T>(promise: Promise<T>, signal?: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    promise.then(resolve, reject).finally(() => signal?.removeEventListener("abort", abort));
  });
}

function readDocument(response: Response, text: string, url: string): unknown {
  const { status, ok } = response;
  let document: { errors?: ErrorObject[]; data?: unknown; meta?: unknown; "atomic:results"?: unknown } | undefined;
  try {
    document = JSON.parse(text);
  } catch {}
  const { errors, data, meta, "atomic:results": results } = document ?? {};
  if ((ok || status === 304) && (data !== undefined || meta || results || (!text && status !== 200))) return document;
  const excerpt = (/<title>([^<]*)/i.exec(text)?.[1] ?? text).trim().slice(0, 100);
  throw new JsonApiError(
    Array.isArray(errors) && errors[0]?.title
      ? errors.map((error) => ({ ...error, status: String(error.status ?? status) }))
      : failure(
          status,
          "invalid_response",
          "Not a JSON:API response",
          `${url} answered ${status} with ${response.headers.get("content-type") ?? "no content type"}, not JSON:API: ${excerpt}`,
        ),
    { headers: Object.fromEntries(response.headers) },
  );
}

function pauseAfter({ headers }: JsonApiError, attempt: number): number {
  const asked = headers["retry-after"] ?? "";
  const milliseconds = /^\d+$/.test(asked) ? Number(asked) * 1000 : Date.parse(asked) - Date.now();
  return Number.isNaN(milliseconds) ? Math.min(2 ** attempt * 100, 5000) * (1 + Math.random()) : milliseconds;
}

/** Makes the function that sends a request and returns its document, or throws a `JsonApiError`. */
export function transport(root: string, defaults: TransportOptions): Send {
  const remembered = new Map<string, string>();

  async function attempt(request: Outgoing, options: Partial<CallOptions>, unconditional?: boolean): Promise<unknown> {
    const { method = "GET", path, body, ext } = request;
    const { signal: callerSignal, timeout = defaults.timeout } = options;
    const mediaType = MEDIA_TYPE + (ext ? `; ext="${ext}"` : "");
    const headers = new Headers({ accept: mediaType, ...(typeof body === "string" && { "content-type": mediaType }) });
    for (const source of [defaults.headers, options.headers]) {
      for (const [name, value] of new Headers(typeof source === "function" ? await source() : source))
        headers.set(name, value);
    }
    if (unconditional) for (const name of ["if-none-match", "if-modified-since"]) headers.delete(name);
    const signal = timeout
      ? AbortSignal.any([AbortSignal.timeout(timeout), ...(callerSignal ? [callerSignal] : [])])
      : callerSignal;
    const url = `${root}/${path}`;
    let response: Response;
    let text: string;
    try {
      signal?.throwIfAborted();
      response = await abortable(
        Promise.resolve((defaults.fetch ?? fetch)(url, { method, headers, body, signal })),
        signal,
      );
      text = await abortable(response.text(), signal);
    } catch (cause) {
      callerSignal?.throwIfAborted();
      throw new JsonApiError(
        signal?.aborted
          ? failure(0, "timeout", "Timed out", `${url} did not answer in ${timeout} ms.`)
          : failure(0, "network_error", "Network error", `${url} could not be reached: ${(cause as Error).message}`),
        { cause },
      );
    }
    const tag = response.headers.get("etag");
    const key = `${tag} ${url}`;
    if (response.status === 304) {
      text = remembered.get(key) ?? "";
      if (!text && !unconditional) return attempt(request, options, true);
    } else if (tag && response.ok && method === "GET" && remembered.set(key, text).size > REMEMBERED) {
      remembered.delete(remembered.keys().next().value as string);
    }
    return readDocument(response, text, url);
  }

  return async (request, options = {}) => {
    const retries = request.method ? 0 : (options.retries ?? defaults.retries ?? 0);
    for (let tried = 0; ; tried++) {
      try {
        return await attempt(request, options);
      } catch (error) {
        if (tried >= retries || !(error instanceof JsonApiError) || !RETRIED.includes(error.status)) throw error;
        const pause = pauseAfter(error, tried);
        if (pause > LONGEST_PAUSE) throw error;
        let timer: ReturnType<typeof setTimeout> | undefined;
        await abortable(new Promise((resume) => (timer = setTimeout(resume, pause))), options.signal).finally(() =>
          clearTimeout(timer),
        );
      }
    }
  };
}
