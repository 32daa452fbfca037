/** A failure that the user can mend. Its message says how, and is printed without a stack. */
export class CommandError extends Error {
  override readonly name = "CommandError";
}

/** Prints why a command failed. */
export function report(error: unknown): void {
  // By name, since the project may load another copy of the library than the command does.
  const isExplained = error instanceof Error && ["CommandError", "MigrationError", "SchemaError"].includes(error.name);
  if (isExplained) process.stderr.write(`error: ${error.message}\n`);
  const detail = isExplained ? error.cause : error;
  if (detail) console.error(detail);
}
