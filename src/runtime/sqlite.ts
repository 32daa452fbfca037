// The part of `bun:sqlite` that the package uses, which is also what it makes of `node:sqlite`.

export type SqliteValue = string | number | bigint | boolean | Uint8Array | null;

export interface SqliteOpening {
  /** Whether integers are read as bigints. */
  readonly safeIntegers?: boolean;
}

export interface SqliteStatement<Row = unknown> {
  /** Known once the statement has run. */
  readonly columnNames: string[];
  readonly declaredTypes: (string | null)[];
  safeIntegers(isOn: boolean): void;
  all(...values: SqliteValue[]): Row[];
  get(...values: SqliteValue[]): Row | null;
  values(...values: SqliteValue[]): unknown[][];
  run(...values: SqliteValue[]): { changes: number };
  finalize(): void;
}

export interface SqliteDatabase extends Disposable {
  readonly inTransaction: boolean;
  prepare(sql: string): SqliteStatement;
  query<Row = unknown>(sql: string): SqliteStatement<Row>;
  /** Without values, it takes several statements. */
  run(sql: string, values?: SqliteValue[]): void;
  close(): void;
}

export interface SqliteError extends Error {
  /** Such as `SQLITE_CONSTRAINT_UNIQUE`. */
  readonly code?: string;
  /** SQLite's extended result code. */
  readonly errno: number;
}

export const isSqliteError = (error: unknown): error is SqliteError =>
  error instanceof Error && error.name === "SQLiteError";

/** The result codes that the package tells apart. The low byte of an extended code is its primary one. */
const codes: Readonly<Record<number, string>> = {
  5: "BUSY",
  8: "READONLY",
  18: "TOOBIG",
  19: "CONSTRAINT",
  20: "MISMATCH",
  23: "AUTH",
  275: "CONSTRAINT_CHECK",
  787: "CONSTRAINT_FOREIGNKEY",
  1299: "CONSTRAINT_NOTNULL",
  1555: "CONSTRAINT_PRIMARYKEY",
  1811: "CONSTRAINT_TRIGGER",
  2067: "CONSTRAINT_UNIQUE",
  2579: "CONSTRAINT_ROWID",
  3091: "CONSTRAINT_DATATYPE",
};

/** Gives an error of `node:sqlite` the members of Bun's. Any other stays as it is. */
export function asSqliteError(error: unknown): unknown {
  const { errcode: errno } = error as { errcode?: number };
  if (errno === undefined) return error;
  const code = `SQLITE_${codes[errno] ?? codes[errno & 0xff] ?? "ERROR"}`;
  return Object.assign(error as Error, { name: "SQLiteError", errno, code });
}
