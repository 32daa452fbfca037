import { identifier } from "../../migrate/sql-text.ts";
import { handWrittenClauses, namesIn } from "../../migrate/sqlite/table-text.ts";
import type { SqliteDatabase } from "../../runtime/sqlite.ts";

/** Something that decides which rows a table takes, or a plain index. */
export interface Constraint {
  readonly table: string;
  /** The columns that it concerns, in lower case. None if it is about the table as a whole. */
  readonly columns: readonly string[];
  /** Equal for two that do the same, whatever their names. */
  readonly effect: string;
  readonly label: string;
  /** True if it is as `push` writes it, so that the resources decide on it. */
  readonly isOwn: boolean;
  /** True if it only makes reads quicker. */
  readonly isPlain?: boolean;
}

interface Table {
  readonly name: string;
  readonly sql: string;
  readonly strict: bigint;
}

type Found = Omit<Constraint, "table">;

/** Whether an index is on one column, and is named and written as `push` does it. */
export const isPlainlyOwn = (sql: string): boolean =>
  /^CREATE (?:UNIQUE INDEX "(.*)_(.*)_key" ON "\1"\("\2"\)|INDEX "(.*)_(.*)_idx" ON "\3"\("\4"\))$/.test(sql);

/** Stands in the SQL of each other index that `push` makes. */
export const DECLARED = "/* declared */";

const lower = (name: string): string => name.toLowerCase();

/** A key of several columns is as unique in one order as in another. */
const uniqueness = (parts: readonly string[]): string => `unique ${parts.map(lower).sort()}`;

function indexesOf(database: SqliteDatabase, table: Table, all: readonly string[]): Found[] {
  const indexes = database.query<{ name: string; unique: bigint; partial: bigint; sql: string | null }>(
    "SELECT l.*, s.sql FROM pragma_index_list(?) l LEFT JOIN sqlite_schema s USING (name) WHERE origin <> 'pk'",
  );
  const partsOf = database.query<{ name: string | null; coll: string }>(
    "SELECT name, coll FROM pragma_index_xinfo(?) WHERE key ORDER BY seqno",
  );
  return indexes.all(table.name).map(({ name, unique, partial, sql }) => {
    const parts = partsOf.all(name);
    const kind = `${partial ? "partial " : ""}${unique ? "unique " : ""}index`;
    const isDeclared = sql?.includes(DECLARED) === true;
    if (sql && (partial || parts.some((part) => part.name === null))) {
      const columns = all.filter((column) => namesIn(sql).includes(column));
      return { columns, effect: sql, label: `the ${kind} ${name} on ${table.name}`, isOwn: isDeclared };
    }
    const columns = parts.map((part) => part.name as string);
    const collated = parts.map((part) => `${part.name} ${part.coll}`);
    return {
      columns: columns.map(lower),
      effect: unique ? uniqueness(collated) : lower(`index ${collated}`),
      label: `the ${sql ? `${kind} ${name}` : "unique constraint"} on ${table.name} (${columns.join(", ")})`,
      isOwn: isDeclared || isPlainlyOwn(sql ?? ""),
      isPlain: !unique,
    };
  });
}

function primaryKeyOf(database: SqliteDatabase, { name, sql }: Table): Found[] {
  const query = database.query("SELECT name FROM pragma_table_info(?) WHERE pk ORDER BY pk");
  const columns = query.values(name).flat() as string[];
  if (columns.length === 0) return [];
  const written =
    columns.length > 1
      ? sql.includes(`\n    PRIMARY KEY (${columns.map(identifier).join(", ")})`)
      : /^ {4}".*" \w+ NOT NULL PRIMARY KEY/m.test(sql);
  return [
    {
      columns: columns.map(lower),
      effect: uniqueness(columns.map((column) => `${column} BINARY`)),
      label: `the primary key of ${name} (${columns.join(", ")})`,
      isOwn: written,
    },
  ];
}

function foreignKeysOf(database: SqliteDatabase, { name, sql }: Table): Found[] {
  const parts = database.query<{ id: bigint; table: string; from: string; to: string; action: string }>(
    `SELECT id, "table", "from", on_delete AS action,
       coalesce("to", (SELECT name FROM pragma_table_info(k."table") WHERE pk = k.seq + 1)) AS "to"
     FROM pragma_foreign_key_list(?) k ORDER BY id, seq`,
  );
  return [...Map.groupBy(parts.all(name), ({ id }) => id).values()].map((key) => {
    const { table, action } = key[0] as (typeof key)[0];
    const columns = key.map((part) => part.from);
    const own = `CONSTRAINT ${identifier(`${name}_${columns.join("_")}_fkey`)} FOREIGN KEY (${columns.map(identifier).join(", ")})`;
    const line = sql.split("\n").find((each) => each.includes(own));
    return {
      columns: columns.map(lower),
      effect: lower(`key ${columns} ${table} ${key.map((part) => part.to)} ${action.replace("RESTRICT", "NO ACTION")}`),
      label: `the foreign key from ${name} (${columns.join(", ")}) to ${table}, with ON DELETE ${action}`,
      isOwn:
        line !== undefined &&
        (key.length === 1 || line.includes("ON UPDATE RESTRICT")) &&
        /^(NO ACTION|CASCADE|SET NULL)$/.test(action),
    };
  });
}

function clausesOf({ name, sql, strict }: Table, all: readonly string[]): Found[] {
  const clauses = handWrittenClauses(sql).map(({ text, column }): Found => {
    const label = `${text} on ${name}${column === undefined ? "" : `.${column}`}`;
    // A generated column goes with every rebuild, and holds no values for which consent would be asked.
    if (/^AS /i.test(text))
      return { columns: [], effect: label, label: `the generated column ${name}.${column}`, isOwn: false };
    const columns = all.filter((each) => each === column?.toLowerCase() || namesIn(text).includes(each));
    return { columns, effect: label, label, isOwn: false };
  });
  return strict ? [...clauses, { columns: [], effect: "strict", label: `STRICT on ${name}`, isOwn: false }] : clauses;
}

/** The constraints and indexes of all tables. */
export function constraintsOf(database: SqliteDatabase): Constraint[] {
  const tables = database.query<Table>(
    `SELECT name, sql, strict FROM sqlite_schema JOIN pragma_table_list l USING (name)
     WHERE l.type = 'table' AND l.schema = 'main' AND sqlite_schema.type = 'table' AND name NOT GLOB 'sqlite_*'`,
  );
  return tables.all().flatMap((table) => {
    const all = (database.query("SELECT name FROM pragma_table_xinfo(?)").values(table.name).flat() as string[]).map(
      lower,
    );
    return [
      ...primaryKeyOf(database, table),
      ...indexesOf(database, table, all),
      ...foreignKeysOf(database, table),
      ...clausesOf(table, all),
    ].map((found) => ({ ...found, table: lower(table.name) }));
  });
}
