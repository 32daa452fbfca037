import type { AnyElysia } from "elysia";
import type { Options } from "./options.ts";

/** What one round of load found. */
export interface Round {
  readonly perSecond: number;
  /** Milliseconds for each request, over HTTP. */
  readonly latencies?: number[];
  /** The most bytes that the server's process has held so far. */
  readonly peakMemory?: number;
}

/** Applies load for some milliseconds. */
export type Load = (milliseconds: number) => Promise<Round>;

export type Reader = (response: Response) => Promise<void>;

export const quantile = (values: number[], fraction: number): number =>
  values.toSorted((a, b) => a - b)[Math.floor(values.length * fraction)] ?? Number.NaN;

export const median = (values: number[]): number =>
  (quantile(values, 0.5) + quantile(values, 0.5 - 0.25 / values.length)) / 2;

export const medianRate = (rounds: Round[] = []): number => median(rounds.map((round) => round.perSecond));

/** Reads a response to its end. A failure is never counted as an answer. */
export async function drain(response: Response): Promise<void> {
  if (!response.ok) throw new Error(`A request failed with ${response.status}: ${await response.text()}`);
  await response.arrayBuffer();
}

/** Reads a response chunk by chunk, as a socket does, without the cost of a buffer for all of it. */
export async function pour(response: Response): Promise<void> {
  await (response.ok ? response.body?.pipeTo(new WritableStream()) : drain(response));
}

/** One request at a time, in process. Building the request is not timed. */
export function inProcess(app: AnyElysia, requestFor: (n: number) => Request, read: Reader = drain): Load {
  let n = 0;
  return async (milliseconds) => {
    const first = n;
    let spent = 0;
    while (spent < milliseconds) {
      const request = requestFor(n++);
      const start = performance.now();
      await read(await app.handle(request));
      spent += performance.now() - start;
    }
    // On SQLite the loop above never yields to timers, signals or the collector's idle work.
    await Bun.sleep(1);
    return { perSecond: ((n - first) * 1000) / spent };
  };
}

/** Warms each load up, then lets them take turns. Each round starts with another, so that drift favours none. */
export async function interleave<Key>(
  loads: Map<Key, Load>,
  { rounds, milliseconds }: Options,
): Promise<Map<Key, Round[]>> {
  const turns = [...loads];
  const results = new Map(turns.map(([key]) => [key, [] as Round[]]));
  for (const [, load] of turns) await load(milliseconds * 2);
  for (let round = 0; round < rounds; round++) {
    for (const [key, load] of turns) results.get(key)?.push(await load(milliseconds));
    turns.push(...turns.splice(0, 1));
  }
  return results;
}
