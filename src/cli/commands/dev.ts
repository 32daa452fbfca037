import { join, resolve } from "node:path";
import { Command } from "commander";
import { HANDOVER, type PrepareOptions, prepare } from "../prepare.ts";
import { fileOption, findFile, urlOption } from "../project.ts";
import { runBun } from "../run-bun.ts";
import { schemaOption } from "../schema-file.ts";
import { migrationsOption } from "./migrate.ts";

async function serve(options: PrepareOptions & { server?: string }): Promise<void> {
  const server = resolve(findFile("server", options.server));
  // Here a failure ends the command. Later ones wait for the next edit.
  await prepare(options);
  const preload = join(import.meta.dir, "../before-restart.ts");
  const env = { DATABASE_URL: options.url, [HANDOVER]: JSON.stringify(options) };
  await runBun(["--watch", "--no-clear-screen", "--preload", preload, server], env);
}

export const dev: Command = new Command("dev")
  .summary("generate, push and serve, and again when a file changes")
  .description(
    "Runs generate and push, then starts the server, and does all three again when a file changes. " +
      "It never loses data, and once there are migrations, it waits for those instead of pushing.",
  )
  .addOption(fileOption("server"))
  .addOption(fileOption("resources"))
  .addOption(schemaOption())
  .addOption(migrationsOption())
  .addOption(urlOption())
  .action(serve);
