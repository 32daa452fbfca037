import { Queue } from "../../store/queue.ts";
import { type Store, Unavailable } from "../../store/store.ts";

/** What one attempt at a transaction has done, in its savepoints too. */
export interface Trail {
  /** After a hook, a handler or an action has run, the transaction is never run again: they may have had effects. */
  userCodeRan: boolean;
  /** Set for an attempt that follows a failed shortcut, and must take none. */
  readonly careful: boolean;
  /** The tables that it may have changed. */
  readonly changed: Set<string>;
}

export interface Transaction {
  readonly parent?: Transaction;
  /** `Runtime.stores`, bound to this transaction. */
  readonly stores: readonly Store[];
  readonly trail: Trail;
  readonly afterCommit: (() => unknown)[];
  /** A transaction has one connection, and savepoints cannot overlap, so calls that start together take turns. */
  readonly turns: Queue;
  /** A `"bare"` one has not been started: it allows a single statement, and else has to be run again for real. */
  state: "bare" | "open" | "committed" | "rolled back";
}

/** Abandons an attempt that has changed nothing for good, to have it made again. */
export class Rerun extends Error {
  constructor(readonly careful: boolean) {
    super("The operation is run again.");
  }
}

const ATTEMPTS = 4;

const newTrail = (careful: boolean): Trail => ({ userCodeRan: false, careful, changed: new Set() });

export const bareTransaction = (stores: readonly Store[]): Transaction => ({
  stores,
  trail: newTrail(false),
  afterCommit: [],
  turns: new Queue(),
  state: "bare",
});

function withAll<T>(stores: readonly Store[], work: (bound: Store[]) => Promise<T>, bound: Store[] = []): Promise<T> {
  const store = stores[bound.length];
  return store ? store.transaction((next) => withAll(stores, work, [...bound, next])) : work(bound);
}

type Work<T> = (transaction: Transaction) => Promise<T>;

async function attempt<T>(
  stores: readonly Store[],
  trail: Trail,
  parent: Transaction | undefined,
  work: Work<T>,
): Promise<[T, Transaction]> {
  let own: Transaction | undefined;
  try {
    const result = await withAll(stores, (bound) => {
      own = { parent, stores: bound, trail, afterCommit: [], turns: new Queue(), state: "open" };
      return work(own);
    });
    return [result, Object.assign(own as Transaction, { state: "committed" as const })];
  } catch (error) {
    if (own) own.state = "rolled back";
    throw error;
  }
}

export async function savepoint<T>(parent: Transaction, work: Work<T>): Promise<T> {
  const [result, { afterCommit }] = await parent.turns.run(() => attempt(parent.stores, parent.trail, parent, work));
  parent.afterCommit.push(...afterCommit);
  return result;
}

/** Runs a transaction, and again if it lost out to another one while that is safe. */
export async function transact<T>(
  stores: readonly Store[],
  startsCareful: boolean,
  work: Work<T>,
): Promise<[T, Transaction]> {
  for (let tried = 1, careful = startsCareful; ; tried++) {
    const trail = newTrail(careful);
    try {
      return await attempt(stores, trail, undefined, work);
    } catch (error) {
      if (error instanceof Rerun && !careful) careful = true;
      // With several stores, one may have committed already.
      else if (
        !(error instanceof Unavailable && error.contended) ||
        trail.userCodeRan ||
        stores.length > 1 ||
        tried >= ATTEMPTS
      )
        throw error;
      else await Bun.sleep(Math.random() * 10 * 2 ** tried);
    }
  }
}
