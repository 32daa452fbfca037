import { DAY } from "../schema/calendar.ts";
import { BoundedCache } from "./bounded-cache.ts";
import type { TimePart } from "./derived.ts";

// SQLite knows no zones, and MySQL only if they were loaded. So every store goes by the runtime's own table.

/** From each instant on, in milliseconds, a zone is some seconds ahead of UTC. The first holds before its instant too. */
export type Offsets = readonly (readonly [from: number, seconds: number])[];

const [FIRST, LAST] = [Date.UTC(1900, 0), Date.UTC(2100, 0)];

/** No zone has changed its offset and changed it back within this time. */
const STEP = 6 * DAY;

const known = new BoundedCache<Offsets>(1000);

function formatFor(timeZone: string): Intl.DateTimeFormat {
  return new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset", year: "numeric" });
}

/** The usual name of an IANA zone, if there is such a zone. */
export function zoneNamed(name: string): string | undefined {
  try {
    return /^[a-z][\w/+-]*$/i.test(name) ? formatFor(name).resolvedOptions().timeZone : undefined;
  } catch {
    return undefined;
  }
}

function findOffsets(timeZone: string): Offsets {
  const format = formatFor(timeZone);
  function offsetAt(time: number): number {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT(?:(\D)(\d+):(\d+)(?::(\d+))?)?/.exec(format.format(time)) ?? [];
    return (sign === "+" || !sign ? 1 : -1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  }
  let current = offsetAt(FIRST);
  const offsets: [number, number][] = [[FIRST, current]];
  for (let before = FIRST; before < LAST; ) {
    let after = before + STEP;
    if (offsetAt(after) !== current) {
      while (after - before > 1000) {
        const middle = before + Math.floor((after - before) / 2000) * 1000;
        if (offsetAt(middle) === current) before = middle;
        else after = middle;
      }
      current = offsetAt(after);
      offsets.push([after, current]);
    }
    before = after;
  }
  return offsets;
}

export const offsetsOf = (timeZone: string): Offsets =>
  known.get(timeZone) ?? known.set(timeZone, findOffsets(timeZone));

export function partOfTime(time: Date, part: TimePart, timeZone?: string): number {
  const offsets = timeZone ? offsetsOf(timeZone) : [];
  const [, seconds = 0] = offsets.findLast(([from]) => from <= +time) ?? offsets[0] ?? [];
  const local = new Date(+time + seconds * 1000);
  const date = Math.floor(+local / DAY);
  const [year, month] = [local.getUTCFullYear(), local.getUTCMonth() + 1];
  return {
    year,
    month,
    day: local.getUTCDate(),
    yearMonth: year * 100 + month,
    date,
    week: date - ((local.getUTCDay() + 6) % 7),
  }[part];
}
