// Free of imports: the client uses this module too.

/** The kinds whose value in code is not their JSON form. */
export type Leaf = "dateTime" | "date" | "bigint";

/** Where in a value the dates and bigints are. `"*"` stands for every element or member. */
export type Shape = Leaf | { readonly [key: string]: Shape };

/** Copies a value, with `convert` applied at each place that the shape names. */
export function convertLeaves(
  shape: Shape | undefined,
  value: unknown,
  convert: (leaf: Leaf, value: unknown) => unknown,
): unknown {
  if (!shape || value === null || value === undefined) return value;
  if (typeof shape === "string") return convert(shape, value);
  if (typeof value !== "object") return value;
  const entries = Object.entries(value).map(([key, member]) => [
    key,
    convertLeaves(Object.hasOwn(shape, key) ? shape[key] : shape["*"], member, convert),
  ]);
  return Array.isArray(value) ? entries.map((entry) => entry[1]) : Object.fromEntries(entries);
}

/** The milliseconds of the greatest `Date`, which stands for PostgreSQL's `infinity`. */
export const END_OF_TIME = 8.64e15;

function leafToJson(leaf: Leaf, value: unknown): unknown {
  if (value instanceof Date) {
    const time = value.getTime();
    if (!(Math.abs(time) < END_OF_TIME)) return time > 0 ? "infinity" : time < 0 ? "-infinity" : value;
    return value.toISOString().slice(0, leaf === "date" ? -14 : undefined);
  }
  return typeof value === "bigint" ? String(value) : value;
}

function leafFromJson(leaf: Leaf, value: unknown): unknown {
  if (leaf !== "bigint")
    return new Date(value === "infinity" ? END_OF_TIME : value === "-infinity" ? -END_OF_TIME : (value as string));
  try {
    return BigInt(value as string);
  } catch {
    // A column may hold what is no integer.
    return value;
  }
}

/** The JSON form of a value. */
export const toJson = (shape: Shape | undefined, value: unknown): unknown => convertLeaves(shape, value, leafToJson);

/** The value in code of a JSON form that a store or a server gave. */
export const fromJson = (shape: Shape | undefined, value: unknown): unknown =>
  convertLeaves(shape, value, leafFromJson);

/** True for what JSON calls an object. */
export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Date);

/** Escapes one step of a JSON pointer. */
export const pointerStep = (name: string): string => name.replaceAll("~", "~0").replaceAll("/", "~1");

const bigintAsText = (_: string, value: unknown): unknown => (typeof value === "bigint" ? String(value) : value);

/** `JSON.stringify`, with bigints as text. */
export function jsonOf(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    // A replacer is slow, and few values need one.
    return JSON.stringify(value, bigintAsText);
  }
}
