import { refusal } from "../../query/errors.ts";
import type { Resource } from "../../schema/graph.ts";
import { quote } from "../../schema/names.ts";
import { readScalar } from "../../schema/scalars.ts";
import { isObject } from "../../schema/shape.ts";

/** An id as stores hold it, or `undefined` if no row can have it. */
export const readId = (resource: Resource, id: string): string | undefined =>
  readScalar(resource.id.value, id) as string | undefined;

/** The id in a reference to a record: the id itself, or anything that has one. */
export function idOf(reference: unknown): string | undefined {
  const id = isObject(reference) ? reference.id : reference;
  return typeof id === "string" || Number.isSafeInteger(id) ? String(id) : undefined;
}

export const notFound = (resource: Resource, id: string): Error =>
  refusal("not_found", `There is no ${resource.type} with the id ${quote(id)}.`);
