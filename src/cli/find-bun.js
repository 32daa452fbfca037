import { spawnSync } from "node:child_process";

/** The oldest Bun that will do, and the one that is taken from npm. */
const BUN_VERSION = "1.5.0";

/**
 * The path of the Bun that a command starts, if it starts one that is recent enough.
 * @param {string} command
 * @param {string[]} args
 * @returns {string | undefined}
 */
function bunBehind(command, ...args) {
  const script = `if(Bun.semver.order(Bun.version,'${BUN_VERSION}')+1)console.log(process.execPath)`;
  const options = { encoding: "utf8", shell: process.platform === "win32", stdio: ["ignore", "pipe", "inherit"] };
  return spawnSync(command, [...args, "-e", script], options).stdout?.trim();
}

/**
 * The path of a Bun: this process, the one on PATH, or one from npm. With none to be had, it ends the process.
 * @returns {string}
 */
export function findBun() {
  if (process.versions.bun) return process.execPath;
  const bun = bunBehind("bun") || bunBehind("npx", "--yes", "--prefer-offline", `bun@${BUN_VERSION}`);
  if (bun) return bun;
  console.error(`Could not get Bun ${BUN_VERSION} from npm. Install Bun, and try again.`);
  process.exit(1);
}
