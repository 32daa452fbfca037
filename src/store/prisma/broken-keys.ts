import type { KeyField, Resource } from "../../schema/graph.ts";
import { keyFields, ownColumns, publicField } from "../../schema/graph.ts";
import type { Values } from "../store.ts";
import { storedFields } from "./data-model.ts";
import type { DatabaseError } from "./database-error.ts";
import type { Provider } from "./dialects/dialect.ts";
import type { Sources } from "./sources.ts";

// Which fields a broken constraint is about. SQLite names a unique key's columns, and the others only the constraint.

/** The columns of a table's unique and foreign keys, by the key's name. */
export type KeyColumns = ReadonlyMap<string, readonly string[]>;

type Table = Pick<Resource, "table" | "dbSchema">;

/** A row for each column of a key: the position of its table, the key's name, and the column's. */
export const keyQuestions: { readonly [Name in Provider]?: (sql: Sources, tables: readonly Table[]) => string } = {
  // A partition has keys of its own, under other names.
  postgresql: (sql, tables) => `
    SELECT t.at::int - 1 AS at, k.name::text AS name, attname::text AS part
    FROM json_array_elements_text(${sql.bind(JSON.stringify(tables.map((table) => sql.table(table))))}::json) WITH ORDINALITY t (name, at),
      LATERAL (SELECT to_regclass(t.name) AS id UNION SELECT relid FROM pg_partition_tree(to_regclass(t.name))) own,
      LATERAL (SELECT relname AS name, (indkey::int2[])[0:indnkeyatts - 1] AS parts FROM pg_index JOIN pg_class ON oid = indexrelid WHERE indrelid = own.id AND indisunique
        UNION SELECT conname, conkey FROM pg_constraint WHERE conrelid = own.id AND contype = 'f') k,
      unnest(k.parts) WITH ORDINALITY p (number, place) JOIN pg_attribute ON attnum = p.number
    WHERE attrelid = own.id ORDER BY p.place`,
  mysql: (sql, tables) => `
    SELECT FIELD(table_name, ${tables.map(({ table }) => sql.bind(table))}) - 1 AS at,
      CAST(constraint_name AS CHAR) AS name, CAST(column_name AS CHAR) AS part
    FROM information_schema.key_column_usage WHERE table_schema = DATABASE() ORDER BY ordinal_position`,
};

function columnsIn({ constraint, message }: DatabaseError, keys: KeyColumns): readonly string[] | undefined {
  const name = /CONSTRAINT `(.+?)` FOREIGN KEY/.exec(message)?.[1] ?? constraint?.index ?? "";
  // MySQL puts the table before the name of a unique key.
  const named = keys.get(name) ?? keys.get(name.slice(name.indexOf(".") + 1));
  return named ?? constraint?.fields?.map((column) => column.replaceAll('"', ""));
}

/** The fields that a client knows some columns by, as they were declared together if they were. */
function fieldsOf(resource: Resource, columns: readonly string[]): readonly KeyField[] {
  const names = new Set(columns.map((column) => column.toLowerCase()));
  const fields = storedFields(resource).filter(({ column }) => names.has(column.toLowerCase()));
  const isAll = (parts: readonly KeyField[]): boolean => new Set(parts).symmetricDifference(new Set(fields)).size === 0;
  if (isAll(keyFields(resource))) return resource.id.madeOf ?? [resource.id];
  const index = resource.indexes?.find(({ unique, parts }) => unique && isAll(parts.map(({ field }) => field)));
  return (index?.fields ?? fields).filter(
    (field) => field.kind === "id" || resource.fields.has(publicField(field).name),
  );
}

/** Without the catalogue's word, the name of an index often says which it is. */
function guessed(resource: Resource, values: Values, index: string): readonly KeyField[] | undefined {
  if (/_pkey$|(^|\.)PRIMARY$/.test(index)) return resource.id.madeOf ?? [resource.id];
  const declared = (resource.indexes ?? []).filter(({ unique }) => unique);
  const singles = [resource.id, ...resource.columns].filter(
    (field) => field.unique && (values[field.name] ?? null) !== null,
  );
  const keys = [
    ...singles.map((field) => ({ name: undefined, fields: [field], columns: ownColumns(field) })),
    ...declared.map(({ name, fields, parts }) => ({ name, fields, columns: parts.map(({ field }) => field) })),
  ];
  const named = keys
    .map((key) => ({ ...key, ending: key.name ?? `_${key.columns.map(({ column }) => column).join("_")}_key` }))
    .filter(({ ending }) => index.endsWith(ending))
    .sort((left, right) => right.ending.length - left.ending.length);
  return (named[0] ?? (keys.length === 1 ? keys[0] : undefined))?.fields;
}

export function brokenUniqueKey(
  resource: Resource,
  values: Values,
  said: DatabaseError,
  keys: KeyColumns,
): readonly KeyField[] | undefined {
  const columns = columnsIn(said, keys);
  return columns ? fieldsOf(resource, columns) : guessed(resource, values, said.constraint?.index ?? "");
}

/** SQLite does not say which it was. */
export function brokenForeignKey(
  resource: Resource,
  said: DatabaseError,
  keys: KeyColumns,
): readonly KeyField[] | undefined {
  const columns = columnsIn(said, keys);
  return columns && fieldsOf(resource, columns);
}
