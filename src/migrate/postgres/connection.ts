// biome-ignore lint/suspicious/noTsIgnore: a Git install is compiled from this source, perhaps without this package
// @ts-ignore
import type { Pool, PoolClient } from "pg";
import { readPostgresUrl } from "../../store/prisma/postgres-url.ts";
import { databaseFailure, parseServerUrl } from "../database-url.ts";
import { MigrationError } from "../migration-error.ts";
import { identifier } from "../sql-text.ts";

/** One connection to PostgreSQL. Settings, locks and transactions are its own. */
export interface Postgres extends AsyncDisposable {
  /** The schema of the tables that name none. */
  readonly schema: string;
  readonly pool: Pool;
  readonly client: PoolClient;
  /** Without values, the text may be several statements. */
  query<Row>(text: string, values?: unknown[]): Promise<Row[]>;
  /** Gives the session the settings that it began with. */
  reset(): Promise<void>;
}

interface Access {
  readonly readOnly?: boolean;
  /** Makes the database and the schema if they are missing. */
  readonly create?: boolean;
}

export type AdapterClass = new (
  config: object,
  options?: object,
) => { connect(): Promise<{ underlyingDriver(): Pool }> };

export async function loadAdapter(): Promise<AdapterClass> {
  try {
    // biome-ignore lint/suspicious/noTsIgnore: as for `pg` above
    // @ts-ignore
    return (await import("@prisma/adapter-pg")).PrismaPg;
  } catch {
    throw new MigrationError("PostgreSQL needs the package @prisma/adapter-pg.");
  }
}

async function open(url: string): Promise<{ pool: Pool; client: PoolClient }> {
  const { connectionString, options } = readPostgresUrl(url);
  const config = { connectionString, options, max: 1, idleTimeoutMillis: 0, connectionTimeoutMillis: 10_000 };
  const pool = (await new (await loadAdapter())(config).connect()).underlyingDriver();
  const client = await pool.connect();
  client.on("error", () => {});
  return { pool, client };
}

const codeOf = (error: unknown): string | undefined => (error as { code?: string }).code;

/** Several processes may be making the same thing. */
function unlessDuplicate(error: unknown): void {
  if (!["42P04", "42P06", "23505"].includes(codeOf(error) ?? "")) throw error;
}

async function createDatabase(url: string): Promise<void> {
  const address = parseServerUrl(url);
  const name = decodeURI(address.pathname.slice(1));
  const { pool, client } = await open(Object.assign(address, { pathname: "/postgres" }).href);
  try {
    await client.query(`CREATE DATABASE ${identifier(name)}`).catch(unlessDuplicate);
  } finally {
    client.release(true);
    await pool.end();
  }
}

export async function connectPostgres(url: string, { readOnly, create }: Access = {}): Promise<Postgres> {
  parseServerUrl(url);
  const { schema: named, searchedSchema } = readPostgresUrl(url);
  const { pool, client } = await open(url)
    .catch(async (error: unknown) => {
      if (!create || codeOf(error) !== "3D000") throw error;
      await createDatabase(url).catch(() => Promise.reject(error));
      return open(url);
    })
    .catch((error: unknown) => Promise.reject(databaseFailure("connect to", url, error)));
  const query = async <Row>(text: string, values?: unknown[]): Promise<Row[]> =>
    (await client.query(text, values)).rows;
  async function reset(): Promise<void> {
    await query("RESET ALL; RESET ROLE");
    if (readOnly) await query("SET default_transaction_read_only = on");
    if (named) await query("SELECT set_config('search_path', quote_ident($1), false)", [named]);
  }
  async function close(): Promise<void> {
    client.release(true);
    await pool.end();
  }
  try {
    await reset();
    const [current] = await query<{ name?: string }>("SELECT current_schema() AS name");
    const schema = named ?? searchedSchema ?? current?.name ?? "public";
    if (create && !current?.name) await query(`CREATE SCHEMA ${identifier(schema)}`).catch(unlessDuplicate);
    return { schema, pool, client, query, reset, [Symbol.asyncDispose]: close };
  } catch (error) {
    await close();
    throw databaseFailure("use", url, error);
  }
}

/** The database's own words, with the row or the object that it names. */
export function messageOf(error: unknown): string {
  const { message, detail } = error as { message: string; detail?: string };
  return [message, detail].filter(Boolean).join(". ").replace(/\.?$/, ".");
}
