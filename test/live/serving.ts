import { afterEach } from "bun:test";
import { createLiveClient } from "elysia-jsonapi/live";
import { bearer, openDesk } from "../concurrency/desk.ts";
import type { StoreKind } from "../support/databases.ts";

export const STREAM = { accept: "text/event-stream" };

/** Waits until a condition holds. The limit only keeps a failure from hanging. */
export async function until(condition: () => unknown): Promise<void> {
  for (const start = performance.now(); !(await condition()); await Bun.sleep(2))
    if (performance.now() - start > 20_000) throw new Error(`Never true: ${condition}`);
}

/** Returns a function that serves the desk on loopback, with live queries, until the test ends. */
export function liveDesks() {
  const stops: (() => unknown)[] = [];
  afterEach(async () => {
    for (const stop of stops.splice(0).reverse()) await stop();
  });

  return async (kind: StoreKind = "memory", options = {}, extend = (api) => api) => {
    /** `reads` counts the runs of queries, and `connections` the streams that were asked for. */
    const state = { reads: 0, connections: 0, isDown: false };
    const desk = await openDesk(kind, { live: { interval: 1 }, ...options }, (api) =>
      extend(api).onEvent(({ operation }) => ["list", "get"].includes(operation) && state.reads++),
    );
    const server = Bun.serve({
      hostname: "127.0.0.1",
      port: 0,
      fetch(request) {
        if (request.headers.get("accept") === STREAM.accept) state.connections++;
        return state.isDown ? new Response("Bad gateway", { status: 502 }) : desk.app.handle(request);
      },
    });
    const leaving = new AbortController();
    stops.push(async () => {
      leaving.abort();
      await desk.api.close();
      await server.stop(true);
    });
    const url = server.url.origin;
    const liveWith = (more = {}): any => createLiveClient(url, { headers: bearer("ada"), ...more });

    /** Gathers what a watch yields. `next()` is the first result that has not been taken yet. */
    function follow(start: (options: { signal: AbortSignal }) => AsyncIterable<any>) {
      const results: any[] = [];
      const ended: Promise<any> = (async () => {
        for await (const result of start({ signal: leaving.signal })) results.push(result);
      })().catch((error) => error);
      return { results, ended, next: () => until(() => results.length > 0).then(() => results.shift()) };
    }

    /** A stream as it is on the wire. `events` leaves out heartbeats. */
    async function listen(path: string, token = "ada") {
      const own = new AbortController();
      const signal = AbortSignal.any([own.signal, leaving.signal]);
      const response = await fetch(url + path, { headers: { ...STREAM, ...bearer(token) }, signal });
      let text = "";
      const ended = (async () => {
        for await (const chunk of response.body) text += Buffer.from(chunk);
      })().catch(() => {});
      const events = () =>
        text
          .split("\n\n")
          .slice(0, -1)
          .filter((block) => block !== ":");
      return { response, ended, events, text: () => text, leave: () => own.abort() };
    }

    return { ...desk, state, url, port: server.port, live: liveWith(), liveWith, follow, listen, stops };
  };
}
