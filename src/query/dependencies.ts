import type { StoredField } from "../schema/graph.ts";
import type { Filter, Operand } from "./filter.ts";
import { fieldsIn } from "./sql.ts";

/** What the result of a filter or an operand depends on. */
export interface Dependencies {
  /** The tables that it reaches through relationships. */
  readonly tables: ReadonlySet<string>;
  /** The fields that it reads, of any row, with the keys that it follows. */
  readonly fields: ReadonlySet<StoredField>;
  /** A SQL fragment may read anything. */
  readonly hasSql: boolean;
}

export function dependenciesOf(...nodes: readonly (Filter | Operand)[]): Dependencies {
  const found = { tables: new Set<string>(), fields: new Set<StoredField>(), hasSql: false };
  function visit(node: Filter | Operand): void {
    if (node.kind === "sql") {
      const derived = "derived" in node ? node.derived : undefined;
      if (!derived && !("match" in node)) found.hasSql = true;
      else for (const field of fieldsIn(node.sql)) found.fields.add(field);
      if (derived?.kind === "rank") for (const { where } of derived.fields) visit(where);
    } else if (node.kind === "field") found.fields.add(node.field);
    else if ("filters" in node) node.filters.forEach(visit);
    if ("relationship" in node) {
      const link = node.relationship;
      const key = link.kind === "belongsTo" ? link : link.inverse;
      found.tables.add(link.target.table);
      if (key.kind === "belongsTo") found.fields.add(key);
      if (key.kind === "belongsTo" && key.references) found.fields.add(key.references);
    }
    if ("filter" in node) visit(node.filter);
    if ("where" in node) visit(node.where);
    if ("operand" in node) visit(node.operand);
    if ("other" in node) visit(node.other);
  }
  nodes.forEach(visit);
  return found;
}
