import type { ApiEvent } from "../query/events.ts";
import type { Setup } from "../server/builder/setup.ts";
import { steps } from "../server/builder/steps.ts";
import { TRACE_HEADER, type Trace } from "./settings.ts";

type Seen = { request: Request; context: object; headers: Headers };

/** Browsers refuse a response with over 256 kB of headers. */
const MOST_CHARACTERS = 60_000;

const asciiJson = (value: unknown): string =>
  JSON.stringify(value).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);

/**
 * Makes an API show the SQL of a request to whoever asks. A header carries it, because a 204 has no document, and
 * because the explorer should show the very document that other clients get.
 */
export function addTraces(setup: Setup): void {
  const running = new WeakMap<object, { start: number; statements: Trace["statements"] }>();
  const asking = (request: Request): boolean => request.headers.has(TRACE_HEADER);
  setup.beforeRequest.push((given) => {
    const { request, context } = given as Seen;
    if (asking(request)) running.set(context, { start: performance.now(), statements: [] });
  });
  steps.onEvent(setup, (event: ApiEvent, context: object) => {
    if (event.kind === "statement")
      running.get(context)?.statements.push({ text: event.text, milliseconds: event.milliseconds });
  });
  setup.afterResponse.push((given) => {
    const { request, context, headers } = given as Seen;
    const seen = context && asking(request) && running.get(context);
    if (!seen) return;
    running.delete(context);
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
