import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { PrismaMariaDb } from "@prisma/adapter-mariadb";
import { PrismaPg } from "@prisma/adapter-pg";
import { SQL } from "bun";
import { memoryStore, type Schema } from "elysia-jsonapi";
import { type Provider, postgres, prismaSchema, prismaStore, sqlite } from "elysia-jsonapi/prisma";
import type { Store } from "elysia-jsonapi/store";
import * as mariadb from "mariadb";
import { version } from "../../node_modules/@prisma/client/package.json";
import { prismaGenerate } from "../../src/cli/prisma-generate.ts";
import { migrationSql } from "../../src/cli/schema-engine.ts";
import { searchIndexesOf } from "../../src/store/prisma/search-index.ts";
import { mysqlTables } from "./mysql.ts";
import { connectRaw } from "./raw.ts";

export type StoreKind = "memory" | Provider;

const postgresUrl = process.env.TEST_POSTGRES_URL;
if (!postgresUrl) console.log("Skipping PostgreSQL: TEST_POSTGRES_URL is not set.");

const mysqlUrl = process.env.TEST_MYSQL_URL;
if (!mysqlUrl) console.log("Skipping MySQL: TEST_MYSQL_URL is not set.");

/** The databases that this machine has, of those that the playground runs on. */
export const providers: Provider[] = postgresUrl ? ["sqlite", "postgresql"] : ["sqlite"];

/** Every SQL database that this machine has. */
export const sqlKinds: Provider[] = mysqlUrl ? [...providers, "mysql"] : providers;

/** For `describe.each(storeKinds)`. */
export const storeKinds: StoreKind[] = ["memory", ...sqlKinds];

const cleanups: (() => unknown)[] = [];

/** Runs a clean-up when the tests end, before those that were registered earlier. */
export const atEnd = (cleanup: () => unknown): void => void cleanups.push(cleanup);

