import { normalDecimal, withScale } from "../../schema/decimal.ts";
import { fromJson } from "../../schema/shape.ts";
import type { ValueType } from "../../schema/value-type.ts";

export type Decoder = (selected: never) => unknown;

/** A time without a zone, as SQLite's CURRENT_TIMESTAMP writes it, is in UTC. */
const toDate = (selected: string | number): Date =>
  new Date(
    typeof selected === "string" && /:\d\d(\.\d+)?$/.test(selected) && !/[+-]\d\d:\d\d$/.test(selected)
      ? `${selected.replace(" ", "T")}Z`
      : selected,
  );

/** Turns what `Dialect.select` selected, unless it is null, into a value in code. */
export function decoderFor({ kind, scale = 0, shape }: ValueType): Decoder {
  switch (kind) {
    case "integer":
    case "number":
      return Number;
    case "boolean":
      return (selected: unknown) => Number(selected) !== 0;
    case "bigint":
      return BigInt;
    case "decimal":
      return (selected: string | number) =>
        typeof selected === "number" ? selected.toFixed(scale) : withScale(normalDecimal(selected) ?? selected, scale);
    case "dateTime":
    case "date":
      return toDate;
    case "json":
    case "array":
      return (selected: string) => fromJson(shape, JSON.parse(selected));
    default:
      return String;
  }
}
