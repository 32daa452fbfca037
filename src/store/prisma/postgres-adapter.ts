import type { SqlDriverAdapter, SqlDriverAdapterFactory, Transaction } from "@prisma/driver-adapter-utils";
// biome-ignore lint/suspicious/noTsIgnore: a Git install is compiled from this source, perhaps without this package
// @ts-ignore
import type { Pool, PoolClient, PoolConfig } from "pg";
import { demand, demandOptions } from "../../schema/schema-error.ts";
import { drivers, offering, type Run, transactionEnded } from "./direct.ts";
import { type PostgresUrl, readPostgresUrl } from "./postgres-url.ts";
import type { RawRow } from "./projection.ts";

export interface PostgresOptions {
  /** The most connections to hold. Default 10. */
  poolSize?: number;
  /** Milliseconds to wait for a connection. Default 5,000. */
  connectionTimeout?: number;
  /** Milliseconds after which the server cancels a statement, or ends an idle transaction. Default 20,000. */
  statementTimeout?: number;
  /** Set it behind a pooler such as PgBouncer: no prepared statements, and no settings sent on connecting. */
  pooled?: boolean;
  /** The schema that the tables are in. Default: the URL's `schema`. */
  schema?: string;
}

/** A connection keeps a prepared statement for as long as it lives, so only this many are named at a time. */
const PREPARED = 200;

/** Connections are replaced after this long, and with them the statements that are no longer used. */
const LIFETIME_SECONDS = 1800;

/** Names the first statements that are seen twice. The others are parsed and planned each time. */
function statementNames(): (text: string) => string | undefined {
  let names = new Map<string, string | undefined>();
  let named = 0;
  let since = Date.now();
  return (text) => {
    if (Date.now() - since > LIFETIME_SECONDS * 1000) [names, named, since] = [new Map(), 0, Date.now()];
    const known = names.get(text);
    if (known || named >= PREPARED) return known;
    if (names.size >= PREPARED * 10) names = new Map([...names].filter(([, name]) => name));
    return names.set(text, names.has(text) ? `s${since}_${named++}` : undefined).get(text);
  };
}

/** PostgreSQL's answer when a migration has changed the columns of a prepared statement. */
const isStale = (error: unknown): boolean => (error as { routine?: string }).routine === "RevalidateCachedQuery";

function configOf(
  { connectionString, options }: PostgresUrl,
  { poolSize = 10, connectionTimeout = 5000, statementTimeout = 20_000, pooled }: PostgresOptions,
): PoolConfig {
  // Prisma shifts times with a zone unless the session is in UTC. The JIT takes longer than the queries it compiles.
  const settings = `-c TimeZone=UTC -c jit=off -c statement_timeout=${statementTimeout} -c idle_in_transaction_session_timeout=${statementTimeout}`;
  return {
    connectionString,
    max: poolSize,
    connectionTimeoutMillis: connectionTimeout,
    maxLifetimeSeconds: LIFETIME_SECONDS,
    keepAlive: true,
    // The server cannot cancel a statement for a client that it has lost.
    query_timeout: statementTimeout + 1000,
    // Of two values for one setting, the later holds.
    options: pooled ? options : `${settings} ${options ?? ""}`.trimEnd(),
  };
}

const query = async (on: Pool | PoolClient, text: string, values: unknown[], name?: string): Promise<RawRow[]> =>
  (await on.query({ name, text, values, rowMode: "array" })).rows;

/** Offers a transaction's connection to the store, and keeps its statements apart from the connection's next user's. */
function adopt(transaction: Transaction): Transaction {
  const { client } = transaction as { client?: PoolClient };
  if (!client) return transaction;
  let isOpen = true;
  const execute = transaction.executeRaw.bind(transaction);
  transaction.executeRaw = (statement) => {
    if (!/^(COMMIT|ROLLBACK)$/.test(statement.sql)) return execute(statement);
    isOpen = false;
    // Prisma puts a connection back in the pool even if this timed out. The transaction may then still be open, and
    // the next one would commit its writes.
    return execute(statement).catch((error) => {
      void client.end();
      throw error;
    });
  };
  // These have no names: a prepared statement that a migration has made stale would fail the whole transaction.
  const direct: Run = (text, values) => (isOpen ? query(client, text, values) : Promise.reject(transactionEnded()));
  return offering(direct, transaction);
}

/** Prisma's `pg` adapter, set up for a server: time limits, UTC, prepared statements. It needs `@prisma/adapter-pg`. */
export function postgres(url: string, options: PostgresOptions = {}): SqlDriverAdapterFactory {
  demand(/^postgres(ql)?:\/\//.test(url), 'postgres() needs a URL such as "postgres://user@localhost/app".');
  demandOptions(options, ["poolSize", "connectionTimeout", "statementTimeout", "pooled", "schema"], "postgres()");
  const nameOf = options.pooled ? () => undefined : statementNames();
  const given = readPostgresUrl(url);
  const schema = options.schema ?? given.schema;
  const factory: SqlDriverAdapterFactory & { options: { schema?: string } } = {
    options: { schema },
    provider: "postgres",
    adapterName: "@prisma/adapter-pg",
    async connect(): Promise<SqlDriverAdapter> {
      // biome-ignore lint/suspicious/noTsIgnore: as for `pg` above
      // @ts-ignore
      const { PrismaPg } = await import("@prisma/adapter-pg");
      // Prisma's models do not follow the search path, as the store's SQL does.
      const adapter = await new PrismaPg(configOf(given, options), {
        schema: schema ?? given.searchedSchema,
      }).connect();
      const pool: Pool = adapter.underlyingDriver();
      // Between the pool's listener and Prisma's, an error would end the process. The next query reports it anyway.
      pool.on("connect", (client: { on(event: "error", listener: () => void): unknown }) =>
        client.on("error", () => {}),
      );
      // A stale statement has not run. The pool drops the connection of a query that fails, and the statement with it.
      const run = (text: string, values: unknown[]) =>
        query(pool, text, values, nameOf(text)).catch((error) =>
          isStale(error) ? query(pool, text, values) : Promise.reject(error),
        );
      drivers.set(factory, { read: run, write: run });
      const start: SqlDriverAdapter["startTransaction"] = adapter.startTransaction.bind(adapter);
      adapter.startTransaction = (...args: Parameters<typeof start>) => start(...args).then(adopt);
      const dispose = adapter.dispose.bind(adapter);
      adapter.dispose = () => {
        drivers.delete(factory);
        return dispose();
      };
      return adapter;
    },
  };
  return factory;
}
