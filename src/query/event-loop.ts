/** Work that never waits for anything gives timers and other requests a turn this often. */
const TURN_MILLISECONDS = 10;

let lastTurn = 0;

export const isTurnDue = (): boolean => performance.now() - lastTurn > TURN_MILLISECONDS;

export async function giveTurn(): Promise<void> {
  await new Promise(setImmediate);
  lastTurn = performance.now();
}
