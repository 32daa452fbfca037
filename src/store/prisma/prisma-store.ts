import { isObserved, observe } from "../../query/events.ts";
import type { Filter } from "../../query/filter.ts";
import { fieldLabel, type ManyToMany, type Resource } from "../../schema/graph.ts";
import { demand, demandKnown, demandOptions } from "../../schema/schema-error.ts";
import { Queue } from "../queue.ts";
import type { FindQuery, FoundRow, RelatedCountQuery, RelatedQuery, Store, Values } from "../store.ts";
import type { Dialect, Provider } from "./dialect.ts";
import { directReads, plainAdapterOf } from "./direct.ts";
import { readFailure, writeFailure } from "./failures.ts";
import { Model } from "./models.ts";
import { postgresDialect } from "./postgres-dialect.ts";
import {
  countQuery,
  findQuery,
  linkStatement,
  passIdStatement,
  type Reading,
  relatedCountQuery,
  relatedQuery,
} from "./queries.ts";
import { sqliteDialect } from "./sqlite-dialect.ts";
import type { Database } from "./statement.ts";

/** The part of a generated `PrismaClient` that the store needs besides its models. */
export interface PrismaClientLike {
  $queryRawUnsafe(text: string, ...values: unknown[]): PromiseLike<unknown>;
  $executeRawUnsafe(text: string, ...values: unknown[]): PromiseLike<unknown>;
}

export interface PrismaStoreOptions {
  provider: Provider;
  /** The PostgreSQL schema that the tables are in, if you gave one to the adapter. */
  schema?: string;
  /** How many milliseconds a transaction may take, and may wait for a connection. Default 30,000. */
  transactionTimeout?: number;
}

interface Transactional {
  $transaction<T>(
    work: (client: PrismaClientLike) => Promise<T>,
    options: { maxWait: number; timeout: number },
  ): Promise<T>;
}

type Call = (args: object) => Promise<Record<string, unknown>>;

/** Calls a method of a resource's model. */
type Delegate = (
  method: "create" | "updateMany" | "deleteMany",
  args: object,
) => Record<string, unknown> | PromiseLike<Record<string, unknown>>;

/** What a store shares with the stores of its transactions. */
interface Shared extends Database {
  readonly provider: Provider;
  readonly root: PrismaClientLike;
  readonly adapter?: object;
  readonly models: WeakMap<Resource, Model>;
  readonly writers: Queue;
  readonly timeout: number;
}

const dialects: Readonly<Record<Provider, Dialect>> = { sqlite: sqliteDialect, postgresql: postgresDialect };

/** Prisma binds at most 999 values in one SQLite statement. */
const IDS_PER_WRITE = 500;

class PrismaStore implements Store {
  constructor(
    private readonly shared: Shared,
    private readonly client: PrismaClientLike,
    /** How many transactions and savepoints are open. */
    private readonly depth: number,
  ) {}

