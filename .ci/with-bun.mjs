// Runs Bun with the given arguments, after installing the dependencies. Under Node, it gets Bun from npm first.
import { spawn, spawnSync } from "node:child_process";
import { delimiter, dirname } from "node:path";
import { fileURLToPath } from "node:url";

const BUN_VERSION = "1.5.0";
const root = fileURLToPath(new URL("..", import.meta.url));

/** The path of the Bun that a command starts, if it starts one that is recent enough. */
function bunBehind(command, ...args) {
  const script = `if(Bun.semver.order(Bun.version,'${BUN_VERSION}')+1)console.log(process.execPath)`;
  const options = { encoding: "utf8", shell: process.platform === "win32", stdio: ["ignore", "pipe", "inherit"] };
  return spawnSync(command, [...args, "-e", script], options).stdout?.trim();
}

const bun = process.versions.bun
  ? process.execPath
  : bunBehind("bun") || bunBehind("npx", "--yes", `bun@${BUN_VERSION}`);
if (!bun) {
  console.error(`Could not get Bun ${BUN_VERSION} from npm. Install Bun, and try again.`);
  process.exit(1);
}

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
