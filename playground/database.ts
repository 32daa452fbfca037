import { join } from "node:path";
import { migrate } from "elysia-jsonapi/migrate";
import { type PrismaClientLike, type Provider, postgres, sqlite } from "elysia-jsonapi/prisma";
import manifest from "../package.json" with { type: "json" };

const root = join(import.meta.dir, "..");

/** The part of the generated client that the playground uses. The client does not exist until the first start. */
export interface Prisma extends PrismaClientLike {
  $transaction<T>(work: (client: Prisma) => Promise<T>, options: { timeout: number }): Promise<T>;
  $disconnect(): Promise<void>;
}

export interface Database {
  readonly provider: Provider;
  readonly prisma: Prisma;
}

/** Runs `elysia-jsonapi generate`, and returns the path of the client's module. */
export async function generateClient(provider: Provider): Promise<string> {
  const options = ["--resources", "playground/resources.ts", "--schema", `prisma/${provider}/schema.prisma`];
  await Bun.$`${process.execPath} ${manifest.bin["elysia-jsonapi"]} generate ${options}`.cwd(root).quiet();
  return join(root, "prisma", provider, "generated/client.ts");
}

export const migrationsFor = (provider: Provider): string => join(root, "prisma", provider, "migrations");

/** Connects to a SQLite file or a PostgreSQL database, with its tables up to date. */
export async function openDatabase(url: string): Promise<Database> {
  if (!/^(file:|postgres(ql)?:\/\/)/.test(url))
    throw new Error('DATABASE_URL must start with "file:" or "postgres://".');
  const provider = url.startsWith("file:") ? "sqlite" : "postgresql";
  const [module] = await Promise.all([generateClient(provider), migrate({ url, migrations: migrationsFor(provider) })]);
  const { PrismaClient } = await import(module);
  const adapter = provider === "sqlite" ? sqlite(url) : postgres(url);
  return { provider, prisma: new PrismaClient({ adapter }) };
}
