import { existsSync, rmSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { Command } from "commander";
import type { Provider } from "../../store/prisma/dialects/dialect.ts";
import { prismaSchema } from "../../store/prisma/print-schema.ts";
import { CommandError } from "../command-error.ts";
import { demandNotImported } from "../import/mark.ts";
import { prismaGenerate } from "../prisma-generate.ts";
import { fileOption, loadSchema } from "../project.ts";
import { providerIn, providerOption, readSchemaFile, schemaOption, writeSchemaFile } from "../schema-file.ts";

export interface GenerateOptions {
  resources?: string;
  schema: string;
  provider?: Provider;
}

async function print({ resources, schema, provider }: GenerateOptions): Promise<string> {
  const chosen = provider ?? providerIn(await readSchemaFile(schema)) ?? "sqlite";
  return prismaSchema(await loadSchema(resources), { provider: chosen });
}

async function installedVersion(name: string, folder: string): Promise<string> {
  try {
    return (await Bun.file(Bun.resolveSync(`${name}/package.json`, folder)).json()).version;
  } catch {
    throw new CommandError(`Generating the client needs the package ${name}. Install prisma and @prisma/client.`);
  }
}

/** Writes the Prisma schema and generates its client, each unless it is current. Returns the paths that it wrote. */
export async function generateFiles(options: GenerateOptions): Promise<string[]> {
  await demandNotImported(options.resources);
  const printed = await print(options);
  const written = (await writeSchemaFile(options.schema, printed)) ? [options.schema] : [];
  const folder = dirname(options.schema);
  const client = join(folder, "generated");
  const versions = await Promise.all(
    ["prisma", "@prisma/client"].map((name) => installedVersion(name, resolve(folder))),
  );
  // Prisma takes seconds, and `dev` comes here on every restart.
  const source = Bun.SHA256.hash([...versions, printed].join("\n"), "hex");
  const stamp = join(client, "source.sha256");
  if (existsSync(stamp) && existsSync(join(client, "client.ts")) && (await Bun.file(stamp).text()) === source)
    return written;
  // A restart may interrupt Prisma, and the old stamp must not then vouch for a half-written client.
  rmSync(stamp, { force: true });
  await prismaGenerate(resolve(options.schema));
  await Bun.write(stamp, source);
  return [...written, client];
}

export const generate: Command = new Command("generate")
  .summary("write the Prisma schema from the resources, and generate its client")
  .description(
    "Writes the Prisma schema from the resources, and generates Prisma's client in generated/ beside it. " +
      "It never overwrites a schema that it did not write, or one that has been edited since.",
  )
  .addOption(fileOption("resources"))
  .addOption(schemaOption())
  .addOption(providerOption())
  .option("--print", "print the schema, and write nothing")
  .action(async (options: GenerateOptions & { print?: boolean }) => {
    if (options.print) return void process.stdout.write(await print(options));
    const written = await generateFiles(options);
    console.log(written.length > 0 ? `Wrote ${written.join(" and ")}.` : "The schema and the client are up to date.");
  });