/** A folder that is removed when the tests end. */
export function scratchFolder(): string {
  const folder = mkdtempSync(`${tmpdir()}/jsonapi-test-`);
  cleanups.push(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export async function runScript(provider: Provider, url: string, script: string): Promise<void> {
  if (provider === "mysql") {
    const connection = await mariadb.createConnection(`${url.replace("mysql:", "mariadb:")}?multipleStatements=true`);
    await connection.query(script).finally(() => connection.end());
    return;
  }
  const connection = connectRaw(provider, url);
  try {
    await connection.unsafe(script);
  } finally {
    await connection.close();
  }
}

/** The URL of a new, empty database, which is dropped when the tests end. */
export async function emptyDatabase(provider: Provider, collation = "utf8mb4_nopad_bin"): Promise<string> {
  if (provider === "sqlite") return `file:${scratchFolder()}/test.db`;
  const name = `jsonapi_test_${crypto.randomUUID().replaceAll("-", "")}`;
  if (provider === "mysql") {
    // This collation orders text by code point, as the other stores do.
    await runScript(provider, mysqlUrl as string, `CREATE DATABASE ${name} CHARACTER SET utf8mb4 COLLATE ${collation}`);
    cleanups.push(() => runScript(provider, mysqlUrl as string, `DROP DATABASE ${name}`));
    return Object.assign(new URL(mysqlUrl as string), { pathname: name }).href;
  }
  const admin = new SQL(postgresUrl as string, { max: 1 });
  // The collation "C" orders text by code point, as the other stores do.
  await admin.unsafe(`CREATE DATABASE ${name} TEMPLATE template0 ENCODING 'UTF8' LC_COLLATE 'C' LC_CTYPE 'C'`);
  await admin.unsafe(`ALTER DATABASE ${name} SET synchronous_commit = off`);
  // Nothing may depend on the session being in UTC.
  await admin.unsafe(`ALTER DATABASE ${name} SET timezone = 'America/St_Johns'`);
  await admin.close();
  cleanups.push(() => runScript(provider, postgresUrl as string, `DROP DATABASE ${name} WITH (FORCE)`));
  return Object.assign(new URL(postgresUrl as string), { pathname: name }).href;
}

/** A folder with a Prisma schema whose output is `./generated`, and with that client. It is kept between runs. */
export async function clientFolder(text: string): Promise<string> {
  const folder = `${import.meta.dir}/.generated/${Bun.hash(version + text).toString(36)}`;
  if (!existsSync(folder)) {
    const draft = `${folder}-${process.pid}`;
    mkdirSync(draft, { recursive: true });
    await Bun.write(`${draft}/schema.prisma`, text);
    await prismaGenerate(`${draft}/schema.prisma`);
    if (!existsSync(folder)) renameSync(draft, folder);
  }
  return folder;
}

/** The `PrismaClient` class for the text of such a schema. */
export const clientClass = async (text: string): Promise<any> =>
  (await import(`${await clientFolder(text)}/generated/client.ts`)).PrismaClient;

export interface TestDatabase {
  store: Store;
  /** Absent for the memory store. */
  prisma?: any;
  url?: string;
  /** The SQL that has run on records, in the slot `LOGGED`. Empty it with `statements.length = 0`. */
  statements: string[];
}

/** With `plain`, PostgreSQL gets Prisma's adapter as it comes, in the database's time zone. */
export function adapterFor(provider: Provider, url: string, plain = false) {
  if (provider === "sqlite") return sqlite(url);
  if (provider === "mysql")
    return new PrismaMariaDb(`${url.replace("mysql:", "mariadb:")}?connectionLimit=4&minimumIdle=1&idleTimeout=1`);
  return plain
    ? new PrismaPg({ connectionString: url, max: 5, idleTimeoutMillis: 1000 })
    : postgres(url, { poolSize: 5 });
}

/** The SQL that makes the tables of a schema, with the indexes of its searches. */
export async function tablesFor(provider: Provider, schema: Schema<unknown>): Promise<string> {
  const text = prismaSchema(schema, { provider });
  if (provider === "mysql") return mysqlTables(text);
  const searches = searchIndexesOf(provider, schema.resources.values()).flatMap(({ create }) => create);
  return (await migrationSql(provider, undefined, text)) + searches.map((sql) => `${sql};\n`).join("");
}

/** What a store asks about its tables, whenever it first needs to know. */
const CATALOGUE = /\b(pg_attribute|pragma_index_list|information_schema)\b/;

async function create(
  provider: Provider,
  text: string,
  logged: boolean,
  schema: Schema<unknown>,
): Promise<TestDatabase & { empty(): Promise<void> }> {
  const [PrismaClient, url, ddl] = await Promise.all([
    clientClass(text),
    emptyDatabase(provider),
    tablesFor(provider, schema),
  ]);
  await runScript(provider, url, ddl);
  const adapter = adapterFor(provider, url, logged);
  const prisma = new PrismaClient({ adapter, log: logged ? [{ emit: "event", level: "query" }] : [] });
  const statements: string[] = [];
  if (logged) prisma.$on("query", ({ query }) => CATALOGUE.test(query) || statements.push(query));
  cleanups.push(() => prisma.$disconnect());
  const tables = [...ddl.matchAll(/^CREATE TABLE (".*") \($/gm)].map((match) => match[1]);
  const wipe =
    provider === "sqlite"
      ? [
          "PRAGMA defer_foreign_keys = ON",
          ...[...tables, ...(ddl.includes("AUTOINCREMENT") ? ["sqlite_sequence"] : [])].map(
            (table) => `DELETE FROM ${table}`,
          ),
        ]
      : provider === "mysql"
        ? [
            "SET foreign_key_checks = 0",
            ...tables.map((table) => `TRUNCATE ${table.replaceAll('"', "`")}`),
            "SET foreign_key_checks = 1",
          ]
        : [`TRUNCATE ${tables.join()} RESTART IDENTITY`];
  async function empty() {
    await prisma.$transaction(async (transaction) => {
      for (const statement of wipe) await transaction.$executeRawUnsafe(statement);
    });
    statements.length = 0;
  }
  return { store: prismaStore(prisma, { provider }), prisma, url, statements, empty };
}

/** The slot whose client logs its SQL. That makes every read go through Prisma; in the others, reads skip it. */
export const LOGGED = "logged";

const opened = new Map<string, ReturnType<typeof create>>();

/**
 * An empty store for a schema. A SQL database is made once and emptied on each call, so to hold two at a time,
 * name a second `slot`. A new schema costs some seconds on its first run: share one where you can.
 */
export async function openDatabase(kind: StoreKind, schema: Schema<unknown>, slot = ""): Promise<TestDatabase> {
  if (kind === "memory") return { store: memoryStore(), statements: [] };
  const text = prismaSchema(schema, { provider: kind });
  const key = slot + text + [...schema.resources.values()].map(({ searchable }) => searchable?.map(({ name }) => name));
  if (!opened.has(key)) opened.set(key, create(kind, text, slot === LOGGED, schema));
  const database = await (opened.get(key) as ReturnType<typeof create>);
  await database.empty();
  return database;
}

export async function closeDatabases(): Promise<void> {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
}
