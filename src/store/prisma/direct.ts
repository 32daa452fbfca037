import type { RawRow } from "./projection.ts";

/** Runs one `SELECT` outside any transaction. */
export type DirectRead = (text: string, values: unknown[]) => Promise<RawRow[]>;

/** What the adapters of this package offer while Prisma has them connected. */
export const directReads = new WeakMap<object, DirectRead>();

interface Internals {
  _engineConfig?: { adapter?: object; logQueries?: boolean };
  _extensions?: { isEmpty?(): boolean };
}

/**
 * The adapter of a client whose reads can skip Prisma, which converts each value twice on its way. That is not done
 * where it would be noticed: if the client logs its queries or has extensions, or its internals are not as expected.
 */
export function plainAdapterOf(client: object): object | undefined {
  const { _engineConfig: config, _extensions: extensions } = client as Internals;
  return !config?.logQueries && extensions?.isEmpty?.() === true ? config?.adapter : undefined;
}
