import { sleep } from "../../runtime/promises.ts";
import { demand } from "../../schema/schema-error.ts";
import type { ChangeFeed } from "../store.ts";

/** How long a connection may be silent before it is asked whether it is still there. */
const PING = 10_000;
const LONGEST_PAUSE = 2000;

/** Listens on one connection until that fails or the signal aborts. */
async function listenOnce(
  url: string,
  channel: string,
  hear: (payload?: string) => void,
  signal: AbortSignal,
): Promise<void> {
  // biome-ignore lint/suspicious/noTsIgnore: a Git install is compiled from this source, perhaps without this package
  // @ts-ignore
  const { Client } = await import("pg");
  const client = new Client({
    connectionString: url,
    connectionTimeoutMillis: PING,
    query_timeout: PING,
    keepAlive: true,
  });
  const { promise: ended, resolve: end } = Promise.withResolvers<unknown>();
  client
    .on("error", end)
    .on("end", end)
    .on("notification", ({ payload }: { payload?: string }) => hear(payload));
  signal.addEventListener("abort", end);
  const ping = setInterval(() => client.query("SELECT 1").catch(end), PING);
  try {
    await client.connect();
    await client.query(`LISTEN ${client.escapeIdentifier(channel)}`);
    // Whatever was sent before this moment is lost.
    hear();
    if (!signal.aborted) await ended;
  } finally {
    clearInterval(ping);
    signal.removeEventListener("abort", end);
    client.end().catch(() => {});
  }
}

/**
 * Carries changes between replicas with PostgreSQL's LISTEN and NOTIFY: `live: { feed: postgresFeed(url) }`.
 * It holds one connection of its own while there are live queries, so the URL must not be a transaction pooler's.
 */
export function postgresFeed(url: string, { channel = "elysia_jsonapi" }: { channel?: string } = {}): ChangeFeed {
  demand(/^postgres(ql)?:\/\//.test(url), 'postgresFeed() needs a URL such as "postgres://user@localhost/app".');
  return {
    channel,
    listen(hear, report) {
      const stopping = new AbortController();
      void (async () => {
        for (let failures = 0; !stopping.signal.aborted; await sleep(Math.min(LONGEST_PAUSE, 50 * 2 ** failures))) {
          try {
            await listenOnce(url, channel, hear, stopping.signal);
            failures = 0;
          } catch (error) {
            if (failures++ === 0) report(error);
          }
        }
      })();
      return () => stopping.abort();
    },
  };
}
