import type { SqliteDatabase } from "../../runtime/sqlite.ts";

/** Rebuilding a table forgets its highest id, so that of a deleted record would be given out again. */
export function rememberSequences(database: SqliteDatabase): () => void {
  if (!database.query("SELECT 1 FROM sqlite_schema WHERE name = 'sqlite_sequence'").get()) return () => {};
  const sequences = database.query<{ name: string; seq: bigint }>("SELECT name, seq FROM sqlite_sequence").all();
  return () => {
    for (const { name, seq } of sequences)
      database.run("UPDATE sqlite_sequence SET seq = max(seq, ?) WHERE name = ?", [seq, name]);
  };
}
