// Runs Bun with the given arguments, after installing the dependencies. Under Node, it gets Bun from npm first.
import { spawn, spawnSync } from "node:child_process";
import { delimiter, dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { findBun } from "../src/cli/find-bun.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const bun = findBun();

const options = {
  cwd: root,
  stdio: "inherit",
  env: { ...process.env, PATH: dirname(bun) + delimiter + process.env.PATH },
};
const install = spawnSync(bun, ["install", "--frozen-lockfile", "--ignore-scripts"], { ...options, stdio: "pipe" });
if (install.status !== 0) {
  console.error(`bun install failed:\n${install.stderr ?? install.error}`);
  process.exit(1);
}

const child = spawn(bun, process.argv.slice(2), options);
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => child.kill(signal));
child.on("exit", (code) => process.exit(code ?? 1));
