import type {
  IsolationLevel,
  SqlDriverAdapter,
  SqlDriverAdapterFactory,
  Transaction,
} from "@prisma/driver-adapter-utils";
// biome-ignore lint/suspicious/noTsIgnore: a Git install is compiled from this source, perhaps without this package
// @ts-ignore
import type { Pool, PoolClient, PoolConfig } from "pg";
import { demand, demandOptions } from "../../schema/schema-error.ts";
import { drivers, offering, type Run } from "./direct.ts";
import { Connection, isHarmless } from "./postgres/connection.ts";
import { Usage } from "./postgres/prepared.ts";
import { TransactionClient } from "./postgres/transaction.ts";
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

/** Connections are replaced after this long, and with them the statements that are no longer used. */
const LIFETIME_SECONDS = 1800;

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

/** Runs a statement that is its own transaction. */
async function autocommit(connection: Connection, text: string, values: unknown[]): Promise<RawRow[]> {
  let isSound = true;
  try {
    return await connection.run(connection.statements.for(text), values, { before: [], recovery: [] });
  } catch (error) {
    isSound = isHarmless(error);
    throw error;
  } finally {
    connection.client.release(!isSound);
  }
}

/** Offers a transaction's connection to the store. Where Prisma keeps it elsewhere, statements go through Prisma. */
function offerClient(transaction: Transaction): Transaction {
  const { client } = transaction as { client?: unknown };
  return client instanceof TransactionClient ? offering(client.run, transaction) : transaction;
}

/** Prisma's `pg` adapter, set up for a server: time limits, UTC, prepared statements. It needs `@prisma/adapter-pg`. */
export function postgres(url: string, options: PostgresOptions = {}): SqlDriverAdapterFactory {
  demand(/^postgres(ql)?:\/\//.test(url), 'postgres() needs a URL such as "postgres://user@localhost/app".');
  demandOptions(options, ["poolSize", "connectionTimeout", "statementTimeout", "pooled", "schema"], "postgres()");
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
      const usage = new Usage(!options.pooled);
      const connections = new WeakMap<PoolClient, Connection>();
      pool.on("connect", (client: PoolClient) => connections.set(client, new Connection(client, usage)));
      const take = async (): Promise<Connection> => connections.get(await pool.connect()) as Connection;
      const run: Run = async (text, values) => autocommit(await take(), text, values);
      drivers.set(factory, { read: run, write: run });
      // A second adapter starts the transactions. To it, the same pool hands out clients of ours.
      const lender = Object.create(pool, { connect: { value: async () => new TransactionClient(await take()) } });
      const starter: SqlDriverAdapter = await new PrismaPg(lender).connect();
      adapter.startTransaction = (level?: IsolationLevel) => starter.startTransaction(level).then(offerClient);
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
