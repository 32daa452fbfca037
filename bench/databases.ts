// Databases that last for one run.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import type { Provider } from "elysia-jsonapi/prisma";
import { connectRaw } from "../test/support/raw.ts";

export type Durability = "full" | "normal";

export interface Database {
  readonly provider: Provider;
  readonly url: string;
  readonly synchronous: Durability;
  /** The module of its Prisma client, unless that is the playground's. */
  readonly client?: string;
}

export const postgresUrl = process.env.TEST_POSTGRES_URL;

export const databaseLabels: Partial<Record<Provider, string>> = { sqlite: "SQLite", postgresql: "PostgreSQL" };

const cleanups: (() => unknown)[] = [];

export async function cleanUp(): Promise<void> {
  while (cleanups.length > 0) await Promise.try(cleanups.pop() as () => unknown).catch(console.error);
}

/** Runs a script on a connection of its own. */
export async function runSql<Row>(provider: Provider, url: string, script: string): Promise<Row[]> {
  const connection = connectRaw(provider, url);
  try {
    return await connection.unsafe(script);
  } finally {
    await connection.close();
  }
}

async function sqliteFile(original?: Database): Promise<string> {
  const folder = mkdtempSync(`${tmpdir()}/jsonapi-bench-`);
  cleanups.push(() => rmSync(folder, { recursive: true, force: true }));
  const path = `${folder}/shop.db`;
  if (original) await runSql("sqlite", original.url, `VACUUM INTO '${path.replaceAll("'", "''")}'`);
  return `file:${path}`;
}

async function postgresDatabase(synchronous: Durability, original?: Database): Promise<string> {
  const server = postgresUrl as string;
  const administer = (script: string) => runSql("postgresql", server, script);
  const name = `jsonapi_bench_${crypto.randomUUID().replaceAll("-", "")}`;
  const template = original ? new URL(original.url).pathname.slice(1) : "template0";
  await administer(`CREATE DATABASE ${name} TEMPLATE ${template} ENCODING 'UTF8' LC_COLLATE 'C' LC_CTYPE 'C'`);
  cleanups.push(() => administer(`DROP DATABASE ${name} WITH (FORCE)`));
  // Set on the database, so that every contender's connections have them.
  for (const setting of [`synchronous_commit = ${synchronous === "full" ? "on" : "off"}`, "jit = off"])
    await administer(`ALTER DATABASE ${name} SET ${setting}`);
  return Object.assign(new URL(server), { pathname: name }).href;
}

/** A new database: empty, or a copy of one that nothing is connected to. */
export async function createDatabase(
  provider: Provider,
  synchronous: Durability,
  original?: Database,
): Promise<Database> {
  const url = await (provider === "sqlite" ? sqliteFile(original) : postgresDatabase(synchronous, original));
  return { provider, url, synchronous, client: original?.client };
}

export const copyOf = (original: Database): Promise<Database> =>
  createDatabase(original.provider, original.synchronous, original);

export async function analyze({ provider, url }: Database): Promise<void> {
  await runSql(provider, url, provider === "sqlite" ? "ANALYZE" : "VACUUM ANALYZE");
}
