import { type Attribute, keyFields } from "../../../schema/graph.ts";
import type { Place } from "../sources.ts";
import { anyCaseOf } from "./dialect.ts";
import { type Functions, jsonPath, nativeSum, numeralOf } from "./functions.ts";

/** What InnoDB leaves out of a full-text index by default, besides words of under 3 or over 84 characters. */
const STOP_WORDS = new Set(
  "about are com for from how that the this was what when where who will with und www".split(" "),
);

const isIndexed = (word: string): boolean =>
  [...word].length >= 3 && word.length <= 84 && !STOP_WORDS.has(word.toLowerCase());

const [WORD, NO_WORD] = [String.raw`[\p{L}\p{N}\p{M}]`, String.raw`[^\p{L}\p{N}]`];

/** By code point, with final spaces. MariaDB and MySQL each read one of these comments. */
const binary = (sql: string): string =>
  `CONVERT(${sql} USING utf8mb4) COLLATE /*M! utf8mb4_nopad_bin */ /*!80000 utf8mb4_0900_bin */`;

export const mysqlFunctions: Functions = {
  jsonKey(binder, sql, path, type) {
    const json = `JSON_EXTRACT(${sql}, ${binder.bind(jsonPath(path))})`;
    const [text, kind] = [`JSON_UNQUOTE(${json})`, `JSON_TYPE(${json})`];
    if (type.kind === "string") return `CASE WHEN ${kind} = 'STRING' THEN ${binary(text)} END`;
    if (type.kind === "boolean") return `CASE WHEN ${kind} = 'BOOLEAN' THEN CONCAT(${text}) = 'true' END`;
    if (type.kind === "number")
      return `CASE WHEN ${kind} IN ('INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL') THEN ${text} + 0e0 END`;
    const scale = type.kind === "bigint" ? 0 : Math.min(type.scale ?? 30, 30);
    return `CASE WHEN ${kind} = 'STRING' AND ${text} REGEXP '${numeralOf(type)}' THEN CAST(${text} AS DECIMAL(65, ${scale})) END`;
  },

  instant: (time) => `'${time.toISOString().replace("T", " ").replace("Z", "")}'`,

  timePart(sql, part, seconds) {
    const time = seconds ? `${sql} + INTERVAL (${seconds}) SECOND` : sql;
    return part === "date"
      ? `(TO_DAYS(${time}) - 719528)`
      : `EXTRACT(${part === "yearMonth" ? "YEAR_MONTH" : part.toUpperCase()} FROM ${time})`;
  },

  // The index finds the rows that have the words, and a pattern tests what it cannot: their order, and short words.
  matches(sql, { fields, phrase }, place) {
    const indexed = phrase.filter(isIndexed);
    const words = phrase.map((word) => Array.from(word, anyCaseOf).join(""));
    const tests = (field: Attribute, at: Place): string =>
      [
        ...(indexed.length > 0
          ? [
              `MATCH (${sql.stored(field, at)}) AGAINST (${sql.bind(indexed.map((word) => `+${word}`).join(" "))} IN BOOLEAN MODE)`,
            ]
          : []),
        ...(phrase.length > 1 || indexed.length === 0
          ? [
              `${binary(sql.stored(field, at))} REGEXP ${sql.bind(`(?<!${WORD})${words.join(`${NO_WORD}++`)}(?!${WORD})`)}`,
            ]
          : []),
      ].join(" AND ");
    if (indexed.length === 0 || fields.length === 1)
      return `(${fields.map((field) => tests(field, place)).join(" OR ")})`;
    // With OR, it would read the whole table.
    const [{ resource }, inner] = [fields[0] as Attribute, { alias: sql.alias(), depth: place.depth + 1 }];
    const idAt = (at: Place): string[] => keyFields(resource).map((field) => sql.stored(field, at));
    const found = fields.map(
      (field) => `SELECT ${idAt(inner)} FROM ${sql.table(resource)} ${inner.alias} WHERE ${tests(field, inner)}`,
    );
    return `(${idAt(place)}) IN (SELECT * FROM (${found.join(" UNION ")}) ${sql.alias()})`;
  },

  comparable: (binder, sql, phrase) => [`LOWER(${binary(sql)})`, `LOWER(${binary(binder.bind(phrase.join(" ")))})`],
  length: "CHAR_LENGTH",
  divide: "DIV",

  exactSum: nativeSum,
  float: (sql) => `(${sql} + 0e0)`,
  one: "1.000000000000",
};
