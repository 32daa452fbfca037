import type { Awaitable } from "../schema/types.ts";

/** Goes on at once with a value that is there already. On a path that every request takes, each `await` counts. */
export const andThen = <T, Next>(value: Awaitable<T>, next: (value: T) => Awaitable<Next>): Awaitable<Next> =>
  value instanceof Promise ? value.then(next) : next(value as T);
