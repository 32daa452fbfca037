import type { BelongsTo, Polymorphic, Resource } from "./graph.ts";
import { fieldFor } from "./key-parts.ts";
import { camelCase, pascalCase, quote } from "./names.ts";
import type { Side } from "./relationships.ts";
import type { RelationshipDeclaration } from "./resource.ts";
import { demand, demandOptions } from "./schema-error.ts";
import { t } from "./t.ts";
import { valueType } from "./value-type.ts";

// A polymorphic relationship is a family of ordinary, optional keys, one for each target type, of which one is set.
// Each is named `subject:issue`, which is also how a query names it.

/** The sides that a declaration stands for: itself, or one for each of its target types. */
export function sidesOf(resource: Resource, declaration: RelationshipDeclaration): Side[] {
  const { kind, name, target, options } = declaration;
  const label = `${resource.type}.${name}`;
  const { optional = false, typeColumn, typeNames, columns, column, references } = options;
  if (typeof target === "string") {
    demand(!typeColumn && !typeNames, `${label} has a column for the type, so it needs a list of target types.`);
    return [{ kind, name, target, options, resource, declared: true }];
  }
  demand(kind === "belongsTo", `${label} has several target types, which only a belongsTo can have.`);
  demand(
    Array.isArray(target) && target.length > 0 && new Set(target).size === target.length,
    `${label} needs one or more different target types.`,
  );
  demand(references === undefined, `${label} is polymorphic, so it refers to ids and cannot have \`references\`.`);
  demand(
    typeColumn ? !columns : !column && !typeNames && (columns ?? target).length === target.length,
    `${label} takes either \`columns\`, one for each target type, or \`typeColumn\` with \`column\` and \`typeNames\`.`,
  );
  demandOptions(typeNames ?? {}, target, `the typeNames of ${label}`);
  const { onDelete = optional ? "setNull" : "restrict" } = options;
  demand(optional || onDelete !== "setNull", `${label} must be optional to be set to null on delete.`);
  return target.map((type, at) => ({
    kind,
    name: `${name}:${type}`,
    target: type,
    resource,
    declared: true,
    family: declaration,
    options: {
      ...options,
      optional: true,
      onDelete,
      columns: undefined,
      column: columns?.[at],
    },
  }));
}

/** The column of a branch that has one and names none. */
export const branchColumn = ({ family, target }: Side): string | undefined =>
  family && `${camelCase(family.name)}${pascalCase(target)}Id`;

/** Gives the branches one column for the type and one for the id. */
function shareColumns({ name, resource, branches, required }: Polymorphic, { options }: RelationshipDeclaration): void {
  const label = `${resource.type}.${name}`;
  const ids = branches.map(({ target }) => target.id.value);
  const text = valueType(t.String({ maxLength: 191 }));
  const idValue = ids.every(({ kind }) => kind === ids[0]?.kind)
    ? { ...(ids[0] ?? text), wide: ids.some(({ wide }) => wide) }
    : valueType(t.String({ maxLength: 255 }));
  const { typeColumn, column: idColumn = `${camelCase(name)}Id` } = options;
  demand(typeColumn !== idColumn, `${label} cannot keep both the type and the id in the column "${idColumn}".`);
  const taken = new Set<string>();
  for (const branch of branches) {
    const { target } = branch;
    const constant = options.typeNames?.[target.type] ?? target.type;
    demand(!target.id.parts, `${label} has one column for the id, and ${target.type} has a composite id.`);
    demand(
      typeof constant === "string" && /^\P{Cc}+$/u.test(constant) && !taken.has(constant),
      `${label} cannot store ${target.type} as ${quote(constant)}: each type needs a name of its own.`,
    );
    taken.add(constant);
    const part = (column: string, role: string, value: typeof text) => {
      const field = fieldFor(branch, column, role, { value: { ...value, nullable: !required } });
      demand(
        field.kind === "attribute" && field.partOf?.family === branch.family,
        `${label} and ${resource.type}.${field.name} both have the column "${column}".`,
      );
      return field;
    };
    const keyParts = [
      { field: part(typeColumn as string, "type", text), constant },
      { field: part(idColumn, "id", idValue), refers: target.id },
    ];
    Object.assign(branch, { keyParts });
  }
}

/** The field that stands for some branches, which are linked already. */
export function buildFamily(declaration: RelationshipDeclaration, branches: readonly BelongsTo[]): Polymorphic {
  const { resource, readOnly, immutable, filterable, sortable, description } = branches[0] as BelongsTo;
  const { name, options } = declaration;
  const family: Polymorphic = {
    kind: "polymorphic",
    ...{ name, resource, branches, description, readOnly, immutable, filterable, sortable },
    many: false,
    required: !options.optional,
  };
  for (const branch of branches) Object.assign(branch, { family });
  if (options.typeColumn) shareColumns(family, declaration);
  return family;
}
