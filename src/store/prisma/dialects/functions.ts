import type { Match, Phrase, TimePart } from "../../../query/derived.ts";
import type { ValueType } from "../../../schema/value-type.ts";
import { decoderFor } from "../decode.ts";
import type { Place, Sources } from "../sources.ts";
import type { Binder } from "./dialect.ts";

/** A sum, from expressions that are selected as text. */
export interface Sum {
  readonly parts: readonly string[];
  /** The value in code, from parts that are not null. */
  read(parts: readonly string[]): unknown;
  /** What it is sorted and compared by. */
  readonly sql: string;
}

/** What aggregates, searches and derived values need of a database. */
export interface Functions {
  /** What a JSON value has at a path, or null unless it is of this kind: string, number, boolean, decimal or bigint. */
  jsonKey(binder: Binder, sql: string, path: readonly string[], type: ValueType): string;
  /** An instant to compare a column with, written into the statement. */
  instant(time: Date): string;
  /** A whole number from a time that is moved by some seconds. */
  timePart(sql: string, part: Exclude<TimePart, "week">, seconds: string | undefined): string;
  /** A condition that can use the index of searches. */
  matches(sql: Sources, match: Match, place: Place): string;
  /** A text and a phrase in the forms in which the one is counted in the other. */
  comparable(binder: Binder, sql: string, phrase: Phrase): [text: string, phrase: string];
  readonly length: string;
  /** Divides whole numbers, and drops the rest. */
  readonly divide: string;
  /** The exact sum of decimals or bigints. */
  exactSum(sql: string, type: ValueType): Sum;
  /** A number as a float. */
  float(sql: string): string;
  /** A factor of one that makes the division of an exact sum keep enough digits. */
  readonly one: string;
}

export const jsonPath = (path: readonly string[]): string => `$${path.map((key) => `."${key}"`).join("")}`;

/** A pattern for the numerals that JSON holds decimals and bigints as. */
export const numeralOf = ({ kind }: ValueType): string =>
  `^-?[0-9]{1,65}${kind === "decimal" ? "([.][0-9]{1,250})?" : ""}$`;

/** For a database that adds decimals exactly. */
export function nativeSum(sql: string, type: ValueType): Sum {
  const decode = decoderFor(type);
  return { parts: [`SUM(${sql})`], read: ([sum]) => decode(sum as never), sql: `SUM(${sql})` };
}
