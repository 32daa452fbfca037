import { bindMigrationAwareSqlAdapterFactory, type SqlDriverAdapter } from "@prisma/driver-adapter-utils";
// biome-ignore lint/suspicious/noTsIgnore: a Git install is compiled from this source, perhaps without this package
// @ts-ignore
import type { Pool, PoolConfig, QueryConfig } from "pg";
import { readPostgresUrl } from "../store/prisma/postgres-url.ts";
import { databaseFailure, parseServerUrl } from "./database-url.ts";
import { loadFromAdapter } from "./packages.ts";

/** One connection to PostgreSQL, for a command. */
export interface Postgres extends AsyncDisposable {
  /** The schema of the tables that name none. */
  readonly schema: string;
  /** Without values, the text may be several statements. */
  query<Row>(text: string, values?: unknown[]): Promise<Row[]>;
  /** The same connection, as Prisma's schema engine takes it. */
  readonly adapter: object;
}

/** The types `"char"` and `name`, and their arrays, which Prisma's adapter does not know: they are text. */
const AS_TEXT: Readonly<Record<number, number>> = { 18: 25, 19: 25, 1002: 1009, 1003: 1009 };

const asText = (type: number): number => AS_TEXT[type] ?? type;

function withTextNames(pool: Pool): Pool {
  async function query({ types, ...config }: QueryConfig, values: unknown[]): Promise<unknown> {
    const getTypeParser = (type: number, format: never): unknown => types?.getTypeParser(asText(type), format);
    const result = await pool.query({ ...config, types: { getTypeParser } as never }, values);
    for (const field of result.fields ?? []) field.dataTypeID = asText(field.dataTypeID);
    return result;
  }
  return Object.create(pool, { query: { value: query } });
}

export async function connectPostgres(url: string, { readOnly = false } = {}): Promise<Postgres> {
  parseServerUrl(url);
  const { connectionString, options, schema: named, searchedSchema } = readPostgresUrl(url);
  const Driver = await loadFromAdapter<new (config: PoolConfig) => Pool>("postgresql", "Pool", true);
  type Factory = new (pool: Pool, options: object) => { connect(): Promise<SqlDriverAdapter> };
  const Adapter = await loadFromAdapter<Factory>("postgresql", "PrismaPg");
  // The one connection is kept, since settings, locks and transactions are its own.
  const pool = new Driver({ connectionString, options, max: 1, idleTimeoutMillis: 0, connectionTimeoutMillis: 10_000 });
  pool.on("error", () => {});
  const client = await pool
    .connect()
    .catch((error: unknown) => Promise.reject(databaseFailure("connect to", url, error)));
  client.on("error", () => {});
  const query = async <Row>(text: string, values?: unknown[]): Promise<Row[]> =>
    (await client.query(text, values)).rows;
  if (readOnly) await query("SET default_transaction_read_only = on");
  if (named) await query("SELECT set_config('search_path', quote_ident($1), false)", [named]);
  const schema =
    named ?? searchedSchema ?? (await query<{ name?: string }>("SELECT current_schema() AS name"))[0]?.name ?? "public";
  const onClient: Pool = Object.create(pool, { query: { value: client.query.bind(client) } });
  const factory = new Adapter(withTextNames(onClient), { schema });
  const connection = await factory.connect();
  const connect = async (): Promise<SqlDriverAdapter> => connection;
  const { provider, adapterName } = connection;
  return {
    schema,
    query,
    adapter: bindMigrationAwareSqlAdapterFactory({ provider, adapterName, connect, connectToShadowDb: connect }),
    async [Symbol.asyncDispose]() {
      client.release(true);
      await pool.end();
    },
  };
}
