import { caseVariants } from "../../../query/pattern.ts";
import { StoredKey } from "../../../query/stored-key.ts";
import { isIndexed } from "../../../schema/indexes.ts";
import { isObject, toJson } from "../../../schema/shape.ts";
import type { ValueKind, ValueType } from "../../../schema/value-type.ts";
import { dateText } from "../sqlite/conversion.ts";
import { type Binder, type Dialect, isTime, spellPattern, standard } from "./dialect.ts";
import { keyFromText } from "./sort-keys.ts";
import { sqliteFunctions } from "./sqlite-functions.ts";

function driverValue(value: unknown): unknown {
  if (value instanceof Date) return dateText(value);
  return typeof value === "boolean" ? Number(value) : value;
}

const isInteger = (text: string): boolean =>
  /^-?\d{1,19}$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text);

/** The value that `selectKey` has quoted, in its own storage class. */
function unquoted(literal: string): unknown {
  if (literal.startsWith("'")) return literal.slice(1, -1).replaceAll("''", "'");
  if (literal.startsWith("X'")) return Buffer.from(literal.slice(2, -1), "hex");
  return isInteger(literal) ? BigInt(literal) : Number(literal.replace(/Inf$/, "Infinity"));
}

const textual: readonly ValueKind[] = ["string", "enum", "uuid", "dateTime", "date"];

/** Any column can hold any storage class, and they sort apart. A value is ordinary if it would be bound as it is stored. */
function readKey(type: ValueType, selected: unknown): unknown {
  const literal = String(selected);
  if (literal === "NULL") return null;
  const stored = unquoted(literal);
  if (typeof stored === "object" || (typeof stored === "string") !== textual.includes(type.kind))
    return new StoredKey(literal);
  const key = keyFromText(type, String(stored));
  const isFloat = type.kind === "number" || type.kind === "decimal";
  const isSame = isTime(type)
    ? driverValue(key) === stored
    : !(isFloat && typeof stored === "bigint" && literal.length > 15);
  return isSame && !(key instanceof StoredKey) ? key : new StoredKey(literal);
}

const numerals: readonly ValueKind[] = ["integerId", "bigint", "decimal"];

/** Digits go into JSON as they are, so that none is lost on the way through a float. */
const jsonOf = ({ kind }: ValueType, value: unknown): string =>
  numerals.includes(kind) ? String(value) : JSON.stringify(driverValue(value));

/** The whole list is one parameter, so no list is too long. */
function listOf(binder: Binder, type: ValueType, values: readonly unknown[]): string {
  const members = numerals.includes(type.kind) ? values : values.map((value) => jsonOf(type, value));
  return `SELECT value FROM json_each(${binder.bind(`[${members.join()}]`)})`;
}

/** Drivers guess a result's type from its first row, and convert the other rows to it. */
const casts: { readonly [Kind in ValueKind]?: string } = {
  bigint: "TEXT",
  dateTime: "TEXT",
  date: "TEXT",
  json: "TEXT",
  array: "TEXT",
};

/** `type` and `value` are as `json_each` gives them. */
function contains(binder: Binder, type: string, value: string, part: unknown): string {
  if (part === null || typeof part === "boolean") return `${type} = '${part}'`;
  if (typeof part === "string") return `${type} = 'text' AND ${value} = ${binder.bind(part)}`;
  if (typeof part === "number")
    return `${type} IN ('integer', 'real') AND ${value} = ${binder.bind(JSON.stringify(part))} ->> '$'`;
  const isKind = `${type} = '${isObject(part) ? "object" : "array"}'`;
  const members = Object.entries(part as object).map(([key, member]) => {
    const each = binder.alias();
    const keyed = isObject(part) ? `${each}.key = ${binder.bind(key)} AND ` : "";
    const test = contains(binder, `${each}.type`, `${each}.value`, member);
    return `EXISTS (SELECT 1 FROM json_each(CASE WHEN ${isKind} THEN ${value} END) ${each} WHERE ${keyed}${test})`;
  });
  return [isKind, ...members].join(" AND ");
}

/** A time as Prisma writes it, from any text that SQLite understands or from milliseconds since 1970. */
export function regularTime(sql: string, { kind }: ValueType): string {
  const format = kind === "date" ? "'%Y-%m-%dT00:00:00.000+00:00'" : "'%Y-%m-%dT%H:%M:%f+00:00'";
  const isNumber = `${sql} NOT GLOB '?*[^0-9.]*' AND ${sql} GLOB '*[0-9]'`;
  // Telling that a time has the right form already costs a fraction of converting it.
  const asItIs = kind === "date" ? "" : `WHEN ${sql} GLOB '????-??-??T??:??:??.???+00:00' THEN ${sql} `;
  return `CASE ${asItIs}WHEN ${isNumber} THEN strftime(${format}, ${sql} / 1000.0, 'unixepoch') ELSE strftime(${format}, ${sql}) END`;
}

