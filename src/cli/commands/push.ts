import { Command } from "commander";
import { providerOfUrl } from "../../migrate/database-url.ts";
import { demandMigratable } from "../../migrate/up.ts";
import { prismaSchema } from "../../store/prisma/print-schema.ts";
import { CommandError } from "../command-error.ts";
import { demandNotImported } from "../import/mark.ts";
import { fileOption, loadSchema, urlOption } from "../project.ts";
import type { PushOptions } from "../push/options.ts";
import { pushPostgres } from "../push/postgres.ts";
import { pushSqlite } from "../push/sqlite.ts";
import { demandOwnSchema, providerIn, readSchemaFile, schemaOption } from "../schema-file.ts";

/** Brings a database up to date, wholly or not at all. Returns what to tell the user: `""` if it was. */
export async function pushDatabase(options: PushOptions): Promise<string> {
  const provider = providerOfUrl(options.url, "push");
  const declared = providerIn(await readSchemaFile(options.schema)) ?? provider;
  demandMigratable(provider);
  demandMigratable(declared);
  if (declared !== provider)
    throw new CommandError(
      `${options.schema} is for ${declared}, and the URL is for ${provider}. Set DATABASE_URL or --url, or run \`elysia-jsonapi generate --provider ${provider}\`.`,
    );
  await demandNotImported(options.resources);
  const schema = await loadSchema(options.resources);
  const printed = prismaSchema(schema, { provider });
  // Such a schema may have tables and columns that the resources leave out.
  await demandOwnSchema(options.schema, printed);
  return (provider === "sqlite" ? pushSqlite : pushPostgres)(schema, printed, options);
}

export const push: Command = new Command("push")
  .summary("bring a development database up to date with the resources")
  .description(
    "Brings a SQLite or PostgreSQL development database up to date with the resources, in one transaction. " +
      "It keeps the rows, and refuses a change that would lose data or a constraint made by hand. In production, use migrate.",
  )
  .addOption(fileOption("resources"))
  .addOption(schemaOption())
  .addOption(urlOption())
  .option("--accept-data-loss", "drop or convert tables and columns that hold data, and drop constraints made by hand")
  .option("--reset", "delete all data, and make the tables anew")
  .option("--dry-run", "print the SQL, and run none of it")
  .action(async (options: PushOptions) => console.log((await pushDatabase(options)) || "The database is up to date."));
