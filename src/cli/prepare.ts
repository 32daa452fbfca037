import { providerOfUrl } from "../migrate/database-url.ts";
import { readMigrations } from "../migrate/folder.ts";
import { CommandError } from "./command-error.ts";
import { type GenerateOptions, generateFiles } from "./commands/generate.ts";
import { migrateUp } from "./commands/migrate.ts";
import { pushDatabase } from "./commands/push.ts";
import { folderOf, type ProjectOptions, readSource } from "./migrate/source.ts";
import { statusOf } from "./migrate/status.ts";
import type { PushOptions } from "./push/options.ts";
import { isPushed } from "./push/postgres.ts";
import { providerIn, readSchemaFile } from "./schema-file.ts";

export type PrepareOptions = GenerateOptions & PushOptions & ProjectOptions;

/** The variable in which `dev` hands its options to the server's process. */
export const HANDOVER = "ELYSIA_JSONAPI_DEV";

/** A failure that another command mends, with no edit that would restart the server. */
export class Lag extends CommandError {}

/** Only an empty database is migrated unasked, since a new migration may still be edited. */
async function demandMigrated(options: PrepareOptions): Promise<void> {
  const source = await readSource(options);
  let status = await statusOf(source, options.url);
  if (status.isEmpty && (await migrateUp(options))) status = await statusOf(source, options.url);
  if (status.lags.length > 0) throw new Lag(status.lags.join("\n"));
}

/** Does what `generate` and `push` do, and speaks only of what changed. A database that others manage is left to them. */
export async function prepare(options: PrepareOptions): Promise<void> {
  for (const path of await generateFiles(options)) console.log(`Wrote ${path}.`);
  const [provider, migrations] = [providerIn(await readSchemaFile(options.schema)), readMigrations(folderOf(options))];
  if (migrations.at(-1)?.snapshot) return demandMigrated(options);
  const isPostgres =
    provider === "postgresql" && /^postgres/i.test(options.url) && providerOfUrl(options.url, "dev") === provider;
  if (provider !== "sqlite" && !(isPostgres && migrations.length === 0 && (await isPushed(options.url)))) return;
  const outcome = await pushDatabase(options);
  if (outcome) console.log(outcome);
}
