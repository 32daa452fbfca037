import { joinId, textsIn } from "./composite.ts";
import { normalDecimal } from "./decimal.ts";
import { exactTime } from "./exact-time.ts";
import type { ValueKind, ValueType } from "./value-type.ts";

/** The range of Prisma's `Int`, which is PostgreSQL's `integer`. */
export const INT32 = 2 ** 31;

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;
const DAY = /^\d{4}-\d\d-\d\d$/;
const INSTANT = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(:\d\d)?(?:\.(\d+))?(Z|[+-]\d\d(?::?\d\d)?)$/i;

/** PostgreSQL cannot hold U+0000, and UTF-8 cannot hold half a surrogate pair. */
export const isStorableText = (text: string): boolean => !text.includes("\0") && text.isWellFormed();

function inCalendar(date: Date): Date | undefined {
  const year = date.getUTCFullYear();
  return year >= 1 && year <= 9999 ? date : undefined;
}

function readDay(input: unknown): Date | undefined {
  const text = input instanceof Date ? inCalendar(input)?.toISOString().slice(0, 10) : input;
  if (typeof text !== "string" || !DAY.test(text)) return undefined;
  // `Date` would roll February 30 over into March.
  const date = inCalendar(new Date(text));
  return date?.toISOString().startsWith(text) ? date : undefined;
}

function readInstant(input: unknown): Date | undefined {
  if (input instanceof Date) return inCalendar(new Date(input));
  const match = typeof input === "string" && INSTANT.exec(input);
  if (!match || !readDay(match[1])) return undefined;
  const [, day, minutes, seconds = ":00", fraction = "", zone = ""] = match;
  const offset = zone.length === 1 ? "Z" : `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : "00"}`;
  return inCalendar(new Date(`${day}T${minutes}${seconds}.${fraction.padEnd(3, "0").slice(0, 3)}${offset}`));
}

function readBigInt(input: unknown): bigint | undefined {
  const exact = typeof input === "bigint" || Number.isSafeInteger(input);
  if (!exact && !(typeof input === "string" && /^-?\d{1,19}$/.test(input))) return undefined;
  const value = BigInt(input as string);
  return BigInt.asIntN(64, value) === value ? value : undefined;
}

function readIntegerId(input: unknown, { wide }: ValueType): string | undefined {
  if (typeof input !== "string" || !/^(0|-?[1-9]\d{0,18})$/.test(input)) return undefined;
  return (wide ? readBigInt(input) !== undefined : Number(input) >= -INT32 && Number(input) < INT32)
    ? input
    : undefined;
}

/** Only the one way to write each value is taken, since Node's decoder skips what it does not understand. */
const readBase64 = (input: unknown): unknown =>
  typeof input === "string" && Buffer.from(input, "base64").toString("base64") === input ? input : undefined;

interface Scalar {
  /** Completes "… must be". */
  readonly expected: string;
  /** The value in code, from its JSON form or from a value in code; `undefined` if it is neither. */
  read(input: unknown, type: ValueType): unknown;
}

export type ScalarKind = Exclude<ValueKind, "json" | "array">;

export const scalars: Readonly<Record<ScalarKind, Scalar>> = {
  string: {
    expected: "a string of well-formed Unicode without U+0000",
    read: (input) => (typeof input === "string" && isStorableText(input) ? input : undefined),
  },
  // Adding 0 turns -0 into 0, which is all that the databases agree on.
  integer: { expected: "an integer", read: (input) => (Number.isSafeInteger(input) ? Number(input) + 0 : undefined) },
  number: { expected: "a number", read: (input) => (Number.isFinite(input) ? Number(input) + 0 : undefined) },
  boolean: { expected: "true or false", read: (input) => (typeof input === "boolean" ? input : undefined) },
  enum: { expected: "one of", read: (input, type) => type.values?.find((value) => value === input) },
  dateTime: { expected: 'a date and time with its offset, such as "2024-05-01T12:00:00Z"', read: readInstant },
  date: { expected: 'a date such as "2024-05-01"', read: readDay },
  bigint: { expected: 'a 64-bit integer in a string, such as "9007199254740993"', read: readBigInt },
  decimal: { expected: 'a decimal number such as "9.99"', read: normalDecimal },
  uuid: {
    expected: "a UUID",
    read: (input) => (typeof input === "string" && UUID.test(input) ? input.toLowerCase() : undefined),
  },
  bytes: { expected: "base64 with padding", read: readBase64 },
  compositeId: {
    expected: "an id of this type",
    read: (input, { parts = [] }) => (typeof input === "string" && splitId(parts, input) ? input : undefined),
  },
  integerId: { expected: "an integer id", read: readIntegerId },
};

/** What a value of this scalar type must be, in words. */
export function expectation(type: ValueType): string {
  const { expected } = scalars[type.kind as ScalarKind];
  return type.values ? `${expected} ${type.values.map((value) => JSON.stringify(value)).join(", ")}` : expected;
}

/** Reads a scalar without the schema's own constraints. `undefined` if it is not of the type's kind. */
export const readScalar = (type: ValueType, input: unknown): unknown =>
  scalars[type.kind as ScalarKind].read(input, type);

/** Like `readScalar`, for values that may have come through a URL, where everything is text. */
export function readLoosely(type: ValueType, input: unknown): unknown {
  if (typeof input === "number" && (type.kind === "integerId" || type.kind === "string")) {
    return readScalar(type, String(input));
  }
  if (typeof input !== "string" || type.kind === "string" || type.kind === "enum" || type.kind === "compositeId")
    return readScalar(type, input);
  const text = input.trim();
  switch (type.kind) {
    case "integer":
    case "number":
      return readScalar(type, /^[+-]?[\d.]+(e[+-]?\d+)?$/i.test(text) ? Number(text) : text);
    case "boolean":
      return /^(true|1)$/i.test(text) ? true : /^(false|0)$/i.test(text) ? false : undefined;
    case "dateTime":
      // An unescaped "+" arrives as a space. A day, or a time without an offset, is taken as UTC.
      return (
        readInstant(text.replace(/(?<=:\d\d(\.\d+)?) (?=\d\d(:?\d\d)?$)/, "+")) ??
        readInstant(`${text}Z`) ??
        readDay(text)
      );
    case "date":
      // `JSON.stringify` writes a `Date` with its time.
      return readDay(text.replace(/T\d\d:\d\d:\d\d\.\d{3}Z$/, ""));
    default:
      return readScalar(type, text);
  }
}

/** The values of an id's parts, or `undefined` unless it is exactly what `joinId` would write for them. */
export function splitId(parts: readonly ValueType[], id: string): unknown[] | undefined {
  const texts = textsIn(id, parts.length + 1);
  const values = parts.map((type, at) => {
    const value = readLoosely(type, texts[at]);
    return value && type.kind === "dateTime" ? exactTime(value as Date, texts[at] as string) : value;
  });
  return !values.includes(undefined) && joinId(parts, values) === id ? values : undefined;
}
