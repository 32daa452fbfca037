import type { RawRow } from "./projection.ts";

/** Runs one statement outside any transaction. */
type Run = (text: string, values: unknown[]) => Promise<RawRow[]>;

export type Driver = Readonly<Record<"read" | "write", Run>>;

/** What the adapters of this package offer while Prisma has them connected. */
export const drivers = new WeakMap<object, Driver>();

interface Internals {
  _engineConfig?: { adapter?: object; logQueries?: boolean };
  _extensions?: { isEmpty?(): boolean };
}

/**
 * The adapter of a client whose statements can skip Prisma, which converts each value twice on its way. That is not
 * done where it would be noticed: if the client logs its queries or has extensions, or its internals are not as expected.
 */
export function plainAdapterOf(client: object): object | undefined {
  const { _engineConfig: config, _extensions: extensions } = client as Internals;
  return !config?.logQueries && extensions?.isEmpty?.() === true ? config?.adapter : undefined;
}
