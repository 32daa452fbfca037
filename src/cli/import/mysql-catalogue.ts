import { databaseFailure, parseServerUrl } from "../../migrate/database-url.ts";
import { loadFromAdapter } from "../packages.ts";

// What a MySQL or MariaDB database says of itself. Prisma's engine in WebAssembly cannot read one.

export interface MysqlColumn {
  readonly owner: string;
  readonly name: string;
  /** Such as `int(10) unsigned` or `enum('a','b')`. */
  readonly type: string;
  readonly nullable: number;
  /** In SQL on MariaDB. MySQL leaves the quotes off a literal. */
  readonly fallback: string | null;
  readonly extra: string;
  readonly comment: string;
}

export interface MysqlIndexPart {
  readonly owner: string;
  readonly name: string;
  readonly repeats: number;
  readonly part: string | null;
  readonly length: number | null;
  readonly direction: string | null;
}

export interface MysqlKeyPart {
  readonly owner: string;
  readonly name: string;
  readonly part: string;
  readonly target: string;
  readonly held: string;
  readonly onDelete: string;
  readonly onUpdate: string;
}

export interface MysqlCatalogue {
  readonly isMariadb: boolean;
  readonly tables: readonly { readonly name: string; readonly isView: number; readonly comment: string }[];
  readonly columns: readonly MysqlColumn[];
  readonly indexes: readonly MysqlIndexPart[];
  readonly keys: readonly MysqlKeyPart[];
}

interface Connection {
  query<Row>(text: string): Promise<Row[]>;
  end(): Promise<void>;
}

const text = (columns: Record<string, string>): string =>
  Object.entries(columns)
    .map(([name, sql]) => `CAST(${sql} AS CHAR CHARACTER SET utf8mb4) AS \`${name}\``)
    .join(", ");

const questions = {
  tables: `SELECT ${text({ name: "table_name", comment: "table_comment" })}, table_type = 'VIEW' AS isView
    FROM information_schema.tables WHERE table_schema = DATABASE() AND table_type <> 'SEQUENCE' ORDER BY BINARY table_name`,
  columns: `SELECT ${text({ owner: "table_name", name: "column_name", type: "column_type", fallback: "column_default", extra: "extra", comment: "column_comment" })},
    is_nullable = 'YES' AS nullable FROM information_schema.columns WHERE table_schema = DATABASE() ORDER BY ordinal_position`,
  indexes: `SELECT ${text({ owner: "table_name", name: "index_name", part: "column_name", direction: "collation" })}, non_unique AS repeats, sub_part AS length
    FROM information_schema.statistics WHERE table_schema = DATABASE() AND index_type IN ('BTREE', 'HASH') ORDER BY index_name, seq_in_index`,
  keys: `SELECT ${text({ owner: "k.table_name", name: "k.constraint_name", part: "column_name", target: "k.referenced_table_name", held: "referenced_column_name", onDelete: "delete_rule", onUpdate: "update_rule" })}
    FROM information_schema.key_column_usage k JOIN information_schema.referential_constraints r
      ON r.constraint_schema = k.constraint_schema AND r.constraint_name = k.constraint_name AND r.table_name = k.table_name
    WHERE k.table_schema = DATABASE() AND referenced_table_schema = DATABASE() ORDER BY k.constraint_name, ordinal_position`,
  // MariaDB's JSON is a LONGTEXT with this check.
  json: `SELECT ${text({ owner: "table_name", clause: "check_clause" })} FROM information_schema.check_constraints WHERE constraint_schema = DATABASE()`,
};

export async function readMysql(url: string): Promise<MysqlCatalogue> {
  const { hostname, port, username, password, pathname, searchParams } = parseServerUrl(url);
  const connect = await loadFromAdapter<(options: object) => Promise<Connection>>("mysql", "createConnection", true);
  let connection: Connection | undefined;
  try {
    connection = await connect({
      connectTimeout: 10_000,
      ...Object.fromEntries(
        Array.from(searchParams, ([name, value]) => [
          name,
          /^(true|false|\d+)$/.test(value) ? JSON.parse(value) : value,
        ]),
      ),
      host: hostname.replace(/^\[|\]$/g, ""),
      port: Number(port || 3306),
      user: decodeURIComponent(username),
      ...(password && { password: decodeURIComponent(password) }),
      database: decodeURIComponent(pathname.slice(1)),
      bigIntAsNumber: true,
    });
    const ask = connection.query.bind(connection);
    await ask("SET SESSION TRANSACTION READ ONLY");
    const isMariadb = /mariadb/i.test(String((await ask<{ name: string }>("SELECT VERSION() AS name"))[0]?.name));
    const checks = isMariadb ? await ask<{ owner: string; clause: string }>(questions.json) : [];
    const isJson = ({ owner, name, type }: MysqlColumn): boolean =>
      type === "longtext" &&
      checks.some((check) => check.owner === owner && check.clause === `json_valid(\`${name}\`)`);
    return {
      isMariadb,
      tables: await ask(questions.tables),
      columns: (await ask<MysqlColumn>(questions.columns)).map((column) =>
        isJson(column) ? { ...column, type: "json" } : column,
      ),
      indexes: await ask(questions.indexes),
      keys: await ask(questions.keys),
    };
  } catch (error) {
    throw databaseFailure(connection ? "read" : "connect to", url, error);
  } finally {
    await connection?.end().catch(() => {});
  }
}
