import { normalDecimal } from "./decimal.ts";
import { pointerStep } from "./shape.ts";

/** An integer in JSON text that a float would give back with other digits. */
export interface LongInteger {
  readonly digits: string;
  /** The object or array that has it, under `key`. */
  readonly holder: Record<string, unknown>;
  readonly key: string;
}

type Reviver = (this: LongInteger["holder"], key: string, value: unknown, context?: { source?: string }) => unknown;

/** False for nearly all JSON, which then needs no second look. */
export const mayHaveLongIntegers = (text: string): boolean => /(?:^|[\s:,[-])\d{16}/.test(text);

/** Parses JSON, and tells which of its integers were rounded. */
export function parseWithLongIntegers(text: string): [json: unknown, rounded: LongInteger[]] {
  const rounded: LongInteger[] = [];
  const note: Reviver = function (key, value, { source: digits = "" } = {}) {
    if (/^-?\d{16,}$/.test(digits) && normalDecimal(value) !== digits) rounded.push({ digits, holder: this, key });
    return value;
  };
  return [JSON.parse(text, note), rounded];
}

/** The JSON pointer to each object and array in a value. */
export function pointersIn(json: unknown, path = "", found = new Map<unknown, string>()): Map<unknown, string> {
  if (typeof json !== "object" || json === null) return found;
  found.set(json, path);
  for (const [key, member] of Object.entries(json)) pointersIn(member, `${path}/${pointerStep(key)}`, found);
  return found;
}

const { rawJSON } = JSON as unknown as { rawJSON(text: string): unknown };

/** Parses stored JSON. Code gets the nearest float for a long integer, and `JSON.stringify` writes all its digits. */
export function parseKeepingDigits(text: string): unknown {
  if (!mayHaveLongIntegers(text)) return JSON.parse(text);
  const [json, rounded] = parseWithLongIntegers(text);
  if (typeof json === "number") return rounded[0]?.digits ?? json;
  for (const [holder, members] of Map.groupBy(rounded, (each) => each.holder)) {
    const toJSON = (): unknown => {
      const copy = Array.isArray(holder) ? ([...holder] as never) : { ...holder };
      for (const { key, digits } of members) if (copy[key] === Number(digits)) copy[key] = rawJSON(digits);
      return copy;
    };
    if (!Object.hasOwn(holder, "toJSON")) Object.defineProperty(holder, "toJSON", { value: toJSON });
  }
  return json;
}

/** Parses JSON that will be written again, and keeps the text of any number beyond the safe integers. */
export function parseForRewriting(text: string, parsed?: unknown): unknown {
  if (!/(?:^|[\s:,[-])(?:\d{16}|[\d.]+e)/i.test(text)) return parsed ?? JSON.parse(text);
  const keep: Reviver = (_, value, { source = "" } = {}) =>
    typeof value === "number" && !(Math.abs(value) <= Number.MAX_SAFE_INTEGER) ? rawJSON(source) : value;
  return JSON.parse(text, keep);
}
