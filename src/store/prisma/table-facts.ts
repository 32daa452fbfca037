import type { Resource } from "../../schema/graph.ts";
import type { WriteKind } from "../batching.ts";
import { Unavailable } from "../store.ts";
import { type KeyColumns, keyQuestions } from "./broken-keys.ts";
import type { Provider } from "./dialects/dialect.ts";
import { IS_OWN_TRIGGER, TRIGGER_BITS } from "./dialects/postgres.ts";
import type { Executor } from "./executor.ts";
import type { RawRow } from "./projection.ts";
import type { Database } from "./sources.ts";
import { Sources } from "./sources.ts";

/** What a write has to know of a table, and no declaration says. */
export interface TableFacts {
  /** A view, or a table whose statements PostgreSQL rewrites by rules. */
  readonly isView: boolean;
  readonly triggered: ReadonlySet<WriteKind>;
  readonly isLockable: boolean;
  readonly securesRows: boolean;
  /** SQLite draws the number of a deleted row again unless the table has AUTOINCREMENT, and MySQL may after a restart. */
  readonly keepsNumbering: boolean;
  /** The columns under a unique or an exclusion constraint. Absent if one has an expression, which may read any. */
  readonly constrained?: ReadonlySet<string>;
  readonly keys?: KeyColumns;
}

type Table = Pick<Resource, "table" | "dbSchema">;

/** A row for each table that exists: its position, `isView`, the bits of its triggers, `isLockable`, `securesRows`, a JSON list of columns, and `keepsNumbering`. */
const questions: Readonly<Record<Provider, (sql: Sources, tables: readonly Table[]) => string>> = {
  postgresql: (sql, tables) => `
    SELECT t.at::int - 1 AS at, relkind IN ('v', 'm') OR relhasrules AS is_view,
      (SELECT bit_or(tgtype)::int FROM pg_trigger WHERE ${IS_OWN_TRIGGER} AND tgrelid IN (
        SELECT c.oid UNION SELECT relid FROM pg_partition_tree(c.oid) UNION SELECT inhrelid FROM pg_inherits WHERE inhparent = c.oid)) AS bits,
      relkind <> 'm' AND has_any_column_privilege(c.oid, 'UPDATE') AS lockable, row_security_active(c.oid) AS secured,
      (SELECT json_agg(attname)::text FROM pg_index, unnest(indkey || CASE WHEN indpred IS NOT NULL THEN '{0}'::int2[] END) k
        LEFT JOIN pg_attribute ON attrelid = c.oid AND attnum = k WHERE indrelid = c.oid AND (indisunique OR indisexclusion)) AS keys, 1 AS numbers
    FROM json_array_elements_text(${sql.bind(JSON.stringify(tables.map((table) => sql.table(table))))}::json) WITH ORDINALITY t (name, at)
    JOIN pg_class c ON c.oid = to_regclass(t.name)`,
  // The words of a trigger's body count too, which errs on the safe side.
  sqlite: (sql, tables) => `
    WITH triggers AS MATERIALIZED (SELECT tbl_name, sql FROM sqlite_schema WHERE type = 'trigger'),
      numbered AS MATERIALIZED (SELECT name FROM sqlite_schema WHERE type = 'table' AND sql LIKE '%AUTOINCREMENT%')
    SELECT t.key AS at, l.type = 'view' AS is_view,
      (SELECT max(sql LIKE '%INSERT%') * 4 + max(sql LIKE '%DELETE%') * 8 + max(sql LIKE '%UPDATE%') * 16
        FROM triggers WHERE tbl_name = t.value COLLATE NOCASE) AS bits, 1 AS lockable, 0 AS secured,
      (SELECT json_group_array(CASE WHEN NOT i.partial THEN c.name END) FROM pragma_index_list(t.value) i, pragma_index_info(i.name) c WHERE i."unique") AS keys,
      t.value IN (SELECT name FROM numbered) AS numbers
    FROM json_each(${sql.bind(JSON.stringify(tables.map(({ table }) => table)))}) t, pragma_table_list(t.value) l`,
  mysql: (sql, tables) => `
    SELECT FIELD(event_object_table, ${tables.map(({ table }) => sql.bind(table))}) - 1 AS at, 0 AS is_view,
      BIT_OR(2 << FIELD(event_manipulation, 'INSERT', 'DELETE', 'UPDATE')) AS bits, 1 AS lockable, 0 AS secured, NULL AS columns, 0 AS numbers
    FROM information_schema.triggers WHERE event_object_schema = DATABASE() GROUP BY event_object_table`,
};

const kinds = ["create", "update", "delete"] as const;

/** For a table that the database has said nothing of. */
const PLAIN: TableFacts = {
  isView: false,
  triggered: new Set(),
  isLockable: true,
  securesRows: false,
  keepsNumbering: false,
};

function factsIn([, view, bits, lockable, secured, keys, numbers]: RawRow): TableFacts {
  const columns: (string | null)[] = JSON.parse(String(keys ?? "[]"));
  const isView = Boolean(Number(view));
  return {
    isView,
    triggered: new Set(kinds.filter((kind) => isView || Number(bits) & TRIGGER_BITS[kind])),
    isLockable: Boolean(Number(lockable)),
    securesRows: Boolean(Number(secured)),
    keepsNumbering: Boolean(Number(numbers)),
    constrained: columns.includes(null) ? undefined : new Set(columns.map((name) => String(name).toLowerCase())),
  };
}

