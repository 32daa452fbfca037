import type { SqliteDatabase } from "../../runtime/sqlite.ts";
import { SEARCH_PREFIX } from "../../store/prisma/search-index.ts";

export interface Column {
  readonly name: string;
  readonly type: string;
  readonly required: number;
  readonly fallback: string | null;
}

/** The columns of each table. Both are by name in lower case, since SQLite does not tell names apart by case. */
export type Tables = ReadonlyMap<string, { readonly name: string; readonly columns: ReadonlyMap<string, Column> }>;

/** The tables that a database has now, without SQLite's own and those of searches. */
export function tablesOf(database: SqliteDatabase): Tables {
  const names = database.query<{ name: string }>(
    `SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT GLOB 'sqlite_*' AND name NOT GLOB '${SEARCH_PREFIX}*'`,
  );
  const columns = database.query<Column>(
    'SELECT name, type, "notnull" AS required, dflt_value AS fallback FROM pragma_table_info(?)',
  );
  const byName = <T extends { name: string }>(items: T[]): Map<string, T> =>
    new Map(items.map((item) => [item.name.toLowerCase(), item]));
  return byName(names.all().map(({ name }) => ({ name, columns: byName(columns.all(name)) })));
}
