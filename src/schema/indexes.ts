import type { BelongsTo, Index, IndexCondition, KeyField, Resource, StoredField } from "./graph.ts";
import { fieldLabel, ownColumns } from "./graph.ts";
import { quote, suggest } from "./names.ts";
import { optionNames } from "./options.ts";
import type { IndexDeclaration } from "./resource.ts";
import { readScalar } from "./scalars.ts";
import { demand, demandOptions } from "./schema-error.ts";
import { isObject } from "./shape.ts";
import { isScalar } from "./value-type.ts";

/** PostgreSQL cuts a longer name short. */
const NAME_BYTES = 63;

export const nameIn = (key: string): string => String(key).replace(/^-/, "");

function fieldOf(resource: Resource, name: string, label: string): KeyField {
  const field = name === "id" ? resource.id : resource.fields.get(name);
  demand(
    field && ("column" in field || field.kind === "polymorphic"),
    `${label} names ${quote(name)}, which is no attribute or belongsTo of ${resource.type}.${field ? "" : suggest(name, resource.fields.keys())}`,
  );
  demand(
    field.kind === "polymorphic" || isScalar(field.value),
    `${fieldLabel(field)} holds JSON, which cannot be unique or indexed.`,
  );
  return field;
}

/** The kinds whose values every database and Prisma write alike in an index's condition. */
const comparable = ["string", "enum", "integer", "boolean"];

function conditionOf(resource: Resource, name: string, given: unknown, label: string): IndexCondition {
  const field = fieldOf(resource, name, `The \`where\` of ${label}`);
  const negated = isObject(given) && Object.keys(given).join() === "ne";
  const value = negated ? given.ne : given;
  demand(
    field.kind === "attribute" || (field.kind === "belongsTo" && !field.keyParts && value === null),
    `The \`where\` of ${label} can test attributes, and whether a key of one column is null, but not ${fieldLabel(field)} so.`,
  );
  if (value === null)
    demand(field.value.nullable, `The \`where\` of ${label} tests ${fieldLabel(field)} for null, which it never is.`);
  else {
    demand(
      comparable.includes(field.value.kind) && readScalar(field.value, value) !== undefined,
      `The \`where\` of ${label} cannot compare ${fieldLabel(field)} with ${quote(value)}. It takes null, or a value of a string, an enum, an integer or a boolean, alone or as { ne: … }.`,
    );
    // In a filter `ne` holds for null, and in SQL it does not.
    demand(
      !negated || !field.value.nullable,
      `The \`where\` of ${label} can have { ne: ${quote(value)} } only if ${fieldLabel(field)} is never null.`,
    );
  }
  return { field, value: value as IndexCondition["value"], negated };
}

/** A polymorphic key with a column for each type takes an index for each. */
function variantsOf(fields: readonly KeyField[]): Exclude<KeyField, { kind: "polymorphic" }>[][] {
  return fields.reduce<StoredField[][]>(
    (all, field) => {
      const sharesColumns = field.kind === "polymorphic" && field.branches[0]?.keyParts?.[0]?.constant !== undefined;
      const own = field.kind !== "polymorphic" ? [field] : field.branches.slice(0, sharesColumns ? 1 : undefined);
      return all.flatMap((start) => own.map((each) => [...start, each]));
    },
    [[]],
  );
}

function partsOf(fields: readonly StoredField[], descends: (at: number) => boolean): Index["parts"] {
  const parts = fields.flatMap((each, at) => ownColumns(each).map((field) => ({ field, descending: descends(at) })));
  return parts.filter(({ field }, at) => parts.findIndex((part) => part.field === field) === at);
}

function declaredIndexes(resource: Resource, { unique, keys, options }: IndexDeclaration): Index[] {
  const label = `${resource.type}.${unique ? "unique" : "index"}(${quote(keys)})`;
  demand(
    Array.isArray(keys) && keys.length > 0 && new Set(keys.map(nameIn)).size === keys.length,
    `${label} needs a list of one or more different fields.`,
  );
  demandOptions(options, optionNames.index, label);
  const { name } = options;
  demand(
    name === undefined || (typeof name === "string" && /^\P{Cc}+$/u.test(name)),
    `The name of ${label} must be text.`,
  );
  demand(options.where === undefined || isObject(options.where), `The \`where\` of ${label} must be an object.`);
  const fields = keys.map((key) => fieldOf(resource, nameIn(key), label));
  const where = Object.entries(options.where ?? {}).map(([name, given]) => conditionOf(resource, name, given, label));
  const variants = variantsOf(fields);
  return variants.map((variant) => {
    const types = variant.flatMap((field) =>
      variants.length > 1 && field.kind === "belongsTo" && field.family ? [field.target.type] : [],
    );
    const parts = partsOf(variant, (at) => keys[at]?.startsWith("-") === true);
    const own = name && [name, ...types].join("_");
    demand(
      Buffer.byteLength(own ?? "") <= NAME_BYTES,
      `The name of ${label} must have at most ${NAME_BYTES} bytes, and ${quote(own)} has more.`,
    );
    return { unique, name: own, fields, parts, where };
  });
}

