import { useSyncExternalStore } from "react";
import { TRACE_HEADER, type Trace } from "../settings.ts";
import { settings } from "./page.ts";

/** Marks a call whose request is to be shown, as a read or as a write. It is not sent. */
export const SHOWN_HEADER = "x-explorer-shown";

/** A request as it went over the wire, which the client's results leave out. */
export interface Exchange {
  method: string;
  url: string;
  /** 0 if no response came. */
  status: number;
  body: string;
  milliseconds: number;
  trace?: Trace;
  /** For a live query, how many documents have followed the first. */
  updates?: number;
}

type Kind = "read" | "write";

const latest: Partial<Record<Kind, Exchange>> = {};
const started: Record<Kind, number> = { read: 0, write: 0 };
const listeners = new Set<() => void>();

/** Passes a stream of events on, and tells of each document in it. */
function tapped(response: Response, onDocument: (body: string, updates: number) => void): Response {
  const decoder = new TextDecoder();
  let [pending, updates] = ["", 0];
  const tap = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      const events = (pending + decoder.decode(chunk, { stream: true })).split("\n\n");
      pending = events.pop() as string;
      for (const event of events) if (event.startsWith("data: ")) onDocument(event.slice("data: ".length), updates++);
      controller.enqueue(chunk);
    },
  });
  return new Response(response.body?.pipeThrough(tap), response);
}

/** A `fetch` that keeps the latest traced read and the latest traced write. */
export function recordingFetch(url: string, init: RequestInit): Promise<Response> {
  const headers = new Headers(init.headers);
  const kind = headers.get(SHOWN_HEADER) as Kind | null;
  headers.delete(SHOWN_HEADER);
  if (kind && settings.sql) headers.set(TRACE_HEADER, "1");
  return kind ? record(kind, url, { ...init, headers }) : fetch(url, init);
}

async function record(kind: Kind, url: string, init: RequestInit & { headers: Headers }): Promise<Response> {
  const { method = "GET", headers } = init;
  const isLive = headers.get("accept") === "text/event-stream";
  const [turn, start] = [isLive ? undefined : ++started[kind], performance.now()];

  function keep(answer: Omit<Exchange, "method" | "url">): void {
    // A slow answer must not replace that of a later request. A stream is current until it is aborted.
    if ((!isLive && turn !== started[kind]) || init.signal?.aborted) return;
    latest[kind] = { method, url, ...answer };
    for (const listener of listeners) listener();
  }

  try {
    const response = await fetch(url, init);
    const { status } = response;
    const trace = JSON.parse(response.headers.get(TRACE_HEADER) ?? "null") ?? undefined;
    const milliseconds = performance.now() - start;
    if (isLive && response.ok)
      return tapped(response, (body, updates) => keep({ status, milliseconds, trace, body, updates }));
    keep({ status, body: await response.clone().text(), milliseconds: performance.now() - start, trace });
    return response;
  } catch (error) {
    keep({ status: 0, body: "", milliseconds: performance.now() - start });
    throw error;
  }
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export const useLatestRead = (): Exchange | undefined => useSyncExternalStore(subscribe, () => latest.read);

export const latestWrite = (): Exchange | undefined => latest.write;
