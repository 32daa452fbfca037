import { bindMigrationAwareSqlAdapterFactory, type SqlDriverAdapter } from "@prisma/driver-adapter-utils";
// biome-ignore lint/suspicious/noTsIgnore: a Git install is compiled from this source, perhaps without this package
// @ts-ignore
import type { QueryConfig } from "pg";
import { loadAdapter, type Postgres } from "../migrate/postgres/connection.ts";

/** The types `"char"` and `name`, and their arrays, which Prisma's adapter does not know: they are text. */
const AS_TEXT: Readonly<Record<number, number>> = { 18: 25, 19: 25, 1002: 1009, 1003: 1009 };

const asText = (type: number): number => AS_TEXT[type] ?? type;

/** A connection to PostgreSQL, as Prisma's schema engine takes it. */
export async function engineAdapter({ pool, client, schema }: Postgres): Promise<object> {
  async function query(given: QueryConfig | string, values: unknown[]): Promise<unknown> {
    if (typeof given === "string") return client.query(given);
    const { types, ...config } = given;
    const getTypeParser = (type: number, format: never): unknown => types?.getTypeParser(asText(type), format);
    const result = await client.query({ ...config, types: { getTypeParser } as never }, values);
    for (const field of result.fields ?? []) field.dataTypeID = asText(field.dataTypeID);
    return result;
  }
  const factory = new (await loadAdapter())(Object.create(pool, { query: { value: query } }), { schema });
  const connection = (await factory.connect()) as unknown as SqlDriverAdapter;
  const connect = async (): Promise<SqlDriverAdapter> => connection;
  const { provider, adapterName } = connection;
  return bindMigrationAwareSqlAdapterFactory({ provider, adapterName, connect, connectToShadowDb: connect });
}
