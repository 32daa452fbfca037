import { identifier } from "../../migrate/sql-text.ts";
import type { SqliteDatabase } from "../../runtime/sqlite.ts";
import { SEARCH_PREFIX, type SearchIndex } from "../../store/prisma/search-index.ts";

/** What a SQLite database has for searches: triggers first, and without the tables that FTS5 keeps for itself. */
const OBJECTS = `SELECT type, name, sql FROM sqlite_schema WHERE name GLOB '${SEARCH_PREFIX}*'
  AND name NOT IN (SELECT name FROM pragma_table_list WHERE type = 'shadow') ORDER BY type DESC`;

/** The statements to run before and after a change of tables. There are none if nothing changes and the indexes fit. */
export function searchChanges(
  database: SqliteDatabase,
  wanted: readonly SearchIndex[],
  isChanging: boolean,
): [before: string[], after: string[]] {
  const present = database.query<{ type: string; name: string; sql: string }>(OBJECTS).all();
  const creating = wanted.flatMap(({ create }) => create);
  const fits =
    present.length === wanted.flatMap(({ names }) => names).length &&
    present.every(({ sql }) => creating.includes(sql));
  return fits && !isChanging
    ? [[], []]
    : [present.map(({ type, name }) => `DROP ${type.toUpperCase()} ${identifier(name)}`), creating];
}
