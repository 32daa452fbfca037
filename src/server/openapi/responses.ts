import { MEDIA_TYPE } from "../../protocol/media-types.ts";
import type { Linking, Resource } from "../../schema/graph.ts";
import { canBeEmpty } from "../builder/visibility.ts";
import type { Draft } from "./draft.ts";
import { anyObject, constant, listOf, objectOf, orNull, text } from "./json-schema.ts";
import { anyResource, identifier, ofTargets, relatedData, resourceObject, writtenObject } from "./resources.ts";
import type { JsonSchema, Outcome } from "./types.ts";

export const answer = (description: string, schema: JsonSchema, mediaType = MEDIA_TYPE): Outcome => ({
  description,
  content: { [mediaType]: { schema } },
});

export const NOTHING: Outcome = { description: "Done. There is no content." };

/** A top-level document. Hooks can add to the `meta` of any. */
export function documentOf(draft: Draft, members: Record<string, JsonSchema>, required: readonly string[]): JsonSchema {
  const jsonapi = draft.schema("JsonApi.Implementation", () =>
    objectOf({ version: constant("1.1"), ext: listOf(text()), profile: listOf(text()) }, ["version"]),
  );
  return objectOf({ ...members, meta: members.meta ?? anyObject, jsonapi }, [...required, "jsonapi"]);
}

export const included = (draft: Draft): JsonSchema =>
  draft.schema("JsonApi.Included", () => ({ ...listOf(anyResource(draft)), description: "With `include`." }));

const links = (draft: Draft): JsonSchema =>
  draft.schema("JsonApi.Links", () => objectOf({ self: text(), related: text() }, ["self"]));

function pageMembers(draft: Draft): Record<string, JsonSchema> {
  const turn = orNull(text());
  return {
    links: draft.schema("JsonApi.PageLinks", () =>
      objectOf({ self: text(), related: text(), first: turn, prev: turn, next: turn, last: turn }, ["self"]),
    ),
    meta: draft.schema("JsonApi.PageMeta", () => {
      const counts = {
        count: { type: "integer", description: "The length of the whole list. Cursor pages do not count." },
        totalPages: { type: "integer" },
      };
      return objectOf(draft.setup.paging.count ? counts : {}, [], { additionalProperties: true });
    }),
  };
}

/** A document with primary data that is not a page. */
export const dataDocument = (draft: Draft, data: JsonSchema): JsonSchema =>
  documentOf(draft, { data, included: included(draft), links: links(draft) }, ["data"]);

const pageDocument = (draft: Draft, item: JsonSchema): JsonSchema =>
  documentOf(draft, { data: listOf(item), included: included(draft), ...pageMembers(draft) }, ["data", "links"]);

export const itemDocument = (draft: Draft, resource: Resource): JsonSchema =>
  draft.schema(draft.title(resource, "Document"), () => dataDocument(draft, resourceObject(draft, resource)));

export const listDocument = (draft: Draft, resource: Resource): JsonSchema =>
  draft.schema(draft.title(resource, "ListDocument"), () => pageDocument(draft, resourceObject(draft, resource)));

export function writtenDocument(draft: Draft, resource: Resource): JsonSchema {
  const data = writtenObject(draft, resource);
  return "$ref" in data
    ? itemDocument(draft, resource)
    : draft.schema(draft.title(resource, "WrittenDocument"), () => dataDocument(draft, data));
}

export function relatedDocument(draft: Draft, link: Linking): JsonSchema {
  if (link.kind === "polymorphic")
    return dataDocument(
      draft,
      relatedData(
        draft,
        link,
        ofTargets(link, (each) => resourceObject(draft, each)),
      ),
    );
  const { target } = link;
  if (link.many) return listDocument(draft, target);
  if (!canBeEmpty(draft.setup, link)) return itemDocument(draft, target);
  return draft.schema(draft.title(target, "NullableDocument"), () =>
    dataDocument(draft, orNull(resourceObject(draft, target))),
  );
}

export function linkageDocument(draft: Draft, link: Linking): JsonSchema {
  const item = ofTargets(link, (target) => identifier(draft, target));
  if (link.kind === "polymorphic") return dataDocument(draft, relatedData(draft, link, item));
  const form = link.many ? "List" : canBeEmpty(draft.setup, link) ? "Nullable" : "";
  return draft.schema(draft.title(link.target, `${form}LinkageDocument`), () =>
    link.many ? pageDocument(draft, item) : dataDocument(draft, relatedData(draft, link, item)),
  );
}

export const descriptionDocument = (draft: Draft): JsonSchema =>
  draft.schema("JsonApi.DescriptionDocument", () => {
    const named = { type: "object", additionalProperties: anyObject };
    const type = objectOf(
      {
        path: text(),
        id: anyObject,
        attributes: named,
        relationships: named,
        operations: listOf(text()),
        actions: named,
      },
      ["path", "id", "attributes", "relationships", "operations", "actions"],
      { additionalProperties: true },
    );
    const meta = objectOf({ types: { type: "object", additionalProperties: type }, atomicPath: text() }, ["types"]);
    return documentOf(draft, { meta, links: links(draft) }, ["meta", "links"]);
  });
