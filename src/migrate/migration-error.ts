/** Why a database was not migrated. The message says what to do, and never holds a password. */
export class MigrationError extends Error {
  override readonly name = "MigrationError";
}

/** Lines of a message, as a list. */
export const listed = (lines: readonly string[]): string => lines.map((line) => `  - ${line}\n`).join("");
