import type { SQLQueryBindings } from "bun:sqlite";
import { existsSync } from "node:fs";
import { ZenStackClient } from "@zenstackhq/orm";
import { PostgresDialect } from "@zenstackhq/orm/dialects/postgres";
import { SqliteDialect } from "@zenstackhq/orm/dialects/sqlite";
import { PolicyPlugin } from "@zenstackhq/plugin-policy";
import { RestApiHandler, RPCApiHandler } from "@zenstackhq/server/api";
import { createElysiaHandler } from "@zenstackhq/server/elysia";
import { Elysia } from "elysia";
import type { Provider } from "elysia-jsonapi/prisma";
import type { Database } from "../databases.ts";
import { connectPostgres, connectSqlite } from "./connections.ts";
import type { Contender } from "./contender.ts";

/** Does what `zen generate` does, without the command's dependency on Prisma's native engine. */
async function generateSchema(provider: Provider): Promise<string> {
  const models = await Bun.file(`${import.meta.dir}/shop.zmodel`).text();
  const source = `datasource db {\n  provider = '${provider}'\n}\n\n${models}`;
  const outDir = `${import.meta.dir}/.generated/${Bun.hash(source).toString(36)}`;
  if (!existsSync(`${outDir}/schema.ts`)) {
    const { loadDocument } = await import("@zenstackhq/language");
    const { TsSchemaGenerator } = await import("@zenstackhq/sdk");
    await Bun.write(`${outDir}/schema.zmodel`, source);
    const policies = Bun.resolveSync("@zenstackhq/plugin-policy/plugin.zmodel", import.meta.dir);
    const loaded = await loadDocument(`${outDir}/schema.zmodel`, [policies]);
    if (!loaded.success) throw new Error(loaded.errors.join("\n"));
    await new TsSchemaGenerator().generate(loaded.model, { outDir });
  }
  return `${outDir}/schema.ts`;
}

/** `bun:sqlite` in the shape that Kysely expects, keeping its prepared statements as the other contenders do. */
function sqliteDialect(database: Database): SqliteDialect {
  const connection = connectSqlite(database);
  function prepare(text: string) {
    const statement = connection.query(text);
    return {
      reader: statement.columnNames.length > 0,
      all: (values: readonly unknown[]) => statement.all(...(values as SQLQueryBindings[])),
      run: (values: readonly unknown[]) => statement.run(...(values as SQLQueryBindings[])),
      iterate: (values: readonly unknown[]) => statement.iterate(...(values as SQLQueryBindings[])),
    };
  }
  const prepared = new Map<string, ReturnType<typeof prepare>>();
  return new SqliteDialect({
    database: {
      prepare: (text) =>
        prepared.get(text) ?? (prepared.set(text, prepare(text)).get(text) as ReturnType<typeof prepare>),
      close: () => connection.close(),
    },
  });
}

export async function open(database: Database): Promise<Contender> {
  const { schema } = await import(await generateSchema(database.provider));
  const dialect =
    database.provider === "sqlite"
      ? sqliteDialect(database)
      : new PostgresDialect({ pool: await connectPostgres(database) });
  const client = new ZenStackClient(schema, { dialect });
  const guarded = client.$use(new PolicyPlugin());
  const rest = createElysiaHandler({
    basePath: "/api",
    apiHandler: new RestApiHandler({
      schema,
      endpoint: "http://localhost/api",
      modelNameMapping: { Track: "tracks", Album: "albums", Invoice: "invoices" },
    }),
    // Only the workload with a policy pays for the policy plugin.
    getClient({ request }) {
      const employee = request.headers.get("x-employee");
      return employee === null ? client : guarded.$setAuth({ id: Number(employee) });
    },
  });
  const rpc = createElysiaHandler({
    basePath: "/api/rpc",
    apiHandler: new RPCApiHandler({ schema }),
    getClient: () => client,
  });
  const app = new Elysia()
    .onParse(({ request, contentType }) => (contentType === "application/vnd.api+json" ? request.json() : undefined))
    .use(await rpc(new Elysia({ prefix: "/api/rpc" }) as never))
    .use(await rest(new Elysia({ prefix: "/api" }) as never));
  return { app, close: () => client.$disconnect() };
}
