// Tables for a schema other than the playground's.
import { existsSync } from "node:fs";
import type { Schema } from "elysia-jsonapi";
import { type Provider, prismaSchema } from "elysia-jsonapi/prisma";
import { version } from "../node_modules/@prisma/client/package.json";
import { prismaGenerate } from "../src/cli/prisma-generate.ts";
import { migrationSql } from "../src/cli/schema-engine.ts";
import { searchIndexesOf } from "../src/store/prisma/search-index.ts";
import { createDatabase, type Database, type Durability, runSql } from "./databases.ts";

/** The module of the client for a Prisma schema. It is kept between runs. */
export async function clientFor(text: string): Promise<string> {
  const folder = `${import.meta.dir}/.generated/${Bun.hash(version + text).toString(36)}`;
  const client = `${folder}/generated/client.ts`;
  if (!existsSync(client)) {
    await Bun.write(`${folder}/schema.prisma`, text);
    await prismaGenerate(`${folder}/schema.prisma`);
  }
  return client;
}

/**
 * A new database with the schema's tables. The script `fill` runs before their indexes and PostgreSQL's foreign keys
 * are made, which is the faster order for many rows.
 */
export async function createTables(
  schema: Schema<unknown>,
  provider: Provider,
  synchronous: Durability,
  fill = "",
): Promise<Database> {
  const text = prismaSchema(schema, { provider });
  const client = await clientFor(text);
  const database = await createDatabase(provider, synchronous);
  const migration = await migrationSql(provider, undefined, text);
  const [tables, ...indexes] = migration.split(/^(?=CREATE (?:UNIQUE )?INDEX)/m);
  const searches =
    provider === "mysql" ? [] : searchIndexesOf(provider, schema.resources.values()).flatMap(({ create }) => create);
  await runSql(
    provider,
    database.url,
    `BEGIN; ${tables} ${fill} ${indexes.join("")} ${[...searches, "COMMIT"].join(";")}`,
  );
  return { ...database, client };
}

/** A common table `numbers`, whose column `n` runs from 1 to `count`. */
export const upTo = (count: number): string =>
  `WITH RECURSIVE numbers(n) AS (SELECT CAST(1 AS BIGINT) UNION ALL SELECT n + 1 FROM numbers WHERE n < ${count})`;
