import { normalDecimal, withScale } from "../../schema/decimal.ts";
import { fromJson } from "../../schema/shape.ts";
import type { ValueType } from "../../schema/value-type.ts";

export type Decoder = (selected: never) => unknown;

/** A time without a zone is in UTC. */
function toDate(selected: string | number): Date {
  if (typeof selected === "number" || /^-?\d+$/.test(selected)) return new Date(Number(selected));
  const text = selected.replace(" ", "T");
  return new Date(/T[\d:.]+$/.test(text) ? `${text}Z` : text.replace(/T.*[+-]\d\d$/, "$&:00"));
}

/** A decimal with a point, no needless zero before it, and no sign if it is zero. */
const PLAIN = /^(?:-?[1-9]\d*|0|-0(?=\.0*[1-9]))\.\d+$/;

/** SQLite has decimals as floats, of which 15 digits are exact. */
function decimalDecoder(scale: number | undefined): Decoder {
  return (selected: string | number) => {
    if (typeof selected === "number" && scale !== undefined) return selected.toFixed(scale);
    // A column with the attribute's scale has it in the right form already.
    if (typeof selected === "string" && scale && selected.at(-scale - 1) === "." && PLAIN.test(selected))
      return selected;
    return withScale(
      normalDecimal(typeof selected === "number" ? selected.toPrecision(15) : selected) ?? "NaN",
      scale ?? 0,
    );
  };
}

/** Turns what `Dialect.select` selected, unless it is null, into a value in code. */
export function decoderFor({ kind, scale, shape, list, items }: ValueType): Decoder {
  switch (kind) {
    case "integer":
    case "number":
      return Number;
    case "boolean":
      return (selected: unknown) => selected === "true" || (selected !== "false" && Number(selected) !== 0);
    case "bigint":
      return BigInt;
    case "decimal":
      return decimalDecoder(scale);
    case "dateTime":
    case "date":
      return toDate;
    case "bytes":
      return (selected: string) => Buffer.from(selected, "hex").toString("base64");
    case "json":
    case "array": {
      const element = list && items && decoderFor(items);
      if (!element) return (selected: string) => fromJson(shape, JSON.parse(selected));
      return (selected: string) => JSON.parse(selected).map((text: never) => (text === null ? null : element(text)));
    }
    default:
      return String;
  }
}
