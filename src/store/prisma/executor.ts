import { isObserved, observe } from "../../query/events.ts";
import { Queue } from "../queue.ts";
import { Unavailable } from "../store.ts";
import type { Dialect, Provider } from "./dialects/dialect.ts";
import { directReads } from "./direct.ts";
import { failure } from "./failures.ts";
import type { RawRow } from "./projection.ts";
import type { Compiled } from "./sources.ts";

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
  /** The client's adapter, if reads may go straight to it. */
  readonly adapter?: object;
  readonly statementTimeout: number;
  readonly transactionTimeout: number;
}

/** Stops waiting after some time. Only the database itself can stop the work. */
function within<T>(milliseconds: number, work: PromiseLike<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const late = (): void =>
      reject(new Unavailable({ cause: new Error(`The time limit of ${milliseconds} ms was passed.`) }));
    const timer = setTimeout(late, milliseconds);
    work.then(resolve, reject).then(() => clearTimeout(timer));
  });
}

/** Runs statements and transactions on a Prisma client, within time limits and in view of observers. */
export class Executor {
  private readonly writers = new Queue();
  private inUtc?: Promise<boolean>;

  constructor(
    private readonly settings: ExecutorSettings,
    private readonly client: PrismaClientLike,
    /** How many transactions and savepoints are open. */
    readonly depth = 0,
    /** The failure that has made the transaction useless, if one has. */
    private readonly spoilt: { by?: unknown } = {},
  ) {}

  rows({ text, values }: Compiled): Promise<RawRow[]> {
    const { adapter } = this.settings;
    const direct = this.depth === 0 && adapter && directReads.get(adapter);
    if (direct) return this.run(text, () => direct(text, values));
    return this.limited(text, () => this.client.$queryRawUnsafe(text, ...values)).then((rows) =>
      (rows as object[]).map(Object.values),
    );
  }

  execute({ text, values }: Compiled): Promise<unknown> {
    return this.limited(text, () => this.client.$executeRawUnsafe(text, ...values));
  }

  call<Result>(model: string, method: string, args: object): Promise<Result> {
    const delegate = (this.client as unknown as Models)[model];
    return this.limited(`prisma.${model}.${method}`, () => delegate?.[method]?.(args) as PromiseLike<Result>);
  }

  /** Whether Prisma's models get times with a zone right. Its `pg` adapter does only in a session that is in UTC. */
  isInUtc(): Promise<boolean> {
    const probe =
      "SELECT extract(timezone FROM now()) = 0 AND extract(timezone FROM now() + interval '6 months') = 0 AS utc";
    this.inUtc ??=
      this.settings.provider !== "postgresql"
        ? Promise.resolve(true)
        : this.rows({ text: probe, values: [] }).then(
            (rows) => rows[0]?.[0] === true,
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
    let thrown: unknown;
    const inside = async (client: PrismaClientLike): Promise<T> => {
      const executor = new Executor(settings, client, 1);
      try {
        if (!inUtc) await executor.execute({ text: "SET LOCAL TIME ZONE 'UTC'", values: [] });
        const result = await within(timeout, work(executor));
        // A hook may have caught the failure, and PostgreSQL would answer the COMMIT by silently rolling back.
        if (executor.spoilt.by) throw executor.spoilt.by;
        return result;
      } catch (error) {
        thrown = error;
        throw error;
      }
    };
    // Prisma's own limit is later than ours, so that it is ours that ends a transaction whose hook hangs.
    const options = { maxWait: timeout, timeout: timeout + 1000, isolationLevel: dialect.isolationLevel };
    const run = (): Promise<T> =>
      (this.client as unknown as Transactional)
        .$transaction(inside, options)
        .catch((error) => Promise.reject(thrown ?? failure(error)));
    // Waiting here and not in the adapter keeps a burst of writes from running into `maxWait`.
    return dialect.singleWriter ? this.writers.run(run) : run();
  }

  private async savepoint<T>(work: (executor: Executor) => Promise<T>): Promise<T> {
    const name = `SAVEPOINT jsonapi_${this.depth}`;
    const execute = (text: string): Promise<unknown> => this.execute({ text, values: [] });
    await execute(name);
    try {
      const result = await work(new Executor(this.settings, this.client, this.depth + 1, this.spoilt));
      await execute(`RELEASE ${name}`);
      return result;
    } catch (error) {
      // After a deadlock or a lost connection there may be no savepoint left, and the whole transaction has to fail.
      if (this.spoilt.by instanceof Unavailable) throw error;
      await execute(`ROLLBACK TO ${name}`);
      await execute(`RELEASE ${name}`);
      this.spoilt.by = undefined;
      throw error;
    }
  }

  private limited<T>(text: string, work: () => PromiseLike<T>): Promise<T> {
    return this.run(text, () => within(this.settings.statementTimeout, work()));
  }

  private run<T>(text: string, work: () => Promise<T>): Promise<T> {
    const classified = (): Promise<T> =>
      work().catch((cause) => {
        const error = failure(cause);
        if (this.depth > 0 && (error instanceof Unavailable || this.settings.provider === "postgresql"))
          this.spoilt.by ??= error;
        throw error;
      });
    return isObserved()
      ? observe({ kind: "statement", system: this.settings.provider, text }, classified)
      : classified();
  }
}
