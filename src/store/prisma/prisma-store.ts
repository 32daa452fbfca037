import type { AggregateQuery, Group } from "../../query/aggregates.ts";
import type { Filter } from "../../query/filter.ts";
import { ALL } from "../../query/filter.ts";
import { fieldLabel, type ManyToMany, type Resource, type Row } from "../../schema/graph.ts";
import { demand } from "../../schema/schema-error.ts";
import type { BatchWrite, WriteKind } from "../batching.ts";
import { grant } from "../built-in.ts";
import {
  type FindQuery,
  type FoundRow,
  type RelatedCountQuery,
  type RelatedQuery,
  type Store,
  type StoreFeature,
  type Values,
  violations,
} from "../store.ts";
import { aggregateQuery } from "./aggregates.ts";
import { CompiledWrites } from "./compiled-writes.ts";
import { connect, type PrismaStoreOptions } from "./connect.ts";
import { hasForeignKeys } from "./data-model.ts";
import { mysqlDialect } from "./dialects/mysql.ts";
import { postgresDialect } from "./dialects/postgres.ts";
import type { Executor, PrismaClientLike } from "./executor.ts";
import { writeFailure } from "./failures.ts";
import { firstChildrenQuery } from "./first-children.ts";
import { Indexes } from "./indexes.ts";
import { isTransactionClient } from "./internals.ts";
import { JoinedReads } from "./joined-reads.ts";
import { ModelWrites } from "./model-writes.ts";
import { nativeTypeOf } from "./native-types.ts";
import { appendStatements, reorderStatements } from "./ordered-links.ts";
import { assertLinked } from "./outcomes.ts";
import { demandIndexes } from "./print-indexes.ts";
import { countQuery, findQuery, relatedCountQuery, relatedQuery } from "./queries.ts";
import type { Shared } from "./shared.ts";
import { mayBeUnnumbered, modelOf, read } from "./shared.ts";
import type { Compiled } from "./sources.ts";
import { Inspector } from "./table-facts.ts";
import { linkStatement } from "./write-statements.ts";

const WITHOUT_PARTIAL_KEYS: readonly StoreFeature[] = [
  "uniqueKeys",
  "keyParts",
  "orderedLinks",
  "derivedValues",
  "aggregates",
  "search",
];
const FEATURES: readonly StoreFeature[] = [...WITHOUT_PARTIAL_KEYS, "partialKeys"];

const NO_FIELDS: FindQuery["fields"] = [];

/** Each resource's writes are SQL of our own, or else calls of its Prisma model: `Model.compiled` has the choice. */
class PrismaStore implements Store {
  readonly features: readonly StoreFeature[];
  private readonly writes: CompiledWrites;
  private readonly models: ModelWrites;

  constructor(
    private readonly shared: Shared,
    private readonly executor: Executor,
  ) {
    this.features = shared.dialect === mysqlDialect ? WITHOUT_PARTIAL_KEYS : FEATURES;
    this.writes = new CompiledWrites(shared, executor);
    this.models = new ModelWrites(shared, executor);
    grant(this, { batching: this.writes, joining: new JoinedReads(shared, executor, (query) => this.find(query)) });
  }

