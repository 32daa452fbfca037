import { migrate } from "elysia-jsonapi/migrate";
import { postgres, prismaStore, sqlite } from "elysia-jsonapi/prisma";
import type { Store } from "elysia-jsonapi/store";

/** Brings a SQLite file or a PostgreSQL database up to date, and connects to it. */
export async function openStore(url: string): Promise<Store> {
  const provider = url.startsWith("file:") ? "sqlite" : "postgresql";
  const folder = `${import.meta.dir}/prisma/${provider}`;
  await migrate({ url, migrations: `${folder}/migrations` });
  const { PrismaClient } = await import(`${folder}/generated/client.ts`);
  return prismaStore(new PrismaClient({ adapter: provider === "sqlite" ? sqlite(url) : postgres(url) }), { provider });
}
