import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { Command } from "commander";
import { CommandError } from "../command-error.ts";
import { runBun } from "../run-bun.ts";

export const run: Command = new Command("run")
  .summary("run a file with Bun, on a machine that has only Node too")
  .description("Runs a file with Bun. Where there is only Node, Bun comes from npm.")
  .argument("<file>", "such as src/server.ts")
  .argument("[arguments...]", "for that file; put -- before any that starts with a dash")
  .action((file: string, rest: string[]) => {
    if (!existsSync(file)) throw new CommandError(`There is no ${file} here.`);
    return runBun([resolve(file), ...rest]);
  });
