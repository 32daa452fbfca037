import { existsSync } from "node:fs";
import { Command } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { report } from "./command-error.ts";
import { check } from "./commands/check.ts";
import { dev } from "./commands/dev.ts";
import { generate } from "./commands/generate.ts";
import { importCommand } from "./commands/import.ts";
import { init } from "./commands/init.ts";
import { migrate } from "./commands/migrate.ts";
import { push } from "./commands/push.ts";
import { routes } from "./commands/routes.ts";
import { run } from "./commands/run.ts";

// Bun does not read it where it stands in for Node, as under `bun run` on a machine without Node.
if (existsSync(".env")) process.loadEnvFile(".env");

const program = new Command("elysia-jsonapi")
  .description("Makes a project, a Prisma schema, a development database and migrations from your resources.")
  .version(manifest.version)
  .showHelpAfterError("Add --help for the usage.");

for (const command of [init, importCommand, dev, generate, push, migrate, check, routes, run])
  program.addCommand(command.copyInheritedSettings(program));

try {
  await program.parseAsync();
} catch (error) {
  report(error);
  process.exitCode = 1;
}
// A project's modules may have opened connections or timers, which would keep the command from ending.
await new Promise((flushed) => process.stdout.write("", flushed));
process.exit();
