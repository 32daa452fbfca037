import { Database, type SQLQueryBindings } from "bun:sqlite";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { Command } from "commander";
import { databaseFailure, providerOfUrl } from "../../migrate/database-url.ts";
import type { Schema } from "../../schema/schema.ts";
import type { CheckReport } from "../../store/prisma/check/comparison.ts";
import type { Provider } from "../../store/prisma/dialects/dialect.ts";
import type { PrismaClientLike } from "../../store/prisma/executor.ts";
import { postgres } from "../../store/prisma/postgres-adapter.ts";
import { sqlite } from "../../store/prisma/sqlite/adapter.ts";
import { sqlitePath } from "../../store/prisma/sqlite/conversion.ts";
import { CommandError } from "../command-error.ts";
import { load, loadFromAdapter } from "../packages.ts";
import { fileOption, loadSchema, urlOption } from "../project.ts";
import { schemaOption } from "../schema-file.ts";

interface CheckOptions {
  resources?: string;
  schema: string;
  client?: string;
  url: string;
  foreignKeys: boolean;
  strict?: boolean;
}

type ClientClass = new (options: { adapter: object }) => PrismaClientLike & { $disconnect(): Promise<void> };

/** Where the generator of a Prisma schema, one file or a folder, puts the client. */
function generatedClient(schema: string): string | undefined {
  if (!existsSync(schema)) return undefined;
  const files = statSync(schema).isDirectory()
    ? readdirSync(schema, { recursive: true, encoding: "utf8" })
        .filter((name) => name.endsWith(".prisma"))
        .map((name) => join(schema, name))
    : [schema];
  for (const file of files) {
    const text = readFileSync(file, "utf8").replace(/^\s*\/\/.*/gm, "");
    const generator = text.match(/^\s*generator\s[^}]*?provider\s*=\s*"prisma-client(-js)?"[^}]*/m)?.[0];
    if (!generator) continue;
    const output = generator.match(/output\s*=\s*"(.*?)"/)?.[1];
    return output ? resolve(dirname(file), output, "client") : "@prisma/client";
  }
  return undefined;
}

function loadClient({ client, schema }: CheckOptions): Promise<ClientClass> {
  const specifier = client ? resolve(client) : generatedClient(schema);
  const advice =
    "Run `prisma generate` (for a printed schema, `elysia-jsonapi generate`), or name the file that exports PrismaClient with --client.";
  if (!specifier)
    throw new CommandError(
      `There is no Prisma schema with a client's generator at ${schema}. See --schema and --client.`,
    );
  return load(specifier, "PrismaClient", `There is no Prisma client for ${client ?? schema}. ${advice}`);
}

async function adapterFor(provider: Provider, url: string, schema: string | undefined): Promise<object> {
  if (provider !== "mysql") return provider === "sqlite" ? sqlite(url) : postgres(url, { schema });
  const Adapter = await loadFromAdapter<new (url: string) => object>("mysql", "PrismaMariaDb");
  return new Adapter(url.replace(/^mysql:/, "mariadb:"));
}

/** The adapter would create a missing file, and put an existing one in WAL mode. */
function openReadOnly(path: string): Database {
  if (existsSync(path)) return new Database(path, { readonly: true });
  throw new CommandError(
    `There is no database at ${path}. Name it with --url, or make it with \`elysia-jsonapi push\`.`,
  );
}

async function compare(resources: Schema<unknown>, options: CheckOptions): Promise<CheckReport> {
  const { url } = options;
  // Without the flag, the Prisma schema decides.
  const foreignKeys = options.foreignKeys ? undefined : false;
  const provider = providerOfUrl(url, "check");
  const Client = await loadClient(options);
  // This needs @prisma/client, which `init` has to run without.
  const { checkThrough } = await import("../../store/prisma/check.ts");
  const schema = (provider === "postgresql" && URL.parse(url)?.searchParams.get("schema")) || undefined;
  const adapter = await adapterFor(provider, url, schema);
  using file = provider === "sqlite" ? openReadOnly(sqlitePath(url)) : undefined;
  try {
    const client = new Client({ adapter });
    return await checkThrough(
      file && (async ({ text, values }) => file.query(text).values(...(values as SQLQueryBindings[]))),
      resources,
      client,
      { provider, schema, foreignKeys },
    ).finally(() => client.$disconnect());
  } catch (error) {
    if (provider !== "sqlite") throw databaseFailure("check", url, error);
    const { message } = ((error as Error).cause ?? error) as Error;
    // Prisma puts the call that failed before the database's own words.
    throw new CommandError(`Could not check the database: ${message.match(/Message: `(.*)`/s)?.[1] ?? message.trim()}`);
  }
}

const counted = ({ length }: readonly string[], noun: string): string => `${length} ${noun}${length === 1 ? "" : "s"}`;

export const check: Command = new Command("check")
  .summary("compare the resources with the database and the Prisma client")
  .description(
    "Compares the resources with the live database and the generated Prisma client, and lists all that is missing " +
      "or differs, each with its remedy. It changes nothing.",
  )
  .addOption(fileOption("resources"))
  .addOption(schemaOption())
  .option("--client <file>", "the file that exports PrismaClient (default: where the schema's generator puts it)")
  .addOption(urlOption())
  .option("--no-foreign-keys", "expect no foreign keys, for a store with foreignKeys: false")
  .option("--strict", "fail on warnings too")
  .action(async (options: CheckOptions) => {
    const { errors, warnings } = await compare(await loadSchema(options.resources), options);
    const lines = [...errors.map((text) => `error: ${text}`), ...warnings.map((text) => `warning: ${text}`)];
    const summary =
      lines.length === 0
        ? "The tables, columns, types, unique keys, foreign keys and Prisma models fit the resources. Other indexes, checks and triggers are not compared."
        : `${counted(errors, "error")}, ${counted(warnings, "warning")}.`;
    process.stdout.write(`${[...lines, summary].join("\n")}\n`);
    if (errors.length > 0 || (options.strict && warnings.length > 0)) process.exitCode = 1;
  });
