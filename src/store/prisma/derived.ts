import type { Derivation, Phrase, Ranked } from "../../query/derived.ts";
import type { Filter } from "../../query/filter.ts";
import { type Offsets, offsetsOf } from "../../query/time-zones.ts";
import type { ValueType } from "../../schema/value-type.ts";
import type { Functions } from "./dialects/functions.ts";
import type { Place, Sources } from "./sources.ts";

/** A statement that is being written. */
type Writing = Sources & { condition(filter: Filter, place: Place): string };

/** A zone's offset at a time, found by halves. */
function offsetAt(functions: Functions, sql: string, offsets: Offsets): string {
  const middle = offsets.length >> 1;
  const [from, seconds] = offsets[middle] as Offsets[number];
  if (offsets.length === 1) return `(${seconds})`;
  const [earlier, later] = [offsets.slice(0, middle), offsets.slice(middle)].map((half) =>
    offsetAt(functions, sql, half),
  );
  return `CASE WHEN ${sql} < ${functions.instant(new Date(from))} THEN ${earlier} ELSE ${later} END`;
}

function timeOf(
  statement: Writing,
  { field, part, timeZone }: Extract<Derivation, { kind: "time" }>,
  place: Place,
): string {
  const { functions } = statement.dialect;
  const sql = statement.column(field, place);
  const seconds = timeZone && offsetAt(functions, sql, offsetsOf(timeZone));
  const own = functions.timePart(sql, part === "week" ? "date" : part, seconds);
  // 1970 began on a Thursday. The number is moved above zero, where division rounds down.
  return part === "week" ? `((${own} + 700000003) ${functions.divide} 7 * 7 - 700000003)` : own;
}

/** Close to `scoreOf`, in a form that fits 32 bits, and with the phrase counted inside longer words too. */
function score(statement: Writing, { field, weight, where }: Ranked, phrase: Phrase, place: Place): string {
  const { functions } = statement.dialect;
  const { length, divide } = functions;
  const [text, wanted] = functions.comparable(statement, statement.stored(field, place), phrase);
  const count = `((${length}(${text}) - ${length}(replace(${text}, ${wanted}, ''))) ${divide} ${length}(${wanted}))`;
  const size = `${length}(${statement.stored(field, place)})`;
  const isCounted = `${statement.condition(where, place)} AND ${functions.matches(statement, { fields: [field], phrase }, place)}`;
  return `CASE WHEN ${isCounted} THEN ${weight} * (2000 - (100 + ${size}) * 100 ${divide} ((100 * ${count} + 100 + ${size}) ${divide} 10)) ELSE 0 END`;
}

export function derivedSql(statement: Writing, derived: Derivation, type: ValueType, place: Place): string {
  if (derived.kind === "time") return timeOf(statement, derived, place);
  if (derived.kind === "key")
    return statement.dialect.functions.jsonKey(statement, statement.column(derived.field, place), derived.path, type);
  return `(${derived.fields.flatMap((field) => derived.phrases.map((phrase) => score(statement, field, phrase, place))).join(" + ")})`;
}
