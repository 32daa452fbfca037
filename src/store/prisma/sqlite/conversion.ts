import {
  type ColumnType,
  ColumnTypeEnum,
  DriverAdapterError,
  type SqlQuery,
  type SqlResultSet,
} from "@prisma/driver-adapter-utils";
import { isSqliteError, type SqliteValue } from "../../../runtime/sqlite.ts";

// Values go in and out as with Prisma's own SQLite adapters, so each opens the files that another wrote.

export const identity = { provider: "sqlite", adapterName: "elysia-jsonapi/sqlite" } as const;

/** Text in this form sorts in time order. */
export const dateText = (date: Date): string => date.toISOString().replace("Z", "+00:00");

export function bindingsOf({ args, argTypes }: SqlQuery): SqliteValue[] {
  return args.map((value, at) => {
    if (value instanceof Date) return dateText(value);
    if (typeof value !== "string") return value as SqliteValue;
    switch (argTypes[at]?.scalarType) {
      case "bigint":
        return BigInt(value);
      case "int":
      case "float":
      case "decimal":
        return Number(value);
      case "datetime":
        return dateText(new Date(value));
      case "bytes":
        return Buffer.from(value, "base64");
      default:
        return value;
    }
  });
}

const declarations: readonly (readonly [RegExp, ColumnType])[] = [
  [/^(BIGINT|UNSIGNED BIG INT|INT8)/, ColumnTypeEnum.Int64],
  [/INT|^SERIAL/, ColumnTypeEnum.Int32],
  [/^DECIMAL/, ColumnTypeEnum.Numeric],
  [/^(REAL|DOUBLE|FLOAT|NUMERIC)/, ColumnTypeEnum.Double],
  [/^(DATETIME|TIMESTAMP)/, ColumnTypeEnum.DateTime],
  [/^DATE/, ColumnTypeEnum.Date],
  [/^TIME/, ColumnTypeEnum.Time],
  [/CHAR|CLOB|TEXT/, ColumnTypeEnum.Text],
  [/^BLOB/, ColumnTypeEnum.Bytes],
  [/^BOOL/, ColumnTypeEnum.Boolean],
  [/^JSON/, ColumnTypeEnum.Json],
];

/** The type of a column from its declaration. An expression has none. */
export const declaredType = (declaration: string | null): ColumnType | undefined =>
  declarations.find(([pattern]) => pattern.test(declaration?.toUpperCase() ?? ""))?.[1];

/** The type of an expression, from all of its values: one fraction among integers makes it a number. */
export function observedType(rows: readonly unknown[][], column: number): ColumnType {
  // Only as text do bytes get through Prisma beside other values.
  const isBytes = (row: readonly unknown[]): boolean => row[column] instanceof Uint8Array;
  if (rows.some(isBytes))
    return rows.every((row) => isBytes(row) || row[column] === null) ? ColumnTypeEnum.Bytes : ColumnTypeEnum.Text;
  let type: ColumnType = ColumnTypeEnum.Int32;
  for (const row of rows) {
    const value = row[column];
    if (typeof value === "bigint") type = ColumnTypeEnum.Int64;
    else if (typeof value === "number") return ColumnTypeEnum.Double;
    else if (value !== null) return ColumnTypeEnum.Text;
  }
  return type;
}

/** Changes a column's values, in place, into what Prisma expects of its type. */
export function convertColumn(rows: readonly unknown[][], column: number, type: ColumnType): void {
  for (const row of rows) {
    const value = row[column];
    if (type === ColumnTypeEnum.Text && value instanceof Uint8Array) row[column] = Buffer.from(value).toString();
    if (typeof value !== "bigint" && typeof value !== "number") continue;
    if (type === ColumnTypeEnum.DateTime || type === ColumnTypeEnum.Date)
      row[column] = new Date(Number(value)).toISOString();
    else if (type === ColumnTypeEnum.Int64 || type === ColumnTypeEnum.Text || type === ColumnTypeEnum.Json)
      row[column] = String(value);
    else if (typeof value === "bigint")
      row[column] = Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  }
}

/** Rows as Prisma expects them, given the types that their columns are declared with. */
export function resultSet(
  rows: unknown[][],
  columnNames: string[],
  declaredTypes: readonly (ColumnType | undefined)[],
): SqlResultSet {
  const columnTypes = declaredTypes.map((declared, column) => {
    const type = declared ?? observedType(rows, column);
    convertColumn(rows, column, type);
    return type;
  });
  return { columnNames, columnTypes, rows };
}

export const isSelect = (sql: string): boolean =>
  /^\s*SELECT\b/i.test(sql) || (/^\s*WITH\b/i.test(sql) && !/\b(INSERT|UPDATE|DELETE|REPLACE)\b/i.test(sql));

export const codeOf = (error: unknown): string => String((error as { code?: unknown }).code);

/** A failure of SQLite as Prisma understands it. */
export function adapterError(error: unknown): unknown {
  if (!isSqliteError(error)) return error;
  const { message, errno } = error;
  const code = codeOf(error);
  const subject = message.slice(message.indexOf(": ") + 2);
  const fields = subject.split(", ").map((column) => column.slice(column.indexOf(".") + 1));
  const failure = (cause: ConstructorParameters<typeof DriverAdapterError>[0]): Error =>
    new DriverAdapterError({ originalCode: code, originalMessage: message, ...cause });
  if (/_(UNIQUE|PRIMARYKEY)$/.test(code)) return failure({ kind: "UniqueConstraintViolation", constraint: { fields } });
  if (code.endsWith("_NOTNULL")) return failure({ kind: "NullConstraintViolation", constraint: { fields } });
  if (message === "FOREIGN KEY constraint failed")
    return failure({ kind: "ForeignKeyConstraintViolation", constraint: { foreignKey: {} } });
  // A trigger's text may be anything.
  if (code === "SQLITE_CONSTRAINT_TRIGGER") return failure({ kind: "sqlite", extendedCode: errno, message });
  if (code.startsWith("SQLITE_BUSY")) return failure({ kind: "SocketTimeout" });
  if (message.startsWith("no such table")) return failure({ kind: "TableDoesNotExist", table: subject });
  if (message.startsWith("no such column")) return failure({ kind: "ColumnNotFound", column: subject });
  return failure({ kind: "sqlite", extendedCode: errno, message });
}

/** The file that a URL names. */
export const sqlitePath = (url: string): string =>
  url.startsWith("file:") ? url.replace(/^file:(\/\/(?=\/))?|\?.*$/g, "") : url;
