import { identifier, statementsOf } from "../../migrate/sql-text.ts";
import { rememberSequences } from "../../migrate/sqlite/sequences.ts";
import { type Tables, tablesOf } from "../../migrate/sqlite/tables.ts";
import type { SqliteDatabase } from "../../runtime/sqlite.ts";
import { CommandError } from "../command-error.ts";
import { type Removed, rememberHandMade } from "./hand-made.ts";

/** SQLite fills a new column with times in a form that does not sort with the one that the adapter writes. */
function rewriteFilledTimes(database: SqliteDatabase, before: Tables, after: Tables): void {
  for (const [tableKey, table] of after) {
    for (const [key, { name, type, fallback }] of table.columns) {
      const old = before.get(tableKey)?.columns.get(key);
      if (type !== "DATETIME" || fallback === null || old?.required) continue;
      const column = identifier(name);
      database.run(
        `UPDATE ${identifier(table.name)} SET ${column} = strftime('%Y-%m-%dT%H:%M:%f+00:00', ${column})
         WHERE ${column} GLOB '????-??-?? ??:??:??*'`,
      );
    }
  }
}

/** The engine asks to drop the index behind a `UNIQUE` constraint, and SQLite's refusal would not say which. */
function demandDroppable(database: SqliteDatabase, statement: string): void {
  const [, index, table] = /^DROP INDEX "(sqlite_autoindex_(.*)_\d+)"$/.exec(statement) ?? [];
  if (!index) return;
  const columns = database.query("SELECT name FROM pragma_index_info(?)").values(index);
  throw new CommandError(
    `Nothing was changed, because the resources lack the unique constraint on ${table} (${columns.join(", ")}), ` +
      "which is part of its table and cannot be dropped. Use `elysia-jsonapi migrate`, or delete all data with `elysia-jsonapi push --reset`.",
  );
}

/** Runs a migration. The caller holds a transaction, with foreign keys off so that no rebuild cascades. */
export function applyMigration(database: SqliteDatabase, script: string): Removed {
  const before = tablesOf(database);
  const [restoreSequences, restoreHandMade] = [rememberSequences(database), rememberHandMade(database)];
  // One at a time, so that a failed copy can never be followed by the drop of its source.
  for (const { sql: statement } of statementsOf(script, "sqlite")) {
    demandDroppable(database, statement);
    database.run(statement);
  }
  rewriteFilledTimes(database, before, tablesOf(database));
  restoreSequences();
  const removed = restoreHandMade();
  const orphan = database.query<{ table: string; parent: string }>("PRAGMA foreign_key_check").get();
  if (orphan)
    throw new CommandError(
      `Nothing was changed, because rows of ${orphan.table} would refer to rows that ${orphan.parent} does not have.`,
    );
  return removed;
}
