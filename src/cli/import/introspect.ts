import { Database, SQLiteError } from "bun:sqlite";
import { predicateIn, readPredicate } from "../../store/prisma/predicates.ts";
import { CommandError } from "../command-error.ts";
import { pullSchema } from "../schema-engine.ts";
import {
  columnsOf,
  type Datamodel,
  type Note,
  type PrismaField,
  type PrismaIndex,
  type PrismaModel,
  storedName,
} from "./datamodel.ts";
import { schemaHeader } from "./header.ts";
import { parseSchema } from "./parse.ts";
import { conditionsOf } from "./partial-indexes.ts";
import { introspectionAdapter } from "./sqlite-adapter.ts";
import { type Catalogue, type Column, readCatalogue, type Table } from "./sqlite-catalogue.ts";
import { findAliases, withRealNames } from "./sqlite-names.ts";

/** The engine takes `DEFAULT CURRENT_TIMESTAMP` on a text column for those very words, and Prisma would store them. */
function withExpressions(schema: string, tables: readonly Table[]): string {
  const misread = (sql: string): string => (/^'.*'$/s.test(sql) ? sql.slice(1, -1).replaceAll("''", "'") : sql);
  const expressions = tables.flatMap(({ columns }) => columns.flatMap(({ expression }) => expression ?? []));
  return schema.replace(/@default\(("(?:[^"\\]|\\.)*")\)/g, (whole, text: string) => {
    const meant = expressions.find((sql) => JSON.stringify(misread(sql)) === text);
    return meant ? `@default(dbgenerated(${JSON.stringify(meant)}))` : whole;
  });
}

/** A Prisma schema for SQLite has no native types, so the digits of a decimal and the mere day come from here. */
function nativeTypeOf(column: Column | undefined): PrismaField["nativeType"] {
  const digits = /^(?:numeric|decimal)\s*\(\s*([1-9]\d*)\s*(?:,\s*(\d+)\s*)?\)$/i.exec(column?.type ?? "");
  if (digits) return ["Decimal", [digits[1] as string, digits[2] ?? "0"]];
  return /^date$/i.test(column?.type ?? "") ? ["Date", []] : null;
}

function withColumns(model: PrismaModel, { columns }: Table): PrismaModel {
  const fields = columnsOf(model);
  // In place, since the indexes hold the same objects.
  for (const field of fields)
    Object.assign(field, { nativeType: nativeTypeOf(columns.find(({ name }) => name === storedName(field))) });
  const lost = columns
    .filter(({ name }) => ![...fields, ...model.hidden].some((field) => storedName(field) === name))
    .map(({ name, isComputed, notNull }) => ({
      name,
      reason: isComputed ? "Prisma does not see generated columns" : "Prisma cannot use its name or its type",
      isNeeded: notNull && !isComputed,
    }));
  return { ...model, hidden: [...model.hidden, ...lost] };
}

/** The engine is not shown partial indexes, which it would take for ones that hold for every row. */
function withPartialIndexes(model: PrismaModel, database: Database): PrismaModel {
  const indexes = database.query<{ name: string; unique: number; sql: string }, [string]>(
    "SELECT name, l.[unique], sql FROM pragma_index_list(?) l JOIN sqlite_schema USING (name) WHERE partial ORDER BY name",
  );
  const parts = database.query<{ name: string | null; desc: number }, [string]>(
    "SELECT name, desc FROM pragma_index_xinfo(?) WHERE key",
  );
  const partials = indexes.all(storedName(model)).flatMap(({ name, unique, sql }): PrismaIndex[] => {
    const own = parts.all(name);
    const fields = own.flatMap((part) => columnsOf(model).find((field) => storedName(field) === part.name) ?? []);
    const where = conditionsOf(readPredicate(predicateIn(sql) ?? ""), columnsOf(model));
    const descending = fields.filter((_, at) => own[at]?.desc);
    return fields.length < own.length ? [] : [{ type: unique ? "unique" : "normal", fields, descending, name, where }];
  });
  return { ...model, partials };
}

/** Adds what the database has and its Prisma schema does not say. */
function withCatalogue(datamodel: Datamodel, { tables, keys }: Catalogue): Datamodel {
  const { models, notes } = datamodel;
  const accounted = new Set([
    ...models.map(storedName),
    ...models.flatMap(({ fields }) => fields.map(({ relationName }) => `_${relationName}`)),
    ...notes.map(({ model }) => model),
  ]);
  const lost: Note[] = tables
    .filter(({ name }) => !accounted.has(name))
    .map(({ name, obstacle = "Prisma cannot use its name, or finds no key" }) => ({
      model: name,
      text: `is left out: ${obstacle}.`,
    }));
  const broken: Note[] = keys
    .filter(({ target }) => !target)
    .map(({ holder, from }) => ({
      model: models.find((model) => storedName(model) === holder.name)?.name ?? holder.name,
      field: from.map(({ name }) => name).join("+"),
      text: "is no relationship: its foreign key refers to no primary key or unique index of a table that is imported.",
    }));
  const tableOf = (model: PrismaModel): Table => tables.find(({ name }) => name === storedName(model)) as Table;
  return {
    ...datamodel,
    models: models.map((model) => withColumns(model, tableOf(model))),
    notes: [...notes, ...lost, ...broken],
  };
}

/** The Prisma schema of a SQLite file, which is only read. `schemaPath` is where the schema will be. */
export async function introspect(path: string, schemaPath: string): Promise<{ text: string; datamodel: Datamodel }> {
  try {
    using database = new Database(path, { readonly: true });
    database.run("PRAGMA busy_timeout = 10000");
    const catalogue = readCatalogue(database);
    const { tables } = catalogue;
    if (tables.every(({ obstacle }) => obstacle)) throw new CommandError(`${path} has no tables to import.`);
    const aliases = findAliases(tables);
    const adapter = introspectionAdapter(database, catalogue, aliases);
    const pulled = await pullSchema(
      adapter,
      schemaHeader("sqlite", tables.some(({ isView }) => isView) ? ["views"] : []),
    );
    const text = withExpressions(withRealNames(pulled, aliases), tables);
    const datamodel = withCatalogue(await parseSchema([[schemaPath, text]]), catalogue);
    return {
      text,
      datamodel: { ...datamodel, models: datamodel.models.map((model) => withPartialIndexes(model, database)) },
    };
  } catch (error) {
    throw error instanceof SQLiteError ? new CommandError(`Could not read ${path}: ${error.message}.`) : error;
  }
}
