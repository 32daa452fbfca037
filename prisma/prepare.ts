// Generates the playground's Prisma client and migrates its database, without Prisma's native schema engine.
import { readdir } from "node:fs/promises";
import { SQL } from "bun";
import type { Provider } from "elysia-jsonapi/prisma";
import { prismaGenerate } from "../src/cli/prisma-generate.ts";

export const providers: readonly Provider[] = ["sqlite", "postgresql"];

export const schemaPath = (provider: Provider): string => `${import.meta.dir}/${provider}/schema.prisma`;

/** Generates the client unless it is current, and returns the path of its module. */
export async function generateClient(provider: Provider): Promise<string> {
  const folder = `${import.meta.dir}/${provider}/.generated`;
  const { version } = await import("@prisma/client/package.json");
  const source = `${version}\n${await Bun.file(schemaPath(provider)).text()}`;
  const stamp = Bun.file(`${folder}/source.txt`);
  if (!(await stamp.exists()) || (await stamp.text()) !== source) {
    await prismaGenerate(schemaPath(provider));
    await Bun.write(`${folder}/source.txt`, source);
  }
  return `${folder}/client.ts`;
}

/** Prisma Migrate's own table, so that `prisma migrate deploy` can take over a database from here. */
const history = (time: string): string => `CREATE TABLE IF NOT EXISTS "_prisma_migrations" (
  "id" VARCHAR(36) PRIMARY KEY NOT NULL, "checksum" VARCHAR(64) NOT NULL, "finished_at" ${time},
  "migration_name" VARCHAR(255) NOT NULL, "logs" TEXT, "rolled_back_at" ${time},
  "started_at" ${time} NOT NULL DEFAULT CURRENT_TIMESTAMP, "applied_steps_count" INTEGER NOT NULL DEFAULT 0)`;

/** A connection that runs scripts of several statements. On SQLite it leaves foreign keys off, as rebuilding a table needs. */
export const connectRaw = (provider: Provider, url: string): SQL =>
  provider === "sqlite"
    ? new SQL({ adapter: "sqlite", filename: url.replace(/^file:/, "") })
    : new SQL(url, { max: 1 });

/** Applies the migrations that the database lacks, each in a transaction. */
export async function migrate(provider: Provider, url: string): Promise<void> {
  const folder = `${import.meta.dir}/${provider}/migrations`;
  const names = (await readdir(folder)).filter((name) => /^\d/.test(name)).sort();
  const database = connectRaw(provider, url);
  try {
    await database.unsafe(history(provider === "sqlite" ? "DATETIME" : "TIMESTAMPTZ"));
    const applied: { migration_name: string }[] = await database`SELECT migration_name FROM _prisma_migrations`;
    for (const name of names.filter((each) => !applied.some((row) => row.migration_name === each))) {
      const script = await Bun.file(`${folder}/${name}/migration.sql`).text();
      await database.begin(async (transaction) => {
        await transaction.unsafe(script);
        await transaction`INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
          VALUES (${crypto.randomUUID()}, ${Bun.SHA256.hash(script, "hex")}, ${name}, CURRENT_TIMESTAMP, 1)`;
      });
    }
  } finally {
    await database.close();
  }
}
