// Prepared statements on the bare drivers.
import type { SQLQueryBindings } from "bun:sqlite";
import type { Database } from "../../databases.ts";
import { connectPostgres, connectSqlite } from "../connections.ts";

/** SQL with the placeholders `$1`, `$2`… in order, and their values. */
export type Statement = [text: string, values: unknown[]];

export interface Driver {
  all<Row>(...statement: Statement): Row[] | Promise<Row[]>;
  /** The first row of each statement. */
  transaction<Row>(statements: Statement[]): Promise<Row[]>;
  /** Follows a column, to find it in the list that `list` binds as `$1`. */
  readonly inList: string;
  list(ids: unknown[]): unknown;
  close(): unknown;
}

export function sqliteDriver(database: Database): Driver {
  const connection = connectSqlite(database);
  // `query` keeps the statements that it prepares.
  const all = <Row>(text: string, values: unknown[]): Row[] =>
    connection.query(text).all(...(values as SQLQueryBindings[])) as Row[];
  const together = connection.transaction((statements: Statement[]) => statements.map((each) => all(...each)[0]));
  return {
    all,
    transaction: async <Row>(statements: Statement[]) => together.immediate(statements) as Row[],
    inList: "IN (SELECT value FROM json_each($1))",
    list: JSON.stringify,
    close: () => connection.close(),
  };
}

export async function postgresDriver(database: Database): Promise<Driver> {
  const pool = await connectPostgres(database);
  const names = new Map<string, string>();
  function prepared(text: string, values: unknown[]) {
    if (!names.has(text)) names.set(text, `s${names.size}`);
    return { name: names.get(text), text, values };
  }
  return {
    all: async (text, values) => (await pool.query(prepared(text, values))).rows,
    async transaction(statements) {
      const client = await pool.connect();
      try {
        await client.query("BEGIN");
        const rows = [];
        for (const statement of statements) rows.push((await client.query(prepared(...statement))).rows[0]);
        await client.query("COMMIT");
        return rows;
      } catch (error) {
        await client.query("ROLLBACK");
        throw error;
      } finally {
        client.release();
      }
    },
    inList: "= ANY($1)",
    list: (ids) => ids,
    close: () => pool.end(),
  };
}
