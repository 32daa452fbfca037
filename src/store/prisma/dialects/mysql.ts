import type { PatternPart } from "../../../query/filter.ts";
import { countDigits } from "../../../schema/decimal.ts";
import { isObject } from "../../../schema/shape.ts";
import type { ValueType } from "../../../schema/value-type.ts";
import { anyCaseOf, type Binder, type Dialect, isTime, spellPattern } from "./dialect.ts";

function driverValue(value: unknown): unknown {
  if (value instanceof Date) return value.toISOString().replace("T", " ").replace("Z", "");
  return typeof value === "boolean" ? Number(value) : value;
}

const [DECIMAL_DIGITS, MOST_SCALE] = [65, 30];

/** A cast to a type with too few digits before the point gives its largest value, in MariaDB even with the wrong sign. */
function decimal(binder: Binder, given: string): string {
  const [whole] = countDigits(given);
  if (whole > DECIMAL_DIGITS) return given.startsWith("-") ? "-1e99" : "1e99";
  return `CAST(${binder.bind(given)} AS DECIMAL(${DECIMAL_DIGITS}, ${Math.min(MOST_SCALE, DECIMAL_DIGITS - whole)}))`;
}

/** Text that is compared with a number becomes a float, so exact numbers are cast. */
function value(binder: Binder, { kind, wide }: ValueType, given: unknown): string {
  if (kind === "decimal") return decimal(binder, String(given));
  if (kind === "bigint" || wide) return `CAST(${binder.bind(String(given))} AS SIGNED)`;
  return binder.bind(kind === "integerId" ? Number(given) : driverValue(given));
}

/** The usual collations ignore case, accents and trailing spaces. */
const caseSensitive = (sql: string): string => `CONVERT(${sql} USING utf8mb4) COLLATE utf8mb4_bin`;

const exact = (sql: string, { kind }: ValueType): string | undefined =>
  kind === "string" ? `CAST(CONVERT(${sql} USING utf8mb4) AS BINARY)` : undefined;

/** Each run between two wildcards takes its first match and keeps it, so the engine never backtracks over them. */
function expressionFor(pattern: readonly PatternPart[]): string {
  const runs: PatternPart[][] = [[]];
  for (const part of pattern) part === "any" ? runs.push([]) : runs.at(-1)?.push(part);
  const [first, ...rest] = runs.map((run) => spellPattern(run, { any: "", one: "." }, anyCaseOf));
  const last = rest.pop();
  return `(?s)^${first}${rest.map((run) => `(?>.*?${run})`).join("")}${last === undefined ? "" : `.*${last}`}\\z`;
}

/** JSON_CONTAINS finds a value inside an array that stands where the value should, so the kinds are checked too. */
function kindChecks(binder: Binder, sql: string, path: string, part: unknown): string[] {
  const test = `(JSON_TYPE(JSON_EXTRACT(${sql}, ${binder.bind(path)})) = 'ARRAY') = ${Array.isArray(part)}`;
  const members = isObject(part) ? Object.entries(part) : [];
  return [
    test,
    ...members.flatMap(([key, member]) => kindChecks(binder, sql, `${path}.${JSON.stringify(key)}`, member)),
  ];
}

export const mysqlDialect: Dialect = {
  decimalDigits: DECIMAL_DIGITS,
  singleWriter: false,
  // MariaDB allows 64 in a statement.
  hasCommonTables: false,
  isolationLevel: "ReadCommitted",
  placeholder: () => "?",
  quote: (identifier) => `\`${identifier.replaceAll("`", "``")}\``,
  lock: (locks) => (locks.some(({ mode }) => mode === "update") ? " FOR UPDATE" : " LOCK IN SHARE MODE"),
  value,
  fragmentValue: driverValue,
  // The driver would send a float, which a LIMIT does not take.
  count: (_, rows) => BigInt(rows).toString(),

  attribute(sql, { value: { kind }, irregular }) {
    if (!irregular) return sql;
    if (kind === "dateTime") return `(${sql} - INTERVAL (MICROSECOND(${sql}) % 1000) MICROSECOND)`;
    return kind === "number" ? `(CAST(${sql} AS CHAR) + 0e0)` : sql;
  },

  // A native enum would sort in the order of its declaration.
  ordered: (sql, { kind }) => (kind === "enum" ? caseSensitive(sql) : sql),

  exact,

  orderWithNulls: (sql, descending) => (descending ? `${sql} IS NULL DESC, ${sql} DESC` : `${sql} IS NULL, ${sql}`),

  oneOf: (binder, sql, type, values) => `${sql} IN (${values.map((each) => value(binder, type, each))})`,

  oneOfRows(binder, columns, types, rows) {
    const list = rows.map((row) => `(${types.map((type, at) => value(binder, type, row[at]))})`);
    const exactly = types.map((type, at) => exact(columns[at] as string, type) ?? columns[at]);
    // The test on the columns themselves can use their index, and the one on their exact forms decides.
    return [...new Set([columns.join(), exactly.join()])].map((each) => `(${each}) IN (${list})`).join(" AND ");
  },

  like(binder, sql, pattern, anyCase) {
    if (anyCase) return `${caseSensitive(sql)} REGEXP ${binder.bind(expressionFor(pattern))}`;
    // A backslash would depend on the server's SQL mode.
    const like = spellPattern(pattern, { any: "%", one: "_" }, (character) => character.replace(/[%_!]/, "!$&"));
    return `${caseSensitive(sql)} LIKE ${binder.bind(like)} ESCAPE '!'`;
  },

  overlaps: (binder, sql, _type, values) => `JSON_OVERLAPS(${sql}, ${binder.bind(JSON.stringify(values))}) = 1`,

  containsJson: (binder, sql, _type, part) =>
    [`JSON_CONTAINS(${sql}, ${binder.bind(JSON.stringify(part))}) = 1`, ...kindChecks(binder, sql, "$", part)].join(
      " AND ",
    ),

  select(sql, type) {
    if (isTime(type)) return `DATE_FORMAT(${sql}, '%Y-%m-%dT%H:%i:%s.%fZ')`;
    if (type.kind === "bytes") return `HEX(${sql})`;
    const isText = type.wide || ["string", "enum", "uuid", "decimal", "bigint", "json", "array"].includes(type.kind);
    // The driver takes text of a binary collation for bytes, and parses JSON with floats.
    return isText ? `CONCAT(CAST(${sql} AS CHAR CHARACTER SET utf8mb4)) COLLATE utf8mb4_general_ci` : sql;
  },

  insertLinks: (binder, table, [own, other], id, type, targetIds) =>
    `INSERT INTO ${table} (${own}, ${other}) VALUES ${targetIds.map((each) => `(${id}, ${value(binder, type, each)})`)} ON DUPLICATE KEY UPDATE ${own} = ${own}`,
};
