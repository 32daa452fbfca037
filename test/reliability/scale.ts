import { SLOW } from "../support/shared.ts";

const isLong = Boolean(process.env.TEST_LONG);

/** A figure for `npm test`, or the one for `npm run test:long`. */
export const scaled = (short: number, long: number): number => (isLong ? long : short);

export const TIME_LIMIT = scaled(SLOW, 5 * SLOW);

/** Prints what the long form has counted. */
export function report(name: string, figures: object): void {
  if (isLong) console.log(`${name}: ${JSON.stringify(figures)}`);
}

/** Runs this many clients at once. */
export const together = <T>(count: number, client: (index: number) => Promise<T>): Promise<T[]> =>
  Promise.all(Array.from({ length: count }, (_, index) => client(index)));

export async function until(what: string, holds: () => unknown, pause = 10): Promise<void> {
  for (const deadline = Date.now() + SLOW / 3; !(await holds()); await Bun.sleep(pause))
    if (Date.now() > deadline) throw new Error(`Gave up waiting until ${what}.`);
}
