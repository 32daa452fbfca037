import { existsSync, lstatSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { Command } from "commander";
import { CommandError } from "../command-error.ts";
import { visible } from "../import/code.ts";
import { type Datamodel, noteText } from "../import/datamodel.ts";
import { introspect } from "../import/introspect.ts";
import { parseSchema } from "../import/parse.ts";
import { planImport } from "../import/plan.ts";
import { printResources } from "../import/print.ts";
import { serverFiles } from "../import/server-files.ts";
import { findSource, isSqliteFile, readSchemaFiles } from "../import/source.ts";
import { prismaGenerate } from "../prisma-generate.ts";

interface ImportOptions {
  resources: string;
  schema: string;
  force?: boolean;
  print?: boolean;
}

/** A link that leads nowhere counts too: writing would follow it. */
const isTaken = (path: string): boolean => lstatSync(path, { throwIfNoEntry: false }) !== undefined;

/** Writes all of the files or none. One that has this text already is no obstacle. */
async function writeAll(files: ReadonlyMap<string, string>, force = false): Promise<void> {
  const obstacles: string[] = [];
  for (const [path, text] of files) {
    if (!isTaken(path)) continue;
    if (!statSync(path, { throwIfNoEntry: false })?.isFile() || (await isSqliteFile(path)))
      throw new CommandError(`${path} is not a text file, so nothing was written.`);
    if (!force && (await Bun.file(path).text()) !== text) obstacles.push(path);
  }
  if (obstacles.length > 0)
    throw new CommandError(
      `Nothing was written, because it would overwrite ${obstacles.join(" and ")}.\n` +
        "Allow that with --force, name other files with --resources and --schema, or only look with --print.",
    );
  for (const [path, text] of files) {
    await Bun.write(path, text);
    console.log(`wrote   ${path}`);
  }
}

/** These hold policies before long, so not even `--force` replaces them. Returns the server's path, if it is new. */
async function writeServer(
  { provider, client }: Datamodel,
  resources: string,
  database?: string,
): Promise<string | undefined> {
  if (!client) return undefined;
  let last: string | undefined;
  for (const [path, text] of serverFiles({ provider, client, resources, database })) {
    if (isTaken(path)) {
      console.log(`kept    ${path}`);
      return undefined;
    }
    await Bun.write(path, text);
    console.log(`created ${path}`);
    last = path;
  }
  return last;
}

/** Returns whether it could: that takes Prisma's packages. */
async function generateClient(schema: string): Promise<boolean> {
  const folder = resolve(dirname(schema));
  try {
    for (const name of ["prisma", "@prisma/client"]) Bun.resolveSync(`${name}/package.json`, folder);
  } catch {
    return false;
  }
  await prismaGenerate(resolve(schema));
  console.log(`wrote   ${join(dirname(schema), "generated")}`);
  return true;
}

async function importSource(given: string | undefined, options: ImportOptions): Promise<void> {
  if (!/\.[cm]?ts$/.test(options.resources) || !options.schema.endsWith(".prisma"))
    throw new CommandError("--resources names a .ts file, and --schema a .prisma file.");
  const source = findSource(given);
  const pulled = (await isSqliteFile(source)) ? await introspect(source, options.schema) : undefined;
  const datamodel = pulled?.datamodel ?? (await parseSchema(await readSchemaFiles(source)));
  const plan = planImport(datamodel);
  const notes = plan.notes.map((note) => `\n  - ${visible(noteText(note))}`).join("");
  const listed = notes && `\nNot imported, or not exactly:${notes}\n`;
  if (plan.resources.length === 0) throw new CommandError(`${source} has nothing that can be a resource.${listed}`);
  const text = printResources(plan, source);
  if (options.print) {
    process.stderr.write(listed);
    return void process.stdout.write(text);
  }

  const files = new Map(pulled ? [[options.schema, pulled.text]] : []).set(options.resources, text);
  await writeAll(files, options.force);
  const server = await writeServer(datamodel, options.resources, pulled && source);
  const { client } = datamodel;
  const hasClient = pulled
    ? await generateClient(options.schema)
    : client === "@prisma/client" || existsSync(client ?? "");
  const count = plan.resources.length;
  console.log(`\nImported ${count} resource${count === 1 ? "" : "s"} from ${source}.\n${listed}`);
  const generating = pulled
    ? "install prisma and @prisma/client, and run this command again"
    : `${client ? "" : "add a generator to the schema, and "}run \`prisma generate\``;
  const serving = server
    ? `run \`elysia-jsonapi run ${server}\`. It lets anyone on this machine read and write everything`
    : `pass the export of ${options.resources} to jsonapi()`;
  console.log(`Next: ${hasClient ? "" : `${generating}. Then `}${serving}.`);
}

export const importCommand: Command = new Command("import")
  .summary("write the resources from a Prisma schema or a SQLite file")
  .description(
    "Writes the resources from a Prisma schema or a SQLite file, and an API and a server beside them if there are " +
      "none. It lists what it cannot express, and never changes what it reads.",
  )
  .argument("[source]", "a .prisma file, a folder of them, or a SQLite file (default: prisma/ or schema.prisma)")
  .option("--resources <file>", "where to write the resources", "src/resources.ts")
  .option("--schema <file>", "where to write the Prisma schema of a SQLite file", "prisma/schema.prisma")
  .option("--force", "overwrite those two files")
  .option("--print", "print the resources, and write nothing")
  .action(importSource);
