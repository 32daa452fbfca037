import { Unavailable } from "../store.ts";

export const LONGEST_TIMER = 2 ** 31 - 1;

export const timeLimitPassed = (milliseconds: number): Unavailable =>
  new Unavailable({ cause: new Error(`The time limit of ${milliseconds} ms was passed.`) });

interface Wait {
  readonly deadline: number;
  giveUp(): void;
}

// Nearly every wait ends in time, and a timer costs more than a quick statement does. So all waits share one.
const waits = new Set<Wait>();
let alarm: { timer: Timer; at: number } | undefined;

function setAlarm(at: number): void {
  if (alarm && alarm.at <= at) return;
  clearTimeout(alarm?.timer);
  alarm = { at, timer: setTimeout(ring, Math.min(at - performance.now(), LONGEST_TIMER)).unref() };
}

function ring(): void {
  alarm = undefined;
  for (const wait of waits) {
    if (wait.deadline > performance.now()) setAlarm(wait.deadline);
    else if (waits.delete(wait)) wait.giveUp();
  }
}

/** Stops waiting after some time, and tells `onLate`. Only the database itself can stop the work. */
export function within<T>(milliseconds: number, work: PromiseLike<T>, onLate?: (error: Error) => void): Promise<T> {
  return new Promise((resolve, reject) => {
    const wait = {
      deadline: performance.now() + milliseconds,
      giveUp(): void {
        const error = timeLimitPassed(milliseconds);
        reject(error);
        onLate?.(error);
      },
    };
    waits.add(wait);
    setAlarm(wait.deadline);
    work.then(
      (result) => waits.delete(wait) && resolve(result),
      (error) => waits.delete(wait) && reject(error),
    );
  });
}
