// Shared by the server and the browser, so it imports types only.
import type { ShopApi } from "../api.ts";

/** A request that has this header gets a `Trace`, as JSON, in the response header of the same name. */
export const TRACE_HEADER = "x-explorer-trace";

export interface Trace {
  /** The time in the API, from authentication to the finished document. */
  milliseconds: number;
  /** How many statements ran. `statements` stops short of that where they would not fit in a header. */
  count: number;
  statements: { text: string; milliseconds: number }[];
}

/** Browsers refuse a response with over 256 kB of headers. */
const MOST_CHARACTERS = 60_000;

const asciiJson = (value: unknown): string =>
  JSON.stringify(value).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);

/**
 * A DEMO: it shows the SQL of a request to anyone who asks. A header carries it, because a 204 has no document, and
 * because the explorer should show the very document that other clients get.
 */
export function withTraces(api: ShopApi): ShopApi {
  const running = new WeakMap<object, { start: number; statements: Trace["statements"] }>();
  return api
    .beforeRequest(({ request, context }) => {
      if (request.headers.has(TRACE_HEADER)) running.set(context, { start: performance.now(), statements: [] });
    })
    .onEvent((event, context) => {
      if (event.kind === "statement")
        running.get(context)?.statements.push({ text: event.text, milliseconds: event.milliseconds });
    })
    .afterResponse(({ context, headers }) => {
      const seen = context && running.get(context);
      if (!seen) return;
      let characters = 0;
      const statements = seen.statements.filter((each) => {
        characters += asciiJson(each).length;
        return characters <= MOST_CHARACTERS;
      });
      const trace: Trace = { milliseconds: performance.now() - seen.start, count: seen.statements.length, statements };
      headers.set(TRACE_HEADER, asciiJson(trace));
      headers.set("cache-control", "no-store");
    });
}
