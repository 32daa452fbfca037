/**
 * The time in a cursor or an id. A `Date` in a filter stands for its whole millisecond, and this for one microsecond,
 * since PostgreSQL and MySQL tell rows apart by those.
 */
export class ExactTime extends Date {
  constructor(
    milliseconds: number,
    readonly microseconds: number,
  ) {
    super(milliseconds);
  }
}

/** A time that was read from this text, with the digits that a `Date` drops. */
export const exactTime = (time: Date, text: string): ExactTime =>
  new ExactTime(+time, Number(/\.\d{3}(\d{1,3})/.exec(text)?.[1]?.padEnd(3, "0") ?? 0));

export const hasMicroseconds = (value: unknown): value is ExactTime =>
  value instanceof ExactTime && value.microseconds > 0;

/** ISO 8601, with microseconds only if there are any. */
export const exactText = (time: Date): string =>
  hasMicroseconds(time)
    ? `${time.toISOString().slice(0, -1)}${String(time.microseconds).padStart(3, "0")}Z`
    : time.toISOString();

/** The last microsecond that a time stands for. */
export const endOf = (time: Date): ExactTime => (time instanceof ExactTime ? time : new ExactTime(+time, 999));
