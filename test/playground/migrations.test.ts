import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { prismaSchema } from "elysia-jsonapi/prisma";
import { shop } from "../../playground/resources.ts";
import { connectRaw, migrate, schemaPath } from "../../prisma/prepare.ts";
import { migrationSql } from "../../src/cli/schema-engine.ts";
import { emptyDatabase, providers, runScript } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";

setDefaultTimeout(SLOW);

const REMEDY = "Run: npm run migration NAME";
const printed = (provider) => prismaSchema(shop, { provider, output: "./.generated" });

const catalogues = {
  sqlite: [
    `SELECT m.name AS tbl, c.name, c.type, c."notnull", c.dflt_value, c.pk FROM sqlite_master m, pragma_table_info(m.name) c`,
    `SELECT m.name AS tbl, k."table", k."from", k."to", k.on_delete FROM sqlite_master m, pragma_foreign_key_list(m.name) k`,
    "SELECT tbl_name, sql FROM sqlite_master WHERE type = 'index' AND sql IS NOT NULL",
  ],
  postgresql: [
    "SELECT table_name, column_name, data_type, is_nullable, column_default, numeric_precision, numeric_scale FROM information_schema.columns WHERE table_schema = 'public'",
    "SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint WHERE connamespace = 'public'::regnamespace",
    "SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'",
  ],
};

async function structureOf(provider, url) {
  await using connection = connectRaw(provider, url);
  const lines: string[] = [];
  for (const query of catalogues[provider])
    for (const row of await connection.unsafe(query)) lines.push(JSON.stringify(row));
  return lines.filter((line) => !line.includes("_prisma_migrations")).sort();
}

test.each(["sqlite", "postgresql"])("the playground's Prisma schema for %s is current", async (provider) => {
  expect(await Bun.file(schemaPath(provider)).text(), REMEDY).toBe(printed(provider));
});

describe.each(providers)("on %s", (provider) => {
  test("the migrations build the tables that the resources describe, and run once", async () => {
    const [migrated, fresh] = [await emptyDatabase(provider), await emptyDatabase(provider)];
    await migrate(provider, migrated);
    await migrate(provider, migrated);
    await runScript(provider, fresh, await migrationSql(provider, undefined, printed(provider)));
    const expected = await structureOf(provider, fresh);
    expect(expected.join()).toContain("unitPrice");
    expect(await structureOf(provider, migrated), REMEDY).toEqual(expected);
  });
});
