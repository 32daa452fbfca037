import { mkdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { HISTORY } from "../../migrate/history.ts";
import { identifier, statementsOf } from "../../migrate/sql-text.ts";
import { entriesOf } from "../../migrate/sqlite/entries.ts";
import { tablesOf } from "../../migrate/sqlite/tables.ts";
import { openSqlite } from "../../runtime/index.ts";
import { isSqliteError, type SqliteDatabase } from "../../runtime/sqlite.ts";
import type { Schema } from "../../schema/schema.ts";
import { searchIndexesOf } from "../../store/prisma/search-index.ts";
import { sqlitePath } from "../../store/prisma/sqlite/conversion.ts";
import { CommandError } from "../command-error.ts";
import { scriptOf } from "../migrate/changes.ts";
import { qualified, type Structure, structureIn } from "../migrate/structure.ts";
import { migrationSql, pushSql } from "../schema-engine.ts";
import { applyMigration } from "./apply.ts";
import { DECLARED, isPlainlyOwn } from "./constraints.ts";
import type { Removed } from "./hand-made.ts";
import type { PushOptions } from "./options.ts";
import { demandFit, historyRefusal, lossRefusal, outcomeOf } from "./refusals.ts";
import { review } from "./review.ts";
import { searchChanges } from "./searches.ts";

/** The engine would drop the partial indexes that were made by hand. Those that it makes are marked, unless their form shows it. */
function ownChanges(database: SqliteDatabase, script: string, wanted: Structure): string {
  const handMade = entriesOf(database)
    .filter(
      ({ type, name, sql }) =>
        type === "index" && !sql.includes(DECLARED) && !wanted.indexes.some((each) => each.name === name),
    )
    .filter(({ owner, name }) =>
      database.query("SELECT 1 FROM pragma_index_list(?) WHERE name = ? AND partial").get(owner, name),
    )
    .map(({ name }) => `DROP INDEX ${identifier(name)}`);
  const statements = statementsOf(script, "sqlite").filter(({ sql }) => !handMade.includes(sql));
  const marked = (sql: string): string => {
    const index = wanted.indexes.find((each) => each.sql === sql);
    return index && !isPlainlyOwn(sql) ? sql.replace(identifier(index.name), (name) => `${name} ${DECLARED}`) : sql;
  };
  return scriptOf(statements.map(({ sql }) => marked(sql)));
}

/** Runs the script, and throws unless the options allow what it does. Returns what was lost. */
async function migrate(
  database: SqliteDatabase,
  script: string,
  wanted: Structure,
  schema: Schema<unknown>,
  options: PushOptions,
): Promise<string[]> {
  const present = [...tablesOf(database).values()].map(({ name, columns }) => ({
    name,
    columns: new Map([...columns.values()].map((column) => [column.name, column])),
  }));
  const found = await review(present, wanted, schema, async (table, condition) =>
    Number(database.query(`SELECT count(*) FROM ${qualified(table)} WHERE ${condition}`).values()[0]?.[0]),
  );
  demandFit(found);
  const { losses } = found;
  // Only running it shows what else it removes, and one refusal should name all that consent would cover.
  let removed: Removed;
  try {
    removed = applyMigration(database, script);
  } catch (error) {
    throw losses.length > 0 && !options.acceptDataLoss ? lossRefusal(losses, []) : error;
  }
  if (losses.length + removed.losses.length > 0 && !options.acceptDataLoss) throw lossRefusal(losses, removed.losses);
  return [...losses, ...removed.losses, ...removed.indexes];
}

async function pushTo(path: string, schema: Schema<unknown>, printed: string, options: PushOptions): Promise<string> {
  mkdirSync(dirname(resolve(path)), { recursive: true });
  // Closing it undoes a transaction that has not been committed.
  using database = openSqlite(path, { safeIntegers: true });
  // Without the legacy setting, a view of a table stops that table from being rebuilt.
  database.run("PRAGMA busy_timeout = 10000; PRAGMA foreign_keys = OFF; PRAGMA legacy_alter_table = ON");
  const [present, creation] = [tablesOf(database), await migrationSql("sqlite", undefined, printed)];
  const wanted = structureIn(creation, "sqlite");
  const drops = [...present.values()].map(({ name }) => `DROP TABLE ${identifier(name)};\n`);
  const changes = ownChanges(
    database,
    options.reset ? drops.join("") + creation : await pushSql("sqlite", `file:${path}`, printed),
    wanted,
  );
  const [before, after] = searchChanges(
    database,
    searchIndexesOf("sqlite", schema.resources.values()),
    changes !== "",
  ).map(scriptOf);
  const script = before + changes + after;
  if (script === "") return "";
  if (present.has(HISTORY)) throw historyRefusal(path);
  if (options.dryRun) return script.trimEnd();
  database.run("BEGIN IMMEDIATE");
  if (before) database.run(before);
  if (options.reset) applyMigration(database, changes);
  const losses = options.reset ? [] : await migrate(database, changes, wanted, schema, options);
  if (after) database.run(after);
  database.run("COMMIT");
  return outcomeOf(path, present.size === 0, options.reset, losses);
}

export function pushSqlite(schema: Schema<unknown>, printed: string, options: PushOptions): Promise<string> {
  const path = sqlitePath(options.url);
  if (path === "" || path === ":memory:") throw new CommandError('push needs a file, such as --url "file:dev.db".');
  return pushTo(path, schema, printed, options).catch((error: unknown) => {
    if (!isSqliteError(error)) throw error;
    const advice =
      error.code === "SQLITE_CONSTRAINT_UNIQUE" ? " Rows have the same value there; change them first." : "";
    throw new CommandError(`Nothing was changed in ${path}: ${error.message}.${advice}`);
  });
}
