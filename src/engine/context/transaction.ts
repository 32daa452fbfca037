import { promised, sleep } from "../../runtime/promises.ts";
import type { Resource } from "../../schema/graph.ts";
import { Queue } from "../../store/queue.ts";
import type { Store } from "../../store/store.ts";
import { Unavailable } from "../../store/store.ts";
import type { Session } from "./session.ts";

/** What one attempt at a transaction has done, in its savepoints too. */
interface Trail {
  /** After a hook, a handler or an action has run, the transaction is never run again: they may have had effects. */
  userCodeRan: boolean;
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
  state: "open" | "committed" | "rolled back";
}

type Work<T> = (session: Session) => Promise<T>;

const ATTEMPTS = 4;

/** A `db` that outlives its transaction, as in an after-commit callback, goes on outside of it. */
export function transactionOf(session: Session): Transaction | undefined {
  let { transaction } = session;
  while (transaction?.state === "committed") transaction = transaction.parent;
  if (transaction?.state === "rolled back") throw new Error("This db belongs to a transaction that was rolled back.");
  return transaction;
}

/** Notes that the transaction changes these resources, for live queries. */
export function noteChanged(session: Session, resources: readonly Resource[]): void {
  const changed = transactionOf(session)?.trail.changed;
  for (const { table } of resources) changed?.add(table);
}

/** Called before code runs that may have effects outside the database. */
export function enterUserCode(session: Session): void {
  const transaction = transactionOf(session);
  if (transaction) transaction.trail.userCodeRan = true;
}

/** The write stands whatever a callback does, so a failure is logged and not answered with. */
async function runCallbacks({ runtime }: Session, callbacks: readonly (() => unknown)[]): Promise<void> {
  for (const callback of callbacks) await promised(callback).catch((error) => runtime.report(error));
}

export function afterCommit(session: Session, callback: () => unknown): void {
  const transaction = transactionOf(session);
  if (transaction) transaction.afterCommit.push(callback);
  else void runCallbacks(session, [callback]);
}

/** Runs `work` once the calls that were made before it in this transaction have ended. */
export function inTurn<T>(session: Session, work: Work<T>): Promise<T> {
  const parent = transactionOf(session);
  if (!parent) return work(session);
  const turn: Transaction = { ...parent, parent, turns: new Queue() };
  const run = (): Promise<T> => work({ ...session, transaction: turn });
  return parent.turns.run(run).finally(() => Object.assign(turn, { state: "committed" }));
}

function withAll<T>(stores: readonly Store[], work: (bound: Store[]) => Promise<T>, bound: Store[] = []): Promise<T> {
  const store = stores[bound.length];
  return store ? store.transaction((next) => withAll(stores, work, [...bound, next])) : work(bound);
}

async function attempt<T>(
  session: Session,
  trail: Trail,
  parent: Transaction | undefined,
  work: Work<T>,
): Promise<[T, Transaction]> {
  let own: Transaction | undefined;
  try {
    const result = await withAll(parent?.stores ?? session.runtime.stores, (stores) => {
      own = { parent, stores, trail, afterCommit: [], turns: new Queue(), state: "open" };
      return work({ ...session, transaction: own });
    });
    return [result, Object.assign(own as Transaction, { state: "committed" as const })];
  } catch (error) {
    if (own) own.state = "rolled back";
    throw error;
  }
}

/** Runs `work` again if it lost out to another transaction, while that is safe. */
export async function retry<T>(work: () => Promise<T>, isSafe: () => boolean = () => true): Promise<T> {
  for (let tried = 1; ; tried++) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof Unavailable && error.contended && isSafe()) || tried >= ATTEMPTS) throw error;
      await sleep(Math.random() * 10 * 2 ** tried);
    }
  }
}

/** Runs `work` in a transaction, or in a savepoint if there is one already. */
export async function transact<T>(session: Session, work: Work<T>): Promise<T> {
  const parent = transactionOf(session);
  if (parent) {
    const [result, own] = await parent.turns.run(() => attempt(session, parent.trail, parent, work));
    parent.afterCommit.push(...own.afterCommit);
    return result;
  }
  const { stores, changes } = session.runtime;
  const announced: Work<T> = async (inner) => {
    const result = await work(inner);
    await changes?.announce(inner.transaction?.stores[0], trail.changed);
    return result;
  };
  let trail: Trail;
  const [result, own] = await retry(
    () => {
      trail = { userCodeRan: false, changed: new Set() };
      return attempt(session, trail, undefined, changes ? announced : work);
    },
    // With several stores, one may have committed already.
    () => !trail.userCodeRan && stores.length === 1,
  );
  changes?.committed(own.trail.changed);
  if (own.afterCommit.length > 0) await runCallbacks(session, own.afterCommit);
  return result;
}

/** Runs `work` in the open transaction, whose owner undoes it if it fails, or else in a new one. */
export const inTransaction = <T>(session: Session, work: Work<T>): Promise<T> =>
  transactionOf(session) ? work(session) : transact(session, work);
