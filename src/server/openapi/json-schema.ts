import type { JsonSchema } from "./types.ts";

export const text = (description?: string): JsonSchema => ({ type: "string", description });

export const constant = (value: string): JsonSchema => ({ type: "string", const: value });

export const listOf = (items: JsonSchema): JsonSchema => ({ type: "array", items });

/** An object with any members. Without the keyword, generators take it for one that has none. */
export const anyObject: JsonSchema = { type: "object", additionalProperties: true };

/** Members that are `undefined` are left out. */
export function objectOf(
  members: Record<string, JsonSchema | undefined>,
  required: readonly (string | false)[] = [],
  keywords: object = {},
): JsonSchema {
  const names = required.filter(Boolean);
  return { type: "object", required: names.length > 0 ? names : undefined, properties: members, ...keywords };
}

export const closed = { additionalProperties: false };

export function orNull(schema: JsonSchema): JsonSchema {
  if (!("type" in schema) || typeof schema.type !== "string" || "const" in schema)
    return { anyOf: [schema, { type: "null" }] };
  return {
    ...schema,
    type: [schema.type, "null"],
    enum: Array.isArray(schema.enum) ? [...schema.enum, null] : undefined,
  };
}

/** Joins the sentences that there are into a description. */
export const sentences = (...parts: (string | false | undefined)[]): string | undefined =>
  parts.filter(Boolean).join(" ") || undefined;

/** Names as Markdown code, so that `_` is not read as emphasis. */
export const codeList = (names: Iterable<string>): string => Array.from(names, (name) => `\`${name}\``).join(", ");

export const byName = <Item extends { readonly name: string }, T>(
  items: readonly Item[],
  make: (item: Item) => T,
): Record<string, T> => Object.fromEntries(items.map((item) => [item.name, make(item)]));
