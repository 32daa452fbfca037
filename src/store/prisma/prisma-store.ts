import { type Filter, withIds } from "../../query/filter.ts";
import { fieldLabel, keyFields, type ManyToMany, type Resource, type Row } from "../../schema/graph.ts";
import { demand, demandKnown, demandOptions } from "../../schema/schema-error.ts";
import {
  type FindQuery,
  type FoundRow,
  type RelatedCountQuery,
  type RelatedQuery,
  type Store,
  type Values,
  violations,
} from "../store.ts";
import { hasForeignKeys } from "./data-model.ts";
import { type Dialect, type Provider, providers } from "./dialects/dialect.ts";
import { mysqlDialect } from "./dialects/mysql.ts";
import { postgresDialect } from "./dialects/postgres.ts";
import { sqliteDialect } from "./dialects/sqlite.ts";
import { adapterOf, plainAdapterOf } from "./direct.ts";
import { Executor, type PrismaClientLike } from "./executor.ts";
import { lacksValue, readFailure, writeFailure } from "./failures.ts";
import { Model } from "./models.ts";
import {
  countQuery,
  findQuery,
  linkStatement,
  nextIdQuery,
  passIdStatement,
  type Reading,
  relatedCountQuery,
  relatedQuery,
  saveQuery,
} from "./queries.ts";
import type { Database } from "./sources.ts";
import { identity } from "./sqlite/conversion.ts";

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

/** What a store shares with the stores of its transactions. */
interface Shared extends Database {
  readonly client: PrismaClientLike;
  readonly foreignKeys: boolean;
  readonly models: WeakMap<Resource, Model>;
}

const dialects: Readonly<Record<Provider, Dialect>> = {
  sqlite: sqliteDialect,
  postgresql: postgresDialect,
  mysql: mysqlDialect,
};

/** Prisma binds at most 999 values in one SQLite statement. */
const KEYS_PER_WRITE = 500;

class PrismaStore implements Store {
  constructor(
    private readonly shared: Shared,
    private readonly executor: Executor,
  ) {}

  attach(resources: readonly Resource[]): void {
    const { dialect } = this.shared;
    for (const resource of resources) {
      this.model(resource);
      for (const field of resource.columns) {
        const { precision = 0, list } = field.value;
        demand(
          precision <= dialect.decimalDigits,
          `${fieldLabel(field)} has ${precision} digits, and this database keeps only ${dialect.decimalDigits} exactly.`,
        );
        demand(
          !list || dialect === postgresDialect,
          `${fieldLabel(field)} is a native list, which only PostgreSQL has.`,
        );
      }
    }
  }

  find(query: FindQuery): Promise<FoundRow[]> {
    return this.read(findQuery(this.shared, query));
  }

  count(resource: Resource, where: Filter): Promise<number> {
    return this.read(countQuery(this.shared, resource, where));
  }

  findRelated(query: RelatedQuery): Promise<FoundRow[]> {
    return this.read(relatedQuery(this.shared, query));
  }

  countRelated(query: RelatedCountQuery): Promise<Map<string, number>> {
    return this.read(relatedCountQuery(this.shared, query));
  }

  async create(resource: Resource, values: Values): Promise<string> {
    const model = this.model(resource);
    const args = { data: model.data(await this.withReferences(resource, values)), select: model.key };
    const created = await this.write(resource, values, "create", args).catch(async (error) => {
      if (!this.mayBeUnnumbered(resource) || !lacksValue(error, resource.id)) throw error;
      const id = await this.read(nextIdQuery(this.shared, resource));
      return this.write(resource, values, "create", { ...args, data: { ...args.data, ...model.data({ id }) } });
    });
    const id = model.idOf(values, created);
    const pass =
      values.id !== undefined && resource.id.value.kind === "integerId" && passIdStatement(this.shared, resource, id);
    if (pass) await this.executor.rows(pass);
    return id;
  }

  async update(resource: Resource, ids: readonly string[], values: Values): Promise<void> {
    const data = this.model(resource).data(await this.withReferences(resource, values));
    for (const where of this.batches(resource, ids)) await this.write(resource, values, "updateMany", { where, data });
  }

  async save(resource: Resource, values: Values, id?: string): Promise<Row | undefined> {
    const { dialect, foreignKeys } = this.shared;
    const model = this.model(resource);
    const takesId =
      values.id === undefined ? !id && this.mayBeUnnumbered(resource) : resource.id.value.kind === "integerId";
    const trusts = foreignKeys || resource.columns.every((field) => field.kind === "attribute");
    if (!trusts || takesId || !(this.executor.depth > 0 || (await this.executor.isInUtc()))) return undefined;
    if (this.executor.depth === 0 && !this.autocommitsSafely()) return undefined;
    const write = id === undefined ? "create" : "update";
    const isEmpty = Object.values(values).every((value) => value === undefined);
    if (this.executor.driver && !isEmpty && !model.isNeededFor(write, values)) {
      const query = saveQuery(this.shared, resource, values, id);
      const rows = await this.executor
        .rows(query, "write")
        .catch((error) => Promise.reject(writeFailure(error, resource, values)));
      return query.read(rows)[0] ?? Promise.reject(violations.missingTarget(resource));
    }
    // Prisma reads a time on SQLite only in its own form.
    const select = model.selectAll(dialect !== sqliteDialect);
    if (!select) return undefined;
    const args = { data: model.data(values), select, where: id === undefined ? undefined : model.data({ id }) };
    return model.rowOf(await this.write(resource, values, write, args));
  }

