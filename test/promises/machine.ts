// All that the frozen folders need of this checkout and this machine. When test/support changes, this file follows.

import { Database } from "bun:sqlite";
import { mkdirSync, realpathSync, symlinkSync } from "node:fs";
import { SQL } from "bun";
import type { PrismaClientLike, Provider } from "elysia-jsonapi/prisma";
import * as mariadb from "mariadb";
import manifest from "../../package.json";
import * as databases from "../support/databases.ts";
import { startPlayground as start } from "../support/playground.ts";
import { projectRoot } from "../support/shared.ts";

/** The SQL databases that this machine has. */
export const providers: readonly Provider[] = databases.sqlKinds;

export const runScript: (provider: Provider, url: string, script: string) => Promise<void> = databases.runScript;

/** The URL of a new database in which some scripts have run. It is dropped when the tests end. */
export async function newDatabase(provider: Provider, ...scripts: string[]): Promise<string> {
  const url = await databases.emptyDatabase(provider);
  for (const script of scripts) await runScript(provider, url, script);
  return url;
}

export type Prisma = PrismaClientLike & { $disconnect(): Promise<void> };

/** The file that exports `PrismaClient` for the text of a Prisma schema. */
export const clientFile = async (schema: string): Promise<string> =>
  `${await databases.clientFolder(schema)}/generated/client.ts`;

/** A Prisma client for the text of a schema. It is disconnected when the tests end. */
export async function prismaClient(schema: string, adapter: object): Promise<Prisma> {
  const { PrismaClient } = await import(await clientFile(schema));
  const prisma: Prisma = new PrismaClient({ adapter });
  databases.atEnd(() => prisma.$disconnect());
  return prisma;
}

export type RawRow = Record<string, unknown>;

/** A table as the database holds it, read without the library, in an order that depends only on the values. */
export async function rawRows(provider: Provider, url: string, table: string): Promise<RawRow[]> {
  const key = (row: RawRow): string => Object.values(row).join("\0");
  return (await readTable(provider, url, table)).sort((left, right) => (key(left) < key(right) ? -1 : 1));
}

async function readTable(provider: Provider, url: string, table: string): Promise<RawRow[]> {
  if (provider === "sqlite") {
    using file = new Database(url.slice("file:".length), { safeIntegers: true });
    return file.query<RawRow, []>(`SELECT * FROM "${table}"`).all();
  }
  if (provider === "mysql") {
    const connection = await mariadb.createConnection(
      `${url.replace("mysql:", "mariadb:")}?dateStrings=true&autoJsonMap=false`,
    );
    return [...(await connection.query(`SELECT * FROM \`${table}\``).finally(() => connection.end()))];
  }
  await using connection = new SQL(url, { max: 1 });
  const columns: { name: string }[] =
    await connection`SELECT column_name AS name FROM information_schema.columns WHERE table_name = ${table} ORDER BY ordinal_position`;
  // As text, a value keeps every digit, and SQL's null differs from JSON's.
  const texts = columns.map(({ name }) => `"${name}"::text`);
  return [...(await connection.unsafe(`SELECT ${texts.join()} FROM "${table}"`))];
}

/** An empty folder outside the checkout, in which the package and Prisma count as installed. */
export function newProject(): string {
  const root = realpathSync(databases.scratchFolder());
  for (const folder of ["node_modules", "project"]) mkdirSync(`${root}/${folder}`);
  symlinkSync(projectRoot, `${root}/node_modules/elysia-jsonapi`);
  for (const name of ["prisma", "@prisma", "elysia"])
    symlinkSync(`${projectRoot}/node_modules/${name}`, `${root}/node_modules/${name}`);
  return `${root}/project`;
}

/** Starts the package's command, in a process group of its own, so that what it starts can be ended with it. */
export function startCommand(folder: string, args: readonly string[]) {
  const { DATABASE_URL: _, ...env } = process.env;
  return Bun.spawn([process.execPath, `${projectRoot}/${manifest.bin["elysia-jsonapi"]}`, ...args], {
    cwd: folder,
    env,
    stderr: "pipe",
    detached: true,
    timeout: 60_000,
  });
}

/** Runs the package's command to its end. */
export async function command(folder: string, ...args: string[]) {
  const child = startCommand(folder, args);
  const [output, errors] = await Promise.all([new Response(child.stdout).text(), new Response(child.stderr).text()]);
  return { output, errors, code: await child.exited };
}

/** Starts the playground on a free loopback port. */
export const startPlayground = (env: Record<string, string>): Promise<{ origin: string } & AsyncDisposable> =>
  start(env);

/** The text of one of the playground's migrations. */
export const playgroundMigration = (provider: Provider, name: string): Promise<string> =>
  Bun.file(`${projectRoot}/prisma/${provider}/migrations/${name}/migration.sql`).text();
