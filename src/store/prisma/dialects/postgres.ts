import { caseVariants } from "../../../query/pattern.ts";
import { StoredKey } from "../../../query/stored-key.ts";
import { MAX_PRECISION } from "../../../schema/decimal.ts";
import { endOf, exactText, hasMicroseconds } from "../../../schema/exact-time.ts";
import { toJson } from "../../../schema/shape.ts";
import type { ValueKind, ValueType } from "../../../schema/value-type.ts";
import type { WriteKind } from "../../batching.ts";
import {
  anyCaseOf,
  type Binder,
  comparingMilliseconds,
  type Dialect,
  isTime,
  narrowed,
  spellPattern,
  standard,
} from "./dialect.ts";
import { postgresFunctions } from "./postgres-functions.ts";
import { keyFromText } from "./sort-keys.ts";

/** Other parameters take the type of what they are compared with, so a time fits a column with or without a zone. */
const parameterTypes: { readonly [Kind in ValueKind]?: string } = {
  integer: "bigint",
  bigint: "bigint",
  number: "float8",
  decimal: "numeric",
};

/** For a list that has no column beside it to take its type from. */
const elementTypes: { readonly [Kind in ValueKind]?: string } = {
  ...parameterTypes,
  integerId: "bigint",
  uuid: "uuid",
  boolean: "boolean",
  date: "date",
};

function text(value: unknown): string {
  if (value instanceof Date) return exactText(value);
  return value instanceof StoredKey ? value.stored : String(value);
}

/** The whole list is one parameter, so no list is too long. */
const arrayOf = (binder: Binder, values: readonly unknown[]): string =>
  binder.bind(`{${values.map((value) => `"${text(value).replace(/["\\]/g, "\\$&")}"`).join()}}`);

const typedArrayOf = (binder: Binder, { kind }: ValueType, values: readonly unknown[]): string =>
  `${arrayOf(binder, values)}::${elementTypes[kind] ?? "text"}[]`;

const cast = (sql: string, { kind }: ValueType, suffix = ""): string =>
  parameterTypes[kind] ? `${sql}::${parameterTypes[kind]}${suffix}` : sql;

const value: Dialect["value"] = (binder, type, given) =>
  cast(binder.bind(text(type.narrow ? narrowed(given) : given)), type);

const microsecondsOf = (time: Date): bigint =>
  BigInt(+time) * 1000n + BigInt(hasMicroseconds(time) ? time.microseconds : 0);

/** Milliseconds since 1970 are the same in every session's time zone. */
const milliseconds = (sql: string): string => `floor(extract(epoch FROM ${sql}) * 1000)::float8`;

/** PostgreSQL keeps 32 regular expressions compiled. With more in one statement, it compiles each for every row. */
const MOST_EXPRESSIONS = 16;

/** The bits of `pg_trigger.tgtype`. */
export const TRIGGER_BITS: Readonly<Record<WriteKind, number>> = { create: 4, delete: 8, update: 16 };

/** Foreign keys are triggers too. */
export const IS_OWN_TRIGGER = "NOT tgisinternal AND tgenabled <> 'D'";

