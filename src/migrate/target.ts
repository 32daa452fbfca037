import { setTimeout as sleep } from "node:timers/promises";
import type { Migration } from "./folder.ts";
import type { Applied } from "./history.ts";
import { MigrationError } from "./migration-error.ts";
import { type Migratable, type Statement, statementsOf } from "./sql-text.ts";

/** A database that migrations are applied to. */
export interface Target extends AsyncDisposable {
  readonly provider: Migratable;
  /** Names it in a message. */
  readonly place: string;
  history(): Promise<Applied[]>;
  /** Each table's columns, without the history. A table outside the default schema goes by `schema.table`. */
  columns(): Promise<Map<string, string[]>>;
  /** Runs `work` in a transaction that no other migrator shares the database with. `next` is what it may `run`. */
  exclusively<T>(work: () => Promise<T>, next?: Migration): Promise<T>;
  run(migration: Migration): Promise<void>;
  record(migration: Migration): Promise<void>;
}

const LOCK_MINUTES = 10;

/** Tries for a lock until it is had. Waiting inside the database would hold up an index that is built concurrently. */
export async function acquire(place: string, attempt: () => boolean | Promise<boolean>): Promise<void> {
  const deadline = Date.now() + LOCK_MINUTES * 60_000;
  while (!(await attempt())) {
    if (Date.now() > deadline)
      throw new MigrationError(`Another process has kept ${place} locked for ${LOCK_MINUTES} minutes. Try again.`);
    await sleep(20 + Math.random() * 60);
  }
}

/** A migration's failure. `reason` is the database's message, or one of ours. */
export function failure({ name, script }: Migration, reason: string, statement?: Statement): MigrationError {
  const line = statement && script.slice(0, statement.index).split("\n").length;
  const excerpt = statement?.sql.split("\n").slice(0, 6).join("\n  ").slice(0, 600);
  return new MigrationError(
    `The migration ${name} failed${line ? ` at line ${line}` : ""}, and none of it was applied: ${reason}` +
      (excerpt ? `\n  ${excerpt}` : ""),
  );
}

const TRANSACTION = /^(BEGIN|START|COMMIT|END)\b/i;

/** A migration's statements. It is one transaction as a whole, so those that begin or commit one are left out. */
export function stepsOf(migration: Migration, provider: Migratable): Statement[] {
  const statements = statementsOf(migration.script.replace(/^\uFEFF/, " "), provider);
  const undoing = statements.find(({ sql }) => /^(ROLLBACK|ABORT|PREPARE\s+TRANSACTION)\b(?![\s\S]*\bTO\b)/i.test(sql));
  if (undoing) throw failure(migration, "it would end its own transaction.", undoing);
  return statements.filter(({ sql }) => !TRANSACTION.test(sql));
}
