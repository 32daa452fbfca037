import { refusal } from "../../query/errors.ts";
import { daysSince1970 } from "../../schema/calendar.ts";
import { normalDecimal, withScale } from "../../schema/decimal.ts";
import { parseKeepingDigits } from "../../schema/long-integers.ts";
import { END_OF_TIME, fromJson } from "../../schema/shape.ts";
import type { ValueType } from "../../schema/value-type.ts";

export type Decoder = (selected: never) => unknown;

/** What a column of times holds that is none, such as MySQL's zero date. It is an invalid `Date` whose JSON is its text. */
class NoTime extends Date {
  constructor(private readonly text: string) {
    super(Number.NaN);
  }

  override toJSON(): string {
    return this.text;
  }
}

const misfit = (what: string): never => {
  throw refusal("internal_error", `The database holds ${what}.`);
};

function fromMilliseconds(milliseconds: number): Date {
  if (Math.abs(milliseconds) < END_OF_TIME) return new Date(milliseconds);
  if (Number.isFinite(milliseconds))
    return misfit("a time more than 100,000,000 days from 1970, which no Date can hold");
  return new Date(Math.sign(milliseconds) * END_OF_TIME);
}

/** PostgreSQL's text for the times that ISO 8601 writes with a sign. */
function farTime(text: string): Date {
  if (/^-?infinity$/i.test(text)) return fromMilliseconds(text.startsWith("-") ? -Infinity : Infinity);
  const [, digits, rest, era] = /^(\d{4,6})(-\d\d-\d\d.*?)( BC)?$/.exec(text) ?? [];
  const year = era ? 1 - Number(digits) : Number(digits);
  if (!era && !(year > 9999)) return new NoTime(text);
  const time = parseTime(`${year < 0 ? "-" : "+"}${String(Math.abs(year)).padStart(6, "0")}${rest}`);
  return Number.isNaN(time.getTime()) ? new NoTime(text) : time;
}

/** A time without a zone is in UTC. */
function parseTime(selected: string): Date {
  const text = selected.replace(" ", "T");
  return new Date(/T[\d:.]+$/.test(text) ? `${text}Z` : text.replace(/T.*[+-]\d\d$/, "$&:00"));
}

function twoDigits(text: string, at: number): number {
  return text.charCodeAt(at) * 10 + text.charCodeAt(at + 1) - 528;
}

/** Prisma's own form. It is read several times faster than `Date` would, and as there, a day too many runs over. */
const USUAL = /^[12]\d{3}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d\.\d{3}\+00:00$/;

function usualTime(text: string): Date {
  const day = daysSince1970(twoDigits(text, 0) * 100 + twoDigits(text, 2), twoDigits(text, 5), twoDigits(text, 8));
  const seconds = (twoDigits(text, 11) * 60 + twoDigits(text, 14)) * 60 + twoDigits(text, 17);
  return new Date((day * 86_400 + seconds) * 1000 + twoDigits(text, 20) * 10 + text.charCodeAt(22) - 48);
}

function toDate(selected: string | number): Date {
  if (typeof selected === "string" && USUAL.test(selected)) return usualTime(selected);
  if (typeof selected === "number" || /^-?\d+$/.test(selected)) return fromMilliseconds(Number(selected));
  // `Date` would make something of nearly any text that has a number.
  if (selected[4] !== "-" || selected.at(-1) === "C") return farTime(selected);
  const time = parseTime(selected);
  return Number.isNaN(time.getTime()) ? new NoTime(selected) : time;
}

const NUMERAL = /^\s*([+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|NaN|-?Infinity)\s*$/i;

/** SQLite lets a column of numbers hold any text, which stays as it is. */
function toNumber(selected: unknown): unknown {
  if (typeof selected === "number") return selected;
  const text = selected instanceof Uint8Array ? Buffer.from(selected).toString() : String(selected);
  return typeof selected === "boolean" ? Number(selected) : NUMERAL.test(text) ? Number(text) : text;
}

/** The driver may have rounded it already. */
function assertSafe(value: unknown, remedy: string): void {
  if (Number.isInteger(value) && !Number.isSafeInteger(value))
    misfit(`an integer beyond 53 bits in a column that is declared with 32. Declare it with ${remedy}`);
}

function toInteger(selected: unknown): unknown {
  if (Number.isSafeInteger(selected)) return selected;
  const value = toNumber(selected);
  assertSafe(value, "t.BigInt()");
  return value;
}

/** The digits of small numbers. Most keys lead to small tables, and making a string is most of the cost of reading one. */
const numerals: (string | undefined)[] = new Array(2 ** 14).fill(undefined);

function toIntegerId(selected: number | string): string {
  if (typeof selected === "number" && (selected & (numerals.length - 1)) === selected) {
    numerals[selected] ??= String(selected);
    return numerals[selected];
  }
  if (!Number.isSafeInteger(selected)) assertSafe(selected, '.id("bigint")');
  return String(selected);
}

function toBigInt(selected: string): unknown {
  try {
    return selected === "" ? selected : BigInt(selected);
  } catch {
    return selected;
  }
}

const toText = (selected: unknown): string =>
  typeof selected === "string" ? selected : String(selected instanceof Uint8Array ? Buffer.from(selected) : selected);

/** A decimal with a point, no needless zero before it, and no sign if it is zero. */
const PLAIN = /^(?:-?[1-9]\d*|0|-0(?=\.0*[1-9]))\.\d+$/;

/** SQLite has decimals as floats, of which 15 digits are exact. */
function decimalDecoder(scale: number | undefined): Decoder {
  return (selected: string | number) => {
    if (typeof selected === "number" && scale !== undefined && Math.abs(selected) < 1e21)
      return selected.toFixed(scale);
    // A column with the attribute's scale has it in the right form already.
    if (typeof selected === "string" && scale && selected.at(-scale - 1) === "." && PLAIN.test(selected))
      return selected;
    const plain = normalDecimal(typeof selected === "number" ? selected.toPrecision(15) : selected);
    // NaN, an infinity, more digits than an attribute can have, or text in SQLite.
    return plain === undefined ? String(selected) : withScale(plain, scale ?? 0);
  };
}

/** Turns what `Dialect.select` selected, unless it is null, into a value in code. */
export function decoderFor({ kind, scale, shape, list, items }: ValueType): Decoder {
  switch (kind) {
    case "integer":
      return toInteger;
    case "integerId":
      return toIntegerId;
    case "number":
      return toNumber;
    case "boolean":
      return (selected: unknown) => selected === "true" || (selected !== "false" && Number(selected) !== 0);
    case "bigint":
      return toBigInt;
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
      if (!element) return (selected: string) => fromJson(shape, parseKeepingDigits(selected));
      return (selected: string) => JSON.parse(selected).map((text: never) => (text === null ? null : element(text)));
    }
    default:
      return toText;
  }
}
