import type { Provider } from "../store/prisma/dialects/dialect.ts";
import { MigrationError } from "./migration-error.ts";

// A URL may hold a password, so no message has more of it than its scheme, its host and its database.

export function providerOfUrl(url: string, command: string): Provider {
  const scheme = url.match(/^([a-z][a-z\d+]+):/i)?.[1]?.toLowerCase() ?? "file";
  if (scheme === "file") return "sqlite";
  if (/^postgres(ql)?$/.test(scheme)) return "postgresql";
  if (/^(mysql|mariadb)$/.test(scheme)) return "mysql";
  throw new MigrationError(`${command} is for SQLite, PostgreSQL and MySQL, and the URL starts with "${scheme}:".`);
}

export function parseServerUrl(url: string): URL {
  const parsed = URL.parse(url);
  // With such a character in it, the start of a password would pass for the host and the port.
  if (parsed && !`${parsed.pathname}${parsed.hash}`.includes("@") && !/^[^=]*@/.test(parsed.search)) return parsed;
  throw new MigrationError("The database URL cannot be read. In a password, percent-encode / ? # and @, as in %2F.");
}

/** The server and the database of a URL, without the user, the password or any parameter. */
export function placeOf(url: string): string {
  const { protocol, host, pathname } = parseServerUrl(url);
  return `${protocol}//${host}${pathname}`;
}

export function hasSecret(url: string): boolean {
  const { password, searchParams } = parseServerUrl(url);
  return password !== "" || [...searchParams.keys()].some((name) => /pass|secret|token|key/i.test(name));
}

/** What a driver said, as one line that names the database. */
export function databaseFailure(doing: string, url: string, error: unknown): Error {
  if (error instanceof Error && /^(Migration|Command|Schema)Error$/.test(error.name)) return error;
  let inner = error as {
    cause?: unknown;
    errors?: unknown[];
    originalMessage?: string;
    text?: string;
    message?: string;
    code?: string;
  };
  while (inner.cause || inner.errors?.[0]) inner = (inner.cause ?? inner.errors?.[0]) as typeof inner;
  const said = inner.originalMessage ?? inner.text ?? inner.message ?? (error as Error).message ?? inner.code;
  const line = (String(said).match(/Message: `(.*)`/s)?.[1] ?? String(said)).trim().replace(/\s*\n\s*/g, " ");
  return new MigrationError(
    `Could not ${doing} ${placeOf(url)}: ${line.replace(/\w+:\/\/\S*@/g, "…@").replace(/\.?$/, ".")}`,
  );
}
