import { ATOMIC, MEDIA_TYPE } from "../../protocol/media-types.ts";
import { selecting } from "../../protocol/parameters.ts";
import { OPERATIONS } from "../../query/pointers.ts";
import type { Linking, Resource } from "../../schema/graph.ts";
import type { Draft } from "./draft.ts";
import type { Endpoint } from "./endpoint.ts";
import { constant, listOf, objectOf, text } from "./json-schema.ts";
import { queryParameters } from "./parameters.ts";
import { isWritable, LID, linkageInput, localIdentifier, resourceInput, sampleInput } from "./requests.ts";
import { relationshipsOf, writtenObject } from "./resources.ts";
import { answer, documentOf, included, NOTHING } from "./responses.ts";
import { sampleIdentifier } from "./samples.ts";
import type { JsonSchema } from "./types.ts";
import { upsertKey } from "./upserts.ts";
import { idSchema } from "./values.ts";

const ATOMIC_MEDIA_TYPE = `${MEDIA_TYPE}; ext="${ATOMIC}"`;

const anyOp = { type: "string", enum: ["add", "update", "remove"] };

function onRelationship(draft: Draft, link: Linking): JsonSchema {
  const { resource, name, many } = link;
  const members = {
    type: constant(resource.type),
    id: idSchema(draft, resource),
    lid: LID,
    relationship: constant(name),
  };
  const ref = objectOf(members, ["type", "relationship"]);
  return objectOf({ op: many ? anyOp : constant("update"), ref, data: linkageInput(draft, link, true) }, [
    "op",
    "ref",
    "data",
  ]);
}

function operationsOn(draft: Draft, resource: Resource): JsonSchema[] {
  const { operations } = draft.setup.behaviour(resource);
  const data = (creates: boolean): JsonSchema => resourceInput(draft, { resource, creates, atomic: true });
  const forms: JsonSchema[] = [];
  const upsertOn = upsertKey(draft, resource);
  const meta = upsertOn && objectOf({ upsertOn });
  if (operations.has("create")) forms.push(objectOf({ op: constant("add"), data: data(true), meta }, ["op", "data"]));
  if (operations.has("update")) {
    forms.push(
      objectOf({ op: constant("update"), ref: localIdentifier(draft, resource), data: data(false) }, ["op", "data"]),
    );
    for (const link of relationshipsOf(resource))
      if (isWritable(draft, link, false)) forms.push(onRelationship(draft, link));
  }
  if (operations.has("delete"))
    forms.push(objectOf({ op: constant("remove"), ref: localIdentifier(draft, resource) }, ["op", "ref"]));
  return forms.length > 0 ? [draft.schema(draft.title(resource, "Operation"), () => ({ anyOf: forms }))] : [];
}

const BY_HREF = objectOf(
  {
    op: anyOp,
    href: text("The path of the plain request that this stands for."),
    data: { description: "The `data` of that request." },
  },
  ["op", "href"],
);

/** A create that needs no other record, and that no rule limits, is the likeliest to work as it stands. */
function sampleOperation(draft: Draft, resources: readonly Resource[]): object | undefined {
  const { setup } = draft;
  const creatable = resources.filter((resource) => setup.behaviour(resource).operations.has("create"));
  const isOpen = (resource: Resource): boolean =>
    setup
      .behaviour(resource)
      .rules.get("create")
      ?.every((rule) => rule === true) ?? setup.defaultAccess === "allow";
  const standsAlone = ({ columns, families = [] }: Resource): boolean =>
    families.every(({ required }) => !required) &&
    columns.every((field) => field.kind === "attribute" || field.value.nullable);
  const resource =
    creatable.find((each) => isOpen(each) && standsAlone(each)) ?? creatable.find(standsAlone) ?? creatable[0];
  if (resource) return { op: "add", data: sampleInput(draft, { resource, creates: true }) };
  const updatable = resources.find((each) => setup.behaviour(each).operations.has("update"));
  return updatable && { op: "update", data: sampleIdentifier(updatable) };
}

export function atomicEndpoint(draft: Draft, path: string): Endpoint {
  const resources = [...draft.setup.resources.values()];
  const request = draft.schema("JsonApi.AtomicRequest", () => {
    const operation = { anyOf: [...resources.flatMap((resource) => operationsOn(draft, resource)), BY_HREF] };
    const list = { ...listOf(operation), minItems: 1, maxItems: draft.setup.limits.atomicOperations };
    return objectOf({ [OPERATIONS]: list }, [OPERATIONS]);
  });
  const results = draft.schema("JsonApi.AtomicResults", () => {
    const data = { anyOf: resources.map((resource) => writtenObject(draft, resource)) };
    const result = objectOf({ data, meta: objectOf({ included: included(draft) }) });
    return documentOf(draft, { "atomic:results": listOf(result) }, ["atomic:results"]);
  });
  const sample = sampleOperation(draft, resources);
  const operation = {
    operationId: "atomic",
    summary: "Run several writes in one transaction",
    description:
      "In order, and all or nothing. Each needs the rights and the scopes of the plain request that it stands for.",
    parameters: queryParameters(draft, selecting, {}),
    requestBody: {
      required: true,
      content: { [ATOMIC_MEDIA_TYPE]: { schema: request, example: sample && { [OPERATIONS]: [sample] } } },
    },
    responses: { 200: answer("One result for each operation.", results, ATOMIC_MEDIA_TYPE), 204: NOTHING },
  };
  return { kind: "atomic", method: "POST", path: `/${path}`, name: "atomic", operation };
}
