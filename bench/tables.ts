// Tables for a schema other than the playground's.
import { existsSync } from "node:fs";
import type { Schema } from "elysia-jsonapi";
import { type Provider, prismaSchema } from "elysia-jsonapi/prisma";
import { version } from "../node_modules/@prisma/client/package.json";
import { prismaGenerate } from "../src/cli/prisma-generate.ts";
import { migrationSql } from "../src/cli/schema-engine.ts";
import { createDatabase, type Database, type Durability, runSql } from "./databases.ts";

/** A new database with the schema's empty tables. Its Prisma client is kept between runs. */
export async function createTables(
  schema: Schema<unknown>,
  provider: Provider,
  synchronous: Durability,
): Promise<Database> {
  const text = prismaSchema(schema, { provider });
  const folder = `${import.meta.dir}/.generated/${Bun.hash(version + text).toString(36)}`;
  const client = `${folder}/generated/client.ts`;
  if (!existsSync(client)) {
    await Bun.write(`${folder}/schema.prisma`, text);
    await prismaGenerate(`${folder}/schema.prisma`);
  }
  const database = await createDatabase(provider, synchronous);
  await runSql(provider, database.url, `BEGIN; ${await migrationSql(provider, undefined, text)} COMMIT`);
  return { ...database, client };
}

/** A common table `numbers`, whose column `n` runs from 1 to `count`. */
export const upTo = (count: number): string =>
  `WITH RECURSIVE numbers(n) AS (SELECT CAST(1 AS BIGINT) UNION ALL SELECT n + 1 FROM numbers WHERE n < ${count})`;
