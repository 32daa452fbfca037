import { identifier, itemsOf, type Migratable, NAME, statementsOf, textLiteral } from "../../migrate/sql-text.ts";
import type { Column } from "../../migrate/sqlite/tables.ts";
import { tableId } from "./layout.ts";
import { plainType } from "./losses.ts";
import {
  columnIn,
  isSerial,
  QUALIFIED,
  qualified,
  type Structure,
  sequenceOf,
  type TableName,
  tableNamed,
} from "./structure.ts";

const ALTERING = new RegExp(`^ALTER TABLE (${QUALIFIED}) (.*)`, "s");

function conversion({ name, type, required, fallback }: Column): string[] {
  const column = identifier(name);
  return [
    "DROP DEFAULT",
    `SET DATA TYPE ${plainType(type)} USING ${column}::text::${plainType(type)}`,
    `${required ? "SET" : "DROP"} NOT NULL`,
    ...(fallback === null ? [] : [`SET DEFAULT ${fallback}`]),
  ].map((change) => `ALTER COLUMN ${column} ${change}`);
}

function numbering(table: TableName, old: Column | undefined, next: Column): string[] {
  const [sequence, name, column] = [qualified(sequenceOf(table, next.name)), qualified(table), identifier(next.name)];
  if (!isSerial(next)) return old && isSerial(old) ? [`DROP SEQUENCE IF EXISTS ${sequence}`] : [];
  return [
    `CREATE SEQUENCE ${sequence} AS ${plainType(next.type)} OWNED BY ${name}.${column}`,
    `SELECT setval(${textLiteral(sequence)}, greatest(max(${column}), 0) + 1, false) FROM ${name}`,
    `ALTER TABLE ${name} ALTER COLUMN ${column} SET DEFAULT nextval(${textLiteral(sequence)})`,
  ];
}

/** Where PostgreSQL has no implicit cast, the engine drops a column and adds it again. This converts its values. */
function keepingValues(sql: string, before: Structure): string[] {
  const [, name, list] = ALTERING.exec(sql) ?? [];
  if (!name || !list) return [sql];
  const [table, items] = [tableNamed(name), itemsOf(list, "postgresql")];
  const added = (item: string): Column | undefined => columnIn(item.replace(/^ADD COLUMN +/, ""));
  const dropping = (column: Column): string => `DROP COLUMN ${identifier(column.name)}`;
  const converted = items.flatMap((item) => added(item) ?? []).filter((column) => items.includes(dropping(column)));
  const changes = items.flatMap((item) => {
    if (converted.some((column) => item === dropping(column))) return [];
    const column = converted.find((each) => each.name === added(item)?.name);
    return column ? conversion(column) : [item];
  });
  const olds = before.tables.get(tableId(table))?.columns;
  return [
    `ALTER TABLE ${name} ${changes.join(",\n  ")}`,
    ...converted.flatMap((next) => numbering(table, olds?.get(next.name), next)),
  ];
}

/** The engine counts on an index going with a column or a table that it replaces. Here such an index would stay. */
function staleIndexes(
  provider: Migratable,
  statements: readonly string[],
  before: Structure,
  after: Structure,
): string[] {
  const namesIn = (pattern: string): Set<string> =>
    new Set(statements.map((sql) => tableNamed(new RegExp(pattern).exec(sql)?.[1] ?? "").name));
  const handled = namesIn(`^(?:DROP|ALTER) INDEX (${QUALIFIED})`);
  const made = namesIn(`^CREATE (?:UNIQUE )?INDEX (${NAME})`);
  return before.indexes
    .filter(({ name, table }) => after.tables.has(tableId(table)) && !handled.has(name) && !name.startsWith("sqlite_"))
    .filter(
      ({ name }) => !after.indexes.some((each) => each.name === name) || (provider === "postgresql" && made.has(name)),
    )
    .map(({ name, table }) => `DROP INDEX IF EXISTS ${qualified({ name, schema: table.schema })}`);
}

/** The statements of the engine's script, mended so that no value goes with a change of type. */
export function changesIn(provider: Migratable, script: string, before: Structure, after: Structure): string[] {
  const given = statementsOf(script, provider)
    .map(({ sql }) => sql)
    // It takes a right that the owner of the tables may not have.
    .filter((sql) => sql !== 'CREATE SCHEMA IF NOT EXISTS "public"');
  const statements = provider === "sqlite" ? given : given.flatMap((sql) => keepingValues(sql, before));
  // A foreign key may need the index, so those are dropped first.
  const at =
    statements.findLastIndex((sql) => new RegExp(`^ALTER TABLE ${QUALIFIED} DROP CONSTRAINT ${NAME}$`).test(sql)) + 1;
  return statements.toSpliced(at, 0, ...staleIndexes(provider, given, before, after));
}

/** Times are stored in UTC, and PostgreSQL converts and fills them in the session's zone. */
export const inUtc = (provider: Migratable, statements: readonly string[]): readonly string[] =>
  provider === "postgresql" && statements.some((sql) => /^(ALTER|UPDATE).*(TIMESTAMP|\bDATE\b|now\()/s.test(sql))
    ? ["SET LOCAL TIME ZONE 'UTC'", ...statements]
    : statements;

export const scriptOf = (statements: readonly string[]): string => statements.map((sql) => `${sql};\n`).join("\n");
