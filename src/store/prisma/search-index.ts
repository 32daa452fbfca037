import { createHash } from "node:crypto";
import { keyFields, type Resource } from "../../schema/graph.ts";
import { standard } from "./dialects/dialect.ts";
import { vectorOf } from "./dialects/postgres-functions.ts";
import { searchTablesOf } from "./dialects/sqlite-functions.ts";

// Prisma's schema cannot express the index of a search, except on MySQL. Its SQL is a stored format: a change to it
// makes `push` and `migrate new` build each index again.

export interface SearchIndex {
  /** The table that is searched. */
  readonly table: string;
  readonly schema?: string;
  /** The names of the tables, triggers and indexes that it consists of. */
  readonly names: readonly string[];
  readonly create: readonly string[];
  readonly drop: readonly string[];
}

/** What the name of each of those objects starts with. */
export const SEARCH_PREFIX = "_search_";

const { quote } = standard;

/** Triggers keep the texts in step, whoever writes. A `REPLACE` fires none for the old row, so an insert clears first. */
function onSqlite(resource: Resource): SearchIndex {
  const [{ texts, keys }, { table, searchable = [] }] = [searchTablesOf(resource), resource];
  const [id, columns] = [keyFields(resource), searchable].map((fields) =>
    fields.map(({ column }) => quote(column)),
  ) as [string[], string[]];
  const [own, parts] = [columns.map((_, at) => `c${at}`).join(", "), id.map((_, at) => `k${at}`).join(", ")];
  const of = (row: string, names: readonly string[]): string => names.map((name) => `${row}.${name}`).join(", ");
  const isKeyOf = (row: string): string => `(${parts}) = (${of(row, id)})`;
  const numberOf = (row: string): string =>
    keys ? `(SELECT n FROM ${quote(keys)} WHERE ${isKeyOf(row)})` : of(row, id);
  const removing = (row: string): string[] => [
    `DELETE FROM ${quote(texts)} WHERE rowid = ${numberOf(row)}`,
    ...(keys ? [`DELETE FROM ${quote(keys)} WHERE ${isKeyOf(row)}`] : []),
  ];
  const adding = (row: string, from = ""): string[] => [
    ...(keys ? [`INSERT INTO ${quote(keys)} (${parts}) SELECT ${of(row, id)}${from}`] : []),
    `INSERT INTO ${quote(texts)} (rowid, ${own}) SELECT ${numberOf(row)}, ${of(row, columns)}${from}`,
  ];
  const triggers = [
    [`${texts}_insert`, "INSERT", [...removing("new"), ...adding("new")]],
    [
      `${texts}_update`,
      `UPDATE OF ${[...new Set([...id, ...columns])].join(", ")}`,
      [...removing("old"), ...removing("new"), ...adding("new")],
    ],
    [`${texts}_delete`, "DELETE", removing("old")],
  ] as const;
  const tables = keys ? [texts, keys] : [texts];
  return {
    table,
    names: [...tables, ...triggers.map(([name]) => name)],
    create: [
      `CREATE VIRTUAL TABLE ${quote(texts)} USING fts5(${own}, tokenize = 'unicode61 remove_diacritics 2')`,
      ...(keys ? [`CREATE TABLE ${quote(keys)} (n INTEGER PRIMARY KEY, ${parts}, UNIQUE (${parts}))`] : []),
      ...adding("r", ` FROM ${quote(table)} r`),
      ...triggers.map(
        ([name, event, body]) =>
          `CREATE TRIGGER ${quote(name)} AFTER ${event} ON ${quote(table)} BEGIN\n${body.map((sql) => `  ${sql};\n`).join("")}END`,
      ),
    ],
    drop: [
      ...triggers.map(([name]) => `DROP TRIGGER IF EXISTS ${quote(name)}`),
      ...tables.map((name) => `DROP TABLE IF EXISTS ${quote(name)}`),
    ],
  };
}

/** An index for each column, so that one which a rule hides can be left out of a search. */
function onPostgres({ table, dbSchema: schema, searchable = [] }: Resource): SearchIndex[] {
  const within = schema ? `${quote(schema)}.` : "";
  return searchable.map(({ column }) => {
    const whole = `${SEARCH_PREFIX}${table}_${column}`;
    const hash = createHash("sha256")
      .update(JSON.stringify([table, column]))
      .digest("hex")
      .slice(0, 8);
    const name = `${whole.replace(/\W/g, "").slice(0, 54)}_${hash}`;
    return {
      ...{ table, schema, names: [name] },
      create: [`CREATE INDEX ${quote(name)} ON ${within}${quote(table)} USING gin (${vectorOf(quote(column))})`],
      drop: [`DROP INDEX IF EXISTS ${within}${quote(name)}`],
    };
  });
}

export const searchIndexesOf = (provider: "sqlite" | "postgresql", resources: Iterable<Resource>): SearchIndex[] =>
  [...resources]
    .filter(({ searchable, external }) => searchable && !external)
    .flatMap((resource) => (provider === "sqlite" ? [onSqlite(resource)] : onPostgres(resource)));
