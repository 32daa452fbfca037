import type { SqlQuery, SqlResultSet } from "@prisma/driver-adapter-utils";
import { asSqliteError } from "../../../runtime/sqlite.ts";
import type { Connection } from "./connection.ts";
import { bindingsOf, declaredType, resultSet } from "./conversion.ts";
import type { Address, Job, Outcome, SqliteWorker } from "./workers.ts";

/** What a `Connection` does, in a worker. */
export class WorkerConnection {
  inTransaction = false;
  lastRowCount = 0;
  lastMilliseconds = 0;

  constructor(
    private readonly worker: SqliteWorker,
    private readonly address: Address,
  ) {}

  async query(query: SqlQuery): Promise<SqlResultSet> {
    const { rows, names, declared } = await this.send({ kind: "result", sql: query.sql, values: bindingsOf(query) });
    return resultSet(rows, names, declared.map(declaredType));
  }

  async rows(sql: string, values: unknown[]): Promise<unknown[][]> {
    return (await this.send({ kind: "rows", sql, values })).rows;
  }

  async execute(query: SqlQuery): Promise<number> {
    return (await this.send({ kind: "changes", sql: query.sql, values: bindingsOf(query) })).changes;
  }

  async run(sql: string): Promise<void> {
    await this.rows(sql, []);
  }

  private async send(job: Job): Promise<Outcome> {
    const outcome = await this.worker.send(this.address, job);
    this.inTransaction = outcome.inTransaction;
    if (outcome.error) throw asSqliteError(Object.assign(new Error(outcome.error.message), outcome.error));
    [this.lastRowCount, this.lastMilliseconds] = [outcome.rows.length, outcome.milliseconds];
    return outcome;
  }
}

export type AnyConnection = Connection | WorkerConnection;
