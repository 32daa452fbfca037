import type { Schema } from "../../schema/schema.ts";
import { demand } from "../../schema/schema-error.ts";
import { Catalogue, type Read } from "./check/catalogue.ts";
import { type CheckReport, Comparison } from "./check/comparison.ts";
import { connect, type PrismaStoreOptions } from "./connect.ts";
import { emulatesRelations } from "./data-model.ts";
import type { PrismaClientLike } from "./executor.ts";

/** As `checkDatabase`. With `read`, the database is read through that and the client is never connected. */
export async function checkThrough(
  read: Read | undefined,
  schema: Schema<unknown>,
  client: PrismaClientLike,
  options: PrismaStoreOptions,
): Promise<CheckReport> {
  demand(schema?.resources instanceof Map, "The first argument of checkDatabase() must be what schema() returns.");
  const { database, executor } = connect(client, options, "checkDatabase()");
  const catalogue = new Catalogue(options.provider, database, read ?? ((query) => executor.rows(query)));
  const stored = [...schema.resources.values()].filter(({ external }) => !external);
  return new Comparison(catalogue, client, options.foreignKeys ?? !emulatesRelations(client)).of(stored);
}

/**
 * Compares the resources with the live database and the Prisma client, and lists all that is missing or differs,
 * each with its remedy. It changes nothing. `options` are those of `prismaStore`.
 */
export function checkDatabase(
  schema: Schema<unknown>,
  client: PrismaClientLike,
  options: PrismaStoreOptions,
): Promise<CheckReport> {
  return checkThrough(undefined, schema, client, options);
}
