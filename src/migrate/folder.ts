import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { MigrationError } from "./migration-error.ts";

export const [SCRIPT, SNAPSHOT, LOCK] = ["migration.sql", "snapshot.json", "migration_lock.toml"];

export const SNAPSHOT_FORMAT = 1;

/** What applying a migration needs of its snapshot. */
export interface Lineage {
  readonly format: number;
  /** The last migration before it that has a snapshot. */
  readonly after: string | null;
  /** True if the script was written by another tool, and the snapshot was added to it. */
  readonly isAdopted?: boolean;
}

export interface Migration<Snapshot extends Lineage = Lineage> {
  /** The name of its folder. */
  readonly name: string;
  readonly script: string;
  readonly snapshot?: Snapshot;
}

export const checksumOf = (script: string): string => createHash("sha256").update(script).digest("hex");

/** As for Prisma, the line endings that Git gives a file are no edit. */
export const hasChecksum = ({ script }: Migration, checksum: string): boolean =>
  [script, script.replaceAll("\r\n", "\n"), script.replace(/\r?\n/g, "\r\n")].map(checksumOf).includes(checksum);

function readSnapshot<Snapshot extends Lineage>(path: string): Snapshot | undefined {
  if (!existsSync(path)) return undefined;
  let snapshot: Snapshot | null;
  try {
    snapshot = JSON.parse(readFileSync(path, "utf8"));
  } catch (error) {
    throw new MigrationError(`${path} cannot be read, so restore it from version control: ${(error as Error).message}`);
  }
  if (snapshot?.format === SNAPSHOT_FORMAT) return snapshot;
  throw new MigrationError(`${path} has a format that this version does not know. Upgrade elysia-jsonapi.`);
}

function readMigration<Snapshot extends Lineage>(folder: string, name: string): Migration<Snapshot> {
  const path = join(folder, name, SCRIPT);
  if (!existsSync(path)) throw new MigrationError(`${path} is missing. Restore it, or delete its folder.`);
  const bytes = readFileSync(path);
  const script = bytes.toString("utf8");
  if (script.includes("\0") || !bytes.equals(Buffer.from(script)))
    throw new MigrationError(`${path} is not valid UTF-8. Save the file as UTF-8.`);
  return { name, script, snapshot: readSnapshot(join(folder, name, SNAPSHOT)) };
}

/** Two branches that each add a migration have both compared with the same one, and neither knows of the other. */
function demandOneLine(migrations: readonly Migration[]): void {
  let last: string | null = null;
  for (const { name, snapshot } of migrations) {
    if (!snapshot) continue;
    if (snapshot.after !== last)
      throw new MigrationError(
        `The migrations have diverged: ${name} was written to follow ${snapshot.after ?? "nothing"}, but it follows ${last ?? "nothing"}.\n` +
          "Restore a migration that is missing. After a merge, delete the one that is not deployed, and write it again with `migrate new`.",
      );
    last = name;
  }
}

/** The migrations in a folder, in the order of their names. None if there is no such folder. */
export function readMigrations<Snapshot extends Lineage = Lineage>(folder: string): Migration<Snapshot>[] {
  if (!existsSync(folder)) return [];
  const migrations = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => !entry.name.startsWith(".") && existsSync(`${join(folder, entry.name)}/.`) && !entry.isFile())
    .map(({ name }) => name)
    .sort()
    .map((name) => readMigration<Snapshot>(folder, name));
  demandOneLine(migrations);
  return migrations;
}

/** The database that a folder's migrations are for. */
export function lockedProvider(folder: string): string | undefined {
  const path = join(folder, LOCK);
  return existsSync(path) ? /^provider\s*=\s*"(\w+)"/m.exec(readFileSync(path, "utf8"))?.[1] : undefined;
}
