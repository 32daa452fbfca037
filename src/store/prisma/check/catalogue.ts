import type { Resource } from "../../../schema/graph.ts";
import type { Provider } from "../dialects/dialect.ts";
import { predicateIn } from "../predicates.ts";
import type { RawRow } from "../projection.ts";
import { type Compiled, type Database, Sources } from "../sources.ts";

/** Runs one `SELECT`. */
export type Read = (query: Compiled) => Promise<RawRow[]>;

/** A resource, or a many-to-many for its join table. */
export type TableName = Pick<Resource, "table" | "dbSchema">;

export interface Column {
  readonly name: string;
  readonly nullable: boolean;
  /** The database gives it a value where an insert has none. */
  readonly filled: boolean;
  /** As the database writes it. That of a PostgreSQL domain is the type beneath, and that of an enum is `enum`. */
  readonly type: string;
}

export interface ForeignKey {
  readonly columns: readonly string[];
  readonly target: string;
  /** As in SQL, such as `SET NULL`. */
  readonly onDelete: string;
}

export interface Table {
  readonly isView: boolean;
  readonly columns: readonly Column[];
  readonly keys: readonly ForeignKey[];
  /** Its primary key and its unique indexes. An expression counts as a column without a name. */
  readonly uniques: readonly { readonly columns: readonly string[]; readonly predicate?: string }[];
}

/** What each database is asked. An absent table gives no rows. */
interface Questions {
  /** The name of each table and view in a schema. */
  tables(sql: Sources, schema: string | undefined): string;
  /** For each column: its name, and whether it is nullable, filled, and in a view; and its type. */
  columns(sql: Sources, table: TableName): string;
  /** For each column of a foreign key: the key's name, its own, the target's table, and the action on a delete. */
  keys(sql: Sources, table: TableName): string;
  /** For each column of a unique key: the key's name, its own, and the key's condition. */
  uniques(sql: Sources, table: TableName): string;
}

const mysqlSchema = (sql: Sources, schema: string | undefined): string => (schema ? sql.bind(schema) : "DATABASE()");

const mysqlTable = (sql: Sources, { table, dbSchema }: TableName): string =>
  `table_schema = ${mysqlSchema(sql, dbSchema)} AND table_name = ${sql.bind(table)}`;

/** Resolves the name as the store's own statements do, search path included. */
const postgresTable = (sql: Sources, table: TableName): string => `to_regclass(${sql.bind(sql.table(table))})`;

const questions: Readonly<Record<Provider, Questions>> = {
  sqlite: {
    tables: () => "SELECT name FROM sqlite_schema WHERE type IN ('table', 'view') AND name NOT GLOB 'sqlite_*'",
    // A lone INTEGER key is the row's number, which SQLite gives out.
    columns: (sql, { table }) => `
      SELECT c.name, NOT (c."notnull" OR c.pk) AS nullable,
        c.dflt_value IS NOT NULL OR c.hidden > 0
          OR (c.pk = 1 AND upper(c.type) = 'INTEGER' AND NOT t.wr AND max(c.pk) OVER () = 1) AS filled,
        t.type = 'view' AS in_view, c.type
      FROM pragma_table_list(${sql.bind(table)}) t, pragma_table_xinfo(t.name) c`,
    keys: (sql, { table }) => `SELECT id, "from", "table", on_delete FROM pragma_foreign_key_list(${sql.bind(table)})`,
    uniques: (sql, { table }) => `
      SELECT i.name AS own, c.name AS part, CASE WHEN i.partial THEN (SELECT sql FROM sqlite_schema WHERE name = i.name) END AS condition
      FROM pragma_index_list(${sql.bind(table)}) i, pragma_index_info(i.name) c WHERE i."unique"
      UNION ALL SELECT '', name, NULL FROM pragma_table_info(${sql.bind(table)}) WHERE pk`,
  },
  postgresql: {
    tables: (sql, schema) => `
      SELECT relname::text FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
      WHERE relkind IN ('r', 'p', 'f', 'v', 'm')
        AND nspname = ${schema ? sql.bind(schema) : "ANY(current_schemas(false))"}`,
    columns: (sql, table) => `
      SELECT attname::text, NOT (attnotnull OR t.typnotnull) AS nullable,
        atthasdef OR attidentity <> '' OR t.typdefault IS NOT NULL AS filled, relkind IN ('v', 'm') AS in_view,
        CASE WHEN b.typtype = 'e' THEN 'enum' WHEN b.typname = 'citext' THEN 'citext' ELSE format_type(b.oid, greatest(atttypmod, t.typtypmod)) END AS type
      FROM pg_attribute JOIN pg_class c ON c.oid = attrelid JOIN pg_type t ON t.oid = atttypid
      JOIN pg_type b ON b.oid = coalesce(nullif(t.typbasetype, 0), t.oid)
      WHERE attrelid = ${postgresTable(sql, table)} AND attnum > 0 AND NOT attisdropped ORDER BY attnum`,
    keys: (sql, table) => `
      SELECT conname::text, attname::text, relname::text,
        CASE confdeltype WHEN 'c' THEN 'CASCADE' WHEN 'n' THEN 'SET NULL' WHEN 'd' THEN 'SET DEFAULT' WHEN 'r' THEN 'RESTRICT' ELSE 'NO ACTION' END AS action
      FROM pg_constraint
      JOIN pg_attribute ON attrelid = conrelid AND attnum = ANY(conkey) JOIN pg_class c ON c.oid = confrelid
      WHERE contype = 'f' AND conrelid = ${postgresTable(sql, table)}`,
    uniques: (sql, table) => `
      SELECT indexrelid::text AS own, attname::text AS part, pg_get_expr(indpred, indrelid) AS condition
      FROM pg_index CROSS JOIN unnest((indkey::int2[])[0:indnkeyatts - 1]) k LEFT JOIN pg_attribute ON attrelid = indrelid AND attnum = k
      WHERE indisunique AND indisvalid AND indrelid = ${postgresTable(sql, table)}`,
  },
  mysql: {
    tables: (sql, schema) =>
      `SELECT table_name FROM information_schema.tables WHERE table_schema = ${mysqlSchema(sql, schema)}`,
    columns: (sql, table) => `
      SELECT column_name, is_nullable = 'YES' AS nullable,
        column_default IS NOT NULL OR extra REGEXP 'auto_increment|GENERATED' AS filled,
        (SELECT table_type = 'VIEW' FROM information_schema.tables WHERE ${mysqlTable(sql, table)}) AS in_view, column_type
      FROM information_schema.columns WHERE ${mysqlTable(sql, table)} ORDER BY ordinal_position`,
    keys: (sql, table) => `
      SELECT constraint_name, column_name, referenced_table_name, (
        SELECT delete_rule FROM information_schema.referential_constraints r
        WHERE r.constraint_schema = k.constraint_schema AND r.table_name = k.table_name AND r.constraint_name = k.constraint_name) AS action
      FROM information_schema.key_column_usage k WHERE ${mysqlTable(sql, table)} AND referenced_table_name IS NOT NULL`,
    uniques: (sql, table) => `
      SELECT index_name, column_name, NULL AS predicate FROM information_schema.statistics WHERE ${mysqlTable(sql, table)} AND NOT non_unique`,
  },
};

