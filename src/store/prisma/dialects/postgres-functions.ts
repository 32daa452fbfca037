import { type Functions, nativeSum, numeralOf } from "./functions.ts";

/**
 * A text without accents, and with a space for each run of signs, since PostgreSQL would keep an address or a path as
 * one word. It is cut where its vector could pass the limit of a megabyte. The index has this very expression.
 */
const plain = (sql: string): string =>
  String.raw`regexp_replace(regexp_replace(normalize(left(${sql}, 100000), NFD), E'[\\u0300-\\u036f]', '', 'g'), E'[\\u0001-/:-@[-\x60{-\\u00a9\\u00ab-\\u00b1\\u00b4\\u00b6-\\u00b8\\u00bb\\u00bf\\u00d7\\u00f7\\u2000-\\u206f\\u20a0-\\u20cf\\u2190-\\u2bff\\u3000-\\u3004\\u3008-\\u3020\\ufe0f\\U0001f000-\\U0001faff]+', ' ', 'g')`;

export const vectorOf = (sql: string): string => `to_tsvector('simple', ${plain(sql)})`;

/**
 * True, and keeps a statement in one process. The planner takes any word that it has not sampled to be in up to one row
 * of 200, and on a large table would start workers for each search, which takes ten times as long as a rare word does.
 */
const ALONE = "pg_backend_pid() IS NOT NULL";

export const postgresFunctions: Functions = {
  jsonKey(binder, sql, path, type) {
    const json = `(${[sql, ...path.map((key) => `${binder.bind(key)}::text`)].join(" -> ")})`;
    const [text, { kind }] = [`(${json} #>> '{}')`, type];
    if (kind === "decimal" || kind === "bigint")
      return `CASE WHEN jsonb_typeof(${json}) = 'string' AND ${text} ~ '${numeralOf(type)}' THEN ${text}::numeric END`;
    return `CASE WHEN jsonb_typeof(${json}) = '${kind}' THEN ${text}${{ number: "::float8", boolean: "::boolean" }[kind as string] ?? ""} END`;
  },

  instant: (time) => `'${time.toISOString()}'`,

  // Seconds since 1970 are the same for a column with or without a zone, and in every session.
  timePart(sql, part, seconds) {
    const epoch = `(date_part('epoch', ${sql})${seconds ? ` + ${seconds}` : ""})`;
    const own = (name: string): string => `date_part('${name}', to_timestamp(${epoch}) AT TIME ZONE 'UTC')`;
    const value =
      part === "date"
        ? `floor(${epoch} / 86400)`
        : part === "yearMonth"
          ? `(${own("year")} * 100 + ${own("month")})`
          : own(part);
    return `CASE WHEN isfinite(${sql}) THEN ${value}::int END`;
  },

  matches(sql, { fields, phrase }, place) {
    const query = `phraseto_tsquery('simple', ${plain(`${sql.bind(phrase.join(" "))}::text`)})`;
    return `(${fields.map((field) => `${vectorOf(sql.stored(field, place))} @@ ${query}`).join(" OR ")}) AND ${ALONE}`;
  },

  comparable: (binder, sql, phrase) => [`lower(${sql})`, `lower(${binder.bind(phrase.join(" "))}::text)`],
  length: "length",
  divide: "/",

  exactSum: nativeSum,
  float: (sql) => `(${sql})::float8`,
  one: `1.${"0".repeat(30)}`,
};
