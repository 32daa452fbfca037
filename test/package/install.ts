import { afterAll, beforeAll } from "bun:test";
import { cpSync, existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname } from "node:path";
import { projectRoot, SLOW } from "../support/shared.ts";

export type Manager = "bun" | "npm";

/** Outside the checkout, where nothing can be resolved by accident. */
let root: string;
const made = new Map<string, Promise<string>>();

/** Gives the calling test file a scratch folder for all that follows, and removes it afterwards. */
export function withScratchFolder(): void {
  beforeAll(() => {
    root = realpathSync(mkdtempSync(`${tmpdir()}/elysia-jsonapi-`));
    made.clear();
  });
  afterAll(() => rmSync(root, { recursive: true, force: true }), SLOW);
}

export const emptyFolder = (): string => mkdtempSync(`${root}/project-`);

/** The environment of a user who has only one of Bun and Node, without what the runner of the tests has set. */
export function environmentOf(manager: Manager): Record<string, string> {
  const tools = `${root}/${manager}-tools`;
  if (!existsSync(tools)) {
    mkdirSync(tools);
    const own = manager === "bun" ? ["bun", "bunx"] : ["node", "npm", "npx"];
    for (const name of [...own, "sh", "bash", "env", "git", "sed", "uname", "dirname", "basename", "ldd", "curl"]) {
      const path = name.startsWith("bun") ? process.execPath : Bun.which(name);
      if (path) symlinkSync(path, `${tools}/${name}`);
    }
  }
  const isRunners =
    /^(npm_(package|lifecycle|command|execpath|node)|npm_config_(user_agent|local_prefix)|NODE(_ENV)?$|DATABASE_URL|PORT$)/;
  const inherited = Object.entries(process.env).filter(([name]) => !isRunners.test(name));
  return { ...Object.fromEntries(inherited), PATH: tools, NO_COLOR: "1" };
}

/** For the checkout's own tools, which may use whatever the machine has. */
const anyTools = { ...process.env, PATH: dirname(process.execPath) + delimiter + process.env.PATH };

/** Runs a command to its end, and returns what it printed. It throws if the command fails. */
export async function succeed(cwd: string, command: string[], env: Record<string, string> = anyTools) {
  const child = Bun.spawn(command, { cwd, env, stderr: "pipe", timeout: 170_000 });
  const [output, errors, code] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
  if (code !== 0) throw new Error(`${command.join(" ")} ended with ${code}:\n${output}${errors}`);
  return output;
}

/** Packing rewrites package.json for a moment, which other tests must not see. */
function copyOfCheckout(name: string): string {
  const copy = `${root}/${name}`;
  const parts =
    ".ci .gitignore LICENSE README.md bun.lock bunfig.toml docs package.json src tsconfig.build.json tsconfig.json";
  for (const part of parts.split(" ")) cpSync(`${projectRoot}/${part}`, `${copy}/${part}`, { recursive: true });
  return copy;
}

async function pack(manager: Manager): Promise<string> {
  const copy = copyOfCheckout(`${manager}-pack`);
  const command = manager === "bun" ? ["bun", "pm", "pack", "--quiet"] : ["npm", "pack", "--silent"];
  return `${copy}/${(await succeed(copy, command, environmentOf(manager))).trim()}`;
}

async function commit(): Promise<string> {
  const copy = copyOfCheckout("repository");
  const git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"];
  for (const step of ["init -q", "add .", "commit -qm Release"]) await succeed(copy, [...git, ...step.split(" ")]);
  return `git+file://${copy}`;
}

/** What a user would install: the path of a tarball that their package manager packed, or a Git URL. */
export function sourceFor(manager: Manager, kind: "tarball" | "git"): Promise<string> {
  const key = kind === "git" ? kind : manager;
  if (!made.has(key)) made.set(key, kind === "git" ? commit() : pack(manager));
  return made.get(key);
}

/** A new folder, empty but for the package. */
export async function installed(manager: Manager, kind: "tarball" | "git"): Promise<string> {
  const folder = emptyFolder();
  const add = manager === "bun" ? ["bun", "add"] : ["npm", "install"];
  await succeed(folder, [...add, await sourceFor(manager, kind)], environmentOf(manager));
  return folder;
}
