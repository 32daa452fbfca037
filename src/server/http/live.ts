import { hash } from "node:crypto";
import { type Changes, EVERY_TABLE } from "../../engine/context/changes.ts";
import { jsonObject } from "../../protocol/json-text.ts";
import { JsonApiError } from "../../query/api-error.ts";
import { refusal } from "../../query/errors.ts";
import { overLimit } from "../../query/limits.ts";
import { sleep } from "../../runtime/promises.ts";
import { tokenIn } from "../builder/auth.ts";
import type { Exchange, Reply } from "./exchange.ts";
import { failureOf } from "./failure.ts";
import { Unadmitted } from "./host.ts";

export const EVENT_STREAM = "text/event-stream";

/** Bun closes a connection that is silent for ten seconds. */
const HEARTBEAT = 5000;

/** The pause before a query that found the database unavailable is run again. */
const RETRY = 500;

/** A timer for any longer would fire at once. */
const LONGEST_TIMER = 2 ** 31 - 1;

/**
 * One client's live query. After a change to a table that it read, the query is run again as that caller, and its
 * document is sent if it differs. So a caller hears only of what they could have fetched, and not even that something
 * else has changed. Nothing is queued: a query runs when the connection has taken the last document.
 */
class Watch {
  private tables = new Set<string>();
  /** What has changed since the latest run began. */
  private readonly changed = new Set<string>();
  private last = "";
  private ranAt = 0;
  private wake?: () => void;
  private isOver = false;
  private readonly stops: (() => unknown)[] = [];

  constructor(
    private readonly exchange: Exchange,
    private readonly read: (exchange: Exchange) => Promise<Reply>,
    private readonly always: readonly string[],
  ) {}

  async start(changes: Changes): Promise<Response> {
    const { setup, session, request } = this.exchange;
    const { maxAge, interval } = setup.live;
    const expiry = Number(tokenIn(session.context)?.claims.exp ?? Number.POSITIVE_INFINITY) * 1000;
    const timer = setTimeout(this.end, Math.max(0, Math.min(maxAge, expiry - Date.now(), LONGEST_TIMER)));
    this.stops.push(
      changes.listen((tables) => this.note(tables)),
      () => clearTimeout(timer),
      () => setup.lifecycle.streams.delete(this.end),
    );
    setup.lifecycle.streams.add(this.end);
    request.signal.addEventListener("abort", this.end);
    if (request.signal.aborted) this.end();
    let first: string | undefined = await this.run(this.exchange).catch((error) => {
      this.end();
      throw error;
    });
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      const event = first ?? (await this.next(interval));
      first = undefined;
      if (event) controller.enqueue(Buffer.from(event));
      else controller.close();
    };
    const headers = {
      "content-type": EVENT_STREAM,
      "cache-control": "no-store, no-transform",
      "x-accel-buffering": "no",
    };
    return new Response(new ReadableStream({ pull, cancel: this.end }, { highWaterMark: 0 }), { headers });
  }

  private readonly end = (): void => {
    this.isOver = true;
    for (const stop of this.stops.splice(0)) stop();
    this.wake?.();
  };

  private note(tables: ReadonlySet<string>): void {
    for (const table of tables) this.changed.add(table);
    if (this.isStale) this.wake?.();
  }

  private get isStale(): boolean {
    const { changed, tables } = this;
    return changed.size > 0 && (changed.has(EVERY_TABLE) || tables.has(EVERY_TABLE) || !changed.isDisjointFrom(tables));
  }

  /** The next event or a heartbeat, or nothing once the stream is to end. */
  private async next(interval: number): Promise<string | undefined> {
    const beat = Date.now() + HEARTBEAT;
    while (!this.isOver && Date.now() < beat) {
      if (!this.isStale) {
        const { promise, resolve } = Promise.withResolvers<void>();
        const timer = setTimeout(resolve, beat - Date.now());
        this.wake = resolve;
        await promise.finally(() => clearTimeout(timer));
        continue;
      }
      await sleep(Math.max(0, this.ranAt + interval - Date.now()));
      const event = await this.refresh();
      if (event) return event;
    }
    return this.isOver ? undefined : ":\n\n";
  }

  private async refresh(): Promise<string | undefined> {
    const { setup, reopen } = this.exchange;
    try {
      // The request is judged anew, so a right that was taken away ends the stream too.
      const event = this.isOver ? undefined : await this.run({ ...this.exchange, session: await reopen() });
      return this.isOver ? undefined : event;
    } catch (error) {
      if (error instanceof JsonApiError && error.status === 503) {
        this.changed.add(EVERY_TABLE);
        await sleep(RETRY);
        return undefined;
      }
      this.end();
      if (error instanceof Unadmitted) return undefined;
      return `event: error\ndata: ${jsonObject(failureOf(setup, error).document ?? {}).text}\n\n`;
    }
  }

  /** Runs the query. Returns its event unless the client has that already. */
  private async run(exchange: Exchange): Promise<string | undefined> {
    const tables = new Set(this.always);
    this.changed.clear();
    this.ranAt = Date.now();
    const { document = {}, response } = await this.read({
      ...exchange,
      session: { ...exchange.session, tablesRead: tables },
    });
    if (response)
      throw refusal("not_acceptable", "This action answers with a response of its own, so it cannot be live.", {
        header: "Accept",
      });
    const event = `data: ${jsonObject(document).text}\n\n`;
    const digest = hash("sha256", event, "base64");
    const isNew = digest !== this.last;
    [this.tables, this.last] = [tables, digest];
    return isNew ? event : undefined;
  }
}

/** Answers a read as server-sent events. `always` has the tables that it depends on whatever it reads. */
export function serveLive(
  exchange: Exchange,
  always: readonly string[],
  read: (exchange: Exchange) => Promise<Reply>,
): Promise<Response> {
  const { changes, lifecycle, limits } = exchange.setup;
  if (!changes)
    throw refusal("not_acceptable", "This API has no live queries. Its option `live` turns them on.", {
      header: "Accept",
    });
  if (lifecycle.streams.size >= limits.liveQueries) throw overLimit(limits, "liveQueries");
  return new Watch(exchange, read, always).start(changes);
}
