import type { Attribute } from "../schema/graph.ts";
import { t } from "../schema/t.ts";
import { type ValueType, valueType } from "../schema/value-type.ts";
import type { Filter, Operand } from "./filter.ts";
import { Sql } from "./sql.ts";

// Stores that were written against the first release switch over the kinds of filter and operand, so there can be no
// more of those. What has come since is of the kind "sql", with a description beside a fragment that only names its
// columns. It reaches only the stores that have the feature.

/**
 * A whole number from a time: its `year`, its `month` from 1 to 12, or its `day` of the month; or the period that it
 * is in: `yearMonth` as in 202403, `date` in days since 1970, or `week` as the `date` of its Monday.
 */
export type TimePart = "year" | "month" | "day" | "yearMonth" | "date" | "week";

/** Words that follow each other, whatever their case and accents and the signs between them. */
export type Phrase = readonly string[];

/** That one of some attributes has a phrase. */
export interface Match {
  readonly fields: readonly Attribute[];
  readonly phrase: Phrase;
}

/** An attribute that counts towards a rank, in the rows that pass `where`. */
export interface Ranked {
  readonly field: Attribute;
  readonly weight: number;
  readonly where: Filter;
}

/** A value that is worked out from a row's own. */
export type Derivation =
  /** What a JSON attribute has at a path, or null if that is missing or of another type than the operand's. */
  | { readonly kind: "key"; readonly field: Attribute; readonly path: readonly string[] }
  /** In UTC, or in the IANA zone `timeZone`. */
  | { readonly kind: "time"; readonly field: Attribute; readonly part: TimePart; readonly timeZone?: string }
  /** A whole number that is greater for a row that fits a search better. It depends on that row alone. */
  | { readonly kind: "rank"; readonly fields: readonly Ranked[]; readonly phrases: readonly Phrase[] };

export const integerType: ValueType = valueType(t.Integer());

/** The text in the fragment tells the cursors of one order from another's. */
export function derivedValue(derived: Derivation, value: ValueType = integerType): Operand {
  const parts =
    derived.kind === "rank"
      ? [...derived.fields.map(({ field }) => ({ field })), JSON.stringify(derived.phrases)]
      : [{ field: derived.field }, JSON.stringify({ ...derived, field: derived.field.name })];
  return { kind: "sql", sql: new Sql(parts), value, derived };
}

export const matching = (match: Match): Filter => ({
  kind: "sql",
  sql: new Sql(match.fields.map((field) => ({ field }))),
  match,
});