  attach(resources: readonly Resource[]): void {
    const { decimalDigits } = this.shared.dialect;
    for (const resource of resources) {
      this.model(resource);
      for (const field of resource.columns) {
        demand(
          (field.value.precision ?? 0) <= decimalDigits,
          `${fieldLabel(field)} has ${field.value.precision} digits, and this database keeps only ${decimalDigits} exactly.`,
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

  create(resource: Resource, values: Values): Promise<string> {
    return this.write(resource, values, async (delegate, model) => {
      const created = await delegate("create", { data: model.data(values), select: { [model.idField]: true } });
      const id = String(created[model.idField]);
      const pass =
        values.id !== undefined && resource.id.value.kind === "integerId" && passIdStatement(this.shared, resource, id);
      if (pass) await this.client.$queryRawUnsafe(pass.text, ...pass.values);
      return id;
    });
  }

  update(resource: Resource, ids: readonly string[], values: Values): Promise<void> {
    return this.inBatches(resource, ids, values, (delegate, model, where) =>
      delegate("updateMany", { where, data: model.data(values) }),
    );
  }

  delete(resource: Resource, ids: readonly string[]): Promise<void> {
    return this.inBatches(resource, ids, undefined, (delegate, _, where) => delegate("deleteMany", { where }));
  }

  link(relationship: ManyToMany, id: string, targetIds: readonly string[]): Promise<void> {
    return this.changeLinks("link", relationship, id, targetIds);
  }

  unlink(relationship: ManyToMany, id: string, targetIds: readonly string[]): Promise<void> {
    return this.changeLinks("unlink", relationship, id, targetIds);
  }

  transaction<T>(work: (store: Store) => Promise<T>): Promise<T> {
    if (this.depth > 0) return this.savepoint(work);
    const { shared } = this;
    const run = (): Promise<T> =>
      (shared.root as unknown as Transactional).$transaction((client) => work(new PrismaStore(shared, client, 1)), {
        maxWait: shared.timeout,
        timeout: shared.timeout,
      });
    // Waiting here and not in the adapter keeps a burst of writes from running into `maxWait`.
    return shared.dialect.singleWriter ? shared.writers.run(run) : run();
  }

  private async savepoint<T>(work: (store: Store) => Promise<T>): Promise<T> {
    const name = `SAVEPOINT jsonapi_${this.depth}`;
    await this.client.$executeRawUnsafe(name);
    try {
      return await work(new PrismaStore(this.shared, this.client, this.depth + 1));
    } catch (error) {
      await this.client.$executeRawUnsafe(`ROLLBACK TO ${name}`);
      throw error;
    } finally {
      await this.client.$executeRawUnsafe(`RELEASE ${name}`);
    }
  }

  private model(resource: Resource): Model {
    const { models, root } = this.shared;
    const model = models.get(resource) ?? new Model(root, resource);
    models.set(resource, model);
    return model;
  }

  private async read<Result>({ text, values, read }: Reading<Result>): Promise<Result> {
    try {
      const { adapter } = this.shared;
      const direct = this.depth === 0 && adapter && directReads.get(adapter);
      if (direct) return read(await this.observed(text, () => direct(text, values)));
      const rows = await this.observed(text, () => this.client.$queryRawUnsafe(text, ...values));
      return read((rows as object[]).map(Object.values));
    } catch (error) {
      throw readFailure(error);
    }
  }

  private observed<T>(text: string, run: () => T | PromiseLike<T>): T | PromiseLike<T> {
    return isObserved() ? observe({ kind: "statement", system: this.shared.provider, text }, async () => run()) : run();
  }

  private async write<T>(
    resource: Resource,
    values: Values | undefined,
    work: (delegate: Delegate, model: Model) => T | PromiseLike<T>,
  ): Promise<T> {
    const model = this.model(resource);
    try {
      const delegate = (this.client as unknown as Record<string, Record<string, Call>>)[model.delegate];
      return await work(
        (method, args) =>
          this.observed(
            `prisma.${model.delegate}.${method}`,
            () => delegate?.[method]?.(args) as Promise<Record<string, unknown>>,
          ),
        model,
      );
    } catch (error) {
      throw writeFailure(error, resource, values);
    }
  }

  private inBatches(
    resource: Resource,
    ids: readonly string[],
    values: Values | undefined,
    work: (delegate: Delegate, model: Model, where: object) => unknown,
  ): Promise<void> {
    return this.write(resource, values, async (delegate, model) => {
      for (let at = 0; at < ids.length; at += IDS_PER_WRITE)
        await work(delegate, model, model.where(ids.slice(at, at + IDS_PER_WRITE)));
    });
  }

  private async changeLinks(
    change: "link" | "unlink",
    link: ManyToMany,
    id: string,
    targetIds: readonly string[],
  ): Promise<void> {
    if (targetIds.length === 0) return;
    const { text, values } = linkStatement(this.shared, change, link, id, targetIds);
    await this.write(link.resource, {}, () =>
      this.observed(text, () => this.client.$executeRawUnsafe(text, ...values)),
    );
  }
}

/**
 * A store on a Prisma client. It writes records through Prisma's models, and reads with its own SQL through the
 * same client, so Prisma's model-level query extensions do not see reads: put access rules in policies.
 */
export function prismaStore(client: PrismaClientLike, options: PrismaStoreOptions): Store {
  demandKnown(options?.provider, Object.keys(dialects), "a provider that prismaStore() supports");
  demandOptions(options, ["provider", "schema", "transactionTimeout"], "prismaStore()");
  const { provider, schema, transactionTimeout: timeout = 30_000 } = options;
  const { _activeProvider: actual = provider } = client as { _activeProvider?: string };
  demand(
    actual.replace(/^postgres$/, "postgresql") === provider,
    `prismaStore() was told "${provider}", but the client was generated for "${actual}".`,
  );
  const shared: Shared = {
    dialect: dialects[provider],
    provider,
    schema,
    root: client,
    adapter: plainAdapterOf(client),
    projections: new WeakMap(),
    models: new WeakMap(),
    writers: new Queue(),
    timeout,
  };
  return new PrismaStore(shared, client, 0);
}
