import { existsSync, lstatSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { Command } from "commander";
import { hasSecret, placeOf, providerOfUrl } from "../../migrate/database-url.ts";
import type { Provider } from "../../store/prisma/dialects/dialect.ts";
import { CommandError } from "../command-error.ts";
import { visible } from "../import/code.ts";
import { type Datamodel, noteText } from "../import/datamodel.ts";
import { generatorBlock } from "../import/header.ts";
import { introspect } from "../import/introspect.ts";
import { pullMysql } from "../import/mysql.ts";
import { parseSchema } from "../import/parse.ts";
import { planImport } from "../import/plan.ts";
import { pullPostgres } from "../import/postgres.ts";
import { printResources } from "../import/print.ts";
import { serverFiles } from "../import/server-files.ts";
import { findSource, isSqliteFile, readSchemaFiles } from "../import/source.ts";
import { adapters, isInstalled } from "../packages.ts";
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
  url?: string,
): Promise<string | undefined> {
  if (!client) return undefined;
  let last: string | undefined;
  for (const [path, text] of serverFiles({ provider, client, resources, url })) {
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

/** The packages that serving takes, and that the project lacks. */
const missingPackages = (provider: Provider): string[] =>
  ["prisma", "@prisma/client", ...(provider === "sqlite" ? [] : [adapters[provider].name])].filter(
    (name) => !isInstalled(name),
  );

async function generateClient(schema: string): Promise<void> {
  await prismaGenerate(resolve(schema));
  console.log(`wrote   ${join(dirname(schema), "generated")}`);
}

/** What was read. A database gives the text of its Prisma schema too. */
interface Source {
  readonly name: string;
  readonly datamodel: Datamodel;
  readonly text?: string;
  /** The database's URL, unless that holds a secret. */
  readonly url?: string;
}

async function readServer(url: string, schemaPath: string): Promise<Source> {
  const provider = providerOfUrl(url, "import");
  const name = placeOf(url);
  const missing = missingPackages(provider);
  if (missing.length > 0)
    throw new CommandError(
      `Importing a database takes more packages. Install ${missing.join(" ")}, and run this command again.`,
    );
  const text = await (provider === "mysql" ? pullMysql : pullPostgres)(url);
  return { name, text, datamodel: await parseSchema([[schemaPath, text]]), url: hasSecret(url) ? undefined : url };
}

async function readSource(given: string | undefined, schemaPath: string): Promise<Source> {
  if (given && /^(?!file:)[a-z][a-z\d+]+:\/\//i.test(given)) return readServer(given, schemaPath);
  const name = findSource(given);
  if (await isSqliteFile(name)) return { name, url: `file:${name}`, ...(await introspect(name, schemaPath)) };
  return { name, datamodel: await parseSchema(await readSchemaFiles(name)) };
}

/** Where the schema stands that the client is generated from, with its text, if that is not the source itself. */
function ownSchema(
  { text, datamodel: { modernised } }: Source,
  options: ImportOptions,
): [path: string, text: string] | undefined {
  if (text !== undefined) return [options.schema, text];
  const remark =
    "// A copy for Prisma 7, from which the API's client is generated. Import again after a change of the original.\n";
  return (
    modernised && [
      join(dirname(options.resources), "prisma", "client.prisma"),
      `${remark}${generatorBlock(modernised.previews)}${modernised.text}`,
    ]
  );
}

async function importSource(given: string | undefined, options: ImportOptions): Promise<void> {
  if (!/\.[cm]?ts$/.test(options.resources) || !options.schema.endsWith(".prisma"))
    throw new CommandError("--resources names a .ts file, and --schema a .prisma file.");
  const source = await readSource(given, options.schema);
  const { name, datamodel, url } = source;
  const plan = planImport(datamodel);
  const notes = plan.notes.map((note) => `\n  - ${visible(noteText(note))}`).join("");
  const listed = notes && `\nNot imported, or not exactly:${notes}\n`;
  if (plan.resources.length === 0) throw new CommandError(`${name} has nothing that can be a resource.${listed}`);
  const text = printResources(plan, name);
  if (options.print) {
    process.stderr.write(listed);
    return void process.stdout.write(text);
  }

  const own = ownSchema(source, options);
  await writeAll(new Map(own ? [own] : []).set(options.resources, text), options.force);
  const client = own ? resolve(dirname(own[0]), "generated", "client.ts") : datamodel.client;
  const server = await writeServer({ ...datamodel, client }, options.resources, url);
  const missing = missingPackages(datamodel.provider);
  if (own && missing.length === 0) await generateClient(own[0]);
  const count = plan.resources.length;
  console.log(`\nImported ${count} resource${count === 1 ? "" : "s"} from ${name}.\n${listed}`);
  const generating = own
    ? missing.length > 0 && `install ${missing.join(" and ")}, and run this command again`
    : !existsSync(client ?? "") && `${client ? "" : "add a generator to the schema, and "}run \`prisma generate\``;
  const serving = server
    ? `${url ? "" : "with the database's URL in DATABASE_URL, "}run \`elysia-jsonapi run ${server}\`. It lets anyone on this machine read and write everything`
    : `pass the export of ${options.resources} to jsonapi()`;
  console.log(`Next: ${generating ? `${generating}. Then ` : ""}${serving}.`);
}

export const importCommand: Command = new Command("import")
  .summary("write the resources from a database or a Prisma schema")
  .description(
    "Writes the resources from a database or a Prisma schema, and an API and a server beside them if there are " +
      "none. It lists what it cannot express, and never changes what it reads.",
  )
  .argument(
    "[source]",
    "a postgres:// or mysql:// URL, a SQLite file, a .prisma file or a folder of them (default: prisma/ or schema.prisma)",
  )
  .option("--resources <file>", "where to write the resources", "src/resources.ts")
  .option("--schema <file>", "where to write the Prisma schema of a database", "prisma/schema.prisma")
  .option("--force", "overwrite those two files")
  .option("--print", "print the resources, and write nothing")
  .action(importSource);