export const postgresDialect: Dialect = {
  ...standard,
  functions: postgresFunctions,
  decimalDigits: MAX_PRECISION,
  singleWriter: false,
  placeholder: (position) => `$${position}`,
  // Unlike FOR UPDATE, this lets other transactions go on referring to the row.
  lock: (locks) =>
    locks.map(({ mode, alias }) => ` FOR ${mode === "share" ? "SHARE" : "NO KEY UPDATE"} OF ${alias}`).join(""),

  stored(binder, type, value) {
    if (type.kind === "bytes") return `decode(${binder.bind(value)}, 'base64')`;
    return type.list ? arrayOf(binder, value as unknown[]) : binder.bind(JSON.stringify(toJson(type.shape, value)));
  },

  // A common table has no index, and a join with it may be planned as a loop. An object is searched by halves.
  lookUp: (table, key) => `((SELECT jsonb_object_agg(k::text, n) FROM ${table}) ->> ${key}::text)::bigint`,
  tuple: (values) => `(ROW(${values})::text)`,

  attribute(sql, { value: { kind, list }, irregular }) {
    // A column of the type `json` has no operators.
    if (kind === "json" || (kind === "array" && !list)) return `${sql}::jsonb`;
    if (!irregular) return sql;
    if (kind === "dateTime") return `date_trunc('milliseconds', ${sql})`;
    if (kind === "decimal") return `${sql}::numeric`;
    // A cast to text is not always what the type prints: it adds "/32" to an address.
    if (kind === "string") return `CASE WHEN ${sql} IS NOT NULL THEN concat(${sql}) END`;
    return `${sql}::text${kind === "number" ? "::float8" : ""}`;
  },

  // A native enum would sort in the order of its declaration.
  ordered: (sql, { kind }) => (kind === "enum" ? `(${sql})::text` : sql),

  value,

  compareTime: comparingMilliseconds(value),

  fragmentValue: (value) => (value === null ? null : text(value)),

  oneOf(binder, sql, type, values) {
    if (type.kind !== "dateTime")
      return `${sql} = ANY(${cast(arrayOf(binder, type.narrow ? values.map(narrowed) : values), type, "[]")})`;
    // Each time stands for its millisecond. The range around them all can use an index.
    const times = (values as Date[]).toSorted((left, right) => +left - +right);
    const range = `${value(binder, type, times[0])} AND ${value(binder, type, endOf(times.at(-1) as Date))}`;
    return `${sql} BETWEEN ${range} AND ${milliseconds(sql)} = ANY(${arrayOf(binder, times.map(Number))}::float8[])`;
  },

  oneOfRows(binder, columns, types, rows) {
    const parts = types.map((type, at) => {
      const [sql, values] = [columns[at] as string, rows.map((row) => row[at])];
      if (type.kind !== "dateTime") return { sql, list: typedArrayOf(binder, type, values) };
      // No one type of list fits columns with and without a zone. The test on the column itself can use its index.
      const list = `${arrayOf(binder, (values as Date[]).map(microsecondsOf))}::numeric[]`;
      return {
        sql: `round(extract(epoch FROM ${sql}) * 1000000)::numeric`,
        list,
        first: `${sql} = ANY(${arrayOf(binder, values)}) AND `,
      };
    });
    const test = `(${parts.map(({ sql }) => sql)}) IN (SELECT * FROM unnest(${parts.map(({ list }) => list)}))`;
    return parts.map(({ first = "" }) => first).join("") + test;
  },

  like(binder, sql, pattern, anyCase, earlier) {
    if (anyCase && earlier < MOST_EXPRESSIONS)
      return `${sql} ~ ${binder.bind(`^${spellPattern(pattern, { any: ".*", one: "." }, anyCaseOf)}$`)}`;
    // Each form of a letter that the pattern has stands for the first of them, on both sides.
    const folded = new Map<string, string>();
    const like = spellPattern(pattern, { any: "%", one: "_" }, (character) => {
      const [first = character, ...others] = anyCase ? caseVariants(character) : character;
      for (const other of others) folded.set(other, first);
      return first.replace(/[%_\\]/, "\\$&");
    });
    const [from, to] = [[...folded.keys()].join(""), [...folded.values()].join("")];
    return `${from ? `translate(${sql}, ${binder.bind(from)}, ${binder.bind(to)})` : sql} LIKE ${binder.bind(like)}`;
  },

  overlaps: (binder, sql, { list }, values) =>
    list
      ? `${sql} && ${arrayOf(binder, values)}`
      : `${sql} @> ANY(${arrayOf(
          binder,
          values.map((value) => JSON.stringify([value])),
        )}::jsonb[])`,

  containsJson(binder, sql, { list }, value) {
    if (!list) return `${sql} @> ${binder.bind(JSON.stringify(value))}::jsonb`;
    return `${sql} @> ${arrayOf(binder, value as unknown[])}`;
  },

  select(sql, type) {
    if (isTime(type)) return milliseconds(sql);
    if (type.kind === "bytes") return `encode(${sql}, 'hex')`;
    // Each element as text, so that no digit is lost. Prisma leaves a list that was not given null.
    if (type.list) return `to_jsonb(coalesce((${sql})::text[], '{}'))::text`;
    // An app may have told `pg` to parse 64-bit integers as floats.
    return type.wide || ["decimal", "bigint", "json", "array"].includes(type.kind) ? `(${sql})::text` : sql;
  },

  // The list takes the type of the other one, which is never run.
  eachOf: (binder, _type, ids, like) =>
    `SELECT unnest(coalesce(${arrayOf(binder, ids)}, ARRAY(${like} LIMIT 0))) AS value`,

  // With the limit, this can only be planned as a loop, and never scans all of the targets.
  joinOne({ projection, keys, from, where, key, name }, parentKey) {
    const list = [projection.sql, ...keys.map((each, at) => `${each} AS k${at}`)].join(", ");
    return {
      clause: ` LEFT JOIN LATERAL (SELECT ${list} FROM ${from} WHERE ${key} = ${parentKey} AND ${where} LIMIT 1) ${name} ON TRUE`,
      columns: projection.names.map((column) => `${name}.${column}`).join(", "),
      keys: keys.map((_, at) => `${name}.k${at}`),
    };
  },

  selectKey(sql, type) {
    // JSON has ISO 8601 whatever the session's DateStyle is.
    if (isTime(type)) return `to_json(${sql}) #>> '{}'`;
    // A `real` prints fewer digits than it is compared by.
    if (type.kind === "number") return `(${sql})::float8::text`;
    return type.kind === "string" ? sql : `(${sql})::text`;
  },

  readKey: (type, selected) => keyFromText(type, String(selected)),

  literal: (text) => `E'${text.replace(/['\\]/g, "$&$&")}'`,

  asText: (sql) => `(${sql})::text`,

  insertNew: (table, columns, rows) => `INSERT INTO ${table} (${columns}) ${rows} ON CONFLICT DO NOTHING`,

  pairs: (binder, id, type, targetIds) => `SELECT ${id}, unnest(${typedArrayOf(binder, type, targetIds)})`,

  hasNoTrigger: (binder, table, kind) =>
    `NOT EXISTS (SELECT 1 FROM pg_trigger WHERE tgrelid = ${binder.bind(table)}::regclass AND ${IS_OWN_TRIGGER} AND tgtype & ${TRIGGER_BITS[kind]} > 0)`,

  // A sequence that the column does not own is known only by the column's default.
  lastId: (binder, table, column) => `SELECT currval(coalesce(pg_get_serial_sequence(attrelid::regclass::text, attname),
    substring(pg_get_expr(adbin, adrelid) FROM '^nextval\\(''(.*)''::regclass\\)$'))::regclass)::text AS id
    FROM pg_attribute LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
    WHERE attrelid = ${binder.bind(table)}::regclass AND attname = ${binder.bind(column)}`,

  passId(binder, table, column, id) {
    const sequence = `pg_get_serial_sequence(${binder.bind(table)}, ${binder.bind(column)})::regclass`;
    const given = `${binder.bind(id)}::bigint`;
    return `SELECT setval(${sequence}, ${given}) WHERE ${given} > coalesce(pg_sequence_last_value(${sequence}), 0)`;
  },
};
