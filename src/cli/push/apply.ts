import type { Database } from "bun:sqlite";
import { CommandError } from "../command-error.ts";
import { identifier, type Tables, tablesOf } from "./tables.ts";

/** SQLite fills a new column with times in a form that does not sort with the one that the adapter writes. */
function rewriteFilledTimes(database: Database, before: Tables, after: Tables): void {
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

/** Rebuilding a table forgets its highest id, so that of a deleted record would be given out again. */
function rememberSequences(database: Database): () => void {
  if (!database.query("SELECT 1 FROM sqlite_schema WHERE name = 'sqlite_sequence'").get()) return () => {};
  const sequences = database.query<{ name: string; seq: bigint }, []>("SELECT name, seq FROM sqlite_sequence").all();
  return () => {
    for (const { name, seq } of sequences)
      database.run("UPDATE sqlite_sequence SET seq = max(seq, ?) WHERE name = ?", [seq, name]);
  };
}

/** Rebuilding a table drops its triggers, which Prisma knows nothing of. */
function rememberTriggers(database: Database): () => void {
  const query = database.query<{ name: string; owner: string; sql: string }, []>(
    "SELECT name, tbl_name AS owner, sql FROM sqlite_schema WHERE type = 'trigger'",
  );
  const triggers = query.all();
  return () => {
    const [left, tables] = [new Set(query.all().map(({ name }) => name)), tablesOf(database)];
    for (const { name, owner, sql } of triggers)
      if (!left.has(name) && tables.has(owner.toLowerCase())) database.run(sql);
  };
}

/** Splits a script at the semicolons outside quotes and comments. */
const statementsOf = (script: string): string[] => script.match(/(?:'[^']*'|"[^"]*"|--.*|[^'";])+;/g) ?? [];

/** Runs a migration. The caller holds a transaction, with foreign keys off so that no rebuild cascades. */
export function applyMigration(database: Database, script: string): void {
  const before = tablesOf(database);
  const [restoreSequences, restoreTriggers] = [rememberSequences(database), rememberTriggers(database)];
  // One at a time, so that a failed copy can never be followed by the drop of its source.
  for (const statement of statementsOf(script)) database.run(statement);
  rewriteFilledTimes(database, before, tablesOf(database));
  restoreSequences();
  restoreTriggers();
  const orphan = database.query<{ table: string; parent: string }, []>("PRAGMA foreign_key_check").get();
  if (orphan)
    throw new CommandError(
      `Nothing was changed, because rows of ${orphan.table} would refer to rows that ${orphan.parent} does not have.`,
    );
}
