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
import type { Removed } from "../push/hand-made.ts";
import { type Review, review } from "../push/review.ts";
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

function lossRefusal(data: readonly string[], handMade: readonly string[]): CommandError {
  return new CommandError(
    `Nothing was changed, because this would be lost:\n${listed([...data, ...handMade])}` +
      (data.length > 0 ? "To rename and keep data, give the old name as the `column` or `table` option. " : "") +
      (handMade.length > 0 ? "To keep what the resources cannot declare, use Prisma Migrate. " : "") +
      "To lose it, run `elysia-jsonapi push --accept-data-loss`.",
  );
}

/** Runs the script, and throws unless the options allow what it does. Returns what was lost. */
function migrate(
  database: Database,
  script: string,
  { losses, obstacles }: Review,
  { acceptDataLoss }: PushOptions,
): string[] {
  if (obstacles.length > 0)
    throw new CommandError(
      `Nothing was changed, because the rows do not fit the resources:\n${listed(obstacles)}` +
        "Or delete all data with `elysia-jsonapi push --reset`.",
    );
  // Only running it shows what else it removes, and one refusal should name all that consent would cover.
  let removed: Removed;
  try {
    removed = applyMigration(database, script);
  } catch (error) {
    throw losses.length > 0 && !acceptDataLoss ? lossRefusal(losses, []) : error;
  }
  if (losses.length + removed.losses.length > 0 && !acceptDataLoss) throw lossRefusal(losses, removed.losses);
  return [...losses, ...removed.losses, ...removed.indexes];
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
    if (options.reset) {
      applyMigration(database, script);
      return `${present.size === 0 ? "Created" : "Reset"} ${path}.`;
    }
    const losses = migrate(
      database,
      script,
      review(database, tablesOf(database), tablesMadeBy(creation), schema),
      options,
    );
    const verb = present.size === 0 ? "Created" : "Updated";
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
      "It keeps the rows, and refuses a change that would lose data or a constraint made by hand. In production, use Prisma Migrate.",
  )
  .addOption(fileOption("resources"))
  .addOption(schemaOption())
  .addOption(urlOption())
  .option("--accept-data-loss", "drop or convert tables and columns that hold data, and drop constraints made by hand")
  .option("--reset", "delete all data, and make the tables anew")
  .option("--dry-run", "print the SQL, and run none of it")
  .action(async (options: PushOptions) => console.log((await pushDatabase(options)) || "The database is up to date."));
