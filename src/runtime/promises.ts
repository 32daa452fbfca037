export { setTimeout as sleep } from "node:timers/promises";

/** `Promise.try`, which Node 22 lacks. */
export const promised = <T>(work: () => T | PromiseLike<T>): Promise<T> => new Promise((resolve) => resolve(work()));
