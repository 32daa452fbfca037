// What the server and the page agree on. Both load it, so it imports nothing.

export interface ExplorerExample {
  title: string;
  /** What to look for, and what to try next. */
  lesson?: string;
  /** The explorer's address from the `?` on, as the browser shows it. */
  address: string;
}

/** What the page is told. Paths start where the explorer's plugin is mounted, which is `up` from the page. */
export interface Settings {
  up: string;
  prefix: string;
  /** Where the page's own files and routes are. */
  own: string;
  docs: string;
  sql: boolean;
  live: boolean;
  identities: string[];
  examples: readonly ExplorerExample[];
}

/** A request that has this header gets a `Trace`, as JSON, in the response header of the same name. */
export const TRACE_HEADER = "x-explorer-trace";

export interface Trace {
  /** The time in the API, from authentication to the finished document. */
  milliseconds: number;
  /** How many statements ran. `statements` stops short of that where they would not fit in a header. */
  count: number;
  statements: { text: string; milliseconds: number }[];
}