  async delete(resource: Resource, ids: readonly string[]): Promise<void> {
    for (const where of this.batches(resource, ids)) await this.write(resource, undefined, "deleteMany", { where });
  }

  link(relationship: ManyToMany, id: string, targetIds: readonly string[]): Promise<void> {
    return this.changeLinks("link", relationship, id, targetIds);
  }

  unlink(relationship: ManyToMany, id: string, targetIds: readonly string[]): Promise<void> {
    return this.changeLinks("unlink", relationship, id, targetIds);
  }

  transaction<T>(work: (store: Store) => Promise<T>): Promise<T> {
    return this.executor.transaction((executor) => work(new PrismaStore(this.shared, executor)));
  }

  async notify(channel: string, payload: string): Promise<void> {
    demand(this.shared.dialect === postgresDialect, "Only PostgreSQL can tell other processes of a change.");
    await this.executor.execute({ text: "SELECT pg_notify($1, $2)", values: [channel, payload] });
  }

  private model(resource: Resource): Model {
    const { models, client } = this.shared;
    if (!models.has(resource)) models.set(resource, new Model(client, resource));
    return models.get(resource) as Model;
  }

  /**
   * libsql leaves a statement that met a locked file unfinished, and SQLite then commits nothing more on that
   * connection by itself, without a word. Only a `COMMIT` says whether a write is stored.
   */
  private autocommitsSafely(): boolean {
    return this.shared.dialect !== sqliteDialect || adapterOf(this.shared.client)?.adapterName === identity.adapterName;
  }

  /** Prisma declares a BigInt id as BIGINT on SQLite, which numbers only an INTEGER key. */
  private mayBeUnnumbered({ id }: Resource): boolean {
    return this.shared.dialect === sqliteDialect && id.value.wide === true;
  }

  private batches(resource: Resource, ids: readonly string[]): object[] {
    const size = Math.floor(KEYS_PER_WRITE / keyFields(resource).length);
    return Array.from({ length: Math.ceil(ids.length / size) }, (_, at) =>
      this.model(resource).where(ids.slice(at * size, (at + 1) * size)),
    );
  }

  /** Where a key refers to another column than the id, this puts that column's value in the id's place. */
  private async withReferences(resource: Resource, values: Values): Promise<Values> {
    let result = values;
    for (const key of resource.columns) {
      const id = values[key.name];
      if (key.kind !== "belongsTo" || !key.references || typeof id !== "string") continue;
      const [row] = await this.find({
        resource: key.target,
        fields: [key.references],
        where: withIds(key.target, [id]),
        sort: [],
      });
      if ((row?.[key.references.name] ?? null) === null) throw violations.missingTarget(resource);
      result = { ...result, [key.name]: row?.[key.references.name] };
    }
    return result;
  }

  private read<Result>(reading: Reading<Result>): Promise<Result> {
    return this.executor.rows(reading).then(reading.read, (error) => Promise.reject(readFailure(error)));
  }

  private write(
    resource: Resource,
    values: Values | undefined,
    method: string,
    args: object,
  ): Promise<Record<string, unknown>> {
    return this.executor
      .call<Record<string, unknown>>(this.model(resource).delegate, method, args)
      .catch((error) => Promise.reject(writeFailure(error, resource, values)));
  }

  private async changeLinks(
    change: "link" | "unlink",
    link: ManyToMany,
    id: string,
    targetIds: readonly string[],
  ): Promise<void> {
    if (targetIds.length === 0) return;
    await this.executor
      .execute(linkStatement(this.shared, change, link, id, targetIds))
      .catch((error) => Promise.reject(writeFailure(error, link.resource, {})));
  }
}

/** The SQL dialect and the executor for a client, once it is known to be for a database that is supported. */
export function connect(
  client: PrismaClientLike,
  options: PrismaStoreOptions,
  caller: string,
): { database: Database; executor: Executor } {
  demandKnown(options?.provider, providers, `a provider that ${caller} supports`);
  demandOptions(options, ["provider", "schema", "statementTimeout", "transactionTimeout", "foreignKeys"], caller);
  const { provider, statementTimeout = 20_000, transactionTimeout = 20_000 } = options;
  const { _activeProvider: actual = provider } = client as { _activeProvider?: string };
  demand(
    actual.replace(/^postgres$/, "postgresql") === provider,
    `${caller} was told "${provider}", but the client was generated for "${actual}".`,
  );
  const dialect = dialects[provider];
  const schema = options.schema ?? (provider === "postgresql" ? adapterOf(client)?.options?.schema : undefined);
  const executor = new Executor(
    { provider, dialect, adapter: plainAdapterOf(client), statementTimeout, transactionTimeout },
    client,
  );
  return { database: { dialect, schema, projections: new WeakMap() }, executor };
}

/**
 * A store on a Prisma client. It writes records through Prisma's models, and reads with its own SQL, so Prisma's
 * model-level query extensions do not see reads: put access rules in policies.
 */
export function prismaStore(client: PrismaClientLike, options: PrismaStoreOptions): Store {
  const { database, executor } = connect(client, options, "prismaStore()");
  return new PrismaStore(
    { ...database, client, foreignKeys: options.foreignKeys ?? hasForeignKeys(client), models: new WeakMap() },
    executor,
  );
}