/** How long facts are trusted, where the database has no cheap way to say that its schema has changed. */
const KEPT_MILLISECONDS = 60_000;

/** Asks the database about the tables of a store, before the first write and again when they may have changed. */
export class Inspector {
  securesRows = false;
  /** The edition of the schema that the facts are of, where the driver tells it. */
  edition?: unknown;
  private readonly tables = new Map<string, Table>();
  private readonly doubted = new Set<Table>();
  private asking?: Promise<void>;
  private askedAt = 0;
  private isAnswered = false;
  private byTable = new WeakMap<Table, TableFacts>();

  constructor(
    private readonly provider: Provider,
    private readonly database: Database,
    /** False on the client of a transaction, which a statement that fails would end. */
    private readonly mayProbe: boolean,
  ) {}

  add(resources: readonly Resource[]): void {
    const sql = new Sources(this.database);
    for (const resource of resources)
      for (const table of [resource, ...resource.relationships.filter((link) => link.kind === "manyToMany")])
        this.tables.set(sql.table(table), table);
    [this.asking, this.isAnswered] = [undefined, false];
  }

  of(table: Table): TableFacts {
    const known = this.byTable.get(table);
    if (known) return known;
    const facts = this.database.facts.get(new Sources(this.database).table(table)) ?? PLAIN;
    this.byTable.set(table, facts);
    return facts;
  }

  /** Has a table looked at again before its next write. */
  doubt(table: Table): void {
    if (this.provider === "postgresql") this.doubted.add(table);
  }

  /** Something to wait for before a write, unless the facts are up to date. */
  refresh(executor: Executor): Promise<void> | undefined {
    const learning = this.database.columns.learn(this.database, executor);
    const isCurrent = this.isAnswered && this.doubted.size === 0 && !this.isOld(executor);
    return !learning && isCurrent ? undefined : this.renew(executor, learning);
  }

  /** A transaction that does not tell its edition makes do with what was known at its start. */
  private isOld({ driver, depth }: Executor): boolean {
    if (driver?.edition !== undefined) return driver.edition !== this.edition;
    return depth === 0 && Date.now() - this.askedAt > KEPT_MILLISECONDS;
  }

  private async renew(executor: Executor, learning?: Promise<void>): Promise<void> {
    await learning;
    if (this.isOld(executor) || (!this.asking && executor.depth === 0)) {
      [this.askedAt, this.edition, this.isAnswered] = [Date.now(), executor.driver?.edition, false];
      const asking = this.ask(executor, [...this.tables.values()]);
      this.asking = asking;
      asking.then(
        () => {
          this.isAnswered = this.asking === asking;
        },
        () => {
          this.asking = this.edition = undefined;
        },
      );
    }
    // On a server, the transaction may hold the connection that the question is waiting for.
    if (executor.depth === 0 || this.edition !== undefined) await this.asking;
    if (this.doubted.size === 0) return;
    const doubted = [...this.doubted];
    this.doubted.clear();
    await this.ask(executor, doubted);
  }

  private async ask(executor: Executor, tables: readonly Table[]): Promise<void> {
    if (tables.length === 0) return;
    const sql = new Sources(this.database);
    const rows = await executor.unobserved(sql.finish(questions[this.provider](sql, tables).trim()));
    const found = new Map(rows.map((row) => [Number(row[0]), factsIn(row)]));
    const question = keyQuestions[this.provider];
    const parts = question ? await executor.unobserved(sql.finish(question(sql, tables).trim())) : [];
    const partsByTable = Map.groupBy(parts, ([at]) => Number(at));
    for (const [at, table] of tables.entries()) {
      const byName = Map.groupBy(partsByTable.get(at) ?? [], ([, name]) => String(name));
      const keys = new Map(Array.from(byName, ([name, rows]) => [name, rows.map((row) => String(row[2]))]));
      const facts = found.get(at) ?? PLAIN;
      const isLockable = facts.isLockable && (!facts.isView || (await this.locks(executor, table)));
      this.database.facts.set(sql.table(table), { ...facts, isLockable, keys });
    }
    this.database.shapes.clear();
    this.byTable = new WeakMap();
    this.securesRows = this.database.facts.values().some((facts) => facts.securesRows);
  }

  /** Only PostgreSQL's planner knows whether the rows of a view can be locked. */
  private async locks(executor: Executor, view: Table): Promise<boolean> {
    if (this.provider !== "postgresql") return true;
    if (executor.depth > 0 || !this.mayProbe) return this.of(view) !== PLAIN && this.of(view).isLockable;
    const text = `SELECT 1 FROM ${new Sources(this.database).table(view)} LIMIT 0 FOR SHARE`;
    return executor.unobserved({ text, values: [] }).then(
      () => true,
      (error) => error instanceof Unavailable && Promise.reject(error),
    );
  }
}
