import { Unavailable } from "../store.ts";

export const timeLimitPassed = (milliseconds: number): Unavailable =>
  new Unavailable({ cause: new Error(`The time limit of ${milliseconds} ms was passed.`) });

/** Stops waiting after some time, and tells `onLate`. Only the database itself can stop the work. */
export function within<T>(milliseconds: number, work: PromiseLike<T>, onLate?: (error: Error) => void): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      const error = timeLimitPassed(milliseconds);
      reject(error);
      onLate?.(error);
    }, milliseconds);
    work.then(resolve, reject).then(() => clearTimeout(timer));
  });
}
