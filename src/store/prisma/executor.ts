import { Decimal } from "@prisma/client/runtime/client";
import { giveTurn, isTurnDue } from "../../query/event-loop.ts";
import { isObserved, observe, unobserved } from "../../query/events.ts";
import type { Awaitable } from "../../schema/types.ts";
import { Queue } from "../queue.ts";
import { Unavailable } from "../store.ts";
import type { Dialect, Provider } from "./dialects/dialect.ts";
import { type Driver, drivers, offeredThrough, type Run } from "./direct.ts";
import { commitFailure, failure } from "./failures.ts";
import { adapterOf } from "./internals.ts";
import type { OwnTransaction } from "./lending.ts";
import { withoutPrisma } from "./lending.ts";
import type { RawRow } from "./projection.ts";
import type { Compiled } from "./sources.ts";
import { LONGEST_TIMER, timeLimitPassed, within } from "./time-limits.ts";

/** The part of a generated `PrismaClient` that the store needs besides its models. */
export interface PrismaClientLike {
  $queryRawUnsafe(text: string, ...values: unknown[]): PromiseLike<unknown>;
  $executeRawUnsafe(text: string, ...values: unknown[]): PromiseLike<unknown>;
}

interface Transactional {
  $transaction<T>(work: (client: PrismaClientLike) => Promise<T>, options: object): Promise<T>;
}

type Models = Record<string, Record<string, (args: object) => PromiseLike<unknown>>>;

export interface ExecutorSettings {
  readonly provider: Provider;
  readonly dialect: Dialect;
  /** The client's adapter, if statements may go straight to it. */
  readonly adapter?: object;
  readonly statementTimeout: number;
  readonly transactionTimeout: number;
}

/** What a transaction shares with its savepoints. */
interface Progress extends Partial<Pick<OwnTransaction<PrismaClientLike>, "lentClient">> {
  /** Present if its statements may skip Prisma. */
  direct?: Run;
  /** The failure that has made the transaction useless, if one has. */
  spoiltBy?: unknown;
  /** When its time is up. A timer alone would not do: it may not get a turn before the commit. */
  deadline?: number;
  /** Set once it is to be rolled back whole. */
  isOver?: boolean;
  /** The calls that the database has not answered, whether or not anyone still waits for them. */
  readonly running: Set<Promise<unknown>>;
}

/** Prisma would send null for an infinity, which a cursor can hold. */
const rawValue = (value: unknown): unknown =>
  typeof value === "number" && !Number.isFinite(value) ? new Decimal(value) : value;

/** Runs statements and transactions on a Prisma client, within time limits and in view of observers. */
export class Executor {
  private readonly writers = new Queue();
  private inUtc?: Awaitable<boolean>;

  constructor(
    private readonly settings: ExecutorSettings,
    private readonly client: PrismaClientLike,
    /** How many transactions and savepoints are open. */
    readonly depth = 0,
    private readonly progress: Progress = { running: new Set() },
  ) {}

  /** Present if the client is on one of this package's adapters, and nobody would notice Prisma being skipped. */
  get driver(): Driver | undefined {
    return this.settings.adapter && drivers.get(this.settings.adapter);
  }

  rows({ text, values }: Compiled, kind: "read" | "write" = "read"): Promise<RawRow[]> {
    const direct = this.depth === 0 ? this.driver?.[kind] : this.progress.direct;
    if (direct && this.depth === 0 && kind === "read")
      return this.run(text, () => direct(text, values, this.settings.statementTimeout));
    if (direct) return this.limited(text, () => direct(text, values));
    return this.limited(text, () => this.client.$queryRawUnsafe(text, ...values.map(rawValue))).then((rows) =>
      (rows as object[]).map(Object.values),
    );
  }

  /** A write outside any transaction. It returns no rows, having done nothing, if the schema is of another edition. */
  writeIf(edition: unknown, compiled: Compiled): Promise<RawRow[]> {
    const write = this.driver?.writeIf;
    const { text, values } = compiled;
    return write ? this.limited(text, () => write(edition, text, values)) : this.rows(compiled, "write");
  }

  /** A read about the database itself, which belongs to no request. */
  unobserved(query: Compiled): Promise<RawRow[]> {
    return unobserved(() => this.rows(query));
  }

  execute({ text, values }: Compiled): Promise<unknown> {
    const { direct } = this.progress;
    return this.limited(text, () => direct?.(text, values) ?? this.client.$executeRawUnsafe(text, ...values));
  }

  call<Result>(model: string, method: string, args: object): Promise<Result> {
    const call = (client: PrismaClientLike): PromiseLike<Result> =>
      (client as unknown as Models)[model]?.[method]?.(args) as PromiseLike<Result>;
    return this.limited(
      `prisma.${model}.${method}`,
      () => this.progress.lentClient?.().then(call) ?? call(this.client),
    );
  }

  /** MySQL's named lock belongs to the connection, so it is given back even if the transaction has failed. */
  async withNamedLock<T>(name: string, work: () => Promise<T>): Promise<T> {
    const seconds = Math.ceil(this.settings.statementTimeout / 1000);
    try {
      await this.rows({ text: `SELECT GET_LOCK(?, ${seconds}) AS had`, values: [name] });
      return await work();
    } finally {
      await this.client.$queryRawUnsafe("SELECT RELEASE_LOCK(?) AS had", name).then(undefined, () => {});
    }
  }

  /** Whether Prisma's models get times with a zone right. Its `pg` adapter does only in a session that is in UTC. */
  isInUtc(): Awaitable<boolean> {
    const probe =
      "SELECT extract(timezone FROM now()) = 0 AND extract(timezone FROM now() + interval '6 months') = 0 AS utc";
    this.inUtc ??=
      this.settings.provider !== "postgresql"
        ? true
        : this.unobserved({ text: probe, values: [] }).then(
            (rows) => {
              this.inUtc = rows[0]?.[0] === true;
              return this.inUtc;
            },
            (error) => {
              this.inUtc = undefined;
              throw error;
            },
          );
    return this.inUtc;
  }

