import { demand, demandKnown, demandOptions } from "../../schema/schema-error.ts";
import { ColumnFacts } from "./column-facts.ts";
import { type Dialect, type Provider, providers } from "./dialects/dialect.ts";
import { mysqlDialect } from "./dialects/mysql.ts";
import { postgresDialect } from "./dialects/postgres.ts";
import { sqliteDialect } from "./dialects/sqlite.ts";
import { Executor, type PrismaClientLike } from "./executor.ts";
import { adapterOf, plainAdapterOf, providerOf } from "./internals.ts";
import { Shapes } from "./shapes.ts";
import type { Database } from "./sources.ts";

export interface PrismaStoreOptions {
  provider: Provider;
  /** The PostgreSQL schema that the tables are in. Default: the adapter's. */
  schema?: string;
  /** How many milliseconds to wait for one statement. Default 20,000. */
  statementTimeout?: number;
  /** How many milliseconds a transaction may take, and may wait for a connection. Default 20,000. */
  transactionTimeout?: number;
  /** With false, every target is looked up before it is linked. By default the client's Prisma schema decides. */
  foreignKeys?: boolean;
}

const dialects: Readonly<Record<Provider, Dialect>> = {
  sqlite: sqliteDialect,
  postgresql: postgresDialect,
  mysql: mysqlDialect,
};

/** The SQL dialect and the executor for a client, once it is known to be for a database that is supported. */
export function connect(
  client: PrismaClientLike,
  options: PrismaStoreOptions,
  caller: string,
): { database: Database; executor: Executor } {
  demandKnown(options?.provider, providers, `a provider that ${caller} supports`);
  demandOptions(options, ["provider", "schema", "statementTimeout", "transactionTimeout", "foreignKeys"], caller);
  const { provider, statementTimeout = 20_000, transactionTimeout = 20_000 } = options;
  const actual = providerOf(client) ?? provider;
  demand(actual === provider, `${caller} was told "${provider}", but the client was generated for "${actual}".`);
  const dialect = dialects[provider];
  const schema = options.schema ?? (provider === "postgresql" ? adapterOf(client)?.options?.schema : undefined);
  const executor = new Executor(
    { provider, dialect, adapter: plainAdapterOf(client), statementTimeout, transactionTimeout },
    client,
  );
  return {
    database: {
      dialect,
      schema,
      facts: new Map(),
      columns: new ColumnFacts(provider),
      projections: new WeakMap(),
      shapes: new Shapes(),
    },
    executor,
  };
}
