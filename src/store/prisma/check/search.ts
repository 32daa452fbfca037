import type { Resource } from "../../../schema/graph.ts";
import { searchIndexesOf } from "../search-index.ts";
import type { Catalogue } from "./catalogue.ts";

const NAMES = {
  sqlite: "SELECT name FROM sqlite_schema",
  postgresql: "SELECT relname::text FROM pg_class JOIN pg_index ON indexrelid = oid WHERE indisvalid",
};

/** What is wrong if a searchable resource lacks its index. */
export async function searchFault(catalogue: Catalogue, resource: Resource): Promise<string | undefined> {
  const [{ provider }, { type, table, searchable }] = [catalogue, resource];
  if (!searchable) return undefined;
  const rows = await catalogue.ask((sql) =>
    provider === "mysql"
      ? `SELECT min(column_name) AS name FROM information_schema.statistics
         WHERE table_schema = DATABASE() AND table_name = ${sql.bind(table)} AND index_type = 'FULLTEXT' GROUP BY index_name HAVING count(*) = 1`
      : NAMES[provider],
  );
  const present = rows.map(([name]) => (name instanceof Uint8Array ? Buffer.from(name).toString() : String(name)));
  const needed =
    provider === "mysql"
      ? searchable.map(({ column }) => column)
      : searchIndexesOf(provider, [resource]).flatMap(({ names }) => names);
  if (needed.every((name) => present.includes(name))) return undefined;
  const remedy =
    provider === "mysql"
      ? "Give each of its columns a FULLTEXT index of its own, as the printed Prisma schema has."
      : "`elysia-jsonapi push` and `migrate new` make it.";
  return `${type} is searchable, but "${table}" lacks the index for that. ${remedy}`;
}
