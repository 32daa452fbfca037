import type { Resource } from "../../../schema/graph.ts";
import type { Provider } from "../dialects/dialect.ts";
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
  /** The tables that its foreign keys point at. */
  readonly targets: readonly string[];
}

export interface Table {
  readonly isView: boolean;
  readonly columns: readonly Column[];
}

/** What each database is asked. An absent table gives no rows. */
interface Questions {
  /** The name of each table and view in a schema. */
  tables(sql: Sources, schema: string | undefined): string;
  /** For each column: its name, and whether it is nullable, filled, and in a view. */
  columns(sql: Sources, table: TableName): string;
  /** For each column of a foreign key: its name, and the target's table. */
  keys(sql: Sources, table: TableName): string;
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
        t.type = 'view' AS in_view
      FROM pragma_table_list(${sql.bind(table)}) t, pragma_table_xinfo(t.name) c`,
    keys: (sql, { table }) => `SELECT "from", "table" FROM pragma_foreign_key_list(${sql.bind(table)})`,
  },
  postgresql: {
    tables: (sql, schema) => `
      SELECT relname::text FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
      WHERE relkind IN ('r', 'p', 'f', 'v', 'm')
        AND nspname = ${schema ? sql.bind(schema) : "ANY(current_schemas(false))"}`,
    columns: (sql, table) => `
      SELECT attname::text, NOT (attnotnull OR typnotnull) AS nullable,
        atthasdef OR attidentity <> '' OR typdefault IS NOT NULL AS filled, relkind IN ('v', 'm') AS in_view
      FROM pg_attribute JOIN pg_class c ON c.oid = attrelid JOIN pg_type t ON t.oid = atttypid
      WHERE attrelid = ${postgresTable(sql, table)} AND attnum > 0 AND NOT attisdropped ORDER BY attnum`,
    keys: (sql, table) => `
      SELECT attname::text, relname::text FROM pg_constraint
      JOIN pg_attribute ON attrelid = conrelid AND attnum = ANY(conkey) JOIN pg_class c ON c.oid = confrelid
      WHERE contype = 'f' AND conrelid = ${postgresTable(sql, table)}`,
  },
  mysql: {
    tables: (sql, schema) =>
      `SELECT table_name FROM information_schema.tables WHERE table_schema = ${mysqlSchema(sql, schema)}`,
    columns: (sql, table) => `
      SELECT column_name, is_nullable = 'YES' AS nullable,
        column_default IS NOT NULL OR extra REGEXP 'auto_increment|GENERATED' AS filled,
        (SELECT table_type = 'VIEW' FROM information_schema.tables WHERE ${mysqlTable(sql, table)}) AS in_view
      FROM information_schema.columns WHERE ${mysqlTable(sql, table)} ORDER BY ordinal_position`,
    keys: (sql, table) => `
      SELECT column_name, referenced_table_name FROM information_schema.key_column_usage
      WHERE ${mysqlTable(sql, table)} AND referenced_table_name IS NOT NULL`,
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
    const keys = await this.ask((sql) => questions[this.provider].keys(sql, { table, dbSchema }));
    return {
      isView: isTrue(columns[0]?.[3]),
      columns: columns.map(([name, nullable, filled]) => ({
        name: textOf(name),
        nullable: isTrue(nullable),
        filled: isTrue(filled),
        targets: keys.filter(([from]) => this.isSame(textOf(from), textOf(name))).map(([, to]) => textOf(to)),
      })),
    };
  }
}
