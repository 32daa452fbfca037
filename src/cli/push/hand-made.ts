import { type Database, SQLiteError } from "bun:sqlite";
import { constraintsOf } from "./constraints.ts";
import { namesIn } from "./table-text.ts";
import { identifier, type Tables, tablesOf } from "./tables.ts";

/** A trigger, a view or an index, as SQLite lists it. */
interface Entry {
  readonly type: string;
  readonly name: string;
  readonly owner: string;
  readonly sql: string;
}

/** What a migration took away that the resources never spoke of, in words. */
export interface Removed {
  /** What guarded the data, or what other programs rely on. */
  readonly losses: string[];
  /** Plain indexes, which change no result. */
  readonly indexes: string[];
}

const entriesOf = (database: Database): Entry[] =>
  database
    .query<Entry, []>(
      "SELECT type, name, tbl_name AS owner, sql FROM sqlite_schema WHERE type <> 'table' AND sql IS NOT NULL",
    )
    .all();

function succeeds(work: () => unknown): boolean {
  try {
    work();
    return true;
  } catch (error) {
    // Any other error, such as a full disk, may have ended the transaction.
    if (error instanceof SQLiteError && (error.errno === 1 || error.code?.startsWith("SQLITE_CONSTRAINT")))
      return false;
    throw error;
  }
}

/** SQLite looks up the names in a view or a trigger only when it compiles a statement that uses it. */
function compiles(database: Database, entry: Entry): boolean {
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
function quotesLostColumn({ sql }: Entry, before: Tables, after: Tables): boolean {
  const [names, quoted] = [namesIn(sql), namesIn(sql, true)];
  return [...before].some(
    ([table, { columns }]) =>
      names.includes(table) && quoted.some((name) => columns.has(name) && !after.get(table)?.columns.has(name)),
  );
}

/**
 * Notes what a database has that Prisma knows nothing of. Call the result after a migration: it puts back the triggers
 * and the partial and expression indexes that went with a rebuilt table, drops what no longer works, and tells what is gone.
 */
export function rememberHandMade(database: Database): () => Removed {
  const [before, entries] = [tablesOf(database), entriesOf(database)];
  const constraints = constraintsOf(database).filter(({ isOwn }) => !isOwn);
  const programs = entries.filter(({ type }) => type !== "index");
  const working = new Set(programs.filter((entry) => compiles(database, entry)));
  return () => {
    const after = tablesOf(database);
    const isThere = ({ type, name }: Entry): boolean =>
      entriesOf(database).some((each) => each.type === type && each.name === name);
    for (const entry of entries) {
      const isUnseenIndex = constraints.some(({ effect }) => effect === entry.sql);
      const isWanted = entry.type === "trigger" || (isUnseenIndex && !quotesLostColumn(entry, before, after));
      if (isWanted && !isThere(entry)) succeeds(() => database.run(entry.sql));
    }
    const left = constraintsOf(database);
    const gone = constraints.filter(({ table, columns, effect }) => {
      const kept = after.get(table)?.columns;
      // Without its table or any of its columns, it has nothing left to guard.
      if (!kept || (columns.length > 0 && !columns.some((column) => kept.has(column)))) return false;
      return !left.some((each) => each.table === table && each.effect === effect);
    });
    const isBroken = (entry: Entry): boolean =>
      working.has(entry) && isThere(entry) && (!compiles(database, entry) || quotesLostColumn(entry, before, after));
    // Left in place, a broken trigger would fail every write, and a broken view every later push. One may need another.
    for (let entry = programs.find(isBroken); entry; entry = programs.find(isBroken))
      database.run(`DROP ${entry.type} ${identifier(entry.name)}`);
    const dropped = programs
      .filter((entry) => !isThere(entry))
      .map(({ type, name }) => `the ${type} ${name}, which needs a table or a column that goes`);
    return {
      losses: [...gone.filter(({ isPlain }) => !isPlain).map(({ label }) => label), ...dropped],
      indexes: gone.filter(({ isPlain }) => isPlain).map(({ label }) => label),
    };
  };
}
