import { isRequired } from "../../engine/write/defaults.ts";
import { MEDIA_TYPE } from "../../protocol/media-types.ts";
import {
  type Attribute,
  type Field,
  isLinking,
  type Linking,
  publicField,
  type Relationship,
  type Resource,
} from "../../schema/graph.ts";
import { pascalCase } from "../../schema/names.ts";
import { toJson } from "../../schema/shape.ts";
import { mustSend } from "../builder/describe.ts";
import type { Draft } from "./draft.ts";
import { byName, closed, constant, listOf, objectOf, orNull, sentences, text } from "./json-schema.ts";
import { firstTarget, identifier, ofTargets } from "./resources.ts";
import { sampleId, sampleIdentifier, sampleOf } from "./samples.ts";
import type { JsonSchema, OpenApiOperation } from "./types.ts";
import { idSchema, incrementSchema, valueSchema } from "./values.ts";

type Body = OpenApiOperation["requestBody"];

/** A create or an update. */
export interface Write {
  readonly resource: Resource;
  readonly creates: boolean;
  /** The relationship that the route sets. */
  readonly implied?: Relationship;
  /** In an atomic operation, a `lid` can stand for an id. */
  readonly atomic?: boolean;
  /** An update by filter has no id, and sets only the record's own columns. */
  readonly bulk?: boolean;
}

/** Whether a client can set a field. Setting a `hasOne` or a `hasMany` is an update of the key on its other side. */
export function isWritable(draft: Draft, field: Field, creates: boolean): boolean {
  if (field.kind === "computed" || field.readOnly) return false;
  if ("immutable" in field) return creates || !field.immutable;
  if (field.kind === "manyToMany") return true;
  return draft.setup.behaviour(field.target).operations.has("update") && isWritable(draft, field.inverse, false);
}

function writableFields(
  draft: Draft,
  { resource, creates, implied, bulk }: Write,
): { attributes: Attribute[]; links: Linking[] } {
  const fields = [...resource.fields.values()].filter(
    (field) =>
      isWritable(draft, field, creates) &&
      (!implied || implied.many || field !== publicField(implied)) &&
      (!bulk || "immutable" in field),
  );
  return { attributes: fields.filter((field) => field.kind === "attribute"), links: fields.filter(isLinking) };
}

const needsId = ({ resource: { id }, creates, bulk }: Write): boolean => (creates ? id.required : !bulk);

export const LID = text("Names a record that an earlier operation added with the same `lid`.");

/** An identifier in an atomic operation. */
export const localIdentifier = (draft: Draft, resource: Resource): JsonSchema =>
  draft.schema(draft.title(resource, "AtomicIdentifier"), () => ({
    anyOf: [identifier(draft, resource), objectOf({ type: constant(resource.type), lid: LID }, ["type", "lid"])],
  }));

/** The `data` that sets a relationship. */
export function linkageInput(draft: Draft, link: Linking, atomic = false): JsonSchema {
  const item = ofTargets(link, (target) => (atomic ? localIdentifier : identifier)(draft, target));
  return link.many ? listOf(item) : "immutable" in link && isRequired(link) ? item : orNull(item);
}

function attributeInput(draft: Draft, field: Attribute, creates: boolean): JsonSchema {
  const preset = creates && typeof field.default !== "function" ? toJson(field.value.shape, field.default) : undefined;
  // In words, since generators make a member with the keyword `default` required.
  const description = sentences(
    field.description,
    preset !== undefined && `Default: \`${JSON.stringify(preset)}\`.`,
    field.unique && "Unique.",
    field.immutable && "It cannot be changed later.",
  );
  const value = valueSchema(draft, field.value, description);
  // The sum would tell of the stored value, so a client cannot add to one that it may not read.
  const increment = creates || field.writeOnly ? undefined : incrementSchema(draft, field.value);
  return increment ? { anyOf: [value, increment], description } : { ...value, writeOnly: field.writeOnly || undefined };
}

/** The resource object of a write. */
export function resourceInput(draft: Draft, write: Write): JsonSchema {
  const { resource, creates, implied, atomic, bulk } = write;
  const verb = creates ? "Create" : "Update";
  const parts = [
    atomic ? `Atomic${verb}` : bulk ? `${verb}Many` : verb,
    ...(implied?.declared && !implied.many ? [`In${pascalCase(publicField(implied).name)}`] : []),
  ];
  return draft.schema(draft.title(resource, ...parts), () => {
    const { attributes, links } = writableFields(draft, write);
    const required = (fields: readonly (Attribute | Linking)[]): string[] =>
      creates ? fields.filter((field) => mustSend(draft.setup, field)).map(({ name }) => name) : [];
    const linkInput = (link: Linking): JsonSchema =>
      objectOf({ data: linkageInput(draft, link, atomic) }, ["data"], { description: link.description });
    const members = {
      type: constant(resource.type),
      id: (creates ? resource.id.clientGenerated : !bulk) ? idSchema(draft, resource) : undefined,
      lid: atomic ? (creates ? text("A name by which later operations refer to the new record.") : LID) : undefined,
      attributes: draft.schema(draft.title(resource, `${verb}Attributes`), () =>
        objectOf(
          byName(attributes, (field) => attributeInput(draft, field, creates)),
          required(attributes),
          closed,
        ),
      ),
      relationships: links.length > 0 ? objectOf(byName(links, linkInput), required(links), closed) : undefined,
    };
    return objectOf(members, [
      "type",
      needsId(write) && (creates || !atomic) && "id",
      required(attributes).length > 0 && "attributes",
      required(links).length > 0 && "relationships",
    ]);
  });
}

/** A small write that the server accepts. Swagger's own would send every field, and relink other records with it. */
export function sampleInput(draft: Draft, write: Write): object {
  const { resource, creates } = write;
  const { attributes, links } = writableFields(draft, write);
  const chosen = attributes.filter((field) => field.value.schema.examples || (creates && mustSend(draft.setup, field)));
  const shown =
    chosen.length > 0 ? chosen : attributes.filter((field) => !field.unique && !field.writeOnly).slice(0, 1);
  const linked = creates ? links.filter((link) => mustSend(draft.setup, link)) : [];
  return {
    type: resource.type,
    id: needsId(write) ? sampleId(resource) : undefined,
    // Where no value is known to fit, an empty one still shows what has to be filled in.
    attributes: byName(shown, (field) => sampleOf(field.value) ?? (field.value.nullable ? null : "")),
    relationships:
      linked.length > 0 ? byName(linked, (link) => ({ data: sampleIdentifier(firstTarget(link)) })) : undefined,
  };
}

const body = (data: JsonSchema, example: unknown): Body => ({
  required: true,
  content: { [MEDIA_TYPE]: { schema: objectOf({ data }, ["data"]), example: { data: example } } },
});

export const resourceBody = (draft: Draft, write: Write): Body =>
  body(resourceInput(draft, write), sampleInput(draft, write));

export function linkageBody(draft: Draft, link: Linking): Body {
  const example = sampleIdentifier(firstTarget(link));
  return body(linkageInput(draft, link), link.many ? [example] : example);
}
