import { type Attribute, fieldLabel } from "../../../schema/graph.ts";
import { isIndexed } from "../../../schema/indexes.ts";
import { quote } from "../../../schema/names.ts";
import { isTime } from "../dialects/dialect.ts";
import { regularTime } from "../dialects/sqlite.ts";
import type { Catalogue } from "./catalogue.ts";

/** A warning if a SQLite time that is compared as it is stored has another form than Prisma's in some row. */
export async function timeWarning(catalogue: Catalogue, field: Attribute): Promise<string | undefined> {
  const { resource, value, irregular } = field;
  // Prisma finds the row of a write by the stored text of its key, whatever the declaration says.
  const isPart = resource.id.parts?.includes(field) && resource.operations.values().some(isChange);
  if (catalogue.provider !== "sqlite" || !isTime(value) || !(isPart || (isIndexed(field) && !irregular)))
    return undefined;
  const [odd] = await catalogue.ask((sql) => {
    const column = sql.dialect.quote(field.column);
    return `SELECT CAST(${column} AS TEXT) AS sample FROM ${sql.table(resource)} WHERE ${column} IS NOT ${regularTime(column, value)} LIMIT 1`;
  });
  if (!odd) return undefined;
  const rewrite = 'rewrite the values in the form "2024-05-01T00:00:00.000+00:00".';
  return isPart
    ? `${fieldLabel(field)} is part of the id and holds times such as ${quote(odd[0])}, so updates and deletes miss those rows. Leave out those operations, or ${rewrite}`
    : `${fieldLabel(field)} is indexed and holds times such as ${quote(odd[0])}, which filter and sort wrongly. Give it \`irregular: true\`, or ${rewrite}`;
}

const isChange = (operation: string): boolean => operation === "update" || operation === "delete";
