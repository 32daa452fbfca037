import { DAY, dateAfter } from "../schema/calendar.ts";

const BLANK = Buffer.from('"0000-00-00T00:00:00.000Z"');

/** With its quotes. */
export const INSTANT_BYTES: number = BLANK.length;

const [FIRST, LAST] = [Date.parse("0001-01-01T00:00:00.000Z"), Date.parse("9999-12-31T23:59:59.999Z")];

const ZERO = "0".charCodeAt(0);

/** Writes the last two digits of how many times `unit` goes into a number. */
function writePair(value: number, unit: number, buffer: Uint8Array, at: number): void {
  const pair = ((value / unit) | 0) % 100;
  buffer[at] = ZERO + ((pair / 10) | 0);
  buffer[at + 1] = ZERO + (pair % 10);
}

/** Writes the JSON of a time. It returns false for one that is invalid, or outside the years 1 to 9999. */
export function writeInstant(time: number, buffer: Uint8Array, at: number): boolean {
  if (!(time >= FIRST && time <= LAST)) return false;
  const days = Math.floor(time / DAY) | 0;
  const date = dateAfter(days);
  const milliseconds = (time - days * DAY) | 0;
  buffer.set(BLANK, at);
  writePair(date, 1_000_000, buffer, at + 1);
  writePair(date, 10_000, buffer, at + 3);
  writePair(date, 100, buffer, at + 6);
  writePair(date, 1, buffer, at + 9);
  writePair(milliseconds, 3_600_000, buffer, at + 12);
  writePair(milliseconds % 3_600_000, 60_000, buffer, at + 15);
  writePair(milliseconds % 60_000, 1000, buffer, at + 18);
  writePair(milliseconds % 1000, 10, buffer, at + 21);
  buffer[at + 23] = ZERO + (milliseconds % 10);
  return true;
}
