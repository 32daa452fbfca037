import { DriverAdapterError, type Transaction } from "@prisma/driver-adapter-utils";
import type { RawRow } from "./projection.ts";

/** Runs one statement without Prisma. `timeout` is for a driver that has no time limit of its own. */
export type Run = (text: string, values: unknown[], timeout?: number) => Promise<RawRow[]>;

/** For statements outside any transaction. */
export type Driver = Readonly<Record<"read" | "write", Run>>;

/** What the adapters of this package offer while Prisma has them connected. */
export const drivers = new WeakMap<object, Driver>();

// Prisma does not say which of an adapter's transactions a client stands for. So the client sends this statement, and
// the transaction that gets it answers with a ticket where a count of rows would be. It never reaches the database.
const WHICH_TRANSACTION = "SELECT 1 WHERE 1 = 0 -- elysia-jsonapi: which transaction";
const tickets = new Map<number, Run>();
let lastTicket = 0;

export const transactionEnded = (): Error =>
  new DriverAdapterError({ kind: "TransactionAlreadyClosed", cause: "The transaction has ended." });

/** Lets a store run statements in an adapter's transaction. `run` must refuse them once that has ended. */
export function offering(run: Run, transaction: Transaction): Transaction {
  const execute = transaction.executeRaw.bind(transaction);
  transaction.executeRaw = async (query) => {
    if (query.sql !== WHICH_TRANSACTION) return execute(query);
    tickets.set(++lastTicket, run);
    return lastTicket;
  };
  return transaction;
}

/** What was offered for the transaction that `execute` sends its statements to. */
export async function offeredThrough(execute: (text: string) => PromiseLike<unknown>): Promise<Run | undefined> {
  const ticket = (await execute(WHICH_TRANSACTION)) as number;
  const run = tickets.get(ticket);
  tickets.delete(ticket);
  return run;
}

/** What is known of any adapter. Prisma's for `pg`, and ours, have their schema among their options. */
interface Adapter {
  readonly adapterName?: string;
  readonly options?: { readonly schema?: string };
}

interface Internals {
  /** The client of a transaction lacks this. */
  $connect?: unknown;
  _engineConfig?: { adapter?: Adapter; logQueries?: boolean; sqlCommenters?: readonly unknown[] };
  _extensions?: { isEmpty?(): boolean };
}

export const adapterOf = (client: object): Adapter | undefined => (client as Internals)._engineConfig?.adapter;

/**
 * The adapter of a client whose statements can skip Prisma, which converts each value twice on its way. That is not
 * done where it would be noticed: if the client logs its queries, comments on them, has extensions or stands for a
 * transaction, or its internals are not as expected.
 */
export function plainAdapterOf(client: object): object | undefined {
  const { $connect, _engineConfig: config, _extensions: extensions } = client as Internals;
  const isWatched = config?.logQueries || config?.sqlCommenters?.length || extensions?.isEmpty?.() !== true;
  return isWatched || !$connect ? undefined : config?.adapter;
}
