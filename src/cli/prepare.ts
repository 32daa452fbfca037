import { type GenerateOptions, generateFiles } from "./commands/generate.ts";
import { type PushOptions, pushDatabase } from "./commands/push.ts";
import { providerIn, readSchemaFile } from "./schema-file.ts";

export type PrepareOptions = GenerateOptions & PushOptions;

/** The variable in which `dev` hands its options to the server's process. */
export const HANDOVER = "ELYSIA_JSONAPI_DEV";

/** Does what `generate` and `push` do, and speaks only of what changed. Only SQLite is pushed to. */
export async function prepare(options: PrepareOptions): Promise<void> {
  for (const path of await generateFiles(options)) console.log(`Wrote ${path}.`);
  if (providerIn(await readSchemaFile(options.schema)) !== "sqlite") return;
  const outcome = await pushDatabase(options);
  if (outcome) console.log(outcome);
}
