import { dirname } from "node:path";
import { bindMigrationAwareSqlAdapterFactory, ColumnTypeEnum, type SqlQuery } from "@prisma/driver-adapter-utils";
import type { DiffTarget, SchemaContainer, SchemaEngine } from "@prisma/schema-engine-wasm";
import type { Provider } from "../store/prisma/dialects/dialect.ts";
import { sqlite } from "../store/prisma/sqlite/adapter.ts";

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

async function diff(provider: Provider, adapter: object, from: DiffTarget, to: string): Promise<string> {
  loading ??= load();
  const engine = await (await loading).new({ datamodels: [["schema.prisma", to]] }, () => {}, adapter);
  try {
    const { stdout, exitCode } = await engine.diff({
      from,
      to: { tag: "schemaDatamodel", files: filesOf(to) },
      script: true,
      exitCode: true,
      filters: { externalTables: [], externalEnums: [] },
    });
    const sql = exitCode === 0 ? "" : (stdout ?? "");
    return provider === "sqlite" ? quoteJsonDefaults(sql) : sql;
  } finally {
    engine.free();
  }
}

/** The SQL that Prisma Migrate would write to get from one Prisma schema to another. `""` if they are alike. */
export function migrationSql(provider: Provider, from: string | undefined, to: string): Promise<string> {
  const start: DiffTarget = from === undefined ? { tag: "empty" } : { tag: "schemaDatamodel", files: filesOf(from) };
  return diff(provider, unconnected(provider), start, to);
}

/** The SQL that gives a SQLite database the tables of a Prisma schema. `""` if it has them. */
export async function pushSql(url: string, to: string): Promise<string> {
  const factory = sqlite(url);
  // The engine never closes a connection, so it is given one that can be closed here.
  const connection = await factory.connect();
  try {
    const adapter = bindMigrationAwareSqlAdapterFactory({ ...factory, connect: async () => connection });
    return await diff("sqlite", adapter, { tag: "schemaDatasource", files: filesOf(to), configDir: "." }, to);
  } finally {
    await connection.dispose();
  }
}

/** The Prisma schema of the database behind an adapter. `header` is its generator and its datasource. */
export async function pullSchema(adapter: object, header: string, schemas?: string[]): Promise<string> {
  loading ??= load();
  const engine = await (await loading).new({ datamodels: [["schema.prisma", header]] }, () => {}, adapter);
  try {
    const options = { baseDirectoryPath: ".", force: false, compositeTypeDepth: 0, namespaces: schemas ?? null };
    const { schema } = await engine.introspect({ schema: { files: filesOf(header) }, ...options });
    return schema.files.map(({ content }) => content).join("\n");
  } finally {
    engine.free();
  }
}
