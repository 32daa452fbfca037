import {
  type Attribute,
  branchesOf,
  type Computed,
  isLinking,
  isReadable,
  type Linking,
  type Resource,
} from "../../schema/graph.ts";
import { canBeEmpty, canBeHidden, isRuled } from "../builder/visibility.ts";
import type { Draft } from "./draft.ts";
import { anyObject, byName, closed, constant, listOf, objectOf, orNull, sentences, text } from "./json-schema.ts";
import type { JsonSchema } from "./types.ts";
import { idSchema, valueSchema } from "./values.ts";

export const relationshipsOf = (resource: Resource): Linking[] => [...resource.fields.values()].filter(isLinking);

/** A schema for a relationship's target, or for any of them if it is polymorphic. */
export function ofTargets(link: Linking, schemaOf: (target: Resource) => JsonSchema): JsonSchema {
  return link.kind === "polymorphic"
    ? { oneOf: link.branches.map(({ target }) => schemaOf(target)) }
    : schemaOf(link.target);
}

/** The first target type, which is the only one unless the relationship is polymorphic. */
export const firstTarget = (link: Linking): Resource => branchesOf(link)[0]?.target as Resource;

const cursorMeta = (draft: Draft): JsonSchema =>
  draft.schema("JsonApi.ItemMeta", () =>
    objectOf({ page: objectOf({ cursor: text("For `page[after]` and `page[before]`.") }, ["cursor"]) }, [], {
      description: "On the items of a cursor page.",
    }),
  );

export const identifier = (draft: Draft, resource: Resource): JsonSchema =>
  draft.schema(draft.title(resource, "Identifier"), () =>
    objectOf({ type: constant(resource.type), id: idSchema(draft, resource), meta: anyObject }, ["type", "id"]),
  );

/** The `data` of a relationship in a response, with `item` for each related record. */
export const relatedData = (draft: Draft, link: Linking, item: JsonSchema): JsonSchema =>
  link.many ? listOf(item) : canBeEmpty(draft.setup, link) ? orNull(item) : item;

const hasLinks = ({ setup }: Draft, resource: Resource): boolean =>
  setup.options.links !== false && setup.behaviour(resource).operations.has("get");

const RULED = "Left out where the caller may not read it.";

function relationshipObject(draft: Draft, link: Linking): JsonSchema {
  const links = (): JsonSchema =>
    draft.schema("JsonApi.RelationshipLinks", () => objectOf({ self: text(), related: text() }, ["self", "related"]));
  const members = {
    data: relatedData(
      draft,
      link,
      ofTargets(link, (target) => identifier(draft, target)),
    ),
    links: hasLinks(draft, link.resource) ? links() : undefined,
    meta: link.many ? objectOf({ count: { type: "integer", description: "With `withCount`." } }) : undefined,
  };
  const description = sentences(
    link.description,
    link.kind !== "belongsTo" && link.kind !== "polymorphic" && "It has `data` when it is included.",
    link.kind === "manyToMany" && link.order && "Its members keep the order in which they were sent.",
    isRuled(draft.setup, link) && RULED,
  );
  return objectOf(members, [], { description });
}

/** A resource object in a response. */
export function resourceObject(draft: Draft, resource: Resource): JsonSchema {
  return draft.schema(draft.title(resource), () => {
    const fields = [...resource.fields.values()].filter(
      (field): field is Attribute | Computed => !isLinking(field) && isReadable(field),
    );
    const links = relationshipsOf(resource);
    // A sparse fieldset can leave any attribute out.
    const always = draft.fieldsets
      ? []
      : fields.filter((field) => !isRuled(draft.setup, field)).map(({ name }) => name);
    const attribute = (field: Attribute | Computed): JsonSchema => ({
      ...valueSchema(draft, field.value, sentences(field.description, isRuled(draft.setup, field) && RULED)),
      readOnly: field.kind === "computed" || field.readOnly || undefined,
    });
    const attributes = (): JsonSchema => objectOf(byName(fields, attribute), always, closed);
    const relationships = (): JsonSchema =>
      objectOf(
        byName(links, (link) => relationshipObject(draft, link)),
        [],
        closed,
      );
    const members = {
      type: constant(resource.type),
      id: idSchema(draft, resource),
      attributes: fields.length > 0 ? draft.schema(draft.title(resource, "Attributes"), attributes) : undefined,
      relationships: links.length > 0 ? draft.schema(draft.title(resource, "Relationships"), relationships) : undefined,
      links: hasLinks(draft, resource) ? objectOf({ self: text() }, ["self"]) : undefined,
      meta: cursorMeta(draft),
    };
    return objectOf(members, ["type", "id", always.length > 0 && "attributes"], { description: resource.description });
  });
}

/** What a write answers with. A record that its writer may not read comes back without fields. */
export function writtenObject(draft: Draft, resource: Resource): JsonSchema {
  const whole = resourceObject(draft, resource);
  if (draft.fieldsets || !canBeHidden(draft.setup, resource)) return whole;
  const bare = objectOf(
    { type: constant(resource.type), id: idSchema(draft, resource), links: anyObject },
    ["type", "id"],
    closed,
  );
  return { anyOf: [whole, bare] };
}

/** A resource object of any type. */
export const anyResource = (draft: Draft): JsonSchema =>
  draft.schema("JsonApi.Resource", () => ({
    oneOf: Array.from(draft.setup.resources.values(), (resource) => resourceObject(draft, resource)),
  }));
