import { hash } from "node:crypto";
import { andThen } from "../../query/awaitable.ts";
import { refusal } from "../../query/errors.ts";
import type { Resource, StoredField } from "../../schema/graph.ts";
import type { Awaitable } from "../../schema/types.ts";
import type { Batching, BatchWrite, TableTraits, WriteKind, WrittenRow } from "../batching.ts";
import type { Values } from "../store.ts";
import { storedFields } from "./data-model.ts";
import { mysqlDialect } from "./dialects/mysql.ts";
import { sqliteDialect } from "./dialects/sqlite.ts";
import type { Executor } from "./executor.ts";
import { writeFailure } from "./failures.ts";
import { adapterOf } from "./internals.ts";
import { assertNewId, assertTouched, idOfDiverted, passChosenId } from "./outcomes.ts";
import type { Shared } from "./shared.ts";
import { mayBeUnnumbered, modelOf } from "./shared.ts";
import { identity } from "./sqlite/conversion.ts";
import { writeStatement } from "./write-statements.ts";

type Rows = BatchWrite["rows"];

/** SQLite takes 32,766 values in a statement, and PostgreSQL 65,535. */
const MOST_VALUES = 30_000;

/** An update that gives each row its own values tries each row against all the others. */
const MOST_CASES = 100;

const NOTHING: ReadonlySet<WriteKind> = new Set();

/** Writes rows with SQL of our own, as many in one statement as it can. */
export class CompiledWrites implements Batching {
  constructor(
    private readonly shared: Shared,
    private readonly executor: Executor,
  ) {}

  /** The writes of a resource that are ours to make. A view's triggers and rules may not return its rows. */
  kindsFor(resource: Resource): ReadonlySet<WriteKind> {
    const { shared } = this;
    if (!this.executor.driver || shared.inspector.of(resource).isView) return NOTHING;
    const { compiled } = modelOf(shared, resource);
    return mayBeUnnumbered(shared, resource) ? compiled.difference(new Set(["create"])) : compiled;
  }

  traits(resource: Resource): Awaitable<TableTraits> {
    const { executor, shared } = this;
    const { inspector } = shared;
    const traitsWith = (isInUtc: boolean): TableTraits => ({
      compiled: this.kindsFor(resource),
      triggered: inspector.of(resource).triggered,
      keepsNumbering: inspector.of(resource).keepsNumbering,
      securesRows: inspector.securesRows,
      autocommits: isInUtc && commitsByItself(shared),
      edition: inspector.edition,
    });
    return andThen(inspector.refresh(executor), () => andThen(executor.depth === 0 && executor.isInUtc(), traitsWith));
  }

  withKey<T>(key: string, work: () => Promise<T>): Promise<T> {
    // On MySQL, each insert that meets a duplicate keeps a share of that row, and none can then update it.
    return this.shared.dialect === mysqlDialect
      ? this.executor.withNamedLock(`jsonapi_${hash("sha1", key)}`, work)
      : work();
  }

  async write(write: BatchWrite): Promise<WrittenRow[] | undefined> {
    const { kind, resource, guard } = write;
    if (guard && guard.edition !== this.shared.inspector.edition) return undefined;
    const written: WrittenRow[] = [];
    for (const { rows, fields } of this.groups(write)) {
      // An insert of no columns has no place for conditions.
      if (guard && kind === "create" && fields.length === 0) return undefined;
      const own = await this.run({ ...write, rows }, fields);
      if (own) for (const each of own) written.push(each);
      else {
        this.shared.inspector.doubt(resource);
        return undefined;
      }
    }
    return written;
  }

  private async run(write: BatchWrite, fields: readonly StoredField[]): Promise<WrittenRow[] | undefined> {
    const { shared, executor } = this;
    const { kind, resource, rows, guard } = write;
    const values = rows[0]?.values as Values;
    if (kind === "create" && values.id !== undefined) await assertNewId(shared, executor, resource, values);
    const statement = writeStatement(shared, write, fields);
    const running =
      guard && executor.depth === 0 ? executor.writeIf(guard.edition, statement) : executor.rows(statement, "write");
    const raws = await running.catch((error) =>
      Promise.reject(
        writeFailure(error, resource, kind === "delete" ? undefined : values, shared.inspector.of(resource).keys),
      ),
    );
    const written = statement.read(raws);
    if (guard && written.length === 0) return undefined;
    if (kind === "create") {
      if (written.length < rows.length) return this.diverted(write);
      if (values.id !== undefined)
        await passChosenId(
          shared,
          executor,
          resource,
          rows.map((row) => row.values.id),
        );
      return written;
    }
    if (written.length === 1 && rows.length === 1) return written;
    const ids = rows.map(({ id }) => id as string);
    await assertTouched(shared, executor, resource, kind, ids, written.length);
    const byId = new Map(written.map((each) => [each.row.id, each]));
    // A cascade or a hook has removed the others meanwhile.
    return ids.map((id) => byId.get(id) ?? { row: { id }, passed: [] });
  }

  private async diverted({ resource, rows: [row, second] }: BatchWrite): Promise<WrittenRow[]> {
    this.shared.inspector.doubt(resource);
    if (second) throw refusal("conflict", `The database did not return every new ${resource.type}.`);
    const id = await idOfDiverted(this.shared, this.executor, resource, row?.values as Values);
    return [{ row: { id }, passed: [] }];
  }

  /** Runs of rows that have values for the same fields, each small enough for one statement. */
  private groups({
    kind,
    resource,
    rows,
  }: BatchWrite): { rows: Rows[number][]; fields: StoredField[]; most: number }[] {
    const all = kind === "delete" ? [] : storedFields(resource);
    const groups: ReturnType<CompiledWrites["groups"]> = [];
    const { constrained } = rows.length > 1 ? this.shared.inspector.of(resource) : { constrained: undefined };
    for (const row of rows) {
      const group = groups.at(-1);
      const first = group?.rows[0]?.values;
      if (group && first && all.every(({ name }) => (first[name] === undefined) === (row.values[name] === undefined))) {
        const differing = kind === "update" ? group.fields.filter(({ name }) => first[name] !== row.values[name]) : [];
        // Whether one row may take a unique value that another gives up depends on their order.
        const isOrdered =
          differing.length > 0 && group.fields.some(({ column }) => constrained?.has(column.toLowerCase()) ?? true);
        group.most = Math.min(group.most, differing.length > 0 ? MOST_CASES : group.most);
        if (!isOrdered && group.rows.length < group.most) {
          group.rows.push(row);
          continue;
        }
      }
      const fields = all.filter(({ name }) => row.values[name] !== undefined);
      const most = kind !== "create" ? MOST_VALUES : fields.length > 0 ? Math.floor(MOST_VALUES / fields.length) : 1;
      groups.push({ rows: [row], fields, most });
    }
    return groups;
  }
}

/**
 * libsql leaves a statement that met a locked file unfinished, and SQLite then commits nothing more on that
 * connection by itself, without a word. Only a `COMMIT` says whether a write is stored.
 */
const commitsByItself = ({ dialect, client }: Shared): boolean =>
  dialect !== sqliteDialect || adapterOf(client)?.adapterName === identity.adapterName;
