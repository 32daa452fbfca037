import { dirname } from "node:path";
import { bindMigrationAwareSqlAdapterFactory, ColumnTypeEnum, type SqlQuery } from "@prisma/driver-adapter-utils";
import type { DiffTarget, SchemaEngine } from "@prisma/schema-engine-wasm";
import type { Provider } from "../store/prisma/dialect.ts";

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

/** The SQL that Prisma Migrate would write to get from one Prisma schema to another. `""` if they are alike. */
export async function migrationSql(provider: Provider, from: string | undefined, to: string): Promise<string> {
  loading ??= load();
  const engine = await (await loading).new({ datamodels: [["schema.prisma", to]] }, () => {}, unconnected(provider));
  const target = (content: string | undefined): DiffTarget =>
    content === undefined ? { tag: "empty" } : { tag: "schemaDatamodel", files: [{ path: "schema.prisma", content }] };
  try {
    const filters = { externalTables: [], externalEnums: [] };
    const { stdout, exitCode } = await engine.diff({
      from: target(from),
      to: target(to),
      script: true,
      exitCode: true,
      filters,
    });
    return exitCode === 0 ? "" : (stdout ?? "");
  } finally {
    engine.free();
  }
}
