import type { Relationship, Resource } from "./graph.ts";
import { camelCase, pascalCase, suggest } from "./names.ts";
import type { RelationshipDeclaration } from "./resource.ts";
import { demand, demandKnown, SchemaError } from "./schema-error.ts";

/** One end of a relationship, before it is paired with the other. */
export interface Side extends RelationshipDeclaration {
  readonly resource: Resource;
  readonly declared: boolean;
}

const inverseKinds = {
  belongsTo: ["hasMany", "hasOne"],
  hasOne: ["belongsTo"],
  hasMany: ["belongsTo"],
  manyToMany: ["manyToMany"],
} as const satisfies Record<Side["kind"], Side["kind"][]>;

const label = (side: Side): string => `${side.resource.type}.${side.name}`;

const fits = (side: Side, other: Side): boolean =>
  side !== other &&
  side.target === other.resource.type &&
  other.target === side.resource.type &&
  (inverseKinds[side.kind] as readonly string[]).includes(other.kind);

/** Pairs the sides that name their inverse, then those that have only one candidate left. */
function pairSides(sides: readonly Side[]): Map<Side, Side> {
  const byType = Map.groupBy(sides, (side) => side.resource.type);
  const partners = new Map<Side, Side>();
  const fitting = (side: Side): Side[] => (byType.get(side.target) ?? []).filter((other) => fits(side, other));
  for (const side of sides) {
    const { inverse } = side.options;
    if (!inverse) continue;
    const other = fitting(side).find((candidate) => candidate.name === inverse);
    if (!other) {
      const hint = suggest(
        inverse,
        fitting(side).map((candidate) => candidate.name),
      );
      throw new SchemaError(
        `${label(side)} names the inverse "${inverse}", but ${side.target} has no other ` +
          `${inverseKinds[side.kind].join(" or ")} of that name that points at ${side.resource.type}.${hint}`,
      );
    }
    demand(
      (other.options.inverse ?? side.name) === side.name && (partners.get(other) ?? side) === side,
      `${label(side)} names the inverse ${label(other)}, which belongs to another relationship.`,
    );
    partners.set(side, other).set(other, side);
  }
  const open = new Set(sides.filter((side) => !partners.has(side) && side.options.inverse !== false));
  for (const side of open) {
    const candidates = fitting(side).filter((other) => open.has(other));
    demand(
      candidates.length <= 1,
      `${label(side)} could be the inverse of ${candidates.map(label).join(" or ")}. Say which with \`inverse\`.`,
    );
    if (candidates[0]) partners.set(side, candidates[0]);
  }
  return partners;
}

function undeclaredSide(side: Side, target: Resource, taken: Set<string>): Side {
  // The space keeps the name apart from every declared field.
  const name = `${side.resource.type} ${side.name}`;
  const base = { resource: target, name, target: side.resource.type, declared: false };
  if (side.kind !== "hasOne" && side.kind !== "hasMany")
    return { ...base, kind: inverseKinds[side.kind][0], options: {} };
  const column = side.options.column ?? `${camelCase(side.resource.type)}Id`;
  demand(
    !taken.has(`${target.type} ${column}`),
    `${label(side)} needs its own \`column\`: another relationship keeps its key in ${target.type}'s "${column}".`,
  );
  taken.add(`${target.type} ${column}`);
  return { ...base, kind: "belongsTo", options: { optional: true, column } };
}

function foreignKey(side: Side, other: Side): object {
  const { optional = false, immutable = false, onDelete = optional ? "setNull" : "restrict" } = side.options;
  demandKnown(onDelete, ["restrict", "cascade", "setNull", "destroy"], `a value of onDelete, in ${label(side)}`);
  demand(optional || onDelete !== "setNull", `${label(side)} must be optional to be set to null on delete.`);
  const column = side.options.column ?? other.options.column ?? `${camelCase(side.name)}Id`;
  demand((other.options.column ?? column) === column, `${label(side)} and ${label(other)} name different columns.`);
  const value = { ...other.resource.id.value, nullable: optional };
  const references =
    side.options.references === undefined ? undefined : other.resource.fields.get(side.options.references);
  demand(
    side.options.references === undefined || (references?.kind === "attribute" && references.unique),
    `${label(side)} references "${side.options.references}", which is not a unique attribute of ${side.target}.`,
  );
  const onDeleting = onDelete === "destroy" ? { onDelete: "restrict", destroys: true } : { onDelete };
  return { column, value, references, ...onDeleting, immutable, unique: other.kind === "hasOne" };
}

/** The default names do not depend on the order of declaration, so reordering a schema never renames a table. */
function joinTable(side: Side, other: Side): object {
  const leads = side.declared && (!other.declared || label(side) < label(other));
  const lead = leads ? side : other;
  const agreed = (own: string | undefined, others: string | undefined): string | undefined => {
    demand(!own || !others || own === others, `${label(side)} and ${label(other)} disagree about \`through\`.`);
    return own ?? others;
  };
  const key = side.target === side.resource.type && !leads ? lead.name : side.resource.type;
  const [own, others] = [side.options.through, other.options.through];
  return {
    table: agreed(own?.table, others?.table) ?? pascalCase(lead.resource.type) + pascalCase(lead.name),
    dbSchema: agreed(own?.dbSchema, others?.dbSchema) ?? lead.resource.dbSchema,
    joinColumn: agreed(own?.column, others?.targetColumn) ?? `${camelCase(key)}Id`,
  };
}

function buildRelationship(side: Side, other: Side): object {
  const { kind, name, resource, declared, options } = side;
  demand(
    kind !== "manyToMany" || resource.external === other.resource.external,
    `${label(side)} is many-to-many, so both of its sides must be in one store.`,
  );
  return {
    kind,
    name,
    resource,
    declared,
    target: other.resource,
    many: kind === "hasMany" || kind === "manyToMany",
    description: options.description,
    readOnly: options.readOnly ?? false,
    filterable: options.filterable ?? true,
    sortable: options.sortable ?? true,
    ...(kind === "belongsTo" && foreignKey(side, other)),
    ...(kind === "manyToMany" && joinTable(side, other)),
  };
}

/** Builds every relationship with its inverse, and adds the sides that were left undeclared. */
export function linkSides(sides: readonly Side[], resources: ReadonlyMap<string, Resource>): Relationship[] {
  const targetOf = (side: Side): Resource => {
    const target = resources.get(side.target);
    if (target) return target;
    const hint = suggest(side.target, resources.keys());
    throw new SchemaError(`${label(side)} points at "${side.target}", which is not a resource of this schema.${hint}`);
  };
  sides.forEach(targetOf);
  const partners = pairSides(sides);
  const takenKeys = new Set<string>();
  const built = new Map<Side, object>();
  for (const side of sides) {
    if (built.has(side)) continue;
    const other = partners.get(side) ?? undeclaredSide(side, targetOf(side), takenKeys);
    const [own, inverse] = [buildRelationship(side, other), buildRelationship(other, side)];
    built.set(side, Object.assign(own, { inverse })).set(other, Object.assign(inverse, { inverse: own }));
  }
  return [...new Set([...sides, ...built.keys()])].map((side) => built.get(side) as Relationship);
}
