// biome-ignore lint/suspicious/noTsIgnore: a Git install is compiled from this source, perhaps without this package
// @ts-ignore
import type { PoolClient } from "pg";
import type { RawRow } from "../projection.ts";
import { PreparedStatements, type Usage } from "./prepared.ts";
import { RoundTrip, type Sending, type Statement } from "./round-trip.ts";

/** The commands around a statement. */
export interface Frame extends Pick<Sending, "before" | "between"> {
  /** What takes the place of `before` in a second attempt, if the statement proves stale. Without it there is none. */
  readonly recovery?: readonly string[];
}

const stateOf = (error: unknown): string => {
  const { severity, code = "" } = (error ?? {}) as { severity?: string; code?: string };
  return severity ? code : "";
};

/** Whether the server refused the data, or the transaction lost out, so that the connection is as good as before. */
export const isHarmless = (error: unknown): boolean => /^(2[23]|4[045]|P0|42501)/.test(stateOf(error));

/** A lost connection, a deadlock or a time limit would be no better in a second attempt. */
const mayBeStale = (error: unknown): boolean => /^(?!08|25|40|5[357])./.test(stateOf(error));

/** A connection of the pool, with its prepared statements. */
export class Connection {
  readonly statements: PreparedStatements;
  isLost = false;

  constructor(
    readonly client: PoolClient,
    usage: Usage,
  ) {
    this.statements = new PreparedStatements(usage);
    // Between the pool's listener and Prisma's, an error would end the process. The next query reports it anyway.
    client.on("error", () => {
      this.isLost = true;
    });
  }

  /**
   * Runs a statement. A migration can leave a prepared one with the wrong types of columns or parameters. The server
   * finds that as it binds the values, with any of many codes, and by then it has the tables' locks and has run nothing.
   * So whatever fails at that step is parsed anew, and tried once more.
   */
  run(statement: Statement, values: readonly unknown[], frame: Frame): Promise<RawRow[]> {
    const { before, recovery } = frame;
    if (!recovery || !statement.columns) return this.send(statement, values, frame);
    return this.send(statement, values, frame, async (error, { bound }) => {
      if (bound > before.length || !mayBeStale(error)) throw error;
      const rows = await this.send({ name: "", text: statement.text }, values, { before: recovery });
      this.statements.noteMigration();
      return rows;
    });
  }

  private readonly parserOf = (type: number): ((text: string) => unknown) => this.client.getTypeParser(type, "text");

  private send(
    statement: Statement,
    values: readonly unknown[],
    { before, between }: Pick<Sending, "before" | "between">,
    recover?: (error: unknown, trip: RoundTrip) => Promise<RawRow[]>,
  ): Promise<RawRow[]> {
    return new Promise((resolve, reject) => {
      const sending = { dropped: this.statements.dropped.splice(0), before, statement, values, between };
      const trip: RoundTrip = new RoundTrip(sending, this.parserOf, (error, rows = []) => {
        if (!error) return resolve(rows);
        if (recover && trip.completed >= before.length) return resolve(recover(error, trip));
        // Without its BEGIN or its savepoint, what follows on this connection would be committed or undone wrongly.
        if (trip.completed < before.length) void this.client.end();
        reject(error);
      });
      this.client.query(trip as never);
    });
  }
}