/** MySQL's driver gives text of a binary collation as bytes. */
const textOf = (value: unknown): string =>
  value instanceof Uint8Array ? Buffer.from(value).toString() : String(value);

const isTrue = (value: unknown): boolean => Number(value) === 1;

/** What a live database says about its own tables. It only reads. */
export class Catalogue {
  constructor(
    readonly provider: Provider,
    private readonly database: Database,
    private readonly read: Read,
  ) {}

  ask(write: (sql: Sources) => string): Promise<RawRow[]> {
    const sql = new Sources(this.database);
    return this.read(sql.finish(write(sql).trim()));
  }

  /** Whether the database takes two quoted names of a column for the same. */
  isSame(left: string, right: string): boolean {
    return this.provider === "postgresql" ? left === right : left.toLowerCase() === right.toLowerCase();
  }

  /** The names of the tables that are where this one would be. */
  async neighbours({ dbSchema = this.database.schema }: TableName): Promise<string[]> {
    return (await this.ask((sql) => questions[this.provider].tables(sql, dbSchema))).map(([name]) => textOf(name));
  }

  async table({ table, dbSchema = this.database.schema }: TableName): Promise<Table | undefined> {
    const columns = await this.ask((sql) => questions[this.provider].columns(sql, { table, dbSchema }));
    if (columns.length === 0) return undefined;
    const byKey = async (question: "keys" | "uniques"): Promise<RawRow[][]> => {
      const rows = await this.ask((sql) => questions[this.provider][question](sql, { table, dbSchema }));
      return [...Map.groupBy(rows, ([name]) => textOf(name)).values()];
    };
    const columnsIn = (rows: readonly RawRow[]): string[] => rows.map(([, name]) => textOf(name ?? ""));
    return {
      isView: isTrue(columns[0]?.[3]),
      columns: columns.map(([name, nullable, filled, , type]) => ({
        name: textOf(name),
        nullable: isTrue(nullable),
        filled: isTrue(filled),
        type: textOf(type),
      })),
      keys: (await byKey("keys")).map((rows) => ({
        columns: columnsIn(rows),
        target: textOf(rows[0]?.[2]),
        onDelete: textOf(rows[0]?.[3]),
      })),
      uniques: (await byKey("uniques")).map((rows) => {
        const condition = rows[0]?.[2] ? textOf(rows[0][2]) : undefined;
        return {
          columns: columnsIn(rows),
          predicate: condition && this.provider === "sqlite" ? (predicateIn(condition) ?? "") : condition,
        };
      }),
    };
  }
}
