import type { Awaitable } from "./types.ts";

/** How many calls of one of a user's functions a request has under way at a time. */
const AT_ONCE = 32;

/** Maps items in order, with a bounded number of promises pending. After a failure it starts no more. */
export async function inParallel<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Awaitable<Result>,
): Promise<Result[]> {
  const results: Result[] = new Array(items.length);
  let next = 0;
  async function lane(): Promise<void> {
    try {
      while (next < items.length) {
        const at = next++;
        const result = work(items[at] as Item);
        results[at] = result instanceof Promise ? await result : result;
      }
    } catch (error) {
      next = items.length;
      throw error;
    }
  }
  const lanes: Promise<void>[] = [];
  while (lanes.length < AT_ONCE && next < items.length) lanes.push(lane());
  await Promise.all(lanes);
  return results;
}
