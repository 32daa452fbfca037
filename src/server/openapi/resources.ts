import type { Rule } from "../../engine/context/runtime.ts";
import {
  type Attribute,
  type Computed,
  type Field,
  isReadable,
  isRelationship,
  type Relationship,
  type Resource,
} from "../../schema/graph.ts";
import type { Draft } from "./draft.ts";
import { anyObject, byName, closed, constant, listOf, objectOf, orNull, sentences, text } from "./json-schema.ts";
import type { JsonSchema } from "./types.ts";
import { idSchema, valueSchema } from "./values.ts";

export const relationshipsOf = (resource: Resource): Relationship[] =>
  [...resource.fields.values()].filter(isRelationship);

const limiting = (rules: readonly Rule[] = []): boolean => rules.some((rule) => rule !== true);

/** Whether a rule can hide a field. A computed attribute is hidden wherever an input is. */
function isRuled({ setup }: Draft, field: Field): boolean {
  const { read } = setup.behaviour(field.resource).fieldRules;
  return [field, ...(field.kind === "computed" ? field.inputs : [])].some((each) => limiting(read.get(each)));
}

/** Whether a record that exists can be hidden from a caller. */
function canBeHidden({ setup }: Draft, resource: Resource): boolean {
  const { rules, ruled, guards } = setup.behaviour(resource);
  return limiting(rules.get("get")) || guards.size > 0 || !(ruled.has("get") || setup.defaultAccess === "allow");
}

/** Whether a to-one can read as `null`. Nothing holds a key to a record that is in another store. */
export const canBeEmpty = (draft: Draft, link: Relationship): boolean =>
  link.kind !== "belongsTo" ||
  link.value.nullable ||
  link.resource.external ||
  link.target.external ||
  canBeHidden(draft, link.target);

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
export const relatedData = (draft: Draft, link: Relationship, item: JsonSchema): JsonSchema =>
  link.many ? listOf(item) : canBeEmpty(draft, link) ? orNull(item) : item;

const hasLinks = ({ setup }: Draft, resource: Resource): boolean =>
  setup.options.links !== false && setup.behaviour(resource).operations.has("get");

const RULED = "Left out where the caller may not read it.";

function relationshipObject(draft: Draft, link: Relationship): JsonSchema {
  const links = (): JsonSchema =>
    draft.schema("JsonApi.RelationshipLinks", () => objectOf({ self: text(), related: text() }, ["self", "related"]));
  const members = {
    data: relatedData(draft, link, identifier(draft, link.target)),
    links: hasLinks(draft, link.resource) ? links() : undefined,
    meta: link.many ? objectOf({ count: { type: "integer", description: "With `withCount`." } }) : undefined,
  };
  const description = sentences(
    link.description,
    link.kind !== "belongsTo" && "It has `data` when it is included.",
    isRuled(draft, link) && RULED,
  );
  return objectOf(members, [], { description });
}

/** A resource object in a response. */
export function resourceObject(draft: Draft, resource: Resource): JsonSchema {
  return draft.schema(draft.title(resource), () => {
    const fields = [...resource.fields.values()].filter(
      (field): field is Attribute | Computed => !isRelationship(field) && isReadable(field),
    );
    const links = relationshipsOf(resource);
    // A sparse fieldset can leave any attribute out.
    const always = draft.fieldsets ? [] : fields.filter((field) => !isRuled(draft, field)).map(({ name }) => name);
    const attribute = (field: Attribute | Computed): JsonSchema => ({
      ...valueSchema(draft, field.value, sentences(field.description, isRuled(draft, field) && RULED)),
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
  if (draft.fieldsets || !canBeHidden(draft, resource)) return whole;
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
