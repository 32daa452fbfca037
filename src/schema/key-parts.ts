import type { Attribute, BelongsTo, KeyPart, Resource, StoredField } from "./graph.ts";
import { fieldLabel, keyFields, ownColumns, storedLabel } from "./graph.ts";
import { camelCase, pascalCase, quote, suggest } from "./names.ts";
import type { BelongsToOptions } from "./options.ts";
import { demand } from "./schema-error.ts";
import { isScalar, type ValueType } from "./value-type.ts";

// A key of several columns has no column of its own. Each of its columns is a field: a declared one that the key shares,
// such as a tenant, or else an attribute that is made here and never reaches the API.

/** What a key has been told, and which fields each resource's unique keys are made of. */
export interface KeySettings {
  readonly options: BelongsToOptions;
  isUnique(resource: Resource, names: readonly string[]): boolean;
}

/** The field that has a column of a resource's table. It is made if there is none. */
export function fieldFor(
  key: BelongsTo,
  column: string,
  role: string,
  like: Pick<StoredField, "value" | "nativeType">,
): Attribute | BelongsTo {
  const { resource } = key;
  const known = resource.columns.find((field) => field.column === column);
  if (known) {
    if (isMade(known) && !like.value.nullable) Object.assign(known, { value: { ...known.value, nullable: false } });
    return known;
  }
  const made: Attribute = {
    kind: "attribute",
    name: `${(key.family ?? key).name} ${role}`,
    resource,
    column,
    value: like.value,
    nativeType: like.nativeType,
    partOf: key,
    ...{ unique: false, index: false, readOnly: false, writeOnly: false, immutable: false },
    ...{ commaSeparated: false, generated: false, irregular: false, filterable: false, sortable: false },
  };
  (resource.columns as StoredField[]).push(made);
  return made;
}

/** Whether a field is there only to be part of keys. */
export const isMade = (field: StoredField): boolean => field.kind === "attribute" && field.partOf !== undefined;

const isPlain = (field: StoredField): boolean =>
  isScalar(field.value) && field.value.kind !== "bytes" && !(field.kind === "belongsTo" && field.references);

/** The kinds of value whose columns a database can compare. */
const familyOf = ({ kind }: ValueType): string =>
  ({ integerId: "integer", bigint: "integer", enum: "string", uuid: "string" })[kind as string] ?? kind;

function referredFields(key: BelongsTo, { options: { references }, isUnique }: KeySettings): readonly StoredField[] {
  const { target } = key;
  if (references === undefined) return keyFields(target);
  const names = [references].flat();
  const fields = names.flatMap((name) => {
    const field = name === "id" ? target.id : target.fields.get(name);
    demand(
      field && "column" in field,
      `${storedLabel(key)} references ${quote(name)}, which is no attribute or belongsTo of ${target.type}.${suggest(name, ["id", ...target.fields.keys()])}`,
    );
    return ownColumns(field);
  });
  const distinct = new Set(fields);
  demand(
    new Set(keyFields(target)).symmetricDifference(distinct).size === 0 || isUnique(target, names),
    `${storedLabel(key)} references ${names.join(" and ")}, which are not a unique key of ${target.type}. Add .unique(${JSON.stringify(names)}) to it.`,
  );
  return [...distinct];
}

/** Gives a key one part for each column that it refers to. The target's own keys and id have theirs already. */
export function spreadKey(key: BelongsTo, settings: KeySettings): void {
  const { resource, target } = key;
  const { options } = settings;
  const label = storedLabel(key);
  demand(!options.columns || options.column === undefined, `${label} takes either \`column\` or \`columns\`.`);
  const referred = referredFields(key, settings);
  const stem = camelCase(key.family ? `${key.family.name}-${target.type}` : key.declared ? key.name : target.type);
  const columns =
    options.columns ??
    (options.column === undefined
      ? referred.map((field) => stem + pascalCase(field.kind === "id" ? "id" : field.column))
      : [options.column]);
  demand(
    Array.isArray(columns) && new Set(columns).size === referred.length && columns.length === referred.length,
    `${label} needs \`columns\` with one name for each of ${referred.map(({ column }) => column).join(", ")} in ${target.type}.`,
  );
  const keyParts = referred.map((refers, at): KeyPart => {
    const column = columns[at] as string;
    demand(
      resource.id.parts || column !== resource.id.column,
      `${label} cannot share the column of the id. Make the id of fields, with .id([…]).`,
    );
    const value = { ...refers.value, nullable: key.value.nullable };
    const field = fieldFor(key, column, refers.name, { value, nativeType: refers.nativeType });
    demand(
      isPlain(field) && isPlain(refers),
      `${label} cannot be made of ${fieldLabel(isPlain(field) ? refers : field)}: a part is a scalar, or a key to an id.`,
    );
    demand(
      familyOf(field.value) === familyOf(refers.value),
      `${label} shares the column of ${fieldLabel(field)}, which is of another type than ${fieldLabel(refers)}.`,
    );
    return { field, refers };
  });
  Object.assign(key, { keyParts, value: { ...target.id.value, nullable: key.value.nullable } });
}

/** The parts that are nobody else's, and so are what is set to null to unlink a record. */
export const ownParts = (key: BelongsTo): (Attribute | BelongsTo)[] =>
  (key.keyParts ?? [])
    .map(({ field }) => field)
    .filter(
      (field) =>
        isMade(field) &&
        key.resource.columns.every(
          (other) =>
            other.kind !== "belongsTo" ||
            (other.family ?? other) === (key.family ?? key) ||
            !other.keyParts?.some((part) => part.field === field),
        ),
    );

/** The values that clear a key. */
export const unlinked = (key: BelongsTo): Record<string, null> =>
  Object.fromEntries([key, ...ownParts(key)].map(({ name }) => [name, null]));

/** What can be decided only once every key of a resource has its parts. */
export function settleKey(key: BelongsTo, { onDelete }: BelongsToOptions): void {
  const own = ownParts(key);
  demand(
    !key.value.nullable || own.length > 0,
    `${storedLabel(key)} is optional, so it needs a column that it shares with no other field.`,
  );
  // A database would set the shared columns to null too.
  if (onDelete === undefined && own.length < (key.keyParts?.length ?? 0)) Object.assign(key, { onDelete: "restrict" });
}
