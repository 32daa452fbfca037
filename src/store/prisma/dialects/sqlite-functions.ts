import { fromUnits } from "../../../query/aggregates.ts";
import { keyFields, type Resource } from "../../../schema/graph.ts";
import { decoderFor } from "../decode.ts";
import { dateText } from "../sqlite/conversion.ts";
import { type Functions, jsonPath } from "./functions.ts";

/** The FTS5 table of a resource. Unless its ids are integers, a second table has a row number for each. */
export function searchTablesOf({ table, id }: Resource): { texts: string; keys?: string } {
  return { texts: `_search_${table}`, keys: id.value.kind === "integerId" ? undefined : `_search_${table}_keys` };
}

const TYPES: Readonly<Record<string, string>> = { number: "'integer', 'real'", boolean: "'true', 'false'" };

const FORMATS = { year: "%Y", month: "%m", day: "%d", yearMonth: "%Y%m" };

const HALF = 2n ** 32n;

export const sqliteFunctions: Functions = {
  jsonKey(binder, sql, path, { kind }) {
    const at = binder.bind(jsonPath(path));
    const [value, isKind] = [`(${sql} ->> ${at})`, `json_type(${sql}, ${at}) IN (${TYPES[kind] ?? "'text'"})`];
    if (kind !== "decimal" && kind !== "bigint") return `CASE WHEN ${isKind} THEN ${value} END`;
    const isNumeral = `${value} GLOB '*[0-9]' AND ltrim(${value}, '-') NOT GLOB '*[^0-9${kind === "decimal" ? "." : ""}]*'`;
    return `CASE WHEN ${isKind} AND ${isNumeral} THEN CAST(${value} AS NUMERIC) END`;
  },

  instant: (time) => `'${dateText(time)}'`,

  timePart(sql, part, seconds) {
    // Digits are cut from the text in a fraction of the time that it takes to parse it.
    if (part === "yearMonth" && !seconds) return `CAST(replace(substr(${sql}, 1, 7), '-', '') AS INTEGER)`;
    const time = seconds ? `${sql}, ${seconds} || ' seconds'` : sql;
    return `CAST(${part === "date" ? `julianday(date(${time})) - 2440587.5` : `strftime('${FORMATS[part]}', ${time})`} AS INTEGER)`;
  },

  matches(sql, { fields, phrase }, place) {
    const { resource } = fields[0] as (typeof fields)[number];
    const [{ texts, keys }, { quote }] = [searchTablesOf(resource), sql.dialect];
    const columns = fields.map((field) => `c${resource.searchable?.indexOf(field)}`);
    const found = `SELECT rowid FROM ${quote(texts)} WHERE ${quote(texts)} MATCH ${sql.bind(`{${columns.join(" ")}} : "${phrase.join(" ")}"`)}`;
    const id = keyFields(resource).map((field) => sql.stored(field, place));
    return `(${id}) IN (${keys ? `SELECT ${id.map((_, at) => `k${at}`)} FROM ${quote(keys)} WHERE n IN (${found})` : found})`;
  },

  comparable: (binder, sql, phrase) => [`lower(${sql})`, `lower(${binder.bind(phrase.join(" "))})`],
  length: "length",
  divide: "/",

  // Floats would round and 64 bits overflow, so the halves of each whole number of units are added apart.
  exactSum(sql, type) {
    const scale = type.kind === "bigint" ? 0 : type.scale;
    if (scale === undefined)
      return { parts: [`SUM(${sql})`], read: ([sum]) => decoderFor(type)(Number(sum) as never), sql: `SUM(${sql})` };
    const units = scale === 0 ? sql : `CAST(round(${sql} * 1e${scale}) AS INTEGER)`;
    const parts = [`SUM(${units} >> 32)`, `SUM(${units} & ${HALF - 1n})`];
    function read([high = "", low = ""]: readonly string[]): unknown {
      const sum = BigInt(high) * HALF + BigInt(low);
      return type.kind === "bigint" ? sum : fromUnits(sum, scale ?? 0);
    }
    return { parts, read, sql: `((${parts[0]} * ${HALF} + ${parts[1]})${scale > 0 ? ` / 1e${scale}` : ""})` };
  },

  float: (sql) => `CAST(${sql} AS REAL)`,
  one: "1.0",
};
