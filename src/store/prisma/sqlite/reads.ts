import { BoundedCache } from "../../../query/bounded-cache.ts";
import type { Awaitable } from "../../../schema/types.ts";
import { within } from "../time-limits.ts";
import type { Connection } from "./connection.ts";
import { type AnyConnection, WorkerConnection } from "./worker-connection.ts";
import { type Address, workers } from "./workers.ts";

/** What is known of a statement's speed. */
interface Standing {
  /** How many quick runs in a worker it still needs before it may run in the main thread. */
  probation: number;
  isSlow: boolean;
}

const REMEMBERED = 2000;

/** Past either of these, other values could make a statement that has been quick very slow. */
const [MOST_SELECTS, MOST_VALUES] = [10, 40];

/** The milliseconds that a read may block the process for. Its rows cost the main thread wherever they come from. */
const allowance = (rows: number): number => 10 + rows / 200;

/** The store's own reads, by their first alias. An app's SQL may count on its connection, as `changes()` does. */
const OF_THE_STORE = /" t0\b/;

function firstStanding(sql: string): Standing {
  const isSlow = sql.split("SELECT ").length - 1 > MOST_SELECTS || sql.split("?").length - 1 > MOST_VALUES;
  return { isSlow, probation: isSlow ? Number.POSITIVE_INFINITY : 1 };
}

type Read<Result> = (connection: AnyConnection) => Awaitable<Result>;

/**
 * Chooses the thread for each read. `bun:sqlite` blocks its thread and cannot be interrupted, and a worker costs more
 * than a quick read does. So a statement runs in a worker until it has shown itself to be quick.
 */
export class Reads {
  private readonly standings = new BoundedCache<Standing>(REMEMBERED);
  private readonly address: Address;

  constructor(path: string) {
    this.address = { key: crypto.randomUUID(), path, pragmas: "PRAGMA query_only = ON" };
  }

  /** Runs a read of what is committed, on `local` or in a worker. Only the wait for a worker can have a time limit. */
  run<Result>(sql: string, local: Connection, read: Read<Result>, timeout?: number): Awaitable<Result> {
    let standing = this.standings.get(sql);
    if (!standing && !OF_THE_STORE.test(sql)) return read(local);
    standing ??= this.standings.set(sql, firstStanding(sql));
    if (standing.probation > 0) return this.inWorker(standing, read, timeout);
    const start = performance.now();
    const result = read(local);
    const milliseconds = performance.now() - start;
    // The longer it has held others up, the longer it takes to be trusted again.
    if (milliseconds > allowance(local.lastRowCount)) standing.probation = Math.ceil((milliseconds / 10) ** 2);
    return result;
  }

  close(): Promise<void> {
    return workers.close(this.address);
  }

  /** A statement that passes the time limit runs on to its end, but nobody waits for it. */
  private inWorker<Result>(standing: Standing, read: Read<Result>, timeout: number | undefined): Promise<Result> {
    const late = new AbortController();
    const work = async (): Promise<Result> => {
      using lease = await workers.lease(standing.isSlow, late.signal);
      const connection = new WorkerConnection(lease.worker, this.address);
      const result = await read(connection);
      standing.isSlow = connection.lastMilliseconds > allowance(connection.lastRowCount);
      standing.probation = standing.isSlow ? Math.max(standing.probation, 2) : standing.probation - 1;
      return result;
    };
    return timeout === undefined ? work() : within(timeout, work(), (error) => late.abort(error));
  }
}
