import { hasChecksum, type Migration } from "./folder.ts";
import { listed, MigrationError } from "./migration-error.ts";

/** Where Prisma Migrate keeps its history. */
export const HISTORY = "_prisma_migrations";

/** A row of the history. */
export interface Applied {
  readonly name: string;
  readonly checksum: string;
  /** Prisma leaves it empty for a migration that has failed. */
  readonly finished: unknown;
}

export const historyQuery = (table: string): string =>
  `SELECT migration_name AS name, checksum, finished_at AS finished FROM ${table} WHERE rolled_back_at IS NULL`;

export interface Standing {
  readonly pending: readonly Migration[];
  /** What a later release has applied. Its predecessor must still be able to start. */
  readonly ahead: readonly string[];
}

/** How a database stands to a folder. Throws unless one of the two continues the other. */
export function standingOf(migrations: readonly Migration[], history: readonly Applied[]): Standing {
  const failed = history.find(({ finished }) => finished === null);
  if (failed)
    throw new MigrationError(
      `Prisma Migrate began ${failed.name} and did not finish it, so the database may hold a part of it.\n` +
        `Undo that part and delete its row from ${HISTORY}, or finish it by hand and set the row's finished_at.`,
    );
  const checksums = new Map(history.map(({ name, checksum }) => [name, checksum]));
  const edited = migrations.find(
    (each) => checksums.has(each.name) && !hasChecksum(each, checksums.get(each.name) ?? ""),
  );
  if (edited)
    throw new MigrationError(
      `${edited.name} was edited after it was applied. Restore the file, and put the change into a new migration.`,
    );
  const pending = migrations.filter(({ name }) => !checksums.has(name));
  const ahead = [...checksums.keys()].filter((name) => !migrations.some((each) => each.name === name)).sort();
  const skipped = pending.filter(({ name }) => history.some((applied) => applied.name > name));
  const lost = ahead.filter((name) => pending.length > 0 || migrations.some((each) => each.name > name));
  if (skipped.length + lost.length === 0) return { pending, ahead };
  throw new MigrationError(
    `The database's history has diverged from the migrations:\n${listed([
      ...lost.map((name) => `${name} was applied, and is not in the folder`),
      ...skipped.map(({ name }) => `${name} was not applied, though a later one was`),
    ])}Restore what was applied, and write the others again with \`migrate new\`. A development database can be made anew.`,
  );
}
