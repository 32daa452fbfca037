import type { Resource } from "../../schema/graph.ts";
import { operationsOf } from "../builder/describe.ts";
import type { Draft } from "./draft.ts";
import { codeList, listOf } from "./json-schema.ts";
import type { JsonSchema, Reference } from "./types.ts";

/** The unique keys whose values a client can send, each as the names of its fields. */
function keysOf({ id, columns }: Resource): string[][] {
  const unique = columns.filter(
    (field) => field.unique && !field.readOnly && !(field.kind === "attribute" && field.writeOnly),
  );
  return [
    ...(id.parts ? [id.parts.map(({ name }) => name)] : id.clientGenerated ? [["id"]] : []),
    ...unique.map(({ name }) => [name]),
  ];
}

/** The list of names that makes a create an upsert, if clients can upsert the resource. */
export function upsertKey(draft: Draft, resource: Resource): (JsonSchema & { description: string }) | undefined {
  const keys = keysOf(resource);
  if (keys.length === 0 || !operationsOf(draft.setup, resource).includes("upsert")) return undefined;
  return {
    ...listOf({ type: "string", enum: [...new Set(keys.flat())] }),
    description: `Updates the record that has the same values in this unique key, if there is one: ${codeList(keys.map(String))}. An update needs the rights and the scopes of one.`,
  };
}

export function upsertParameter(draft: Draft, resource: Resource): Reference | undefined {
  const key = upsertKey(draft, resource);
  if (!key) return undefined;
  const { description, ...schema } = key;
  return draft.define("parameters", draft.title(resource, "upsertOn"), () => ({
    name: "upsertOn",
    in: "query",
    description,
    schema,
    style: "form",
    explode: false,
  }));
}