/** A unique key with a `where` on a `hasOne`'s key takes the place of the one that holds for every row. */
function narrowHasOne({ unique, fields: [field, second], where }: Index): void {
  if (!unique || second || where.length === 0) return;
  for (const key of field?.kind === "polymorphic" ? field.branches : field?.kind === "belongsTo" ? [field] : []) {
    if (key.inverse.kind !== "hasOne") continue;
    Object.assign(key, { unique: false });
    Object.assign(key.inverse, { within: where });
  }
}

/** The index that a key of several columns needs, as a key of one column has its own. */
function indexOfKey(key: BelongsTo): Index {
  const [first] = key.keyParts ?? [];
  const isOneOfSeveral =
    key.unique && first?.constant !== undefined && !key.family?.branches.every(({ unique }) => unique);
  return {
    unique: key.unique,
    name: isOneOfSeveral ? `${key.resource.table}_${key.name.replace(":", "_")}_key`.slice(-NAME_BYTES) : undefined,
    fields: [key.family ?? key],
    parts: partsOf([key], () => false),
    where: isOneOfSeveral ? [{ field: first.field, value: first.constant as string, negated: false }] : [],
    isImplied: true,
  };
}

const columnsIn = ({ parts }: Pick<Index, "parts">): string => parts.map(({ field }) => `${field.column}\0`).join("");

/** Whether an index makes another needless, which a key would otherwise get. */
export const covers = (index: Index, other: Pick<Index, "parts" | "unique">): boolean =>
  index.where.length === 0 &&
  (other.unique
    ? index.unique && columnsIn(index) === columnsIn(other)
    : columnsIn(index).startsWith(columnsIn(other)));

/** The indexes of a resource whose keys and id are complete. */
export function buildIndexes(resource: Resource, declarations: readonly IndexDeclaration[]): Index[] {
  const indexes = declarations.flatMap((declaration) => declaredIndexes(resource, declaration));
  indexes.forEach(narrowHasOne);
  const unnamed = new Set<string>();
  for (const field of resource.columns)
    if (field.unique || (field.kind === "attribute" && field.index)) unnamed.add(`${field.unique} ${field.column}\0`);
  for (const index of indexes.filter(({ name }) => name === undefined)) {
    const names = index.fields.map(({ name }) => name).join(", ");
    demand(
      !unnamed.has(`${index.unique} ${columnsIn(index)}`),
      `${resource.type} has two ${index.unique ? "unique keys" : "indexes"} on ${names}. Remove one, or give it a \`name\`.`,
    );
    unnamed.add(`${index.unique} ${columnsIn(index)}`);
  }
  const primary = { unique: true, fields: [], parts: partsOf([resource.id], () => false), where: [] };
  const keys = resource.relationships.filter((link) => link.kind === "belongsTo").filter((key) => key.keyParts);
  for (const implied of keys.map(indexOfKey))
    if (![primary, ...indexes].some((index) => covers(index, implied))) indexes.push(implied);
  return indexes;
}

/** Whether an index has a field's column among its own. */
export const isIndexed = (field: StoredField): boolean =>
  field.unique ||
  (field.kind === "attribute" && field.index) ||
  (field.resource.indexes ?? []).some(({ parts }) => parts.some((part) => part.field === field));

/** The sets of fields that no two records have alike, each with the records that this holds for. */
export function uniqueKeysOf(resource: Resource): Pick<Index, "fields" | "where">[] {
  const singles = resource.columns.filter((field) => field.unique && resource.fields.has(field.name));
  return [
    { fields: resource.id.madeOf ?? [resource.id], where: [] },
    ...singles.map((field) => ({ fields: [field], where: [] })),
    ...(resource.indexes ?? []).filter(({ unique, isImplied }) => unique && !isImplied),
  ];
}
