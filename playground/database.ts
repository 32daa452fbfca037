import { mkdir } from "node:fs/promises";
import { dirname } from "node:path";
import { type PrismaClientLike, type Provider, postgres, sqlite } from "elysia-jsonapi/prisma";
import { generateClient, migrate } from "../prisma/prepare.ts";

/** The part of the generated client that the playground uses. The client does not exist until the first start. */
export interface Prisma extends PrismaClientLike {
  $transaction<T>(work: (client: Prisma) => Promise<T>, options: { timeout: number }): Promise<T>;
  $disconnect(): Promise<void>;
}

export interface Database {
  readonly provider: Provider;
  readonly prisma: Prisma;
}

/** Connects to a SQLite file or a PostgreSQL database, with its tables up to date. */
export async function openDatabase(url: string): Promise<Database> {
  const provider = /^postgres(ql)?:\/\//.test(url) ? "postgresql" : "sqlite";
  if (provider === "sqlite") {
    if (!url.startsWith("file:")) throw new Error('DATABASE_URL must start with "file:" or "postgres://".');
    await mkdir(dirname(url.slice("file:".length)), { recursive: true });
  }
  const [module] = await Promise.all([generateClient(provider), migrate(provider, url)]);
  const { PrismaClient } = await import(module);
  const adapter = provider === "sqlite" ? sqlite(url) : postgres(url);
  return { provider, prisma: new PrismaClient({ adapter }) };
}
