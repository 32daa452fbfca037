import { AsyncLocalStorage } from "node:async_hooks";
import type { Transaction } from "@prisma/driver-adapter-utils";
import type { Run } from "./direct.ts";
import { offeredBy } from "./direct.ts";
import { within } from "./time-limits.ts";

// A transaction that was begun without Prisma is lent to it if a model has to be called after all.

const lending = new AsyncLocalStorage<Transaction[]>();

const nothing = async (): Promise<void> => {};

/** Has the adapter answer the first request for a transaction that `start` makes with this one, which stays ours to end. */
const lend = <T>(transaction: Transaction, start: () => T): T =>
  lending.run([{ ...transaction, commit: nothing, rollback: nothing }], start);

export const borrow = (): Transaction | undefined => lending.getStore()?.pop();

/** How statements and model calls reach a transaction that was begun without Prisma. */
export interface OwnTransaction<Client> {
  readonly direct: Run | undefined;
  /** A Prisma client in the transaction, which is made when one is first needed. */
  lentClient(): Promise<Client>;
}

/** Runs work in a transaction that is beginning, and ends it. `viaPrisma` is the client's `$transaction`. */
export async function withoutPrisma<Client, T>(
  beginning: Promise<Transaction>,
  maxWait: number,
  viaPrisma: (work: (client: Client) => Promise<void>) => Promise<void>,
  work: (own: OwnTransaction<Client>) => Promise<T>,
): Promise<T> {
  const transaction = await within(maxWait, beginning, () => beginning.then((late) => late.rollback()).catch(nothing));
  let client: Promise<Client> | undefined;
  let giveBack: (() => void) | undefined;
  const lentClient = (): Promise<Client> => {
    client ??= new Promise((resolve, reject) => {
      const ended = Promise.withResolvers<void>();
      giveBack = ended.resolve;
      const keep = (lent: Client): Promise<void> => {
        resolve(lent);
        return ended.promise;
      };
      lend(transaction, () => viaPrisma(keep)).catch(reject);
    });
    return client;
  };
  try {
    const result = await work({ direct: offeredBy(transaction), lentClient });
    await transaction.commit();
    return result;
  } catch (error) {
    await transaction.rollback().catch(nothing);
    throw error;
  } finally {
    giveBack?.();
  }
}
