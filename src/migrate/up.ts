import { providerOfUrl } from "./database-url.ts";
import { lockedProvider, type Migration, readMigrations } from "./folder.ts";
import { standingOf } from "./history.ts";
import { MigrationError } from "./migration-error.ts";
import type { Migratable } from "./sql-text.ts";
import type { Target } from "./target.ts";

export interface MigrateOptions {
  /** The database: `file:app.db` or `postgres://…`. */
  url: string;
  /** The folder of migrations. Default `prisma/migrations`. */
  migrations?: string;
}

export interface MigrateResult {
  /** The migrations that this call applied, in order. */
  applied: string[];
}

export function demandMigratable(provider: string): asserts provider is Migratable {
  if (provider === "sqlite" || provider === "postgresql") return;
  throw new MigrationError(
    "Tables are made and changed here only on SQLite and PostgreSQL. For MySQL, use Prisma Migrate: " +
      "`elysia-jsonapi generate`, then `prisma migrate dev` or `prisma db push`, and `prisma migrate deploy` in production.",
  );
}

/** Connects to a database that is for these migrations. Only with `create` is a missing one made. */
export async function openTarget(url: string, folder: string, create: boolean): Promise<Target> {
  const provider = providerOfUrl(url, "migrate");
  const locked = lockedProvider(folder) ?? provider;
  demandMigratable(provider);
  demandMigratable(locked);
  if (locked !== provider)
    throw new MigrationError(
      `The migrations in ${folder} are for ${locked}, and the database's URL is for ${provider}.`,
    );
  return provider === "sqlite"
    ? (await import("./sqlite/target.ts")).sqliteTarget(url, create)
    : (await import("./postgres/target.ts")).postgresTarget(url, create);
}

/** A database with tables and no history was made in another way. */
function withAdvice(error: unknown, isFirst: boolean): unknown {
  if (isFirst && error instanceof MigrationError && /already exists/.test(error.message))
    error.message += "\nIf the database was made without migrations, run `elysia-jsonapi migrate adopt` first.";
  return error;
}

/** Applies what a database lacks, and tells of each migration as it is committed. */
export async function applyPending(
  target: Target,
  migrations: readonly Migration[],
  onApplied: (name: string) => void,
): Promise<void> {
  const pending = async (): Promise<readonly Migration[]> => standingOf(migrations, await target.history()).pending;
  for (const migration of await pending()) {
    async function apply(): Promise<boolean> {
      // Another process may have had the lock first.
      if (!(await pending()).includes(migration)) return false;
      await target.run(migration).catch((error) => Promise.reject(withAdvice(error, migration === migrations[0])));
      await target.record(migration);
      return true;
    }
    if (await target.exclusively(apply, migration)) onApplied(migration.name);
  }
}

export function demandMigrations(folder: string): Migration[] {
  const migrations = readMigrations(folder);
  if (migrations.length > 0) return migrations;
  throw new MigrationError(
    `There are no migrations in ${folder}. Write the first with \`elysia-jsonapi migrate new init\`.`,
  );
}

/**
 * Applies the migrations that a database lacks, each wholly or not at all. It takes a lock, so every replica may call
 * it at start. Rejects with a `MigrationError`.
 */
export async function migrate(options: MigrateOptions): Promise<MigrateResult> {
  const { url, migrations: folder = "prisma/migrations", ...others } = { ...options };
  const [unknown] = Object.keys(others);
  if (unknown || typeof url !== "string" || url === "")
    throw new MigrationError(
      `migrate() takes { url, migrations }${unknown ? `, and no "${unknown}"` : ', with a URL such as "file:app.db"'}.`,
    );
  demandMigratable(providerOfUrl(url, "migrate"));
  const migrations = demandMigrations(folder);
  await using target = await openTarget(url, folder, true);
  const applied: string[] = [];
  await applyPending(target, migrations, (name) => applied.push(name));
  return { applied };
}