export const sqliteDialect: Dialect = {
  ...standard,
  functions: sqliteFunctions,
  decimalDigits: 15,
  singleWriter: true,
  prefersSets: true,
  placeholder: () => "?",
  lock: () => "",
  stored: (binder, { kind, shape }, value) =>
    binder.bind(kind === "bytes" ? Buffer.from(value as string, "base64") : JSON.stringify(toJson(shape, value))),
  // SQLite gives the table an index, once.
  lookUp: (table, key) => `(SELECT n FROM ${table} WHERE k = ${key})`,
  tuple: (values) => `json_array(${values})`,

  // SQLite has no type for times, and each tool writes its own form. Only the form as stored can use an index.
  attribute(sql, field) {
    const { value, irregular } = field;
    if (value.comparedAs) return `CAST(${sql} AS NUMERIC)`;
    if (irregular && value.kind === "boolean") return `(${sql} NOT IN (0, '0', 'false', ''))`;
    if (!isTime(value) || (!irregular && isIndexed(field))) return sql;
    // Where no null is expected, a cursor would pass over one.
    return value.nullable ? regularTime(sql, value) : `coalesce(${regularTime(sql, value)}, ${sql})`;
  },

  value(binder, { kind, wide }, value) {
    if (value instanceof StoredKey) return binder.bind(unquoted(value.stored));
    // The planner looks at the value of a bare parameter in a subquery, and then plans again for each new value.
    if (kind === "integerId") return `+${binder.bind(wide ? BigInt(value as string) : Number(value))}`;
    return binder.bind(kind === "decimal" ? Number(value) : driverValue(value));
  },

  // Drivers may bind every number as a float, which would turn an integer division into another.
  fragmentValue: (value) => (Number.isSafeInteger(value) ? BigInt(value as number) : driverValue(value)),

  oneOf: (binder, sql, type, values) => `${sql} IN (${listOf(binder, type, values)})`,

  oneOfRows(binder, columns, types, rows) {
    const json = rows.map((row) => `[${types.map((type, at) => jsonOf(type, row[at]))}]`);
    return `(${columns}) IN (SELECT ${types.map((_, at) => `value ->> ${at}`)} FROM json_each(${binder.bind(`[${json}]`)}))`;
  },

  // LIKE ignores case in ASCII and nowhere else. GLOB never does, and takes a class for each letter's forms.
  like(binder, sql, pattern, anyCase) {
    const glob = spellPattern(pattern, { any: "*", one: "?" }, (character) => {
      const forms = anyCase ? caseVariants(character) : character;
      return forms !== character || "*?[".includes(character) ? `[${forms}]` : character;
    });
    return `${sql} GLOB ${binder.bind(glob)}`;
  },

  overlaps(binder, sql, _type, values) {
    const each = binder.alias();
    const wanted = `SELECT value FROM json_each(${binder.bind(JSON.stringify(values))})`;
    return `EXISTS (SELECT 1 FROM json_each(${sql}) ${each} WHERE ${each}.value IN (${wanted}))`;
  },

  containsJson: (binder, sql, _type, value) => contains(binder, `json_type(${sql})`, sql, value),

  select(sql, { kind, wide }) {
    if (kind === "bytes") return `CASE WHEN ${sql} IS NOT NULL THEN hex(${sql}) END`;
    // Text is greater than any number, and a cast would make 0 of it.
    if (kind === "number" || kind === "decimal")
      return `CASE WHEN ${sql} >= '' THEN CAST(${sql} AS TEXT) ELSE CAST(${sql} AS REAL) END`;
    // A plus changes no value. It hides the declared type, to which a driver would convert whatever is stored.
    const cast = wide ? "TEXT" : casts[kind];
    return cast ? `CAST(${sql} AS ${cast})` : kind === "integerId" ? sql : `+${sql}`;
  },

  // A statement is prepared anew each time that a bare parameter is bound as its limit.
  count: (binder, rows) => `+${binder.bind(rows)}`,

  eachOf: (binder, type, ids) => listOf(binder, type, ids),

  // The planner never moves a LEFT JOIN ahead of its left side.
  joinOne: ({ projection, keys, from, where, key }, parentKey) => ({
    clause: ` LEFT JOIN ${from} ON ${key} = ${parentKey} AND ${where}`,
    columns: projection.sql,
    keys,
  }),

  // `quote` ends text at a U+0000.
  selectKey: (sql, { kind }) =>
    kind === "string"
      ? `CASE typeof(${sql}) WHEN 'text' THEN '''' || replace(${sql}, '''', '''''') || '''' ELSE quote(${sql}) END`
      : `quote(${sql})`,

  readKey,

  literal: (text) => `'${text.replaceAll("'", "''")}'`,

  insertNew: (table, columns, rows) => `INSERT OR IGNORE INTO ${table} (${columns}) ${rows}`,

  pairs: (binder, id, type, targetIds) => `SELECT ${id}, value FROM (${listOf(binder, type, targetIds)})`,
};
