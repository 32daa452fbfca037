import { caseVariants } from "../../query/pattern.ts";
import { isObject } from "../../schema/shape.ts";
import type { ValueKind, ValueType } from "../../schema/value-type.ts";
import { type Binder, type Dialect, doubleQuote, spellPattern } from "./dialect.ts";
import { dateText } from "./sqlite/conversion.ts";

function driverValue(value: unknown): unknown {
  if (value instanceof Date) return dateText(value);
  return typeof value === "boolean" ? Number(value) : value;
}

const numerals: readonly ValueKind[] = ["integerId", "bigint", "decimal"];

function listOf(binder: Binder, type: ValueType, values: readonly unknown[]): string {
  const json = numerals.includes(type.kind) ? `[${values.join()}]` : JSON.stringify(values.map(driverValue));
  return `SELECT value FROM json_each(${binder.bind(json)})`;
}

/** Drivers guess a result's type from its first row, and would cut 0.99 to 0 below a row that holds 1. */
const casts: { readonly [Kind in ValueKind]?: string } = {
  number: "REAL",
  decimal: "REAL",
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

export const sqliteDialect: Dialect = {
  decimalDigits: 15,
  singleWriter: true,
  placeholder: () => "?",
  quote: doubleQuote,
  lock: () => "",

  value: (binder, { kind }, value) =>
    binder.bind(kind === "integerId" || kind === "decimal" ? Number(value) : driverValue(value)),

  // Drivers bind every number as a float, which would turn an integer division into another.
  fragmentValue: (value) => (Number.isSafeInteger(value) ? BigInt(value as number) : driverValue(value)),

  oneOf: (binder, sql, type, values) => `${sql} IN (${listOf(binder, type, values)})`,

  // LIKE ignores case in ASCII and nowhere else. GLOB never does, and takes a class for each letter's forms.
  like(binder, sql, pattern, anyCase) {
    const glob = spellPattern(pattern, { any: "*", one: "?" }, (character) => {
      const forms = anyCase ? caseVariants(character) : character;
      return forms !== character || "*?[".includes(character) ? `[${forms}]` : character;
    });
    return `${sql} GLOB ${binder.bind(glob)}`;
  },

  overlaps(binder, sql, values) {
    const each = binder.alias();
    const wanted = `SELECT value FROM json_each(${binder.bind(JSON.stringify(values))})`;
    return `EXISTS (SELECT 1 FROM json_each(${sql}) ${each} WHERE ${each}.value IN (${wanted}))`;
  },

  containsJson: (binder, sql, value) => contains(binder, `json_type(${sql})`, sql, value),

  select: (sql, { kind }) => (casts[kind] ? `CAST(${sql} AS ${casts[kind]})` : sql),

  insertLinks: (binder, into, id, type, targetIds) =>
    `INSERT OR IGNORE INTO ${into} SELECT ${id}, value FROM (${listOf(binder, type, targetIds)})`,
};
