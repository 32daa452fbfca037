import { caseVariants } from "../../query/pattern.ts";
import type { ValueKind, ValueType } from "../../schema/value-type.ts";
import { type Binder, type Dialect, doubleQuote, spellPattern } from "./dialect.ts";

/** Other parameters take the type of what they are compared with, so a time fits a column with or without a zone. */
const parameterTypes: { readonly [Kind in ValueKind]?: string } = {
  integer: "bigint",
  bigint: "bigint",
  number: "float8",
  decimal: "numeric",
};

const text = (value: unknown): string => (value instanceof Date ? value.toISOString() : String(value));

const arrayOf = (binder: Binder, values: readonly unknown[]): string =>
  binder.bind(`{${values.map((value) => `"${text(value).replace(/["\\]/g, "\\$&")}"`).join()}}`);

const cast = (sql: string, { kind }: ValueType, suffix = ""): string =>
  parameterTypes[kind] ? `${sql}::${parameterTypes[kind]}${suffix}` : sql;

export const postgresDialect: Dialect = {
  decimalDigits: 1000,
  singleWriter: false,
  placeholder: (position) => `$${position}`,
  quote: doubleQuote,
  // Unlike FOR UPDATE, this lets other transactions go on referring to the row.
  lock: (alias) => ` FOR NO KEY UPDATE OF ${alias}`,

  value: (binder, type, value) => cast(binder.bind(text(value)), type),

  fragmentValue: (value) => (value === null ? null : text(value)),

  oneOf: (binder, sql, type, values) => `${sql} = ANY(${cast(arrayOf(binder, values), type, "[]")})`,

  // ILIKE depends on the database's locale. A class for each letter's forms gives the same rows everywhere.
  like(binder, sql, pattern, anyCase) {
    if (!anyCase) {
      const like = spellPattern(pattern, { any: "%", one: "_" }, (character) => character.replace(/[%_\\]/, "\\$&"));
      return `${sql} LIKE ${binder.bind(like)}`;
    }
    const expression = spellPattern(pattern, { any: ".*", one: "." }, (character) => {
      const forms = caseVariants(character);
      return forms === character ? character.replace(/[$()*+.?[\\\]^{|}]/, "\\$&") : `[${forms}]`;
    });
    return `${sql} ~ ${binder.bind(`^${expression}$`)}`;
  },

  overlaps: (binder, sql, values) =>
    `${sql} @> ANY(${arrayOf(
      binder,
      values.map((value) => JSON.stringify([value])),
    )}::jsonb[])`,

  containsJson: (binder, sql, value) => `${sql} @> ${binder.bind(JSON.stringify(value))}::jsonb`,

  select(sql, { kind }) {
    // Milliseconds since 1970 are the same in every session's time zone.
    if (kind === "dateTime" || kind === "date") return `floor(extract(epoch FROM ${sql}) * 1000)::float8`;
    return ["decimal", "bigint", "json", "array"].includes(kind) ? `(${sql})::text` : sql;
  },

  insertLinks(binder, into, id, { kind }, targetIds) {
    const element = kind === "integerId" ? "integer" : kind === "uuid" ? "uuid" : "text";
    return `INSERT INTO ${into} SELECT ${id}, unnest(${arrayOf(binder, targetIds)}::${element}[]) ON CONFLICT DO NOTHING`;
  },

  passId(binder, table, column, id) {
    const sequence = `pg_get_serial_sequence(${binder.bind(table)}, ${binder.bind(column)})::regclass`;
    const given = `${binder.bind(id)}::bigint`;
    return `SELECT setval(${sequence}, ${given}) WHERE ${given} > coalesce(pg_sequence_last_value(${sequence}), 0)`;
  },
};
