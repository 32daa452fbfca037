import type { BelongsTo, Index, Resource, StoredField } from "../../../schema/graph.ts";
import { keyFields, ownColumns, storedLabel } from "../../../schema/graph.ts";
import { type ColumnTest, readPredicate } from "../predicates.ts";
import type { ForeignKey, Table } from "./catalogue.ts";

type Unique = Pick<Index, "fields" | "where"> & { readonly columns: readonly StoredField[] };

const lower = (name: string): string => name.toLowerCase();

const columnsIn = (fields: readonly StoredField[]): Set<string> => new Set(fields.map(({ column }) => lower(column)));

const listed = (fields: readonly StoredField[]): string => fields.map(({ column }) => `"${column}"`).join(", ");

function uniquesOf(resource: Resource): Unique[] {
  const singles = resource.columns.filter((field) => field.unique && !("keyParts" in field));
  return [
    { fields: [resource.id], columns: keyFields(resource), where: [] },
    ...singles.map((field) => ({ fields: [field], columns: [field], where: [] })),
    ...(resource.indexes ?? [])
      .filter(({ unique }) => unique)
      .map(({ fields, parts, where }) => ({ fields, columns: parts.map(({ field }) => field), where })),
  ];
}

/** SQLite writes a boolean as a number too. */
const textOf = ({ column, value, negated }: ColumnTest): string =>
  JSON.stringify([lower(column), typeof value === "boolean" ? Number(value) : value, negated]);

function isSameCondition(predicate: string, where: Index["where"]): boolean {
  const declared = new Set(where.map(({ field, ...test }) => textOf({ ...test, column: field.column })));
  return new Set(readPredicate(predicate)?.map(textOf)).symmetricDifference(declared).size === 0;
}

/** A warning for each unique key that the database does not keep as it is declared. */
export function uniqueWarnings(resource: Resource, { uniques }: Table, table: string): string[] {
  return uniquesOf(resource).flatMap(({ fields, columns, where }) => {
    const within = uniques.filter((key) => new Set(key.columns.map(lower)).isSubsetOf(columnsIn(columns)));
    const isKept = within.some(({ predicate }) =>
      predicate === undefined ? where.length === 0 : where.length > 0 && isSameCondition(predicate, where),
    );
    if (isKept) return [];
    const [first] = fields;
    const label =
      fields.length > 1 || first?.kind === "polymorphic"
        ? `${resource.type} is unique in ${fields.map(({ name }) => name).join(" and ")}`
        : `${storedLabel(first as StoredField)} is unique`;
    return within.length > 0
      ? `${label}, but the unique key of ${table} on ${listed(columns)} holds for other rows than are declared. Correct the \`where\`, or replace the key with a migration.`
      : `${label}, but ${table} has no unique key on ${listed(columns)}, so duplicates get in. Add one with a migration.`;
  });
}

/** The foreign key from some columns to a table. */
export function findKey({ keys }: Table, columns: readonly string[], target: Resource): ForeignKey | undefined {
  const wanted = new Set(columns.map(lower));
  const candidates = keys.filter(
    (key) => lower(key.target) === lower(target.table) && wanted.isSubsetOf(new Set(key.columns.map(lower))),
  );
  return candidates.sort((left, right) => left.columns.length - right.columns.length)[0];
}

/** A warning if deleting a key's target does not do what is declared. */
export function actionWarning(key: BelongsTo, { onDelete }: ForeignKey, table: string): string | undefined {
  const isRequired = ownColumns(key).some(({ value }) => !value.nullable);
  // Setting a required column to null refuses the delete, and no declaration stands for SET DEFAULT.
  const meant = { CASCADE: ["cascade"], "SET NULL": isRequired ? ["setNull", "restrict"] : ["setNull"] }[onDelete] ?? [
    "restrict",
  ];
  if (meant.includes(key.onDelete)) return undefined;
  return `${storedLabel(key)} has onDelete "${key.destroys ? "destroy" : key.onDelete}", but its foreign key in ${table} has ON DELETE ${onDelete}, and the database decides. Declare "${meant.at(-1)}", or change the key with a migration.`;
}
