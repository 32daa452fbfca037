import { isSqliteError, type SqliteDatabase } from "../../runtime/sqlite.ts";
import type { Migration } from "../folder.ts";
import { listed } from "../migration-error.ts";
import { NAME, type Statement, unquoted } from "../sql-text.ts";
import { failure, stepsOf } from "../target.ts";
import { compiles, type Entry, entriesOf, quotesLostColumn, succeeds } from "./entries.ts";
import { rememberSequences } from "./sequences.ts";
import { handWrittenClauses } from "./table-text.ts";
import { tablesOf } from "./tables.ts";

// For most changes SQLite has to rebuild a table: make "new_T", copy the rows, drop "T", and rename. That drops all
// that was made by hand for the table, so it is noted before the drop and put back afterwards.

const REBUILT = new RegExp(`^ALTER TABLE "new_(?:[^"]|"")*" RENAME TO (${NAME})$`);

export const turnsKeysOff = (migration: Migration): boolean =>
  stepsOf(migration, "sqlite").some(({ sql }) => /^PRAGMA\s+foreign_keys\s*[=(]\s*'?(OFF|0|false|no)\b/i.test(sql));

/** The line by which a migration says that a rebuild is to lose a column or a clause. */
export const consentTo = (label: string): string => `-- Drops ${label.replace(/\s+/g, " ")}.`;

/** What a table has and its replacement lacks, in words. A clause goes without saying along with its column. */
function leftBehind(database: SqliteDatabase, table: string): string[] {
  const [before, after] = [table, `new_${table}`].map((name) => ({
    columns: database.query("SELECT name FROM pragma_table_xinfo(?)").values(name).flat() as string[],
    clauses: handWrittenClauses(String(database.query("SELECT sql FROM sqlite_schema WHERE name = ?").values(name)[0])),
  }));
  if (!before || !after) return [];
  const columns = before.columns.filter((name) => !after.columns.includes(name));
  const clauses = before.clauses.filter(
    ({ text, column = "" }) => !columns.includes(column) && !after.clauses.some((each) => each.text === text),
  );
  return [...columns.map((name) => `the column ${table}.${name}`), ...clauses.map(({ text }) => `${text} on ${table}`)];
}

function demandConsent(database: SqliteDatabase, migration: Migration, table: string, statement: Statement): void {
  const lines = leftBehind(database, table)
    .map(consentTo)
    .filter((line) => !migration.script.includes(line));
  if (lines.length === 0) return;
  throw failure(
    migration,
    `rebuilding ${table} would lose what the resources do not know of. Add it to "new_${table}", and a column to the ` +
      `INSERT too. To lose it, add this to the migration:\n${lines.join("\n")}`,
    statement,
  );
}

/** Notes a table's indexes and triggers. The result puts back those that the script has not made again. */
function rememberEntries(database: SqliteDatabase, table: string): () => void {
  const [before, own] = [
    tablesOf(database),
    entriesOf(database).filter(({ owner }) => owner.toLowerCase() === table.toLowerCase()),
  ];
  const restoreSequences = rememberSequences(database);
  return () => {
    restoreSequences();
    const [after, present] = [tablesOf(database), entriesOf(database)];
    for (const entry of own.filter(
      ({ name, type }) => !present.some((each) => each.name === name && each.type === type),
    )) {
      // An index goes with any of its columns, as on PostgreSQL.
      if (entry.type === "index" && quotesLostColumn(entry, before, after)) continue;
      try {
        database.run(entry.sql);
      } catch (error) {
        if (entry.type !== "index" || !/^no such column/.test((error as Error).message)) throw error;
      }
    }
  };
}

/** An old database may have broken keys already, so they are counted. */
function orphansOf(database: SqliteDatabase): Map<string, number> {
  const counts = new Map<string, number>();
  const check = database.query<{ parent: string; count: number }>(
    "SELECT parent, count(*) AS count FROM pragma_foreign_key_check(?) GROUP BY parent",
  );
  for (const { name } of tablesOf(database).values())
    succeeds(() => {
      for (const { parent, count } of check.all(name))
        counts.set(`rows of ${name} refer to rows that ${parent} does not have`, Number(count));
    });
  return counts;
}

const total = (counts: ReadonlyMap<string, number>): number =>
  [...counts.values()].reduce((sum, each) => sum + each, 0);

/** Notes what works. The result lists, in words, what has stopped working. */
function watch(database: SqliteDatabase, checksPrograms: boolean): () => string[] {
  const programs = (): Entry[] => (checksPrograms ? entriesOf(database).filter(({ type }) => type !== "index") : []);
  const [tables, orphans] = [tablesOf(database), orphansOf(database)];
  const working = programs().filter((entry) => compiles(database, entry));
  return () => {
    const [after, found] = [tablesOf(database), orphansOf(database)];
    const broken = programs().filter((entry) => {
      const old = working.find(({ name, type }) => name === entry.name && type === entry.type);
      return old && (!compiles(database, entry) || (old.sql === entry.sql && quotesLostColumn(entry, tables, after)));
    });
    const grown = [...found].filter(([what, count]) => count > (orphans.get(what) ?? 0)).map(([what]) => what);
    return [
      ...(total(found) > total(orphans) ? grown : []),
      ...broken.map(
        ({ type, name }) =>
          `the ${type} ${name} needs a table or a column that goes: drop or replace it in the migration`,
      ),
    ];
  };
}

/** Runs a migration inside the caller's transaction. One that Prisma wrote does what it does under Prisma. */
export function runMigration(database: SqliteDatabase, migration: Migration): void {
  const isOwn = migration.snapshot !== undefined && !migration.snapshot.isAdopted;
  const steps = stepsOf(migration, "sqlite");
  const faults = watch(database, isOwn);
  let restore: (() => void) | undefined;
  let current: Statement | undefined;
  try {
    for (const [at, step] of steps.entries()) {
      // The indexes that the script makes for a rebuilt table follow it at once.
      if (restore && !REBUILT.test(step.sql) && !/^(CREATE (UNIQUE )?INDEX|Pragma writable_schema)/.test(step.sql)) {
        restore();
        restore = undefined;
      }
      current = step;
      const rebuilt = REBUILT.exec(steps[at + 1]?.sql ?? "")?.[1];
      if (isOwn && rebuilt && step.sql === `DROP TABLE ${rebuilt}`) {
        demandConsent(database, migration, unquoted(rebuilt), step);
        restore = rememberEntries(database, unquoted(rebuilt));
      }
      // Otherwise a view of the table that was just dropped stops the renaming. Any other rename must reach the views.
      const isSwap = /\bRENAME\s+TO\b/i.test(step.sql) && /^DROP\s+TABLE\b/i.test(steps[at - 1]?.sql ?? "");
      database.run(`PRAGMA legacy_alter_table = ${isSwap ? "ON" : "OFF"}`);
      database.run(step.sql);
    }
    restore?.();
  } catch (error) {
    throw isSqliteError(error) ? failure(migration, `${error.message}.`, current) : error;
  }
  const found = faults();
  if (found.length > 0) throw failure(migration, `afterwards,\n${listed(found).trimEnd()}`);
}
