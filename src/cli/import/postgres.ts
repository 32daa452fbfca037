import { databaseFailure } from "../../migrate/database-url.ts";
import { connectPostgres } from "../../migrate/postgres/connection.ts";
import { engineAdapter } from "../engine-adapter.ts";
import { pullSchema } from "../schema-engine.ts";
import { schemaHeader } from "./header.ts";

/** A schema, and those that its foreign keys lead to, without which the engine refuses. */
const RELATED_SCHEMAS = `
  WITH RECURSIVE keys AS (
    SELECT a.relnamespace AS one, b.relnamespace AS two FROM pg_constraint
    JOIN pg_class a ON a.oid = conrelid JOIN pg_class b ON b.oid = confrelid WHERE contype = 'f'
  ), reached (id) AS (
    SELECT oid FROM pg_namespace WHERE nspname = $1
    UNION SELECT two FROM keys JOIN reached ON one = id
  ) SELECT nspname::text AS name FROM pg_namespace JOIN reached ON id = oid ORDER BY 1`;

/** The Prisma schema of a PostgreSQL database, which is only read. */
export async function pullPostgres(url: string): Promise<string> {
  await using database = await connectPostgres(url, { readOnly: true });
  try {
    const schemas = (await database.query<{ name: string }>(RELATED_SCHEMAS, [database.schema])).map(
      ({ name }) => name,
    );
    const named = String(schemas) === "public" || schemas.length === 0 ? undefined : schemas;
    return await pullSchema(
      await engineAdapter(database),
      schemaHeader("postgresql", ["views", "partialIndexes"], named),
      named,
    );
  } catch (error) {
    throw databaseFailure("read", url, error);
  }
}
