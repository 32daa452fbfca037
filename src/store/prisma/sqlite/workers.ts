import type { Worker } from "node:worker_threads";
import { SQLITE_IN_WORKER } from "../../../runtime/index.ts";
import { Unavailable } from "../../store.ts";

/** A connection as workers know it. Each opens its own, the first time that it is asked to use it. */
export interface Address {
  readonly key: string;
  readonly path: string;
  readonly pragmas: string;
}

/** A statement, and what is wanted of it: a store's rows, rows with their columns for Prisma, or a count of changes. */
export interface Job {
  readonly kind: "rows" | "result" | "changes";
  readonly sql: string;
  readonly values: readonly unknown[];
}

export interface Outcome {
  readonly rows: unknown[][];
  readonly names: string[];
  readonly declared: (string | null)[];
  readonly changes: number;
  readonly inTransaction: boolean;
  /** The time in SQLite, without the way there and back. */
  readonly milliseconds: number;
  /** If it failed, this and `inTransaction` are all that there is. */
  readonly error?: { readonly message: string };
}

const SOURCE = `
const { parentPort } = require("node:worker_threads");
const connections = new Map();

${SQLITE_IN_WORKER}

function open({ key, path, pragmas }) {
  const database = connect(path);
  try {
    database.script(pragmas);
  } catch (error) {
    database.close();
    throw error;
  }
  connections.set(key, database);
  return database;
}

function run(database, { kind, sql, values }) {
  const start = performance.now();
  const { rows, columns } = database.run(sql, values, kind !== "rows");
  const milliseconds = performance.now() - start;
  const changes = kind === "changes" ? database.run("SELECT changes()", [], false).rows[0][0] : 0;
  const [names, declared] = kind === "result" ? columns() : [[], []];
  return { rows, names, declared, changes, milliseconds };
}

parentPort.on("message", ({ address, job }) => {
  let outcome = {};
  try {
    if (job) outcome = run(connections.get(address.key) ?? open(address), job);
    else {
      connections.get(address.key)?.close();
      connections.delete(address.key);
    }
  } catch ({ name, message, code, errno, errcode }) {
    outcome = { error: { name, message, code, errno, errcode } };
  }
  parentPort.postMessage({ ...outcome, inTransaction: connections.get(address.key)?.inTransaction() === true });
});
`;

/** A thread that runs statements, in the order in which they are sent. It keeps the process alive only while it works. */
export class SqliteWorker {
  /** The keys of the connections that it may have open. */
  readonly opened = new Set<string>();
  isAlive = true;
  private readonly waiting: PromiseWithResolvers<Outcome>[] = [];

  constructor(private readonly thread: Worker) {
    const end = (cause: unknown): void => {
      this.isAlive = false;
      for (const { reject } of this.waiting.splice(0)) reject(new Unavailable({ cause }));
    };
    thread.on("error", end).on("exit", () => end(new Error("A SQLite worker has ended.")));
    thread.on("message", (outcome: Outcome) => {
      this.waiting.shift()?.resolve(outcome);
      if (this.waiting.length === 0) thread.unref();
    });
    thread.unref();
  }

  /** Without a job, it closes the connection. */
  send(address: Address, job?: Job): Promise<Outcome> {
    if (!this.isAlive) return Promise.reject(new Unavailable({ cause: new Error("A SQLite worker has ended.") }));
    const reply = Promise.withResolvers<Outcome>();
    this.thread.postMessage({ address, job });
    this.opened[job ? "add" : "delete"](address.key);
    this.waiting.push(reply);
    this.thread.ref();
    return reply.promise;
  }
}

/** A worker that is one borrower's alone until it is disposed of. */
export interface Lease extends Disposable {
  readonly worker: SqliteWorker;
}

const WORKERS = 4;

/** The workers that all SQLite adapters of the process share. Each is started when it is first needed. */
class Pool {
  private readonly all = new Set<SqliteWorker>();
  private readonly idle: SqliteWorker[] = [];
  private readonly queue = new Set<{ isSlow: boolean; start(): void }>();
  private busy = 0;
  private busySlow = 0;

  /** Work that is expected to be slow never takes the last worker, so it cannot hold up what is not. */
  async lease(isSlow: boolean, signal?: AbortSignal): Promise<Lease> {
    const { Worker } = await import("node:worker_threads");
    signal?.throwIfAborted();
    await new Promise<void>((start, fail) => {
      const entry = { isSlow, start };
      signal?.addEventListener("abort", () => this.queue.delete(entry) && fail(signal.reason));
      this.queue.add(entry);
      this.admit();
    });
    const worker = this.idle.pop() ?? new SqliteWorker(new Worker(SOURCE, { eval: true, execArgv: [] }));
    this.all.add(worker);
    const release = (): void => {
      if (worker.isAlive) this.idle.push(worker);
      else this.all.delete(worker);
      this.busy--;
      this.busySlow -= Number(isSlow);
      this.admit();
    };
    return { worker, [Symbol.dispose]: release };
  }

  /** Closes a connection in every worker. One that is at work does so afterwards, and is not waited for. */
  async close(address: Address): Promise<void> {
    for (const worker of this.all) {
      if (!worker.opened.has(address.key)) continue;
      const closed = worker.send(address).catch(() => {});
      if (this.idle.includes(worker)) await closed;
    }
  }

  private admit(): void {
    for (const entry of this.queue) {
      if (this.busy === WORKERS) return;
      if (entry.isSlow && this.busySlow === WORKERS - 1) continue;
      this.queue.delete(entry);
      this.busy++;
      this.busySlow += Number(entry.isSlow);
      entry.start();
    }
  }
}

export const workers = new Pool();
