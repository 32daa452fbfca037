import { Database, SQLiteError } from "bun:sqlite";
import { mkdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { Command } from "commander";
import type { Schema } from "../../schema/schema.ts";
import { prismaSchema } from "../../store/prisma/print-schema.ts";
import { sqlitePath } from "../../store/prisma/sqlite/adapter.ts";
import { CommandError } from "../command-error.ts";
import { demandNotImported } from "../import/mark.ts";
import { fileOption, loadSchema, urlOption } from "../project.ts";
import { applyMigration } from "../push/apply.ts";
import { review } from "../push/review.ts";
import { identifier, MIGRATIONS, type Tables, tablesOf } from "../push/tables.ts";
import { migrationSql, pushSql } from "../schema-engine.ts";
import { demandOwnSchema, providerIn, readSchemaFile, schemaOption } from "../schema-file.ts";

export interface PushOptions {
  resources?: string;
  schema: string;
  url: string;
  acceptDataLoss?: boolean;
  reset?: boolean;
  dryRun?: boolean;
}

const listed = (lines: readonly string[]): string => lines.map((line) => `  - ${line}\n`).join("");

function tablesMadeBy(script: string): Tables {
  using database = new Database(":memory:");
  if (script) database.run(script);
  return tablesOf(database);
}

/** Throws unless the rows can be carried over as the options allow. Returns the losses that were accepted. */
function demandSafe(database: Database, wanted: Tables, schema: Schema<unknown>, options: PushOptions): string[] {
  const { losses, obstacles } = review(database, tablesOf(database), wanted, schema);
  if (obstacles.length > 0)
    throw new CommandError(
      `Nothing was changed, because the rows do not fit the resources:\n${listed(obstacles)}` +
        "Or delete all data with `elysia-jsonapi push --reset`.",
    );
  if (losses.length > 0 && !options.acceptDataLoss)
    throw new CommandError(
      `Nothing was changed, because this would be lost:\n${listed(losses)}` +
        "To rename and keep it, give the old name as the `column` or `table` option. " +
        "To lose it, run `elysia-jsonapi push --accept-data-loss`.",
    );
  return losses;
}

async function pushTo(path: string, schema: Schema<unknown>, printed: string, options: PushOptions): Promise<string> {
  mkdirSync(dirname(resolve(path)), { recursive: true });
  using database = new Database(path, { create: true, readwrite: true, safeIntegers: true });
  // Without the legacy setting, a view of a table stops that table from being rebuilt.
  database.run("PRAGMA busy_timeout = 10000; PRAGMA foreign_keys = OFF; PRAGMA legacy_alter_table = ON");
  const present = tablesOf(database);
  const changes = options.reset ? undefined : await pushSql(`file:${path}`, printed);
  if (changes === "") return "";
  if (present.has(MIGRATIONS))
    throw new CommandError(`${path} is managed by Prisma Migrate, so nothing was changed. Run \`prisma migrate dev\`.`);
  const creation = await migrationSql("sqlite", undefined, printed);
  const drops = [...present.values()].map(({ name }) => `DROP TABLE ${identifier(name)};\n`);
  const script = changes ?? drops.join("") + creation;
  if (options.dryRun) return script.trimEnd();
  const change = database.transaction((): string => {
    const losses = options.reset ? [] : demandSafe(database, tablesMadeBy(creation), schema, options);
    applyMigration(database, script);
    const verb = present.size === 0 ? "Created" : options.reset ? "Reset" : "Updated";
    return losses.length > 0 ? `${verb} ${path}, and lost:\n${listed(losses)}`.trimEnd() : `${verb} ${path}.`;
  });
  return change.immediate();
}

/** Brings a SQLite database up to date, wholly or not at all. Returns what to tell the user: `""` if it was. */
export async function pushDatabase(options: PushOptions): Promise<string> {
  const provider = providerIn(await readSchemaFile(options.schema)) ?? "sqlite";
  // The URL stays out of the message, since it may hold a password.
  if (provider !== "sqlite" || /^(?!file:)[a-z][a-z\d+]+:/i.test(options.url))
    throw new CommandError('push is for SQLite, with a URL such as "file:dev.db". Otherwise, use Prisma Migrate.');
  const path = sqlitePath(options.url);
  if (path === "" || path === ":memory:") throw new CommandError('push needs a file, such as --url "file:dev.db".');
  await demandNotImported(options.resources);
  const schema = await loadSchema(options.resources);
  const printed = prismaSchema(schema, { provider });
  // Such a schema may have tables and columns that the resources leave out.
  await demandOwnSchema(options.schema, printed);
  return pushTo(path, schema, printed, options).catch((error: unknown) => {
    if (!(error instanceof SQLiteError)) throw error;
    const advice =
      error.code === "SQLITE_CONSTRAINT_UNIQUE" ? " Rows have the same value there; change them first." : "";
    throw new CommandError(`Nothing was changed in ${path}: ${error.message}.${advice}`);
  });
}

export const push: Command = new Command("push")
  .summary("bring a SQLite development database up to date with the resources")
  .description(
    "Brings a SQLite development database up to date with the resources, in one transaction. " +
      "It keeps the rows, and refuses a change that would lose data. In production, use Prisma Migrate.",
  )
  .addOption(fileOption("resources"))
  .addOption(schemaOption())
  .addOption(urlOption())
  .option("--accept-data-loss", "drop or convert tables and columns that hold data")
  .option("--reset", "delete all data, and make the tables anew")
  .option("--dry-run", "print the SQL, and run none of it")
  .action(async (options: PushOptions) => console.log((await pushDatabase(options)) || "The database is up to date."));
