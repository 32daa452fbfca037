// Free of imports: the client uses this module too.

/** A measure or a group as a typed call has it: `"customer.country"`, `{ sum: "total" }` or `{ count: true }`. */
export type Term = string | Readonly<Record<string, unknown>>;

const textOf = (value: unknown): string =>
  value instanceof Date ? value.toJSON() : typeof value === "object" ? JSON.stringify(value) : String(value);

/** The same as a parameter has it: `customer.country`, `sum(total)`, `count()` or `month(createdAt,Europe/Paris)`. */
export function spellTerm(term: Term): string {
  if (typeof term === "string") return term;
  const { timeZone, ...calls } = { ...term };
  return Object.entries(calls)
    .map(([name, path]) => `${name}(${path === true ? "" : textOf(path)}${timeZone ? `,${textOf(timeZone)}` : ""})`)
    .join();
}

/** The conditions of a typed `having`. One that is dropped would widen the result, so `undefined` is an error. */
export const conditionsIn = (having: object = {}): [name: string, op: string, value: string][] =>
  Object.entries(having).flatMap(([name, test]) =>
    Object.entries(test?.constructor === Object ? test : { eq: test }).map(([op, value]): [string, string, string] => {
      if (value === undefined) throw new TypeError(`having.${name} is undefined. Leave it out, or pass null.`);
      return [name, op, textOf(value)];
    }),
  );

/** Whether a selection's choice for a relationship asks for its records, and not only for numbers about them. */
export const loadsRecords = (choice: { count?: unknown; aggregate?: unknown; select?: unknown }): boolean =>
  choice.count !== "only" && !(choice.aggregate && !choice.select);
