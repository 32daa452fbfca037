import { DriverAdapterError, type Transaction } from "@prisma/driver-adapter-utils";
import type { RawRow } from "./projection.ts";

/** Runs one statement without Prisma. `timeout` is for a driver that has no time limit of its own. */
export type Run = (text: string, values: unknown[], timeout?: number) => Promise<RawRow[]>;

/** For statements outside any transaction. */
export interface Driver {
  readonly read: Run;
  readonly write: Run;
  /** A number that changes with the database's schema, as it was when a write or a transaction last began. */
  readonly edition?: unknown;
  /** Like `write`, unless the schema is of another edition: then it does nothing, and returns no rows. */
  readonly writeIf?: (edition: unknown, text: string, values: unknown[]) => Promise<RawRow[]>;
  /** Begins a transaction without Prisma, whose own cost more than a local database's statements do. */
  begin?(): Promise<Transaction>;
}

/** What the adapters of this package offer while Prisma has them connected. */
export const drivers = new WeakMap<object, Driver>();

// Prisma does not say which of an adapter's transactions a client stands for. So the client sends this statement, and
// the transaction that gets it answers with a ticket where a count of rows would be. It never reaches the database.
const WHICH_TRANSACTION = "SELECT 1 WHERE 1 = 0 -- elysia-jsonapi: which transaction";
const tickets = new Map<number, Run>();
const runs = new WeakMap<Transaction, Run>();
let lastTicket = 0;

export const transactionEnded = (): Error =>
  new DriverAdapterError({ kind: "TransactionAlreadyClosed", cause: "The transaction has ended." });

/** Lets a store run statements in an adapter's transaction. `run` must refuse them once that has ended. */
export function offering(run: Run, transaction: Transaction): Transaction {
  const execute = transaction.executeRaw.bind(transaction);
  runs.set(transaction, run);
  transaction.executeRaw = async (query) => {
    if (query.sql !== WHICH_TRANSACTION) return execute(query);
    tickets.set(++lastTicket, run);
    return lastTicket;
  };
  return transaction;
}

export const offeredBy = (transaction: Transaction): Run | undefined => runs.get(transaction);

/** What was offered for the transaction that `execute` sends its statements to. */
export async function offeredThrough(execute: (text: string) => PromiseLike<unknown>): Promise<Run | undefined> {
  const ticket = (await execute(WHICH_TRANSACTION)) as number;
  const run = tickets.get(ticket);
  tickets.delete(ticket);
  return run;
}
