import { dirname } from "node:path";
import { bindMigrationAwareSqlAdapterFactory, ColumnTypeEnum, type SqlQuery } from "@prisma/driver-adapter-utils";
import type { DiffTarget, SchemaContainer, SchemaEngine } from "@prisma/schema-engine-wasm";
import { connectPostgres } from "../migrate/postgres/connection.ts";
import type { Migratable } from "../migrate/sql-text.ts";
import type { Provider } from "../store/prisma/dialects/dialect.ts";
import { SEARCH_PREFIX } from "../store/prisma/search-index.ts";
import { sqlite } from "../store/prisma/sqlite/adapter.ts";
import { CommandError } from "./command-error.ts";
import { engineAdapter } from "./engine-adapter.ts";

let loading: Promise<typeof SchemaEngine> | undefined;

/** Prisma's schema engine as WebAssembly. Its own entry point needs a bundler, so it is instantiated by hand. */
async function load(): Promise<typeof SchemaEngine> {
  const path = Bun.resolveSync("@prisma/schema-engine-wasm/schema_engine_bg", import.meta.dir);
  const bindings = await import(path);
  const bytes = await Bun.file(`${dirname(path)}/schema_engine_bg.wasm`).arrayBuffer();
  const { instance } = await WebAssembly.instantiate(bytes, { "./schema_engine_bg.js": bindings });
  bindings.__wbg_set_wasm(instance.exports);
  (instance.exports.__wbindgen_start as () => void)();
  return bindings.SchemaEngine;
}

export function loadEngine(): Promise<typeof SchemaEngine> {
  loading ??= load();
  return loading;
}

/** The engine wants an adapter even to compare two files. This one has no database behind it. */
function unconnected(provider: Provider): object {
  const identity = { provider: provider === "postgresql" ? "postgres" : provider, adapterName: "none" } as const;
  const refuse = (): Promise<never> => Promise.reject(new Error("Comparing two schemas needs no database."));
  // On connecting to PostgreSQL, it asks whether the schema exists and which version the server is.
  const { Boolean: flag, Text: text, Int32: integer } = ColumnTypeEnum;
  const greeting = {
    columnNames: ["exists", "version", "numeric_version"],
    columnTypes: [flag, text, integer],
    rows: [[true, "PostgreSQL 15", 150_000]],
  };
  const queryRaw = async ({ sql }: SqlQuery) => (sql.includes("server_version_num") ? greeting : refuse());
  const adapter = {
    ...identity,
    queryRaw,
    executeRaw: refuse,
    executeScript: refuse,
    startTransaction: refuse,
    dispose: async () => {},
  };
  const connect = async () => adapter;
  return bindMigrationAwareSqlAdapterFactory({ ...identity, connect, connectToShadowDb: connect });
}

const filesOf = (content: string): SchemaContainer[] => [{ path: "schema.prisma", content }];

/** For SQLite, the engine leaves out the quotes around a JSON default, which is a syntax error or another value. */
const quoteJsonDefaults = (sql: string): string =>
  sql.replace(
    /^((?: +|ALTER TABLE "[^"]*" ADD COLUMN )"[^"]*" JSONB(?: NOT NULL)? DEFAULT )([^'\n][^\n]*?)([,;]?)$/gm,
    (_, start: string, json: string, end: string) => `${start}'${json.replaceAll("'", "''")}'${end}`,
  );

function engineFailure(error: unknown): unknown {
  const message = (error as Error | undefined)?.message;
  return message?.includes("schema.prisma")
    ? new CommandError(`Prisma cannot read the schema:\n${Bun.stripANSI(message).trim()}`)
    : error;
}

async function diff(
  provider: Provider,
  adapter: object,
  from: DiffTarget,
  to: DiffTarget,
  schema: string,
): Promise<string> {
  let engine: SchemaEngine | undefined;
  try {
    engine = await (await loadEngine()).new({ datamodels: [["schema.prisma", schema]] }, () => {}, adapter);
    const filters = { externalTables: [], externalEnums: [] };
    const { stdout, exitCode } = await engine.diff({ from, to, script: true, exitCode: true, filters });
    const sql = exitCode === 0 ? "" : (stdout ?? "");
    return provider === "sqlite" ? quoteJsonDefaults(sql) : sql;
  } catch (error) {
    throw engineFailure(error);
  } finally {
    engine?.free();
  }
}

const modelsOf = (schema: string | undefined): DiffTarget =>
  schema === undefined ? { tag: "empty" } : { tag: "schemaDatamodel", files: filesOf(schema) };

/** The SQL that Prisma Migrate would write to get from one Prisma schema to another. `""` if they are alike. */
export const migrationSql = (provider: Provider, from: string | undefined, to: string): Promise<string> =>
  diff(provider, unconnected(provider), modelsOf(from), modelsOf(to), to);

/** Without this preview, the engine overlooks a database's partial indexes, and so one that is no longer declared. */
const PARTIAL = '\ngenerator partial {\n  provider = "none"\n  previewFeatures = ["partialIndexes"]\n}\n';

const databaseOf = (schema: string): DiffTarget => ({
  tag: "schemaDatasource",
  files: filesOf(schema + PARTIAL),
  configDir: ".",
});

async function connected(
  provider: Migratable,
  url: string,
  work: (adapter: object) => Promise<string>,
): Promise<string> {
  if (provider === "postgresql") {
    await using database = await connectPostgres(url, { readOnly: true });
    return await work(await engineAdapter(database));
  }
  const factory = sqlite(url);
  // The engine never closes a connection, so it is given one that can be closed here.
  const connection = await factory.connect();
  return work(bindMigrationAwareSqlAdapterFactory({ ...factory, connect: async () => connection })).finally(() =>
    connection.dispose(),
  );
}

/** The tables of searches are not the engine's to drop. */
const SEARCH_TABLE = new RegExp(`^DROP TABLE "${SEARCH_PREFIX}.*";$`, "gm");

/** The SQL that gives a database the tables of a Prisma schema. It has no statement if it has them. */
export const pushSql = (provider: Migratable, url: string, to: string): Promise<string> =>
  connected(provider, url, (adapter) =>
    diff(provider, adapter, databaseOf(to), modelsOf(to + PARTIAL), to + PARTIAL),
  ).then((sql) => sql.replace(SEARCH_TABLE, "").replace(/^PRAGMA foreign_keys=off;\s*PRAGMA foreign_keys=on;$/gm, ""));

/** The SQL that would make the tables that a database has, in the namespaces of a Prisma schema. */
export const presentSql = (provider: Migratable, url: string, schema: string): Promise<string> =>
  connected(provider, url, (adapter) =>
    diff(provider, adapter, modelsOf(undefined), databaseOf(schema), schema + PARTIAL),
  );

/** The Prisma schema of the database behind an adapter. `header` is its generator and its datasource. */
export async function pullSchema(adapter: object, header: string, schemas?: string[]): Promise<string> {
  const engine = await (await loadEngine()).new({ datamodels: [["schema.prisma", header]] }, () => {}, adapter);
  try {
    const options = { baseDirectoryPath: ".", force: false, compositeTypeDepth: 0, namespaces: schemas ?? null };
    const { schema } = await engine.introspect({ schema: { files: filesOf(header) }, ...options });
    return schema.files.map(({ content }) => content).join("\n");
  } finally {
    engine.free();
  }
}
