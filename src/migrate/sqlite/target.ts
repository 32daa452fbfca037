import { existsSync, mkdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { openSqlite } from "../../runtime/index.ts";
import { isSqliteError, type SqliteDatabase } from "../../runtime/sqlite.ts";
import { sqlitePath } from "../../store/prisma/sqlite/conversion.ts";
import { checksumOf } from "../folder.ts";
import { type Applied, HISTORY, historyQuery } from "../history.ts";
import { MigrationError } from "../migration-error.ts";
import { acquire, type Target } from "../target.ts";
import { runMigration, turnsKeysOff } from "./run.ts";
import { tablesOf } from "./tables.ts";

const HISTORY_TABLE = `CREATE TABLE IF NOT EXISTS "${HISTORY}" (
  "id" TEXT PRIMARY KEY NOT NULL, "checksum" TEXT NOT NULL, "finished_at" DATETIME, "migration_name" TEXT NOT NULL,
  "logs" TEXT, "rolled_back_at" DATETIME, "started_at" DATETIME NOT NULL DEFAULT current_timestamp,
  "applied_steps_count" INTEGER UNSIGNED NOT NULL DEFAULT 0)`;

function open(path: string, create: boolean): SqliteDatabase {
  if (path === "" || path === ":memory:") throw new MigrationError('This needs a file, such as "file:dev.db".');
  if (!create && !existsSync(path)) return openSqlite(":memory:");
  try {
    mkdirSync(dirname(resolve(path)), { recursive: true });
    return openSqlite(path, { safeIntegers: true });
  } catch (error) {
    throw new MigrationError(`Could not open ${path}: ${(error as Error).message}.`);
  }
}

/** Without `create`, a file that is missing reads as an empty database. */
export function sqliteTarget(url: string, create: boolean): Target {
  const place = sqlitePath(url);
  const database = open(place, create);
  const explained = (error: unknown): unknown =>
    isSqliteError(error) ? new MigrationError(`Could not migrate ${place}: ${error.message}.`) : error;
  /** SQLite's own busy timeout would stop the whole process. */
  async function whenFree<T>(work: () => T): Promise<T> {
    let result: T | undefined;
    await acquire(place, () => {
      try {
        result = work();
        return true;
      } catch (error) {
        if (isSqliteError(error) && error.code?.startsWith("SQLITE_BUSY")) return false;
        throw explained(error);
      }
    });
    return result as T;
  }
  const hasHistory = (): boolean => database.query("SELECT 1 FROM sqlite_schema WHERE name = ?").get(HISTORY) !== null;
  return {
    provider: "sqlite",
    place,
    history: () => whenFree(() => (hasHistory() ? database.query<Applied>(historyQuery(HISTORY)).all() : [])),
    async columns() {
      const tables = [...(await whenFree(() => tablesOf(database))).values()].filter(({ name }) => name !== HISTORY);
      return new Map(tables.map(({ name, columns }) => [name, [...columns.values()].map((column) => column.name)]));
    },
    async exclusively(work, next) {
      // Inside a transaction, this setting cannot change.
      await whenFree(() => database.run(`PRAGMA foreign_keys = ${next && turnsKeysOff(next) ? "OFF" : "ON"}`));
      await whenFree(() => database.run("BEGIN IMMEDIATE"));
      try {
        const result = await work();
        await whenFree(() => database.run("COMMIT"));
        return result;
      } catch (error) {
        if (database.inTransaction) database.run("ROLLBACK");
        throw explained(error);
      }
    },
    run: async (migration) => runMigration(database, migration),
    async record({ name, script }) {
      database.run(HISTORY_TABLE);
      const now = Date.now();
      // Prisma writes its times as milliseconds, and sorts by them.
      database.run(
        `INSERT INTO ${HISTORY} (id, checksum, migration_name, started_at, finished_at, applied_steps_count)
         VALUES (?, ?, ?, ?, ?, 1)`,
        [crypto.randomUUID(), checksumOf(script), name, now, now],
      );
    },
    [Symbol.asyncDispose]: async () => database.close(),
  };
}
