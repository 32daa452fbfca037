import { andThen } from "../../query/awaitable.ts";
import type { Resource } from "../../schema/graph.ts";
import type { Awaitable } from "../../schema/types.ts";
import type { Provider } from "./dialects/dialect.ts";
import type { Executor } from "./executor.ts";
import { type Database, Sources } from "./sources.ts";

type Table = Pick<Resource, "table" | "dbSchema">;

/**
 * The first two columns of each index that has all of a table's rows. An index of SQLite ends in the row's number, and
 * one of InnoDB in the primary key.
 */
const questions: Readonly<Record<Provider, (sql: Sources, table: Table) => string>> = {
  postgresql: (sql, table) => `
    SELECT a.attname::text AS one, b.attname::text AS two FROM pg_index
    JOIN pg_class ON pg_class.oid = indexrelid JOIN pg_am ON pg_am.oid = relam
    JOIN pg_attribute a ON a.attrelid = indrelid AND a.attnum = indkey[0]
    LEFT JOIN pg_attribute b ON b.attrelid = indrelid AND b.attnum = indkey[1] AND indnkeyatts > 1
    WHERE indrelid = to_regclass(${sql.bind(sql.table(table))}) AND amname = 'btree' AND indisvalid AND indpred IS NULL`,
  sqlite: (sql, { table }) => `
    SELECT a.name AS one, CASE WHEN b.cid <> -1 THEN b.name ELSE (
        SELECT max(name) FROM pragma_table_info(${sql.bind(table)}) WHERE pk HAVING count(*) = 1 AND max(upper(type)) = 'INTEGER') END AS two
    FROM pragma_index_list(${sql.bind(table)}) i, pragma_index_xinfo(i.name) a, pragma_index_xinfo(i.name) b
    WHERE NOT i.partial AND a.seqno = 0 AND b.seqno = 1
    UNION ALL SELECT max(name), NULL FROM pragma_table_info(${sql.bind(table)}) WHERE pk HAVING count(*) = 1`,
  mysql: (sql, { table }) => `
    SELECT CAST(MAX(IF(seq_in_index = 1, column_name, NULL)) AS CHAR) AS one,
      CAST(COALESCE(MAX(IF(seq_in_index = 2, column_name, NULL)), (
        SELECT MAX(column_name) FROM information_schema.statistics
        WHERE table_schema = DATABASE() AND table_name = ${sql.bind(table)} AND index_name = 'PRIMARY' AND seq_in_index = 1)) AS CHAR) AS two
    FROM information_schema.statistics
    WHERE table_schema = DATABASE() AND table_name = ${sql.bind(table)} AND index_type = 'BTREE' GROUP BY index_name`,
};

/** An index that a migration adds or drops is noticed within this time. */
const KEPT_MILLISECONDS = 10_000;

/** The first column of each index, with those that come second after it. Names are in lower case. */
type Starts = ReadonlyMap<string, readonly string[]>;

const lower = (column: unknown): string => String(column ?? "").toLowerCase();

/** Tells which orders the indexes of a store's tables give. */
export class Indexes {
  private readonly known = new WeakMap<Table, { starts: Starts; until: number }>();

  constructor(
    private readonly provider: Provider,
    private readonly database: Database,
  ) {}

  /** Whether an index of a table starts with this column, or these two. */
  has(executor: Executor, table: Table, first: string, second?: string): Awaitable<boolean> {
    const known = this.known.get(table);
    return andThen(known && Date.now() <= known.until ? known.starts : this.ask(executor, table), (starts) => {
      const seconds = starts.get(lower(first));
      return seconds !== undefined && (second === undefined || seconds.includes(lower(second)));
    });
  }

  private async ask(executor: Executor, table: Table): Promise<Starts> {
    const sql = new Sources(this.database);
    const rows = await executor.unobserved(sql.finish(questions[this.provider](sql, table).trim()));
    const starts = new Map<string, string[]>();
    for (const [one, two] of rows) starts.set(lower(one), [...(starts.get(lower(one)) ?? []), lower(two)]);
    this.known.set(table, { starts, until: Date.now() + KEPT_MILLISECONDS });
    return starts;
  }
}
