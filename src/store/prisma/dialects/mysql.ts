import type { PatternPart } from "../../../query/filter.ts";
import { StoredKey } from "../../../query/stored-key.ts";
import { countDigits } from "../../../schema/decimal.ts";
import { exactText } from "../../../schema/exact-time.ts";
import { isObject } from "../../../schema/shape.ts";
import type { ValueType } from "../../../schema/value-type.ts";
import {
  anyCaseOf,
  type Binder,
  comparingMilliseconds,
  type Dialect,
  isTime,
  narrowed,
  spellPattern,
} from "./dialect.ts";
import { mysqlFunctions } from "./mysql-functions.ts";
import { keyFromText } from "./sort-keys.ts";

function driverValue(value: unknown): unknown {
  if (value instanceof Date) return exactText(value).replace("T", " ").replace("Z", "");
  return typeof value === "boolean" ? Number(value) : value;
}

const [DECIMAL_DIGITS, MOST_SCALE, MOST_MARIADB_SCALE] = [65, 30, 38];

/** A statement takes 65,535 values, and may have several lists, each of them twice. */
const MOST_BOUND = 5000;

/** In hexadecimal, text needs no escaping in any SQL mode. */
const literal = (given: unknown): string =>
  Number.isFinite(given) ? String(given) : `_utf8mb4 X'${Buffer.from(String(given)).toString("hex")}'`;

/** The values of a list that is too long to bind are written into the statement. */
const binderFor = (binder: Binder, values: number): Binder =>
  values > MOST_BOUND ? { bind: literal, alias: () => binder.alias() } : binder;

/** A cast to a type with too few digits before the point gives its largest value, in MariaDB even with the wrong sign. */
function decimal(binder: Binder, given: string): string {
  const [whole, fraction] = countDigits(given);
  if (whole > DECIMAL_DIGITS) return given.startsWith("-") ? "-1e99" : "1e99";
  const scale = (most: number): number => Math.min(most, DECIMAL_DIGITS - whole);
  // MariaDB keeps more digits than MySQL allows. Each reads one of these comments.
  const digits =
    fraction > MOST_SCALE ? `/*M! ${scale(MOST_MARIADB_SCALE)} */ /*!80000 ${scale(MOST_SCALE)} */` : scale(MOST_SCALE);
  return `CAST(${binder.bind(given)} AS DECIMAL(${DECIMAL_DIGITS}, ${digits}))`;
}

/** Text that is compared with a number becomes a float, so exact numbers are cast. */
function value(binder: Binder, type: ValueType, given: unknown): string {
  if (given instanceof StoredKey)
    return value(binder, type, isTime(type) ? given.stored.replace("T", " ").replace("Z", "") : given.stored);
  const { kind, wide } = type;
  if (kind === "decimal") return decimal(binder, String(given));
  // This holds the unsigned ones too.
  if (kind === "bigint" || wide) return `CAST(${binder.bind(String(given))} AS DECIMAL(20))`;
  return binder.bind(kind === "integerId" ? Number(given) : type.narrow ? narrowed(given) : driverValue(given));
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

const compareTime = comparingMilliseconds(value);

/** The driver takes text of a binary collation for bytes, and parses JSON with floats. */
const asText = (sql: string): string => `CONCAT(CAST(${sql} AS CHAR CHARACTER SET utf8mb4)) COLLATE utf8mb4_general_ci`;

function select(sql: string, type: ValueType): string {
  const { kind } = type;
  if (isTime(type)) return `DATE_FORMAT(${sql}, '%Y-%m-%dT%H:%i:%s.%fZ')`;
  if (kind === "bytes") return `HEX(${sql})`;
  // Adding 0 makes a number of a BIT, and drops the zeros of ZEROFILL.
  if (kind === "bigint" || type.wide) return asText(`${sql} + 0`);
  if (kind === "boolean" || kind === "integer") return `${sql} + 0`;
  return kind === "number" || kind === "integerId" ? sql : asText(sql);
}

export const mysqlDialect: Dialect = {
  functions: mysqlFunctions,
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

  attribute(sql, { value: { kind, comparedAs }, irregular }) {
    if (comparedAs) return `(${sql} + 0e0)`;
    if (!irregular) return sql;
    if (kind === "boolean") return `(${sql} <> 0)`;
    if (kind === "dateTime") return `(${sql} - INTERVAL (MICROSECOND(${sql}) % 1000) MICROSECOND)`;
    return kind === "number" ? `(CAST(${sql} AS CHAR) + 0e0)` : sql;
  },

  // A native enum or set would sort in the order of its declaration.
  ordered: (sql, { kind, numbered }) => (kind === "enum" || numbered ? caseSensitive(sql) : sql),

  exact,

  orderWithNulls: (sql, descending) => (descending ? `${sql} IS NULL DESC, ${sql} DESC` : `${sql} IS NULL, ${sql}`),

  compareTime,

  oneOf(statement, sql, type, values) {
    const binder = binderFor(statement, values.length);
    if (type.kind === "dateTime")
      return `(${values.map((each) => compareTime(binder, sql, type, "eq", each)).join(" OR ")})`;
    return `${sql} IN (${values.map((each) => value(binder, type, each))})`;
  },

  oneOfRows(statement, columns, types, rows) {
    const binder = binderFor(statement, rows.length * types.length);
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

  select,

  // A FLOAT prints fewer digits than it is compared by.
  selectKey: (sql, type) => (type.kind === "number" ? asText(`${sql} + 0e0`) : select(sql, type)),

  readKey: (type, selected) => keyFromText(type, String(selected)),

  literal,

  // It compares text with a number as numbers.
  asText: (sql) => sql,

  insertNew: (table, columns, rows) =>
    `INSERT INTO ${table} (${columns}) ${rows} ON DUPLICATE KEY UPDATE ${columns[0]} = ${columns[0]}`,

  pairs: (binder, id, type, targetIds) =>
    `VALUES ${targetIds.map((each) => `(${id}, ${value(binderFor(binder, targetIds.length), type, each)})`)}`,
};
