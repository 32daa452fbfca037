import type { Resource } from "../../schema/graph.ts";
import type { Provider } from "./dialects/dialect.ts";
import { sqliteDialect } from "./dialects/sqlite.ts";
import type { Executor, PrismaClientLike } from "./executor.ts";
import { readFailure } from "./failures.ts";
import type { Indexes } from "./indexes.ts";
import { Model } from "./models.ts";
import type { Reading } from "./queries.ts";
import type { Database } from "./sources.ts";
import type { Inspector } from "./table-facts.ts";

/** What a store shares with the stores of its transactions. */
export interface Shared extends Database {
  readonly provider: Provider;
  readonly client: PrismaClientLike;
  readonly foreignKeys: boolean;
  readonly models: WeakMap<Resource, Model>;
  readonly inspector: Inspector;
  readonly indexes: Indexes;
  /** Resources with a key whose column cannot be compared with its target's, as text cannot with a `uuid`. */
  readonly unjoinable: WeakSet<Resource>;
}

export function modelOf({ models, client }: Shared, resource: Resource): Model {
  if (!models.has(resource)) models.set(resource, new Model(client, resource));
  return models.get(resource) as Model;
}

/** Prisma declares a BigInt id as BIGINT on SQLite, which numbers only an INTEGER key. */
export const mayBeUnnumbered = ({ dialect }: Shared, { id }: Resource): boolean =>
  dialect === sqliteDialect && id.value.wide === true;

export const read = <Result>(executor: Executor, reading: Reading<Result>): Promise<Result> =>
  executor.rows(reading).then(reading.read, (error) => Promise.reject(readFailure(error)));
