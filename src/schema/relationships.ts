import type { Attribute, LinkOrder, ManyToMany, Relationship, Resource } from "./graph.ts";
import { camelCase, pascalCase, suggest } from "./names.ts";
import { branchColumn } from "./polymorphic.ts";
import type { RelationshipDeclaration } from "./resource.ts";
import { demand, demandKnown, SchemaError } from "./schema-error.ts";
import { t } from "./t.ts";
import { valueType } from "./value-type.ts";

/** One end of a relationship, before it is paired with the other. */
export interface Side extends RelationshipDeclaration {
  readonly target: string;
  readonly resource: Resource;
  readonly declared: boolean;
  /** For one target type of a polymorphic relationship: that relationship. */
  readonly family?: RelationshipDeclaration;
}

const inverseKinds = {
  belongsTo: ["hasMany", "hasOne"],
  hasOne: ["belongsTo"],
  hasMany: ["belongsTo"],
  manyToMany: ["manyToMany"],
} as const satisfies Record<Side["kind"], Side["kind"][]>;

const nameOf = (side: Side): string => (side.family ?? side).name;

const label = (side: Side): string => `${side.resource.type}.${nameOf(side)}`;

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
    const other = fitting(side).find((candidate) => nameOf(candidate) === inverse);
    if (!other) {
      const hint = suggest(inverse, fitting(side).map(nameOf));
      throw new SchemaError(
        `${label(side)} names the inverse "${inverse}", but ${side.target} has no other ` +
          `${inverseKinds[side.kind].join(" or ")} of that name that points at ${side.resource.type}.${hint}`,
      );
    }
    demand(
      (other.options.inverse ?? nameOf(side)) === nameOf(side) && (partners.get(other) ?? side) === side,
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
  return {
    ...base,
    kind: "belongsTo",
    options: { optional: true, column: side.resource.id.parts ? side.options.column : column },
  };
}

function foreignKey(side: Side, other: Side): object {
  const { optional = false, immutable = false, onDelete = optional ? "setNull" : "restrict" } = side.options;
  demandKnown(onDelete, ["restrict", "cascade", "setNull", "destroy"], `a value of onDelete, in ${label(side)}`);
  demand(optional || onDelete !== "setNull", `${label(side)} must be optional to be set to null on delete.`);
  const column = side.options.column ?? other.options.column ?? branchColumn(side) ?? `${camelCase(side.name)}Id`;
  demand((other.options.column ?? column) === column, `${label(side)} and ${label(other)} name different columns.`);
  const value = { ...other.resource.id.value, nullable: optional };
  const onDeleting = onDelete === "destroy" ? { onDelete: "restrict", destroys: true } : { onDelete };
  const key = { value, ...onDeleting, immutable, unique: other.kind === "hasOne" };
  const { columns, references: name, typeColumn } = side.options;
  // The parts are filled in once the ids are complete. The space keeps the column apart from every real one.
  if (other.resource.id.parts || columns || typeColumn || typeof name === "object")
    return { ...key, column: ` ${side.name}`, keyParts: [] };
  const references = name === undefined ? undefined : other.resource.fields.get(name);
  demand(
    name === undefined || (references?.kind === "attribute" && references.unique),
    `${label(side)} references "${name}", which is not a unique attribute of ${side.target}.`,
  );
  return {
    ...key,
    column,
    references,
    nativeType: ((references as Attribute | undefined) ?? other.resource.id).nativeType,
  };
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

/** The join table as a resource, so that its order can be sorted by as any other related value can. */
function orderOf(link: ManyToMany, { options }: Side): LinkOrder | undefined {
  const { ordered, through } = options;
  demand(
    ordered || !through?.orderColumn,
    `${link.resource.type}.${link.name} has an orderColumn, and is not \`ordered\`.`,
  );
  if (!ordered) return undefined;
  const { table, dbSchema, inverse } = link;
  const resource = { type: table, table, dbSchema, fields: new Map(), relationships: [], columns: [], isJoin: true };
  const keyTo = ({ resource: target, joinColumn: column }: ManyToMany) => ({
    kind: "belongsTo",
    name: column,
    resource,
    target,
    column,
    value: target.id.value,
  });
  const column = through?.orderColumn ?? "position";
  return {
    position: { kind: "attribute", name: column, resource, column, value: valueType(t.Integer()) },
    links: {
      kind: "hasOne",
      name: link.name,
      resource: link.target,
      target: resource,
      inverse: keyTo(inverse),
      many: false,
    },
    owner: keyTo(link),
  } as never;
}

/** Builds every relationship with its inverse, and adds the sides that were left undeclared. */
export function linkSides(sides: readonly Side[], resources: ReadonlyMap<string, Resource>): Map<Relationship, Side> {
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
  for (const [side, link] of built)
    if (side.kind === "manyToMany") Object.assign(link, { order: orderOf(link as ManyToMany, side) });
  return new Map([...new Set([...sides, ...built.keys()])].map((side) => [built.get(side) as Relationship, side]));
}
