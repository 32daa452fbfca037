import { databaseFailure, placeOf } from "../database-url.ts";
import { checksumOf, type Migration } from "../folder.ts";
import { type Applied, HISTORY, historyQuery } from "../history.ts";
import { identifier, NAME, type Statement } from "../sql-text.ts";
import { acquire, failure, stepsOf, type Target } from "../target.ts";
import { connectPostgres, messageOf, type Postgres } from "./connection.ts";

/** Prisma Migrate's advisory lock, so that it and we keep each other out. */
const LOCK = 72707369;

const historyTable = (table: string): string => `CREATE TABLE ${table} (
  id VARCHAR(36) PRIMARY KEY NOT NULL, checksum VARCHAR(64) NOT NULL, finished_at TIMESTAMPTZ,
  migration_name VARCHAR(255) NOT NULL, logs TEXT, rolled_back_at TIMESTAMPTZ,
  started_at TIMESTAMPTZ NOT NULL DEFAULT now(), applied_steps_count INTEGER NOT NULL DEFAULT 0)`;

/** Without the check, the statement of a process that was killed would hold the lock until it ends. */
const BEGIN = `BEGIN ISOLATION LEVEL READ COMMITTED;
  SELECT set_config(name, '1000', true) FROM pg_settings
  WHERE name = 'client_connection_check_interval' AND version() LIKE '%linux%'`;

const COLUMNS = `
  SELECT CASE nspname WHEN $1 THEN '' ELSE nspname || '.' END || relname AS name, array_agg(attname::text) AS columns
  FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace JOIN pg_attribute ON attrelid = c.oid
  WHERE relkind IN ('r', 'p') AND attnum > 0 AND NOT attisdropped AND relname <> '${HISTORY}'
    AND nspname !~ '^pg_|^information_schema$'
    AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')
  GROUP BY 1`;

const WORD = String.raw`(?:${NAME}|[\w$]+)`;

const CONCURRENT = new RegExp(
  String.raw`^(CREATE\s+(?:UNIQUE\s+)?INDEX\s+CONCURRENTLY\s+)(?:IF\s+NOT\s+EXISTS\s+)?(${WORD})\s+ON\s+(?:ONLY\s+)?(${WORD}\.)?`,
  "i",
);

/** Builds an index outside the transaction, as it must be. What a failure or a killed process leaves of it is dropped. */
async function buildConcurrently({ query }: Postgres, sql: string): Promise<void> {
  const [, start = "", name = "", schema = ""] = CONCURRENT.exec(sql) ?? [];
  async function dropInvalid(): Promise<void> {
    const found = await query("SELECT FROM pg_index WHERE indexrelid = to_regclass($1) AND NOT indisvalid", [
      schema + name,
    ]);
    if (found.length > 0) await query(`DROP INDEX CONCURRENTLY ${schema}${name}`);
  }
  await query(`SELECT pg_advisory_lock(${LOCK}); COMMIT`);
  try {
    await dropInvalid();
    await query(`${start}IF NOT EXISTS ${sql.slice(start.length).replace(/^IF\s+NOT\s+EXISTS\s+/i, "")}`);
  } catch (error) {
    await dropInvalid();
    throw error;
  } finally {
    await query(`BEGIN; SELECT pg_advisory_xact_lock(${LOCK}), pg_advisory_unlock(${LOCK})`);
  }
}

async function run(database: Postgres, migration: Migration): Promise<void> {
  const steps = stepsOf(migration, "postgresql");
  let current: Statement | undefined;
  try {
    for (current of steps)
      await (steps.length === 1 && CONCURRENT.test(current.sql)
        ? buildConcurrently(database, current.sql)
        : database.query(current.sql));
    current = undefined;
    // What is deferred to the commit fails as a part of this migration.
    await database.query("SET CONSTRAINTS ALL IMMEDIATE");
  } catch (error) {
    const advice = /^CREATE[\s\w]*CONCURRENTLY/i.test(current?.sql ?? "") && steps.length > 1;
    throw failure(migration, messageOf(error) + (advice ? " Give it a migration of its own." : ""), current);
  }
  await database.reset();
}

export function targetOn(database: Postgres, url: string): Target {
  const { query, schema } = database;
  const [place, table] = [placeOf(url), `${identifier(schema)}.${HISTORY}`];
  const explained = (error: unknown): Promise<never> => Promise.reject(databaseFailure("migrate", url, error));
  // By a query and not by name, since the session may remember that there was no such table.
  const hasHistory = async (): Promise<boolean> =>
    (await query("SELECT FROM pg_tables WHERE schemaname = $1 AND tablename = $2", [schema, HISTORY])).length > 0;
  async function lock(): Promise<boolean> {
    await query(BEGIN);
    const [row] = await query<{ locked: boolean }>(`SELECT pg_try_advisory_xact_lock(${LOCK}) AS locked`);
    if (!row?.locked) await query("ROLLBACK");
    return row?.locked === true;
  }
  return {
    provider: "postgresql",
    place,
    history: () =>
      hasHistory()
        .then((has) => (has ? query<Applied>(historyQuery(table)) : []))
        .catch(explained),
    async columns() {
      const tables = await query<{ name: string; columns: string[] }>(COLUMNS, [schema]).catch(explained);
      return new Map(tables.map(({ name, columns }) => [name, columns]));
    },
    async exclusively(work) {
      try {
        await acquire(place, lock);
        const result = await work();
        await query("COMMIT");
        return result;
      } catch (error) {
        await query("ROLLBACK").catch(() => {});
        return explained(error);
      }
    },
    run: (migration) => run(database, migration),
    async record({ name, script }) {
      if (!(await hasHistory())) await query(historyTable(table));
      await query(
        `INSERT INTO ${table} (id, checksum, migration_name, started_at, finished_at, applied_steps_count)
         VALUES ($1, $2, $3, clock_timestamp(), clock_timestamp(), 1)`,
        [crypto.randomUUID(), checksumOf(script), name],
      );
    },
    [Symbol.asyncDispose]: () => database[Symbol.asyncDispose](),
  };
}

export const postgresTarget = async (url: string, create: boolean): Promise<Target> =>
  targetOn(await connectPostgres(url, { create }), url);
