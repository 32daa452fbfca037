import { identifier } from "../../migrate/sql-text.ts";
import { compiles, type Entry, entriesOf, quotesLostColumn, succeeds } from "../../migrate/sqlite/entries.ts";
import { tablesOf } from "../../migrate/sqlite/tables.ts";
import type { SqliteDatabase } from "../../runtime/sqlite.ts";
import { constraintsOf } from "./constraints.ts";

/** What a migration took away that the resources never spoke of, in words. */
export interface Removed {
  /** What guarded the data, or what other programs rely on. */
  readonly losses: string[];
  /** Plain indexes, which change no result. */
  readonly indexes: string[];
}

/**
 * Notes what a database has that Prisma knows nothing of. Call the result after a migration: it puts back the triggers
 * and the partial and expression indexes that went with a rebuilt table, drops what no longer works, and tells what is gone.
 */
export function rememberHandMade(database: SqliteDatabase): () => Removed {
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
