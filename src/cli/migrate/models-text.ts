import { stringLiteral } from "../../store/prisma/blocks.ts";
import { tableId } from "./layout.ts";
import type { TableName } from "./structure.ts";

// The engine compares two Prisma schemas. What has been done before it starts, such as a rename, is written into the
// text of the first.

const STRING = String.raw`"(?:[^"\\\n]|\\.)*"`;
const MODEL = /^([ \t]*model\s+(\S+)\s*\{[^\n]*\n)(.*?)(^[ \t]*\})/gms;

/** Strings are passed over, since one may hold anything. */
const attributeIn = (name: string): RegExp =>
  new RegExp(String.raw`${STRING}|(?<!@)${name}\((?:name:\s*)?(${STRING})\)`, "g");

function attribute(text: string, name: string): string | undefined {
  const found = text.matchAll(attributeIn(name)).find(([, value]) => value)?.[1];
  return found && JSON.parse(found);
}

const without = (text: string, name: string): string =>
  text.replace(attributeIn(name), (all, value) => (value ? "" : all));

export const withoutComments = (text: string): string =>
  text.replace(new RegExp(String.raw`${STRING}|//.*|/\*[\s\S]*?\*/`, "g"), (all) => (all.startsWith('"') ? all : ""));

const tableOf = (model: string, body: string): TableName => ({
  name: attribute(body, "@@map") ?? model,
  schema: attribute(body, "@@schema"),
});

/** The column that a line of a model declares, unless it is a relation. */
function columnOn(line: string, models: ReadonlySet<string | undefined>): string | undefined {
  const [, field, type] = /^\s*([^\s@]+)\s+([^\s?[]+)/.exec(line) ?? [];
  return field && !models.has(type) ? (attribute(line, "@map") ?? field) : undefined;
}

const modelsIn = (text: string): Set<string | undefined> => new Set(text.matchAll(MODEL).map((match) => match[2]));

/** The new name of each table that has one, and of columns. Both are by the table's old id. */
export interface NewNames {
  readonly tables: ReadonlyMap<string, TableName>;
  readonly columns: ReadonlyMap<string, ReadonlyMap<string, string>>;
}

/** Prisma refuses a column that has the name of a later field, as after a swap. Those fields get other names. */
function freeing(text: string, names: ReadonlySet<string>): string {
  const models = modelsIn(text);
  const other = (name: string): string => (names.has(name) ? `${name}_field` : name);
  const LISTS = new RegExp(
    String.raw`${STRING}|((?:fields:|references:|@@\w+\()\s*\[[^\]]*\]|where:\s*\{(?:${STRING}|[^"\n])*\})`,
    "g",
  );
  const inList = (list: string): string =>
    list.replace(new RegExp(String.raw`${STRING}|(?<=[[{,]\s*)\w+`, "g"), (word) =>
      list.startsWith("where") && word === "not" ? word : other(word),
    );
  return text.replace(MODEL, (_, start: string, __, body: string, end: string) => {
    const lines = body.split("\n").map((line) => {
      const column = columnOn(line, models);
      const named = line.replace(/(?<=^\s*)\w+/, other);
      const mapped = column && named !== line ? `${without(named, "@map")} @map(${stringLiteral(column)})` : named;
      return mapped.replace(LISTS, (all, list) => (list ? inList(list) : all));
    });
    return start + lines.join("\n") + end;
  });
}

export function withNames(given: string, { tables, columns }: NewNames): string {
  const text = freeing(given, new Set([...columns.values()].flatMap((names) => [...names.values()])));
  const models = modelsIn(text);
  const listed: string[] = JSON.parse(/^\s*schemas\s*=\s*(\[.*\])/m.exec(text)?.[1] ?? "[]");
  const named = [...listed, ...[...tables.values()].flatMap(({ schema }) => schema ?? [])];
  const renamed = text.replace(MODEL, (_, start: string, model: string, body: string, end: string) => {
    const old = tableOf(model, body);
    const { name, schema = "public" } = tables.get(tableId(old)) ?? old;
    const lines = body.split("\n").map((line) => {
      const column = columns.get(tableId(old))?.get(columnOn(line, models) ?? "");
      return column ? `${without(line, "@map")} @map(${stringLiteral(column)})` : line;
    });
    const placing = `@@map(${stringLiteral(name)})\n${named.length > 0 ? `@@schema(${stringLiteral(schema)})\n` : ""}`;
    return start + without(without(lines.join("\n"), "@@map"), "@@schema") + placing + end;
  });
  if (named.length === 0) return renamed;
  const setting = `  schemas = ${JSON.stringify([...new Set(["public", ...named])])}\n`;
  return renamed.replace(/^\s*schemas\s*=.*/m, "").replace(/^\s*datasource\s[^\n]*\n/m, (line) => line + setting);
}

/** Adds a column of another schema to a model, nullable and without a default or an index. */
export function withColumn(text: string, source: string, table: string, column: string): string {
  const [, , , own = ""] =
    source.matchAll(MODEL).find(([, , model = "", body = ""]) => tableId(tableOf(model, body)) === table) ?? [];
  const models = modelsIn(source);
  const line = (own.split("\n").find((each) => columnOn(each, models) === column) ?? "").replace(
    new RegExp(STRING, "g"),
    '""',
  );
  const [, type = ""] = /^\s*\S+\s+([^\s?]+)/.exec(line) ?? [];
  const native = /@db\.\w+(\([^)]*\))?/.exec(line)?.[0] ?? "";
  const field = `filled${Bun.hash(column).toString(36)} ${type}${type.endsWith("]") ? "" : "?"} @map(${stringLiteral(column)}) ${native}\n`;
  const enumOf = (schema: string): string | undefined =>
    /^\w+$/.test(type) ? new RegExp(String.raw`^\s*enum\s+${type}\s*\{[^}]*\}`, "m").exec(schema)?.[0] : undefined;
  const extended = text.replace(MODEL, (all, start: string, model: string, body: string, end: string) =>
    tableId(tableOf(model, body)) === table ? start + body + field + end : all,
  );
  return `${extended}\n${enumOf(text) ? "" : (enumOf(source) ?? "")}`;
}
