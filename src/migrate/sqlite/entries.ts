import { isSqliteError, type SqliteDatabase } from "../../runtime/sqlite.ts";
import { identifier } from "../sql-text.ts";
import { namesIn } from "./table-text.ts";
import type { Tables } from "./tables.ts";

/** A trigger, a view or an index, as SQLite lists it. */
export interface Entry {
  readonly type: string;
  readonly name: string;
  readonly owner: string;
  readonly sql: string;
}

export const entriesOf = (database: SqliteDatabase): Entry[] =>
  database
    .query<Entry>(
      "SELECT type, name, tbl_name AS owner, sql FROM sqlite_schema WHERE type <> 'table' AND sql IS NOT NULL",
    )
    .all();

export function succeeds(work: () => unknown): boolean {
  try {
    work();
    return true;
  } catch (error) {
    // Any other error, such as a full disk, may have ended the transaction.
    if (isSqliteError(error) && (error.errno === 1 || error.code?.startsWith("SQLITE_CONSTRAINT"))) return false;
    throw error;
  }
}

/** SQLite looks up the names in a view or a trigger only when it compiles a statement that uses it. */
export function compiles(database: SqliteDatabase, entry: Entry): boolean {
  const compile = (sql: string): boolean => succeeds(() => database.prepare(sql).finalize());
  if (entry.type === "view") return compile(`SELECT * FROM ${identifier(entry.name)}`);
  const owner = identifier(entry.owner);
  const event = namesIn(entry.sql).find((word) => ["insert", "update", "delete"].includes(word));
  database.run("SAVEPOINT alone");
  try {
    for (const { type, name } of entriesOf(database))
      if (type === "trigger" && name !== entry.name) database.run(`DROP TRIGGER ${identifier(name)}`);
    if (event !== "update")
      return compile(event === "insert" ? `INSERT INTO ${owner} DEFAULT VALUES` : `DELETE FROM ${owner}`);
    return succeeds(() => {
      const columns = database.query("SELECT name FROM pragma_table_info(?)").values(entry.owner).flat() as string[];
      database.prepare(`UPDATE ${owner} SET ${columns.map((name) => `${identifier(name)} = NULL`)}`).finalize();
    });
  } finally {
    database.run("ROLLBACK TO alone; RELEASE alone");
  }
}

/** SQLite takes an unknown name in double quotes for a string, so such a statement still compiles. */
export function quotesLostColumn({ sql }: Entry, before: Tables, after: Tables): boolean {
  const [names, quoted] = [namesIn(sql), namesIn(sql, true)];
  return [...before].some(
    ([table, { columns }]) =>
      names.includes(table) && quoted.some((name) => columns.has(name) && !after.get(table)?.columns.has(name)),
  );
}
