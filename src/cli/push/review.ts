import type { Database } from "bun:sqlite";
import { fieldLabel } from "../../schema/graph.ts";
import type { Schema } from "../../schema/schema.ts";
import { countRows, identifier, type Tables } from "./tables.ts";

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
  const label = field ? fieldLabel(field) : `${table}.${column}`;
  const problem = `${label} is required, but the database has ${counted(rows, "row")} without it.`;
  if (field?.kind !== "attribute") return `${problem} Declare it with { optional: true } until every row has one.`;
  const fallback = field.default === undefined ? "Give it a { default: … }" : "Make its default a plain value";
  return `${problem} ${fallback}, or wrap its type in t.Nullable().`;
}

/** Compares the tables that a database has with those that it is to have. */
export function review(database: Database, present: Tables, wanted: Tables, schema: Schema<unknown>): Review {
  const losses: string[] = [];
  const obstacles: string[] = [];
  for (const { name: table, columns } of present.values()) {
    const rows = countRows(database, table);
    if (rows === 0) continue;
    // The engine takes a name in another case for another table or column, and copies nothing to it.
    const next = wanted.get(table.toLowerCase());
    if (next?.name !== table) {
      losses.push(`the table ${table}, with ${counted(rows, "row")}`);
      continue;
    }
    const filled = (column: string): number => countRows(database, table, `${identifier(column)} IS NOT NULL`);
    for (const [key, { name, type }] of columns) {
      const after = next.columns.get(key);
      const isKept = after?.name === name;
      const values = isKept && after.type === type ? 0 : filled(name);
      const what = isKept
        ? `the type of ${table}.${name} (${type} becomes ${after.type})`
        : `the column ${table}.${name}`;
      if (values > 0) losses.push(`${what}, with ${counted(values, "value")}`);
    }
    for (const [key, { name, required, fallback }] of next.columns) {
      if (!required || fallback !== null) continue;
      const missing = columns.get(key)?.name === name ? rows - filled(name) : rows;
      if (missing > 0) obstacles.push(unfilled(schema, table, name, missing));
    }
  }
  return { losses, obstacles };
}
