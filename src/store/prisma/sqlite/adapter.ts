import { resolve } from "node:path";
import type {
  IsolationLevel,
  SqlDriverAdapter,
  SqlMigrationAwareDriverAdapterFactory,
  SqlQuery,
  SqlResultSet,
  Transaction,
} from "@prisma/driver-adapter-utils";
import { DriverAdapterError } from "@prisma/driver-adapter-utils";
import { isSearch } from "../../../query/searching.ts";
import { sleep } from "../../../runtime/promises.ts";
import { demand, demandKnown, demandOptions } from "../../../schema/schema-error.ts";
import type { Awaitable } from "../../../schema/types.ts";
import { Queue } from "../../queue.ts";
import { type Driver, drivers, type Run } from "../direct.ts";
import { borrow } from "../lending.ts";
import { Connection } from "./connection.ts";
import { adapterError, codeOf, identity, isSelect, sqlitePath } from "./conversion.ts";
import { Reads } from "./reads.ts";
import { type CommittedRead, transactionOn } from "./transaction.ts";
import { type AnyConnection, WorkerConnection } from "./worker-connection.ts";
import { type Address, workers } from "./workers.ts";

export interface SqliteOptions {
  /** How many milliseconds to wait for another process that is writing. Default 10,000. */
  busyTimeout?: number;
  /** `"full"` (default) keeps every commit through a power cut. `"normal"` is faster, and may then lose the last ones. */
  synchronous?: "full" | "normal";
}

const MEMORY = ":memory:";

