// Brings the playground's Prisma schemas up to date with its resources, and writes a migration for the difference.
import { prismaSchema } from "elysia-jsonapi/prisma";
import { shop } from "../playground/resources.ts";
import { migrationSql } from "../src/cli/schema-engine.ts";
import { providers, schemaPath } from "./prepare.ts";

const [name = ""] = Bun.argv.slice(2);
if (!/^\w+$/.test(name)) {
  console.error("Name the migration with letters, digits and underscores: npm run migration add_ratings");
  process.exit(2);
}
const stamp = new Date().toISOString().replace(/\D/g, "").slice(0, 14);

for (const provider of providers) {
  const file = Bun.file(schemaPath(provider));
  const next = prismaSchema(shop, { provider, output: "./.generated" });
  const sql = await migrationSql(provider, (await file.exists()) ? await file.text() : undefined, next);
  const migrations = `${import.meta.dir}/${provider}/migrations`;
  if (sql) await Bun.write(`${migrations}/${stamp}_${name}/migration.sql`, sql);
  await Bun.write(`${migrations}/migration_lock.toml`, `provider = "${provider}"\n`);
  await file.write(next);
  console.log(`${provider}: ${sql ? `wrote the migration ${stamp}_${name}` : "the tables are unchanged"}`);
}