  async transaction<T>(work: (executor: Executor) => Promise<T>): Promise<T> {
    if (this.depth > 0) return this.savepoint(work);
    const { settings } = this;
    const { dialect, transactionTimeout: timeout } = settings;
    const inUtc = await this.isInUtc();
    const abandoned = Promise.withResolvers<never>();
    let thrown: unknown;
    let committed: { result: T } | undefined;
    const inside = async (client: PrismaClientLike, own?: OwnTransaction<PrismaClientLike>): Promise<T> => {
      const executor = new Executor(settings, client, 1, { ...own, running: new Set() });
      const { progress } = executor;
      try {
        if (this.driver && !own) progress.direct = await offeredThrough((text) => client.$executeRawUnsafe(text));
        if (!inUtc) await executor.execute({ text: "SET LOCAL TIME ZONE 'UTC'", values: [] });
        progress.deadline = performance.now() + timeout;
        const result = await within(timeout, work(executor));
        executor.checkDeadline();
        // A hook may have caught the failure, and PostgreSQL would answer the COMMIT by silently rolling back.
        if (progress.spoiltBy) throw progress.spoiltBy;
        // libsql keeps a transaction open, and the file locked, if its own commit fails on a deferred key.
        if (!own && adapterOf(this.client)?.adapterName === "@prisma/adapter-libsql") {
          await client.$executeRawUnsafe("COMMIT").then(undefined, (error) => Promise.reject(commitFailure(error)));
          // Prisma's own commit then fails, for want of a transaction.
          committed = { result };
        }
        return result;
      } catch (error) {
        thrown = error;
        progress.spoiltBy ??= error;
        progress.isOver = true;
        // The ROLLBACK has to wait for a statement that is stuck, but the caller need not.
        if (error instanceof Unavailable && !error.contended) abandoned.reject(error);
        // One call to a model can be several statements, and any that came after the ROLLBACK would stand.
        await Promise.allSettled(progress.running);
        throw error;
      }
    };
    // Prisma's limit on a transaction is turned off, in favour of ours.
    const options = { maxWait: timeout, timeout: LONGEST_TIMER, isolationLevel: dialect.isolationLevel };
    const viaPrisma = <R>(body: (client: PrismaClientLike) => Promise<R>): Promise<R> =>
      (this.client as unknown as Transactional).$transaction(body, options);
    const { driver } = this;
    const run = (): Promise<T> =>
      (driver?.begin
        ? withoutPrisma<PrismaClientLike, T>(driver.begin(), timeout, viaPrisma, (own) => inside(this.client, own))
        : viaPrisma(inside)
      ).catch((error) => (committed ? committed.result : Promise.reject(thrown ?? commitFailure(error))));
    // Waiting here and not in the adapter keeps a burst of writes from running into `maxWait`.
    return Promise.race([dialect.singleWriter ? this.writers.run(run) : run(), abandoned.promise]);
  }

  private async savepoint<T>(work: (executor: Executor) => Promise<T>): Promise<T> {
    const name = `SAVEPOINT jsonapi_${this.depth}`;
    const execute = (text: string): Promise<unknown> => this.execute({ text, values: [] });
    await execute(name);
    try {
      const result = await work(new Executor(this.settings, this.client, this.depth + 1, this.progress));
      await execute(`RELEASE ${name}`);
      return result;
    } catch (error) {
      // After a deadlock or a lost connection there may be no savepoint left, and the whole transaction has to fail.
      if (this.progress.spoiltBy instanceof Unavailable || this.progress.isOver) throw error;
      this.progress.spoiltBy = undefined;
      // SQLite's RAISE(ROLLBACK) and ON CONFLICT ROLLBACK end the whole transaction, and leave no savepoint.
      await execute(`ROLLBACK TO ${name}`).catch((failed) => {
        this.progress.spoiltBy = this.settings.provider === "sqlite" ? error : failed;
        throw this.progress.spoiltBy;
      });
      await execute(`RELEASE ${name}`);
      throw error;
    }
  }

  private checkDeadline(): void {
    const { progress, settings } = this;
    if (progress.deadline !== undefined && performance.now() > progress.deadline)
      progress.spoiltBy ??= timeLimitPassed(settings.transactionTimeout);
  }

  private limited<T>(text: string, work: () => PromiseLike<T>): Promise<T> {
    return this.run(text, () => {
      this.checkDeadline();
      const { spoiltBy, running } = this.progress;
      // MySQL ends a transaction that loses a deadlock, and would commit each later statement on its own.
      if (spoiltBy) return Promise.reject(spoiltBy);
      const call = Promise.resolve(work());
      const forget = (): unknown => running.delete(call);
      running.add(call);
      call.then(forget, forget);
      return within(this.settings.statementTimeout, call);
    });
  }

  private run<T>(text: string, work: () => Promise<T>): Promise<T> {
    const classified = (): Promise<T> =>
      work().catch((cause) => {
        const error = cause instanceof Unavailable ? cause : failure(cause);
        if (this.depth > 0 && (error instanceof Unavailable || this.settings.provider === "postgresql"))
          this.progress.spoiltBy ??= error;
        throw error;
      });
    const start = (): Promise<T> =>
      isObserved() ? observe({ kind: "statement", system: this.settings.provider, text }, classified) : classified();
    // SQLite answers without a pause.
    return this.settings.provider === "sqlite" && isTurnDue() ? giveTurn().then(start) : start();
  }
}