/** After one of these, another connection would not see what this one does, or could not open the file. */
const BINDS_TO_CONNECTION = /(^|;)\s*(ATTACH\b|CREATE\s+TEMP|PRAGMA\s+(\w+\.)?locking_mode\s*[=(])/i;

/** SQLite's own busy timeout would stop the whole process while it waits, so this waits between attempts instead. */
function patiently<T>(timeout: number, work: () => Awaitable<T>, deadline?: number): Promise<T> {
  const again = async (error: unknown): Promise<T> => {
    const end = deadline ?? performance.now() + timeout;
    if (!codeOf(error).startsWith("SQLITE_BUSY") || performance.now() > end) throw adapterError(error);
    await sleep(1 + Math.random() * 4);
    return patiently(timeout, work, end);
  };
  try {
    const result = work();
    return result instanceof Promise ? result.catch(again) : Promise.resolve(result);
  } catch (error) {
    return again(error);
  }
}

/**
 * Requests share one connection for writing, and take turns on it: a transaction holds it from start to end, so no
 * other write can join that. Meanwhile reads use a second connection, which sees only what has been committed.
 * What may be slow runs in a worker, on a connection of that worker's own.
 */
class SqliteAdapter implements SqlDriverAdapter, Driver {
  readonly provider = identity.provider;
  readonly adapterName = identity.adapterName;
  edition: unknown;
  private readonly turns = new Queue();
  private readonly reads: Reads;
  private reader?: Connection;
  private usesWorkers: boolean;

  constructor(
    private readonly address: Address,
    private readonly writer: Connection,
    private readonly busyTimeout: number,
    private readonly onClose: () => unknown,
  ) {
    this.reads = new Reads(address.path);
    this.usesWorkers = address.path !== MEMORY;
  }

  readonly read: Run = (text, values, timeout) =>
    patiently(this.busyTimeout, () => this.committed(text, this.forReading(), (on) => on.rows(text, values), timeout));

  readonly write: Run = (text, values) => this.atomically(() => this.writer.rows(text, values));

  readonly writeIf: Driver["writeIf"] = (edition, text, values) =>
    this.atomically(() => (this.noteEdition() === edition ? this.writer.rows(text, values) : []));

  async queryRaw(query: SqlQuery): Promise<SqlResultSet> {
    // A database in memory cannot have a second connection, so there a read waits for the transaction.
    if (isSelect(query.sql) && this.address.path !== MEMORY)
      return patiently(this.busyTimeout, () => this.committed(query.sql, this.forReading(), (on) => on.query(query)));
    this.noteState(query.sql);
    const work = (): SqlResultSet => this.writer.query(query);
    return /^(INSERT INTO|UPDATE `|DELETE FROM)/.test(query.sql) ? this.atomically(work) : this.inTurn(work);
  }

  executeRaw(query: SqlQuery): Promise<number> {
    this.noteState(query.sql);
    return this.inTurn(() => this.writer.execute(query));
  }

  executeScript(script: string): Promise<void> {
    this.noteState(script);
    return this.inTurn(() => this.writer.script(script), 0);
  }

  startTransaction(level?: IsolationLevel): Promise<Transaction> {
    if (level && level !== "SERIALIZABLE")
      return Promise.reject(new DriverAdapterError({ kind: "InvalidIsolationLevel", level }));
    const lent = borrow();
    return lent ? Promise.resolve(lent) : this.begin();
  }

  begin(): Promise<Transaction> {
    const inWorker = this.usesWorkers && isSearch();
    return new Promise((started, failed) => void this.turns.run(() => this.hold(inWorker, started)).catch(failed));
  }

  dispose(): Promise<void> {
    this.onClose();
    return this.turns.run(async () => {
      await this.reads.close();
      await workers.close(this.address);
      this.reader?.close();
      this.writer.close();
    });
  }

  private committed<T>(
    sql: string,
    local: Connection,
    read: (connection: AnyConnection) => Awaitable<T>,
    timeout?: number,
  ): Awaitable<T> {
    return this.usesWorkers ? this.reads.run(sql, local, read, timeout) : read(local);
  }

  /** Inside a transaction this takes no lock of its own, which is most of its cost. */
  noteEdition(): unknown {
    this.edition = this.writer.rows("PRAGMA schema_version", [])[0]?.[0];
    return this.edition;
  }

  private noteState(sql: string): void {
    if (BINDS_TO_CONNECTION.test(sql)) this.usesWorkers = false;
  }

  /** Opens a transaction, hands it to `started`, and resolves when it has ended. */
  private async hold(inWorker: boolean, started: (transaction: Transaction) => void): Promise<void> {
    const { writer } = this;
    using lease = inWorker ? await workers.lease(false) : undefined;
    const connection = lease ? new WorkerConnection(lease.worker, this.address) : writer;
    // A deferred transaction that reads and then writes fails at once if another process wrote in between.
    await patiently(this.busyTimeout, async () => {
      if (lease) await connection.run(`PRAGMA foreign_keys = ${writer.rows("PRAGMA foreign_keys", [])[0]?.[0]}`);
      if (lease) this.noteEdition();
      await connection.run("BEGIN IMMEDIATE");
      if (!lease) this.noteEdition();
    });
    const committed: CommittedRead | undefined = lease ? undefined : (sql, read) => this.committed(sql, writer, read);
    await new Promise<void>((release) => started(transactionOn(connection, release, committed)));
  }

  /** The writer's cache stays warm through writes, so it is the better reader whenever it is free. */
  private forReading(): Connection {
    if (!this.writer.inTransaction) return this.writer;
    this.reader ??= new Connection(this.address.path, "PRAGMA query_only = ON");
    return this.reader;
  }

  /** On its own, a statement that meets `RAISE(FAIL)` or `ON CONFLICT FAIL` commits what it has done until then. */
  private atomically<T>(work: () => T): Promise<T> {
    const { writer } = this;
    return this.inTurn(() => {
      if (writer.inTransaction) writer.run("ROLLBACK");
      writer.run("BEGIN IMMEDIATE");
      const result = work();
      writer.run("COMMIT");
      return result;
    });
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

/** A Prisma driver adapter on the runtime's own SQLite: `new PrismaClient({ adapter: sqlite("file:app.db") })`. */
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
    const address = { key: crypto.randomUUID(), path: path === MEMORY ? path : resolve(path), pragmas };
    const adapter = new SqliteAdapter(address, writer, busyTimeout, () => path !== MEMORY && drivers.delete(factory));
    await patiently(busyTimeout, () => adapter.noteEdition());
    if (path !== MEMORY) drivers.set(factory, adapter);
    return adapter;
  }
  const factory = { ...identity, connect: () => open(sqlitePath(url)), connectToShadowDb: () => open(MEMORY) };
  return factory;
}
