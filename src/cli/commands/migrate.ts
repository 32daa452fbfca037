import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { Command, Option } from "commander";
import { providerOfUrl } from "../../migrate/database-url.ts";
import { SCRIPT } from "../../migrate/folder.ts";
import { listed } from "../../migrate/migration-error.ts";
import { applyPending, demandMigratable, demandMigrations, openTarget } from "../../migrate/up.ts";
import { adopt } from "../migrate/adopt.ts";
import { demandDecided, type Instructions, lastState, planMigration } from "../migrate/plan.ts";
import { askForRenames } from "../migrate/questions.ts";
import { folderOf, type ProjectOptions, readSource } from "../migrate/source.ts";
import { statusOf } from "../migrate/status.ts";
import { writeMigration } from "../migrate/write.ts";
import { fileOption, urlOption } from "../project.ts";
import { providerOption, schemaOption, writeSchemaFile } from "../schema-file.ts";
import { generateFiles } from "./generate.ts";

type Connected = ProjectOptions & { url: string };

async function writeNext(title: string, options: ProjectOptions & Instructions & { empty?: boolean }): Promise<void> {
  const source = await readSource(options);
  const old = lastState(source);
  const canAsk = process.stdin.isTTY && process.stdout.isTTY;
  const rename = canAsk && old ? await askForRenames(old.tables, source.state.tables, options.rename) : options.rename;
  const plan = await planMigration(old, source, { ...options, rename });
  demandDecided(plan, options);
  if (plan.script === "" && !options.empty)
    return console.log("The migrations are up to date. For one that you write yourself, add --empty.");
  const { name } = writeMigration(source, title, plan.script || "-- Write the SQL here.\n");
  console.log(`Wrote ${join(source.folder, name, SCRIPT)}.`);
  if (plan.lost.length > 0) process.stdout.write(`It loses:\n${listed(plan.lost)}`);
  if (source.printed) await writeSchemaFile(options.schema, source.printed);
  if (source.printed && existsSync(join(dirname(options.schema), "generated"))) await generateFiles(options);
  console.log(
    `Read it, and apply it with \`elysia-jsonapi migrate up\`.${source.printed ? "" : " Then run `prisma generate`."}`,
  );
}

/** Applies what the database lacks. Returns whether that was anything. */
export async function migrateUp(options: Connected): Promise<boolean> {
  demandMigratable(providerOfUrl(options.url, "migrate"));
  const migrations = demandMigrations(folderOf(options));
  await using target = await openTarget(options.url, folderOf(options), true);
  let isChanged = false;
  await applyPending(target, migrations, (name) => {
    isChanged = true;
    console.log(`Applied ${name}.`);
  });
  return isChanged;
}

async function tellStatus(options: Connected): Promise<void> {
  const { lags, ahead } = await statusOf(await readSource(options), options.url);
  if (ahead.length > 0) console.log(`The database also has ${ahead.join(", ")}, from a later release.`);
  console.log(lags.join("\n") || "The database and the migrations are up to date.");
  if (lags.length > 0) process.exitCode = 1;
}

export const migrationsOption = (): Option =>
  new Option("--migrations <folder>", "the migrations (default: migrations/ beside the Prisma schema)");

const repeated = (flags: string, description: string): Option =>
  new Option(flags, description).argParser((value: string, all: string[]) => [...all, value]).default([], "none");

export const migrate: Command = new Command("migrate")
  .summary("write and apply migrations, for SQLite and PostgreSQL")
  .description(
    "Writes migrations from the resources, and applies them. The folder and the history are Prisma Migrate's.",
  );

const subcommand = (name: string, description: string): Command =>
  migrate.command(name).description(description).addOption(schemaOption()).addOption(migrationsOption());

subcommand("new <name>", "write the SQL from the last migration to the present resources")
  .addOption(fileOption("resources"))
  .addOption(providerOption())
  .addOption(repeated("--rename <old=new>", "keep the data of a resource or a field: note=memo, note.text=body"))
  .addOption(repeated("--fill <field=value>", "give the rows that have no value this one: note.stars=3"))
  .addOption(repeated("--fill-sql <field=sql>", "the same with an SQL expression, which may read old columns"))
  .option("--accept-data-loss", "drop tables and columns, and narrow types")
  .option("--empty", "write a migration even if no table changes, for SQL of your own")
  .action(writeNext);

subcommand("up", "apply the migrations that the database lacks")
  .addOption(urlOption())
  .action(async (options: Connected) => {
    if (!(await migrateUp(options))) console.log("The database is up to date.");
  });

subcommand("status", "exit with 1 if the database or the migrations lag")
  .addOption(fileOption("resources"))
  .addOption(urlOption())
  .action(tellStatus);

subcommand("adopt", "start migrating a database that was made in another way, and keep its data")
  .addOption(fileOption("resources"))
  .addOption(urlOption())
  .addOption(providerOption())
  .option("--as <migration>", "the last migration that the database has, where its tables do not show it")
  .action(async (options: Connected & { as?: string }) =>
    console.log((await adopt(await readSource(options), options.url, options.as)).join("\n")),
  );
