import { identifier } from "../../migrate/sql-text.ts";
import { storedLabel } from "../../schema/graph.ts";
import type { Schema } from "../../schema/schema.ts";
import { tableId } from "../migrate/layout.ts";
import { isWidening } from "../migrate/losses.ts";
import { isSerial, type Structure, type Table } from "../migrate/structure.ts";

/** What a change of tables would do to the rows, in words. */
export interface Review {
  /** Data that would be gone. */
  readonly losses: string[];
  /** Why the rows cannot be carried over at all. */
  readonly obstacles: string[];
}

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** Says what to change in the DSL, for a required column that some rows have no value for. */
function unfilled(schema: Schema<unknown>, table: string, column: string, rows: number): string {
  const resource = [...schema.resources.values()].find((each) => each.table === table);
  const field = resource?.columns.find((each) => each.column === column);
  const label = field ? storedLabel(field) : `${table}.${column}`;
  const problem = `${label} is required, but the database has ${counted(rows, "row")} without it.`;
  if (field?.kind !== "attribute" || field.partOf)
    return `${problem} Declare it with { optional: true } until every row has one.`;
  const fallback = field.default === undefined ? "Give it a { default: … }" : "Make its default a plain value";
  return `${problem} ${fallback}, or wrap its type in t.Nullable().`;
}

/** Compares the tables that a database has with those that it is to have. */
export async function review(
  present: readonly Table[],
  wanted: Structure,
  schema: Schema<unknown>,
  countRows: (table: Table, condition: string) => Promise<number>,
): Promise<Review> {
  const losses: string[] = [];
  const obstacles: string[] = [];
  for (const table of present) {
    const [id, rows] = [tableId(table), await countRows(table, "true")];
    if (rows === 0) continue;
    // The engine takes a name in another case for another table or column, and copies nothing to it.
    const next = wanted.tables.get(id);
    if (!next) {
      losses.push(`the table ${id}, with ${counted(rows, "row")}`);
      continue;
    }
    const filled = (column: string): Promise<number> => countRows(table, `${identifier(column)} IS NOT NULL`);
    for (const { name, type } of table.columns.values()) {
      const after = next.columns.get(name);
      const values = after && (after.type === type || isWidening(type, after.type)) ? 0 : await filled(name);
      const what = after ? `the type of ${id}.${name} (${type} becomes ${after.type})` : `the column ${id}.${name}`;
      if (values > 0) losses.push(`${what}, with ${counted(values, "value")}`);
    }
    for (const column of next.columns.values()) {
      const { name, required, fallback } = column;
      if (!required || fallback !== null || isSerial(column)) continue;
      const missing = table.columns.has(name) ? rows - (await filled(name)) : rows;
      if (missing > 0) obstacles.push(unfilled(schema, table.name, name, missing));
    }
  }
  return { losses, obstacles };
}
