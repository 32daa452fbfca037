import type { Database } from "bun:sqlite";
import { standard } from "../../store/prisma/dialects/dialect.ts";
import { alignTypes, type Key, readKeys } from "./sqlite-keys.ts";

export interface Column {
  readonly name: string;
  /** The declared type, or the one that Prisma should take it for. */
  type: string;
  readonly notNull: boolean;
  /** The SQL of a default that is not a literal. */
  readonly expression?: string;
  readonly isComputed: boolean;
}

export interface Table {
  readonly name: string;
  readonly isView: boolean;
  /** Why it cannot be read as a table. */
  readonly obstacle?: string;
  readonly columns: Column[];
}

export interface Catalogue {
  readonly tables: readonly Table[];
  readonly keys: readonly Key[];
}

interface Listed {
  readonly name: string;
  readonly type: string;
  readonly wr: number;
}

interface Declared {
  readonly name: string;
  readonly type: string;
  readonly notnull: number;
  readonly dflt_value: string | null;
  readonly pk: number;
  readonly hidden: number;
}

const { quote } = standard;

const KNOWN_TO_PRISMA =
  /^((tiny|small|medium|big)?int|integer|real|float|double|boolean|text|.*char.*|date|datetime|timestamp|blob|numeric.*|decimal.*|jsonb)$/i;

const LITERAL = /^('([^']|'')*'|"[^"]*"|[+-]?[\d.]+(e[+-]?\d+)?|x'\w*'|null|true|false)$/i;

/** SQLite takes any word for a type, and any value in any column. So where the word says little, the rows decide. */
function typeOf(table: Listed, { type, pk }: Declared, some: (condition: string) => boolean): string {
  const holds = (kinds: string): boolean => some(`typeof(value) IN (${kinds})`);
  const integer = (usual: string): string =>
    some("typeof(value) = 'integer' AND value NOT BETWEEN -2147483648 AND 2147483647") ? "BIGINT" : usual;
  // Prisma takes every INTEGER key for one that numbers itself, which only a row id does.
  if (/^int(eger)?$/i.test(type)) return integer(pk && table.wr ? "INT" : type);
  // A view calls the type of an expression BLOB.
  if (KNOWN_TO_PRISMA.test(type) && !(table.type === "view" && type === "BLOB")) return type;
  if (/^bool$/i.test(type)) return "BOOLEAN";
  if (/^(datetime|timestamp)/i.test(type)) return "DATETIME";
  if (/^json$/i.test(type) && !some("value IS NOT NULL AND NOT json_valid(value)")) return "JSONB";
  if (holds("'blob'")) return holds("'text', 'integer', 'real'") ? type : "BLOB";
  if (holds("'text'")) return "TEXT";
  if (holds("'real'") || /real|floa|doub|money/i.test(type)) return "REAL";
  return holds("'integer'") || /int/i.test(type) ? integer("INT") : "TEXT";
}

function readColumn(database: Database, table: Listed, declared: Declared): Column {
  const { name, notnull, pk, dflt_value: given, hidden } = declared;
  const values = `SELECT ${quote(name)} AS value FROM ${quote(table.name)}`;
  const some = (condition: string): boolean => {
    using statement = database.prepare(`SELECT 1 FROM (${values}) WHERE ${condition} LIMIT 1`);
    return statement.get() !== null;
  };
  return {
    name,
    type: typeOf(table, declared, some),
    // SQLite lets a primary key be null unless told otherwise, and Prisma would then ignore the whole table.
    notNull: notnull > 0 || (pk > 0 && !some("value IS NULL")),
    expression: given === null || LITERAL.test(given) ? undefined : given,
    isComputed: hidden > 0,
  };
}

function readTable(database: Database, table: Listed): Pick<Table, "obstacle" | "columns"> {
  const { name, type } = table;
  if (type === "virtual") return { obstacle: "it is a virtual table", columns: [] };
  if (type === "shadow") return { obstacle: "it holds the data of a virtual table", columns: [] };
  if (name.includes('"')) return { obstacle: "Prisma cannot read a table with a quote in its name", columns: [] };
  try {
    const declared = database.query<Declared, [string]>("SELECT * FROM pragma_table_xinfo(?)").all(name);
    return { columns: declared.map((each) => readColumn(database, table, each)) };
  } catch (error) {
    // A view may name a table that is gone, or a function that only its own program has.
    if ((error as { errno?: number }).errno !== 1) throw error;
    return { obstacle: `SQLite says "${(error as Error).message}"`, columns: [] };
  }
}

/** A SQLite database as Prisma should see it. */
export function readCatalogue(database: Database): Catalogue {
  const tables = database
    .query<Listed, []>("SELECT * FROM pragma_table_list WHERE schema = 'main' ORDER BY name")
    .all()
    .filter(({ name }) => !/^(sqlite_|_prisma_migrations$)/.test(name))
    .map((table) => ({ name: table.name, isView: table.type === "view", ...readTable(database, table) }));
  const keys = readKeys(database, tables);
  alignTypes(keys);
  return { tables, keys };
}
