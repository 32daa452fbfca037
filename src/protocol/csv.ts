import { stringify } from "csv-stringify/sync";
import type { Loaded, Selection } from "../query/selection.ts";
import { branchesOf, type Field, isLinking } from "../schema/graph.ts";
import { toJson } from "../schema/shape.ts";
import { isScalar, type ValueType } from "../schema/value-type.ts";

export const CSV = "text/csv";

/** A number that is exact, and so is held as text. Its minus sign starts no formula. */
interface Numeral {
  readonly digits: string;
}

type Cell = string | number | Numeral | undefined;

export function cellOf({ kind, shape, comparedAs }: ValueType, value: unknown): Cell {
  if (value === null || value === undefined) return undefined;
  if (typeof value === "number") return value;
  const json = toJson(shape, value);
  if (!isScalar(comparedAs ?? ({ kind } as ValueType))) return JSON.stringify(json);
  const isNumeral = ["decimal", "bigint", "integerId"].includes(kind) && /^-?[\d.]+$/.test(String(json));
  return isNumeral ? { digits: String(json) } : String(json);
}

/** The mark at the start tells a spreadsheet that this is UTF-8. A text that it would take for a formula gets an apostrophe. */
export const csvOf = (rows: Cell[][], isStart = false): string =>
  stringify(rows, {
    bom: isStart,
    record_delimiter: "windows",
    // Some spreadsheets split at a semicolon or a tab, and so would start a cell there.
    quoted_match: /[\r\n;\t]/,
    escape_formulas: true,
    cast: { object: ({ digits }) => ({ value: String(digits), escape_formulas: false }) },
  });

/** A to-many or a `hasOne` has no one value in the row. */
export const isColumn = (field: Field): boolean =>
  !isLinking(field) || field.kind === "belongsTo" || field.kind === "polymorphic";

/** A key is its target's id, and a polymorphic one is `type:id`. What is hidden is empty. */
export function recordCells({ resource, fields }: Selection, { row, related }: Loaded): Cell[] {
  const cells = fields.map((field) => {
    if (!isLinking(field)) return cellOf(field.value, row[field.name]);
    const { name = "", target = resource } = branchesOf(field).find((branch) => related?.[branch.name]) ?? {};
    const id = (related?.[name] as Loaded | undefined)?.row.id;
    return id !== undefined && field.kind === "polymorphic" ? `${target.type}:${id}` : cellOf(target.id.value, id);
  });
  return [cellOf(resource.id.value, row.id), ...cells];
}
