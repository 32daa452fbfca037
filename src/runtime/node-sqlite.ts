import type { SQLInputValue, StatementSync } from "node:sqlite";
import {
  asSqliteError,
  type SqliteDatabase,
  type SqliteOpening,
  type SqliteStatement,
  type SqliteValue,
} from "./sqlite.ts";

export type NodeSqlite = typeof import("node:sqlite");

function explained<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw asSqliteError(error);
  }
}

/** Node binds every number as a float, which a text column would store as `1.0`, and refuses booleans. */
const bound = (value: SqliteValue): SQLInputValue =>
  typeof value === "boolean" || Number.isSafeInteger(value) ? BigInt(value as number) : (value ?? null);

function statementOf<Row>(statement: StatementSync, isWide: boolean): SqliteStatement<Row> {
  statement.setReadBigInts(isWide);
  function rows(asArrays: boolean, values: SqliteValue[]): unknown[] {
    statement.setReturnArrays(asArrays);
    return explained(() => statement.all(...values.map(bound)));
  }
  return {
    get columnNames() {
      return statement.columns().map(({ name }) => name);
    },
    get declaredTypes() {
      return statement.columns().map(({ type }) => type);
    },
    safeIntegers: (isOn) => statement.setReadBigInts(isOn),
    all: (...values) => rows(false, values) as Row[],
    get: (...values) => (rows(false, values)[0] ?? null) as Row | null,
    values: (...values) => rows(true, values) as unknown[][],
    run: (...values) => ({ changes: Number(explained(() => statement.run(...values.map(bound))).changes) }),
    // Node frees a statement when it is collected.
    finalize() {},
  };
}

export function nodeDatabase({ DatabaseSync }: NodeSqlite, path: string, opening: SqliteOpening): SqliteDatabase {
  // These are SQLite's own defaults. An old database's triggers may count on the second.
  const defaults = { enableForeignKeyConstraints: false, enableDoubleQuotedStringLiterals: true };
  const database = explained(() => new DatabaseSync(path, defaults));
  const prepare = <Row>(sql: string): SqliteStatement<Row> =>
    statementOf(
      explained(() => database.prepare(sql)),
      opening.safeIntegers ?? false,
    );
  const close = (): void => void (database.isOpen && database.close());
  return {
    get inTransaction() {
      return database.isTransaction;
    },
    prepare,
    query: prepare,
    run: (sql, values) => (values ? void prepare(sql).run(...values) : explained(() => database.exec(sql))),
    close,
    [Symbol.dispose]: close,
  };
}
