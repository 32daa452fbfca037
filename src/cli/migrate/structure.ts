import { identifier, itemsOf, type Migratable, NAME, statementsOf, unquoted } from "../../migrate/sql-text.ts";
import type { Column } from "../../migrate/sqlite/tables.ts";
import { migrationSql } from "../schema-engine.ts";
import { tableId } from "./layout.ts";

export interface TableName {
  readonly schema?: string;
  readonly name: string;
}

export interface Table extends TableName {
  readonly columns: ReadonlyMap<string, Column>;
}

export interface Named {
  readonly name: string;
  readonly table: TableName;
  readonly sql: string;
}

/** What the engine's SQL for a whole schema makes, in its order. */
export interface Structure {
  /** By `tableId`. */
  readonly tables: ReadonlyMap<string, Table>;
  readonly indexes: readonly Named[];
  /** PostgreSQL's primary and foreign keys. */
  readonly constraints: readonly Named[];
}

/** A name that may have its schema before it, for use in a pattern. */
export const QUALIFIED = `(?:${NAME}\\.)?${NAME}`;

export const qualified = ({ schema, name }: TableName): string =>
  (schema && schema !== "public" ? `${identifier(schema)}.` : "") + identifier(name);

export function tableNamed(text: string): TableName {
  const [name = "", schema] = (text.match(new RegExp(NAME, "g")) ?? []).map(unquoted).reverse();
  return { name, schema };
}

const DEFINITION = new RegExp(
  `^(${NAME}) +(.*?)( NOT NULL)?( PRIMARY KEY(?: AUTOINCREMENT)?)?(?: DEFAULT (.*))?$`,
  "s",
);

/** Reads a column as the engine defines it. */
export function columnIn(definition: string): Column | undefined {
  const [, name, type = "", required, , fallback = null] = DEFINITION.exec(definition) ?? [];
  return name ? { name: unquoted(name), type, required: required ? 1 : 0, fallback } : undefined;
}

export function structureIn(script: string, provider: Migratable): Structure {
  const [tables, indexes, constraints] = [new Map<string, Table>(), [] as Named[], [] as Named[]];
  for (const { sql } of statementsOf(script, provider)) {
    const [, created, body = ""] = new RegExp(`^CREATE TABLE (${QUALIFIED}) \\((.*)\\)$`, "s").exec(sql) ?? [];
    const [, index, indexed = ""] = new RegExp(`^CREATE (?:UNIQUE )?INDEX (${NAME}) ON (${QUALIFIED})`).exec(sql) ?? [];
    const [, altered = created ?? "", added = ""] =
      new RegExp(`^ALTER TABLE (${QUALIFIED}) ADD (.*)`, "s").exec(sql) ?? [];
    const [table, items] = [tableNamed(altered), itemsOf(body || added, provider)];
    const columns = items.flatMap((item) => columnIn(item) ?? []);
    if (created) tables.set(tableId(table), { ...table, columns: new Map(columns.map((each) => [each.name, each])) });
    if (index) indexes.push({ name: unquoted(index), table: tableNamed(indexed), sql });
    for (const item of provider === "postgresql" ? items : []) {
      const name = new RegExp(`^CONSTRAINT (${NAME})`).exec(item)?.[1];
      if (name) constraints.push({ name: unquoted(name), table, sql: item });
    }
  }
  return { tables, indexes, constraints };
}

/** The tables of a Prisma schema. */
export const structureOf = async (provider: Migratable, schema: string | undefined): Promise<Structure> =>
  structureIn(schema === undefined ? "" : await migrationSql(provider, undefined, schema), provider);

export const isSerial = ({ type }: Column): boolean => type.endsWith("SERIAL");

/** The name that PostgreSQL gives the sequence of a serial column. It shortens the longer of the two parts to fit. */
export function sequenceOf({ name, schema }: TableName, column: string): TableName {
  const parts = [[...name], [...column]] as [string[], string[]];
  const size = (part: readonly string[]): number => Buffer.byteLength(part.join(""));
  while (size(parts.flat()) > 58) parts[size(parts[0]) > size(parts[1]) ? 0 : 1].pop();
  return { schema, name: `${parts[0].join("")}_${parts[1].join("")}_seq` };
}
