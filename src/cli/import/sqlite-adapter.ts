import type { Database } from "bun:sqlite";
import { bindMigrationAwareSqlAdapterFactory, type SqlQuery, type SqlResultSet } from "@prisma/driver-adapter-utils";
import { bindingsOf, convertColumn, observedType } from "../../store/prisma/sqlite/conversion.ts";
import type { Catalogue } from "./sqlite-catalogue.ts";
import type { Aliases } from "./sqlite-names.ts";

type Row = Record<string, unknown>;

/** Amends one row of SQLite's answer about `subject`, or drops it. */
type Correction = (row: Row, subject: string | undefined) => Row | undefined;

/** What the catalogue knows better than SQLite's own answers, by what the engine asks. */
function correctionsOf({ tables, keys }: Catalogue, aliases: Aliases): Record<string, Correction> {
  const tableNamed = (name: unknown) => tables.find((table) => table.name === name);
  const asTable = (name: unknown): unknown => aliases.tables.get(name as string) ?? name;
  const asColumn = (name: unknown): unknown => aliases.columns.get(name as string) ?? name;
  return {
    sqlite_master: (row) => (tableNamed(row.name)?.obstacle ? undefined : { ...row, name: asTable(row.name) }),
    // Prisma would take a partial unique index for one that holds for every row.
    index_list: (row) => (row.partial ? undefined : row),
    index_info: (row) => ({ ...row, name: asColumn(row.name) }),
    index_xinfo: (row) => ({ ...row, name: asColumn(row.name) }),
    table_info(row, subject) {
      const column = tableNamed(subject)?.columns.find(({ name }) => name === row.name);
      return column ? { ...row, name: asColumn(row.name), type: column.type, notnull: Number(column.notNull) } : row;
    },
    foreign_key_list(row, subject) {
      const key = keys.find(({ holder, id }) => holder.name === subject && id === row.id);
      if (!key?.target) return undefined;
      const [from, to] = [key.from, key.target.columns].map((columns) => asColumn(columns[Number(row.seq)]?.name));
      // Setting a required column to null refuses the delete, and Prisma refuses to say it that way.
      const action = (given: unknown): unknown =>
        given === "SET NULL" && key.from.some(({ notNull }) => notNull) ? "NO ACTION" : given;
      const actions = { on_delete: action(row.on_delete), on_update: action(row.on_update) };
      return { ...row, table: asTable(key.target.table.name), from, to, ...actions };
    },
  };
}

function resultSet(columnNames: string[], found: readonly Row[]): SqlResultSet {
  const rows = found.map((row) =>
    columnNames.map((name) => (Number.isInteger(row[name]) ? BigInt(row[name] as number) : row[name])),
  );
  const columnTypes = columnNames.map((_, at) => observedType(rows, at));
  for (const [at, type] of columnTypes.entries()) convertColumn(rows, at, type);
  return { columnNames, columnTypes, rows };
}

/** Shows a database to Prisma's introspection. Unlike the library's adapter, it cannot write or change the journal. */
export function introspectionAdapter(database: Database, catalogue: Catalogue, aliases: Aliases): object {
  const corrections = correctionsOf(catalogue, aliases);
  const realNames = new Map([...aliases.tables].map(([name, alias]) => [alias, name]));
  async function queryRaw(query: SqlQuery): Promise<SqlResultSet> {
    const [, pragma, asked = ""] = /^PRAGMA (\w+) ?\("(.*)"\)/s.exec(query.sql) ?? [];
    const subject = realNames.get(asked) ?? asked;
    const sql = pragma ? `PRAGMA ${pragma}("${subject.replaceAll('"', '""')}")` : query.sql;
    using statement = database.prepare(sql);
    const correct: Correction = corrections[pragma ?? /sqlite_master/.exec(sql)?.[0] ?? ""] ?? ((row) => row);
    const rows = (statement.all(...bindingsOf(query)) as Row[]).map((row) => correct(row, subject));
    return resultSet(
      statement.columnNames,
      rows.filter((row) => row !== undefined),
    );
  }
  const identity = { provider: "sqlite", adapterName: "introspection" } as const;
  const refuse = (): Promise<never> => Promise.reject(new Error("Importing never writes to the database."));
  const refusals = { executeRaw: refuse, executeScript: refuse, startTransaction: refuse };
  const connect = async () => ({ ...identity, ...refusals, queryRaw, dispose: async () => {} });
  return bindMigrationAwareSqlAdapterFactory({ ...identity, connect, connectToShadowDb: refuse });
}
