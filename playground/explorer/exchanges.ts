import { useSyncExternalStore } from "react";
import { TRACE_HEADER, type Trace } from "./trace.ts";

/** A request as it went over the wire, which the client's results leave out. */
export interface Exchange {
  method: string;
  url: string;
  /** 0 if no response came. */
  status: number;
  body: string;
  milliseconds: number;
  trace?: Trace;
}

type Kind = "read" | "write";

const latest: Partial<Record<Kind, Exchange>> = {};
const started: Record<Kind, number> = { read: 0, write: 0 };
const listeners = new Set<() => void>();

/** A `fetch` that keeps the latest traced read and the latest traced write. */
export async function recordingFetch(url: string, init: RequestInit): Promise<Response> {
  if (!new Headers(init.headers).has(TRACE_HEADER)) return fetch(url, init);
  const { method = "GET" } = init;
  const kind = method === "GET" ? "read" : "write";
  const [turn, start] = [++started[kind], performance.now()];

  function keep(answer: Pick<Exchange, "status" | "body" | "trace">): void {
    // A slow answer must not replace that of a later request.
    if (turn !== started[kind] || init.signal?.aborted) return;
    latest[kind] = { method, url, milliseconds: performance.now() - start, ...answer };
    for (const listener of listeners) listener();
  }

  try {
    const response = await fetch(url, init);
    const trace = JSON.parse(response.headers.get(TRACE_HEADER) ?? "null") ?? undefined;
    keep({ status: response.status, body: await response.clone().text(), trace });
    return response;
  } catch (error) {
    keep({ status: 0, body: "" });
    throw error;
  }
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export const useLatestRead = (): Exchange | undefined => useSyncExternalStore(subscribe, () => latest.read);

export const latestWrite = (): Exchange | undefined => latest.write;
