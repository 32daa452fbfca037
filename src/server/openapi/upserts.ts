import type { KeyField, Resource } from "../../schema/graph.ts";
import { uniqueKeysOf } from "../../schema/indexes.ts";
import { operationsOf } from "../builder/describe.ts";
import type { Draft } from "./draft.ts";
import { codeList, listOf } from "./json-schema.ts";
import type { JsonSchema, Reference } from "./types.ts";

/** The unique keys whose values a client can send, each as the names of its fields. */
function keysOf(resource: Resource): string[][] {
  const isSent = (field: KeyField): boolean =>
    field.kind === "id" ? field.clientGenerated : !(field.kind === "attribute" && field.writeOnly);
  // The other fields of a longer key may come from defaults, as a tenant does.
  const keys = uniqueKeysOf(resource)
    .map(({ fields }) => fields)
    .filter((fields) => fields.every(isSent) && fields.some((field) => field.kind === "id" || !field.readOnly));
  return [...new Set(keys.map((fields) => fields.map(({ name }) => name).join()))].map((key) => key.split(","));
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
