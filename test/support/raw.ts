import { SQL } from "bun";
import type { Provider } from "elysia-jsonapi/prisma";

/** A connection that runs scripts of several statements. On SQLite it leaves foreign keys off, as rebuilding a table needs. */
export const connectRaw = (provider: Provider, url: string): SQL =>
  provider === "sqlite"
    ? new SQL({ adapter: "sqlite", filename: url.replace(/^file:/, "") })
    : new SQL(url, { max: 1 });

export async function rowsOf(provider: Provider, url: string, query: string): Promise<any[]> {
  await using connection = connectRaw(provider, url);
  return [...(await connection.unsafe(query))];
}

const catalogues: Partial<Record<Provider, string[]>> = {
  sqlite: [
    `SELECT m.name AS tbl, c.name, c.type, c."notnull", c.dflt_value, c.pk FROM sqlite_master m, pragma_table_info(m.name) c WHERE m.name <> 'sqlite_sequence'`,
    `SELECT m.name AS tbl, k."table", k."from", k."to", k.on_delete, k.on_update FROM sqlite_master m, pragma_foreign_key_list(m.name) k`,
    "SELECT tbl_name, replace(sql, '/* declared */ ', '') FROM sqlite_master WHERE type IN ('index', 'trigger') AND sql IS NOT NULL",
  ],
  postgresql: [
    "SELECT table_schema, table_name, column_name, udt_name, is_nullable, column_default, numeric_precision, numeric_scale, generation_expression FROM information_schema.columns WHERE table_schema !~ '^pg_|^information'",
    "SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint WHERE connamespace::regnamespace::text !~ '^pg_|^information'",
    "SELECT indexdef FROM pg_indexes WHERE schemaname !~ '^pg_'",
    "SELECT schemaname, sequencename FROM pg_sequences",
  ],
};

/** A line for each column, key and index of a database, without the history of migrations. */
export async function structureOf(provider: Provider, url: string): Promise<string[]> {
  await using connection = connectRaw(provider, url);
  const lines: string[] = [];
  for (const query of catalogues[provider] ?? [])
    for (const row of await connection.unsafe(query)) lines.push(JSON.stringify(row));
  return lines.filter((line) => !line.includes("_prisma_migrations")).sort();
}
