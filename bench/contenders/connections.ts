// The ways to reach a database, each with the same durability and pool size.
import { Database as Sqlite } from "bun:sqlite";
import type { Pool } from "pg";
import { generateClient } from "../../playground/database.ts";
import type { PrismaClient } from "../../prisma/sqlite/generated/client.ts";
import type { Database } from "../databases.ts";

const POOL_SIZE = 10;

export async function connectPrisma<Client = PrismaClient>({
  provider,
  url,
  synchronous,
  client,
}: Database): Promise<Client> {
  const { postgres, sqlite } = await import("elysia-jsonapi/prisma");
  const generated = await import(client ?? (await generateClient(provider)));
  const adapter = provider === "sqlite" ? sqlite(url, { synchronous }) : postgres(url, { poolSize: POOL_SIZE });
  return new generated.PrismaClient({ adapter });
}

export function connectSqlite({ url, synchronous }: Database): Sqlite {
  const connection = new Sqlite(url.slice("file:".length));
  connection.run(`PRAGMA journal_mode = WAL; PRAGMA synchronous = ${synchronous}; PRAGMA foreign_keys = ON`);
  return connection;
}

export async function connectPostgres({ url }: Database): Promise<Pool> {
  const pg = await import("pg");
  return new pg.Pool({ connectionString: url, max: POOL_SIZE });
}
