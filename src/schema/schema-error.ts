import { quote, suggest } from "./names.ts";

/** A mistake in a schema or in an API's set-up. It is thrown at start-up, never for a request. */
export class SchemaError extends Error {
  override readonly name = "SchemaError";
}

/** Throws a `SchemaError` unless the condition holds. */
export function demand(condition: unknown, message: string): asserts condition {
  if (!condition) throw new SchemaError(message);
}

/** Throws a `SchemaError` unless `name` is among the choices. `what` names the kind of thing: "an option of post". */
export function demandKnown(name: unknown, choices: readonly string[], what: string): void {
  if (!choices.includes(name as string))
    throw new SchemaError(`${quote(name)} is not ${what}.${suggest(name, choices)}`);
}

/** Refuses options that would otherwise be ignored. */
export function demandOptions(options: object, names: readonly string[], owner: string): void {
  for (const name of Object.keys(options)) demandKnown(name, names, `an option of ${owner}`);
}
