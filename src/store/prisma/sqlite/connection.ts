import type { ColumnType, SqlQuery, SqlResultSet } from "@prisma/driver-adapter-utils";
import { BoundedCache } from "../../../query/bounded-cache.ts";
import { openSqlite } from "../../../runtime/index.ts";
import type { SqliteDatabase, SqliteStatement, SqliteValue } from "../../../runtime/sqlite.ts";
import { bindingsOf, declaredType, resultSet } from "./conversion.ts";

interface Prepared {
  readonly statement: SqliteStatement;
  /** Known once the statement has run. */
  columns?: { names: string[]; types: (ColumnType | undefined)[] };
}

const CACHED_STATEMENTS = 500;

/** Numbers cost much less than bigints. */
function withSmallIntegers(statement: SqliteStatement): SqliteStatement {
  statement.safeIntegers(false);
  return statement;
}

/** One SQLite connection, with its prepared statements. Every method runs to its end without waiting. */
export class Connection {
  lastRowCount = 0;
  private readonly database: SqliteDatabase;
  private readonly prepared = new BoundedCache<Prepared>(CACHED_STATEMENTS, ({ statement }) => statement.finalize());
  private readonly reads = new BoundedCache<SqliteStatement>(CACHED_STATEMENTS, (statement) => statement.finalize());

  constructor(path: string, pragmas: string) {
    this.database = openSqlite(path, { safeIntegers: true });
    try {
      this.database.run(pragmas);
    } catch (error) {
      this.database.close();
      throw error;
    }
  }

  get inTransaction(): boolean {
    return this.database.inTransaction;
  }

  query(query: SqlQuery): SqlResultSet {
    const prepared = this.prepare(query.sql);
    const { statement } = prepared;
    const rows = statement.values(...bindingsOf(query)) ?? [];
    // The columns of a `SELECT *` change with its table.
    if (!prepared.columns || query.sql.includes("*")) {
      const names = statement.columnNames;
      prepared.columns = { names, types: names.length === 0 ? [] : statement.declaredTypes.map(declaredType) };
    }
    this.lastRowCount = rows.length;
    return resultSet(rows, prepared.columns.names, prepared.columns.types);
  }

  /** The rows of one of the store's own statements, which select large integers as text. */
  rows(sql: string, values: unknown[]): unknown[][] {
    const statement = this.reads.get(sql) ?? this.reads.set(sql, withSmallIntegers(this.database.prepare(sql)));
    const rows = statement.values(...(values as SqliteValue[])) ?? [];
    this.lastRowCount = rows.length;
    return rows;
  }

  /** Returns how many rows the statement itself changed. */
  execute(query: SqlQuery): number {
    const { changes } = this.prepare(query.sql).statement.run(...bindingsOf(query));
    // Bun counts the rows that cascades and triggers changed too.
    return changes > 1 ? Number(this.prepare("SELECT changes()").statement.values()[0]?.[0]) : changes;
  }

  run(sql: string): void {
    this.prepare(sql).statement.run();
  }

  script(sql: string): void {
    this.prepared.clear();
    this.database.run(sql);
  }

  close(): void {
    this.prepared.clear();
    this.reads.clear();
    this.database.close();
  }

  private prepare(sql: string): Prepared {
    return this.prepared.get(sql) ?? this.prepared.set(sql, { statement: this.database.prepare(sql) });
  }
}
