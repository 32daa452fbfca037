import { composeId } from "./attributes.ts";
import type { BelongsTo, Field, Relationship, Resource } from "./graph.ts";
import { storedLabel } from "./graph.ts";
import { buildIndexes, nameIn } from "./indexes.ts";
import { settleKey, spreadKey } from "./key-parts.ts";
import { buildFamily, sidesOf } from "./polymorphic.ts";
import { linkSides, type Side } from "./relationships.ts";
import type { Declaration } from "./resource.ts";
import { demand } from "./schema-error.ts";

type Declarations = ReadonlyMap<Resource, Declaration>;
type Sides = ReadonlyMap<Relationship, Side>;

function addRelationships(resource: Resource, links: readonly Relationship[], sides: Sides): void {
  const fields = resource.fields as Map<string, Field>;
  const columns = [...fields.values(), ...links].filter(({ kind }) => kind === "attribute" || kind === "belongsTo");
  Object.assign(resource, { relationships: links, columns });
  for (const link of links) {
    const { family } = sides.get(link) as Side;
    const branches = (): BelongsTo[] => links.filter((each) => sides.get(each)?.family === family) as BelongsTo[];
    if (family && !fields.has(family.name)) fields.set(family.name, buildFamily(family, branches()));
    else if (!family && link.declared) fields.set(link.name, link);
  }
  const families = [...fields.values()].filter((field) => field.kind === "polymorphic");
  if (families.length > 0) Object.assign(resource, { families });
}

/** A key of several columns takes them from its target's id or keys, and an id may be made of such a key in turn. */
function completeKeys(declarations: Declarations, sides: Sides): void {
  const started = new Set<BelongsTo>();
  const isUnique = (resource: Resource, names: readonly string[]): boolean =>
    (names.length === 1 && Reflect.get(resource.fields.get(names[0] as string) ?? {}, "unique")) ||
    (declarations.get(resource)?.indexes ?? []).some(
      ({ unique, keys, options }) =>
        unique && !options.where && new Set([keys].flat().map(nameIn)).symmetricDifference(new Set(names)).size === 0,
    );
  function completeFields({ fields }: Resource, names: readonly string[]): void {
    for (const field of names.map((name) => fields.get(name))) if (field?.kind === "belongsTo") completeKey(field);
  }
  function completeId(resource: Resource): void {
    const { kind: names } = (declarations.get(resource) as Declaration).id;
    if (resource.id.parts?.length !== 0 || typeof names !== "object") return;
    completeFields(resource, names);
    composeId(resource, names);
  }
  function completeKey(key: BelongsTo): void {
    if (key.keyParts?.length !== 0) return;
    demand(!started.has(key), `${storedLabel(key)} is a part of what it refers to.`);
    started.add(key);
    const { options } = sides.get(key) as Side;
    completeId(key.target);
    completeFields(key.target, [options.references ?? []].flat());
    spreadKey(key, { options, isUnique });
  }
  const keys = [...sides.keys()].filter((link) => link.kind === "belongsTo").filter((key) => key.keyParts);
  keys.forEach(completeKey);
  for (const resource of declarations.keys()) completeId(resource);
  for (const key of keys) settleKey(key, (sides.get(key) as Side).options);
}

/** Gives resources that have their attributes all that depends on the others: relationships, keys, ids and indexes. */
export function linkResources(declarations: Declarations): void {
  const declared = [...declarations].flatMap(([resource, { fields }]) =>
    fields.flatMap((field) => ("target" in field ? sidesOf(resource, field) : [])),
  );
  const sides = linkSides(declared, new Map(declarations.keys().map((resource) => [resource.type, resource])));
  const links = Map.groupBy(sides.keys(), (link) => link.resource);
  for (const resource of declarations.keys()) addRelationships(resource, links.get(resource) ?? [], sides);
  completeKeys(declarations, sides);
  for (const [resource, { indexes = [] }] of declarations)
    Object.assign(resource, { indexes: buildIndexes(resource, indexes) });
}
