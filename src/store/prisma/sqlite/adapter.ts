import type {
  IsolationLevel,
  SqlDriverAdapter,
  SqlMigrationAwareDriverAdapterFactory,
  SqlQuery,
  SqlResultSet,
  Transaction,
} from "@prisma/driver-adapter-utils";
import { DriverAdapterError } from "@prisma/driver-adapter-utils";
import { demand, demandKnown, demandOptions } from "../../../schema/schema-error.ts";
import { Queue } from "../../queue.ts";
import { type Driver, drivers, offering, type Run, transactionEnded } from "../direct.ts";
import { Connection } from "./connection.ts";
import { adapterError, codeOf } from "./conversion.ts";

export interface SqliteOptions {
  /** How many milliseconds to wait for another process that is writing. Default 10,000. */
  busyTimeout?: number;
  /** `"full"` (default) keeps every commit through a power cut. `"normal"` is faster, and may then lose the last ones. */
  synchronous?: "full" | "normal";
}

const identity = { provider: "sqlite", adapterName: "elysia-jsonapi/sqlite" } as const;

const MEMORY = ":memory:";

/** SQLite's own busy timeout would stop the whole process while it waits, so this waits between attempts instead. */
async function patiently<T>(timeout: number, work: () => T): Promise<T> {
  for (let deadline: number | undefined; ; await Bun.sleep(1 + Math.random() * 4)) {
    try {
      return work();
    } catch (error) {
      deadline ??= performance.now() + timeout;
      if (!codeOf(error).startsWith("SQLITE_BUSY") || performance.now() > deadline) throw adapterError(error);
    }
  }
}

/**
 * Requests share one connection for writing, and take turns on it: a transaction holds it from start to end, so no
 * other write can join that. Meanwhile reads use a second connection, which sees only what has been committed.
 */
class SqliteAdapter implements SqlDriverAdapter, Driver {
  readonly provider = identity.provider;
  readonly adapterName = identity.adapterName;
  private readonly turns = new Queue();
  private reader?: Connection;

  constructor(
    private readonly path: string,
    private readonly writer: Connection,
    private readonly busyTimeout: number,
    private readonly onClose: () => unknown,
  ) {}

  readonly read: Run = (text, values) => patiently(this.busyTimeout, () => this.forReading().rows(text, values));

  readonly write: Run = (text, values) => this.inTurn(() => this.writer.rows(text, values));

  async queryRaw(query: SqlQuery): Promise<SqlResultSet> {
    const isSelect =
      /^\s*SELECT\b/i.test(query.sql) ||
      (/^\s*WITH\b/i.test(query.sql) && !/\b(INSERT|UPDATE|DELETE|REPLACE)\b/i.test(query.sql));
    // A database in memory cannot have a second connection, so there a read waits for the transaction.
    if (!isSelect || this.path === MEMORY) return this.inTurn(() => this.writer.query(query));
    return patiently(this.busyTimeout, () => this.forReading().query(query));
  }

  executeRaw(query: SqlQuery): Promise<number> {
    return this.inTurn(() => this.writer.execute(query));
  }

  executeScript(script: string): Promise<void> {
    return this.inTurn(() => this.writer.script(script), 0);
  }

  startTransaction(level?: IsolationLevel): Promise<Transaction> {
    if (level && level !== "SERIALIZABLE")
      return Promise.reject(new DriverAdapterError({ kind: "InvalidIsolationLevel", level }));
    return new Promise((started, failed) => {
      const hold = async (): Promise<void> => {
        // A deferred transaction that reads and then writes fails at once if another process wrote in between.
        await patiently(this.busyTimeout, () => this.writer.run("BEGIN IMMEDIATE"));
        await new Promise<void>((release) => started(transactionOn(this.writer, release)));
      };
      this.turns.run(hold).catch(failed);
    });
  }

  dispose(): Promise<void> {
    this.onClose();
    return this.turns.run(async () => {
      this.reader?.close();
      this.writer.close();
    });
  }

  /** The writer's cache stays warm through writes, so it is the better reader whenever it is free. */
  private forReading(): Connection {
    if (!this.writer.inTransaction) return this.writer;
    this.reader ??= new Connection(this.path, "PRAGMA query_only = ON");
    return this.reader;
  }

  private inTurn<T>(work: () => T, timeout = this.busyTimeout): Promise<T> {
    return this.turns.run(async () => {
      try {
        return await patiently(timeout, work);
      } finally {
        // A transaction that raw SQL left open would take in the writes of other requests.
        if (this.writer.inTransaction) this.writer.run("ROLLBACK");
      }
    });
  }
}

function transactionOn(connection: Connection, release: () => void): Transaction {
  let isOpen = true;
  async function inside<T>(work: () => T): Promise<T> {
    // SQLite rolls back by itself after some errors, and what followed would be committed one statement at a time.
    if (!isOpen || !connection.inTransaction) throw transactionEnded();
    try {
      return work();
    } catch (error) {
      throw adapterError(error);
    }
  }
  async function end(): Promise<void> {
    if (!isOpen) return;
    isOpen = false;
    try {
      if (connection.inTransaction) connection.run("ROLLBACK");
    } finally {
      release();
    }
  }
  const direct: Run = (text, values) => inside(() => connection.rows(text, values));
  return offering(direct, {
    ...identity,
    options: { usePhantomQuery: true },
    queryRaw: (query) => inside(() => connection.query(query)),
    executeRaw: (query) => inside(() => connection.execute(query)),
    createSavepoint: (name) => inside(() => connection.run(`SAVEPOINT ${name}`)),
    rollbackToSavepoint: (name) => inside(() => connection.run(`ROLLBACK TO ${name}`)),
    releaseSavepoint: (name) => inside(() => connection.run(`RELEASE ${name}`)),
    commit: () => inside(() => connection.run("COMMIT")).finally(end),
    rollback: end,
  });
}

/** A Prisma driver adapter on `bun:sqlite`: `new PrismaClient({ adapter: sqlite("file:app.db") })`. */
export function sqlite(url: string, options: SqliteOptions = {}): SqlMigrationAwareDriverAdapterFactory {
  demandOptions(options, ["busyTimeout", "synchronous"], "sqlite()");
  const { busyTimeout = 10_000, synchronous = "full" } = options;
  demandKnown(synchronous, ["full", "normal"], "a value of `synchronous`");
  demand(
    typeof url === "string" && /^(?!(file:)?$|(?!file:)[a-z]{2,}:\/\/)/.test(url),
    'sqlite() needs a file, such as "file:app.db", or ":memory:".',
  );
  const pragmas = `PRAGMA journal_mode = WAL; PRAGMA synchronous = ${synchronous}; PRAGMA foreign_keys = ON`;
  async function open(path: string): Promise<SqlDriverAdapter> {
    const writer = await patiently(busyTimeout, () => new Connection(path, pragmas));
    const adapter = new SqliteAdapter(path, writer, busyTimeout, () => path !== MEMORY && drivers.delete(factory));
    if (path !== MEMORY) drivers.set(factory, adapter);
    return adapter;
  }
  const factory = { ...identity, connect: () => open(sqlitePath(url)), connectToShadowDb: () => open(MEMORY) };
  return factory;
}

/** The file that a URL names. */
export const sqlitePath = (url: string): string =>
  url.startsWith("file:") ? url.replace(/^file:(\/\/(?=\/))?|\?.*$/g, "") : url;
