import type { SqlQuery, Transaction } from "@prisma/driver-adapter-utils";
import type { Awaitable } from "../../../schema/types.ts";
import { offering, type Run, transactionEnded } from "../direct.ts";
import { adapterError, identity, isSelect } from "./conversion.ts";
import type { AnyConnection } from "./worker-connection.ts";

/** Runs a statement that sees only what is committed, in whichever thread suits it. */
export type CommittedRead = <T>(sql: string, read: (connection: AnyConnection) => Awaitable<T>) => Awaitable<T>;

/** The transaction that is open on a connection. `release` is called when it has ended. */
export function transactionOn(connection: AnyConnection, release: () => void, committed?: CommittedRead): Transaction {
  let isOpen = true;
  let hasWritten = false;
  async function inside<T>(sql: string, work: (connection: AnyConnection) => Awaitable<T>): Promise<T> {
    // SQLite rolls back by itself after some errors, and what followed would be committed one statement at a time.
    if (!isOpen || !connection.inTransaction) throw transactionEnded();
    // Until its first write, a transaction sees what any connection does, since it holds the lock on writing.
    hasWritten ||= !isSelect(sql);
    try {
      return await (committed && !hasWritten ? committed(sql, work) : work(connection));
    } catch (error) {
      throw adapterError(error);
    }
  }
  async function end(): Promise<void> {
    if (!isOpen) return;
    isOpen = false;
    try {
      if (connection.inTransaction) await connection.run("ROLLBACK");
    } finally {
      release();
    }
  }
  const run = (sql: string): Promise<void> => inside(sql, (on) => on.run(sql));
  const direct: Run = (text, values) => inside(text, (on) => on.rows(text, values));
  return offering(direct, {
    ...identity,
    options: { usePhantomQuery: true },
    queryRaw: (query: SqlQuery) => inside(query.sql, (on) => on.query(query)),
    executeRaw: (query: SqlQuery) => inside(query.sql, (on) => on.execute(query)),
    createSavepoint: (name) => run(`SAVEPOINT ${name}`),
    rollbackToSavepoint: (name) => run(`ROLLBACK TO ${name}`),
    releaseSavepoint: (name) => run(`RELEASE ${name}`),
    commit: () => run("COMMIT").finally(end),
    rollback: end,
  });
}
