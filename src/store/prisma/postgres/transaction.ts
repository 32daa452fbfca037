import { Queue } from "../../queue.ts";
import { type Run, transactionEnded } from "../direct.ts";
import type { RawRow } from "../projection.ts";
import { type Connection, type Frame, isHarmless } from "./connection.ts";
import type { Statement } from "./round-trip.ts";

const GUARD = "SAVEPOINT jsonapi_binding";

/** The commands with which Prisma opens a transaction. */
const OPENING = /^(BEGIN$|SET TRANSACTION ISOLATION LEVEL [A-Z ]+$)/;

/** The store's own savepoints. In a sound transaction these commands cannot fail. */
const SAVEPOINT = /^(RELEASE )?SAVEPOINT jsonapi_\d+$/;

const nothing = { rows: [], fields: [], rowCount: 0 };

/**
 * A connection for the length of one transaction. Prisma's adapter takes it for a client of `pg`, and the store sends
 * its own statements to `run`. `BEGIN` and savepoints wait for the next statement, and share its round trip.
 */
export class TransactionClient {
  /** A second attempt at a statement has to come right after the first. */
  private readonly turns = new Queue();
  private readonly waiting: string[] = [];
  /** The statements that have run. The transaction holds their tables' locks, so no migration can make them stale. */
  private readonly current = new Set<Statement>();
  private hasBegun = false;
  private hasFailed = false;
  private isOpen = true;
  private isReleased = false;

  constructor(private readonly connection: Connection) {}

  readonly run: Run = (text, values) =>
    this.isOpen ? this.turns.run(() => this.send(text, values)) : Promise.reject(transactionEnded());

  /** Prisma's statements, which are not prepared. */
  query(config: { text: string }): Promise<unknown> {
    const { text } = config;
    const ends = text === "COMMIT" || text === "ROLLBACK";
    if (ends) this.isOpen = false;
    return this.turns.run(async () => {
      if (this.isReleased) throw transactionEnded();
      if (ends) return this.end(text);
      // On a connection that is known to be lost, it is better to fail before any hook has run.
      if (!this.hasBegun && !this.connection.isLost && OPENING.test(text)) {
        this.waiting.push(text);
        return nothing;
      }
      if (this.waiting.length > 0) await this.sendWaiting();
      // It may be anything, such as a rollback to a savepoint, which gives up locks.
      this.current.clear();
      return this.noteFailure(this.connection.client.query(config));
    });
  }

  on(event: "error", listener: (error: Error) => void): void {
    this.connection.client.on(event, listener);
  }

  removeListener(event: "error", listener: (error: Error) => void): void {
    this.connection.client.removeListener(event, listener);
  }

  release(error?: Error): void {
    this.isOpen = false;
    this.isReleased = true;
    this.connection.client.release(error);
  }

  private async send(text: string, values: unknown[]): Promise<RawRow[]> {
    if (this.isReleased) throw transactionEnded();
    if (!this.hasFailed && SAVEPOINT.test(text)) {
      this.waiting.push(text);
      return [];
    }
    if (text.startsWith("ROLLBACK")) this.current.clear();
    const statement = this.connection.statements.for(text);
    const rows = await this.noteFailure(this.connection.run(statement, values, this.frameFor(statement)));
    if (statement.name) this.current.add(statement);
    return rows;
  }

  /**
   * A stale statement fails the transaction. The first can begin it again, and a later one is bound under a savepoint.
   * That is released before the statement runs, since a savepoint that writes takes a transaction id of its own, and
   * over 64 of those in one transaction slow down every session of the server.
   */
  private frameFor(statement: Statement): Frame {
    const before = this.waiting.splice(0);
    const isFirst = !this.hasBegun;
    this.hasBegun = true;
    if (isFirst) return { before, recovery: ["ROLLBACK", ...before] };
    if (!statement.columns || this.current.has(statement) || this.hasFailed) return { before };
    const release = `RELEASE ${GUARD}`;
    return { before: [...before, GUARD], between: release, recovery: [`ROLLBACK TO ${GUARD}`, release] };
  }

  private async sendWaiting(): Promise<void> {
    this.hasBegun = true;
    const { client } = this.connection;
    await client.query(this.waiting.splice(0).join("; ")).catch((error: unknown) => {
      void client.end();
      throw error;
    });
  }

  private async noteFailure<T>(work: Promise<T>): Promise<T> {
    // In a failed transaction, only a rollback to a savepoint succeeds.
    this.hasFailed = true;
    const result = await work;
    this.hasFailed = false;
    return result;
  }

  private async end(text: string): Promise<unknown> {
    const { client } = this.connection;
    this.waiting.length = 0;
    if (!this.hasBegun) return nothing;
    return client.query(text).catch((error: unknown) => {
      // Prisma puts a connection back in the pool even if this timed out. The transaction may then still be open, and
      // the next one would commit its writes.
      if (!isHarmless(error)) void client.end();
      throw error;
    });
  }
}