  attach(resources: readonly Resource[]): void {
    const { provider, dialect, inspector } = this.shared;
    inspector.add(resources);
    this.shared.columns.add(resources);
    for (const resource of resources) {
      demandIndexes(resource, provider);
      for (const field of [resource.id, ...resource.columns]) nativeTypeOf(provider, field);
      modelOf(this.shared, resource);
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
    return this.knowingColumns(() => {
      const reading = findQuery(this.shared, query);
      const rows = read(this.executor, reading);
      // The first statement locks what it can, and the second tells what is there.
      return reading.mayHideRows ? rows.then(() => this.find({ ...query, lock: undefined })) : rows;
    });
  }

  count(resource: Resource, where: Filter): Promise<number> {
    return this.knowingColumns(() => read(this.executor, countQuery(this.shared, resource, where)));
  }

  findRelated(query: RelatedQuery): Promise<FoundRow[]> {
    const { shared, executor } = this;
    return this.knowingColumns(async () =>
      read(executor, (await firstChildrenQuery(shared, executor, query)) ?? relatedQuery(shared, query)),
    );
  }

  countRelated(query: RelatedCountQuery): Promise<Map<string, number>> {
    return this.knowingColumns(() => read(this.executor, relatedCountQuery(this.shared, query)));
  }

  aggregate(query: AggregateQuery): Promise<Group[]> {
    return this.knowingColumns(() => read(this.executor, aggregateQuery(this.shared, query)));
  }

  async create(resource: Resource, values: Values): Promise<string> {
    if (!this.compiles(resource, "create", values)) return this.models.create(resource, values);
    return (await this.write("create", resource, [undefined], values))?.id as string;
  }

  async update(resource: Resource, ids: readonly string[], values: Values): Promise<void> {
    if (!this.compiles(resource, "update", values)) await this.models.change(resource, ids, values);
    else if (ids.length > 0) await this.write("update", resource, ids, values);
  }

  async delete(resource: Resource, ids: readonly string[]): Promise<void> {
    if (!this.writes.kindsFor(resource).has("delete")) await this.models.change(resource, ids);
    else if (ids.length > 0) await this.write("delete", resource, ids, {});
  }

  async save(resource: Resource, values: Values, id?: string): Promise<Row | undefined> {
    const { shared, executor } = this;
    const kind = id === undefined ? "create" : "update";
    const { autocommits, triggered, edition } = await this.writes.traits(resource);
    const takesId =
      values.id === undefined ? !id && mayBeUnnumbered(shared, resource) : resource.id.value.kind === "integerId";
    const trusts = shared.foreignKeys || resource.columns.every((field) => field.kind === "attribute");
    if (!trusts || takesId || triggered.has(kind) || !(executor.depth > 0 || autocommits)) return undefined;
    if (!this.compiles(resource, kind, values)) return this.models.save(resource, values, id);
    const row = await this.write(kind, resource, [id], values, resource.columns, { where: ALL, targets: [], edition });
    return (
      row ??
      (kind === "create" || edition !== executor.driver?.edition
        ? undefined
        : Promise.reject(violations.missingTarget(resource)))
    );
  }

  link(relationship: ManyToMany, id: string, targetIds: readonly string[]): Promise<void> {
    return this.changeLinks("link", relationship, id, targetIds);
  }

  unlink(relationship: ManyToMany, id: string, targetIds: readonly string[]): Promise<void> {
    return this.changeLinks("unlink", relationship, id, targetIds);
  }

  async reorder(link: ManyToMany, id: string, targetIds: readonly string[]): Promise<void> {
    await this.runOnLinks(link, reorderStatements(this.shared, link, id, targetIds));
  }

  async transaction<T>(work: (store: Store) => Promise<T>): Promise<T> {
    const { shared, executor } = this;
    // The transaction may hold the only connection.
    if (executor.depth === 0) await shared.inspector.refresh(executor);
    return executor.transaction((inner) => work(new PrismaStore(shared, inner)));
  }

  async notify(channel: string, payload: string): Promise<void> {
    demand(this.shared.dialect === postgresDialect, "Only PostgreSQL can tell other processes of a change.");
    await this.executor.execute({ text: "SELECT pg_notify($1, $2)", values: [channel, payload] });
  }

  /** Runs a read once the facts about columns that its statement depends on are known. */
  private knowingColumns<T>(work: () => Promise<T>): Promise<T> {
    const learning = this.shared.columns.learn(this.shared, this.executor);
    return learning ? learning.then(() => this.knowingColumns(work)) : work();
  }

  /** A caller of the `Store` contract may leave out what the engine always gives, such as a default or the version. */
  private compiles(resource: Resource, kind: "create" | "update", values: Values): boolean {
    const isWhole =
      kind === "create" ||
      (resource.version
        ? values[resource.version.name] !== undefined
        : Object.values(values).some((value) => value !== undefined));
    return (
      isWhole &&
      this.writes.kindsFor(resource).has(kind) &&
      !modelOf(this.shared, resource).countsOnPrisma(kind, values)
    );
  }

  private async write(
    kind: WriteKind,
    resource: Resource,
    ids: readonly (string | undefined)[],
    values: Values,
    fields = NO_FIELDS,
    guard?: BatchWrite["guard"],
  ): Promise<Row | undefined> {
    const rows = ids.map((id) => ({ id, values }));
    return (await this.writes.write({ kind, resource, rows, fields, guard, tests: [] }))?.[0]?.row;
  }

  private async changeLinks(
    change: "link" | "unlink",
    link: ManyToMany,
    id: string,
    targetIds: readonly string[],
  ): Promise<void> {
    if (targetIds.length === 0) return;
    const { shared, executor } = this;
    const appends = change === "link" && (link.order || link.inverse.order);
    await this.runOnLinks(
      link,
      appends
        ? await appendStatements(shared, executor, link, id, targetIds)
        : [linkStatement(shared, change, link, id, targetIds)],
    );
    await assertLinked(shared, executor, link, id, targetIds, change === "link");
  }

  private async runOnLinks({ resource }: ManyToMany, statements: readonly Compiled[]): Promise<void> {
    for (const statement of statements)
      await this.executor.execute(statement).catch((error) => Promise.reject(writeFailure(error, resource, {})));
  }
}

/**
 * A store on a Prisma client. It reads with its own SQL, so Prisma's
 * model-level query extensions do not see reads: put access rules in policies.
 */
export function prismaStore(client: PrismaClientLike, options: PrismaStoreOptions): Store {
  const { database, executor } = connect(client, options, "prismaStore()");
  const inspector = new Inspector(options.provider, database, !isTransactionClient(client));
  return new PrismaStore(
    {
      ...database,
      client,
      provider: options.provider,
      foreignKeys: options.foreignKeys ?? hasForeignKeys(client),
      models: new WeakMap(),
      inspector,
      unjoinable: new WeakSet(),
      indexes: new Indexes(options.provider, database),
    },
    executor,
  );
}
