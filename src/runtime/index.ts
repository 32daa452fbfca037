// All that differs between Bun and Node. No other file of the server asks which one it runs on.
import { hash } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { type NodeSqlite, nodeDatabase } from "./node-sqlite.ts";
import { hasSameData } from "./same-data.ts";
import type { SqliteDatabase, SqliteOpening } from "./sqlite.ts";

const bun: typeof Bun | undefined = globalThis.Bun;

/** Whether two values hold the same data. A member that is `undefined` counts as absent. */
export const isEqual: (left: unknown, right: unknown) => boolean = bun?.deepEquals ?? hasSameData;

export const isStrictlyEqual = (left: unknown, right: unknown): boolean =>
  bun ? bun.deepEquals(left, right, true) : isDeepStrictEqual(left, right);

/** 64 bits, which are not the same on both runtimes, and are no secret. */
export const quickHash = (content: Uint8Array | string): bigint =>
  bun ? bun.hash.wyhash(content) : BigInt(`0x${hash("sha1", content).slice(0, 16)}`);

/** A body for a `Response`, from a buffer that will be overwritten. Node's servers may send it later without a copy. */
export const bodyFrom = (bytes: Uint8Array<ArrayBuffer>): Uint8Array<ArrayBuffer> =>
  bun ? bytes : new Uint8Array(bytes);

/** It is loaded when first needed, and in a way that bundlers leave alone. */
export function openSqlite(path: string, opening: SqliteOpening = {}): SqliteDatabase {
  if (!bun) return nodeDatabase(process.getBuiltinModule("node:sqlite") as NodeSqlite, path, opening);
  const { Database } = process.getBuiltinModule("bun:sqlite") as typeof import("bun:sqlite");
  return new Database(path, { create: true, readwrite: true, ...opening }) as SqliteDatabase;
}

/**
 * The source of `connect(path)` for a worker. It gives what `openSqlite` does, with `run(sql, values, isWide)` for rows and
 * their columns. It is text, and not a module, so that it survives whatever bundles or compiles the server.
 */
export const SQLITE_IN_WORKER: string = bun
  ? `function connect(path) {
  const database = new (require("bun:sqlite").Database)(path, { readwrite: true, safeIntegers: true });
  return {
    script: (sql) => database.run(sql),
    close: () => database.close(),
    inTransaction: () => database.inTransaction,
    run(sql, values, isWide) {
      const statement = database.query(sql);
      statement.safeIntegers(isWide);
      const columns = () => [statement.columnNames, statement.columnNames.length > 0 ? statement.declaredTypes : []];
      return { rows: statement.values(...values) ?? [], columns };
    },
  };
}`
  : `function connect(path) {
  const database = new (require("node:sqlite").DatabaseSync)(path, { enableDoubleQuotedStringLiterals: true });
  const bound = (value) => (typeof value === "boolean" || Number.isSafeInteger(value) ? BigInt(value) : (value ?? null));
  return {
    script: (sql) => database.exec(sql),
    close: () => database.close(),
    inTransaction: () => database.isTransaction,
    run(sql, values, isWide) {
      const statement = database.prepare(sql);
      statement.setReturnArrays(true);
      statement.setReadBigInts(isWide);
      const columns = () => ["name", "type"].map((key) => statement.columns().map((column) => column[key]));
      return { rows: statement.all(...values.map(bound)), columns };
    },
  };
}`;
