#!/usr/bin/env node
// The command runs on Bun. This file is JavaScript so that Node can start it, from a Git install too, which has no build.
import { spawn } from "node:child_process";
import { constants } from "node:os";
import { fileURLToPath } from "node:url";
import { findBun } from "./find-bun.js";

if (process.versions.bun) await import("./main.ts");
else {
  const main = fileURLToPath(new URL("main.ts", import.meta.url));
  const child = spawn(findBun(), ["--no-install", main, ...process.argv.slice(2)], { stdio: "inherit" });
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => child.kill(signal));
  child.on("exit", (code, signal) => process.exit(code ?? 128 + constants.signals[signal]));
}
