import { existsSync, lstatSync } from "node:fs";
import { Command, Option } from "commander";
import { demandMigratable } from "../../migrate/up.ts";
import { type Provider, providers } from "../../store/prisma/dialects/dialect.ts";
import { CommandError } from "../command-error.ts";
import { filesFor } from "../init/files.ts";
import { extendManifest, parseManifest } from "../init/manifest.ts";

const lockfiles = { bun: "bun.lock", npm: "package-lock.json", pnpm: "pnpm-lock.yaml", yarn: "yarn.lock" };

type Manager = keyof typeof lockfiles;

interface InitOptions {
  from?: string;
  install: boolean;
  provider: Provider;
  packageManager?: Manager;
}

const managers = Object.keys(lockfiles) as Manager[];

/** The one that the project has used, or else the one that started this command. */
const usualManager = (): Manager =>
  managers.find((name) => existsSync(lockfiles[name])) ??
  managers.find((name) => process.env.npm_config_user_agent?.startsWith(`${name}/`)) ??
  "bun";

async function install(manager: Manager): Promise<void> {
  const program = manager === "bun" ? process.execPath : Bun.which(manager);
  const retry = `The files are written. Run \`${manager} install --ignore-scripts\` to finish.`;
  if (!program) throw new CommandError(`${manager} is not on PATH. ${retry}`);
  console.log(`\nInstalling with ${manager}.`);
  // Prisma's install script would download its native schema engine.
  const child = Bun.spawn([program, "install", "--ignore-scripts"], { stdio: ["ignore", "inherit", "inherit"] });
  if ((await child.exited) !== 0) throw new CommandError(`Installing failed. ${retry}`);
}

async function writeProject(options: InitOptions): Promise<void> {
  const { provider } = options;
  demandMigratable(provider);
  const files = filesFor(provider);
  const before = existsSync("package.json") ? await Bun.file("package.json").text() : undefined;
  const manifest = parseManifest(before ?? "{}");
  const unchanged = JSON.stringify(manifest);
  const script = extendManifest(manifest, options.from, provider);
  const isChanged = JSON.stringify(manifest) !== unchanged;
  const indent = before?.match(/^[ \t]+/m)?.[0] ?? "  ";
  if (isChanged) await Bun.write("package.json", `${JSON.stringify(manifest, null, indent)}\n`);
  console.log(`${before === undefined ? "created " : isChanged ? "extended" : "kept    "} package.json`);

  for (const [path, text] of Object.entries(files)) {
    const isTaken = lstatSync(path, { throwIfNoEntry: false }) !== undefined;
    if (!isTaken) await Bun.write(path, text);
    console.log(`${isTaken ? "kept    " : "created "} ${path}`);
  }
  const ignored = (await Bun.file(".gitignore").text()).split(/\r?\n/).map((line) => line.replace(/^\/|\/$/g, ""));
  const lacking = String(files[".gitignore"])
    .split("\n")
    .filter((line) => line && !ignored.includes(line.replace(/\/$/, "")));
  if (lacking.length > 0) console.log(`\nAdd to your .gitignore: ${lacking.join(" ")}`);

  const manager = options.packageManager ?? usualManager();
  if (options.install) await install(manager);
  if (provider === "postgresql") console.log("\nSet DATABASE_URL in .env. A database that is missing will be made.");
  console.log(`\nNext: ${options.install ? "" : `${manager} install --ignore-scripts && `}${manager} run ${script}`);
}

export const init: Command = new Command("init")
  .summary("start a small working project in this folder")
  .description(
    "Writes a small project in this folder (resources, an API, a server with the explorer, and a client) and installs " +
      "its packages. It keeps every file that exists, and only adds to package.json.",
  )
  .option("--from <source>", "the tarball or Git URL of elysia-jsonapi, if package.json does not list it yet")
  .addOption(new Option("--package-manager <name>", "by default, the one whose lockfile is here").choices(managers))
  .addOption(new Option("--provider <name>", "the database").choices(providers).default("sqlite"))
  .option("--no-install", "only write the files")
  .action(writeProject);
