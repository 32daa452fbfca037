import { and, type Filter, fieldValue, not, type Operand, or, present, some } from "../../query/filter.ts";
import { fieldsIn } from "../../query/sql.ts";
import type { Attribute, Relationship } from "../../schema/graph.ts";
import type { Runtime } from "../context/runtime.ts";

/** Whether a filter or an operand looks at this attribute of its own row, and not of a related one. */
function names(node: Filter | Operand, attribute: Attribute): boolean {
  if (node.kind === "field") return node.field === attribute;
  if (node.kind === "sql") return fieldsIn(node.sql).includes(attribute);
  if ("relationship" in node) return false;
  if ("filters" in node) return node.filters.some((each) => names(each, attribute));
  if (node.kind === "not") return names(node.filter, attribute);
  return (
    names(node.operand, attribute) ||
    (node.kind === "when" && names(node.where, attribute)) ||
    (node.kind === "compareFields" && names(node.other, attribute))
  );
}

const hasMarks = new WeakMap<Runtime, boolean>();

function deletesSoftly(runtime: Runtime): boolean {
  if (!hasMarks.has(runtime))
    hasMarks.set(
      runtime,
      runtime.resources.values().some((each) => runtime.behaviour(each).deletionMarks.length > 0),
    );
  return hasMarks.get(runtime) === true;
}

/**
 * Rewrites a rule so that no relationship leads to a softly deleted row, except where the condition on that row names
 * the attribute that marks it. The row that the rule is about stays as it is, or nobody could restore it.
 */
export function withoutDeletedRows(runtime: Runtime, rule: Filter): Filter {
  if (!deletesSoftly(runtime)) return rule;
  function targets({ target }: Relationship, where: Filter, value?: Operand): Filter {
    const unnamed = runtime
      .behaviour(target)
      .deletionMarks.filter((mark) => !names(where, mark) && !(value && names(value, mark)));
    return and(filter(where), ...unnamed.map((mark) => not(present(fieldValue(mark)))));
  }
  function operand(each: Operand): Operand {
    switch (each.kind) {
      case "count":
        return { ...each, where: targets(each.relationship, each.where) };
      case "through":
        return { ...each, where: targets(each.relationship, each.where, each.operand), operand: operand(each.operand) };
      case "when":
        return { ...each, where: filter(each.where), operand: operand(each.operand) };
      default:
        return each;
    }
  }
  function filter(each: Filter): Filter {
    switch (each.kind) {
      case "and":
      case "or":
        return (each.kind === "and" ? and : or)(...each.filters.map(filter));
      case "not":
        return not(filter(each.filter));
      case "some":
        return some(each.relationship, targets(each.relationship, each.filter));
      case "sql":
        return each;
      case "compareFields":
        return { ...each, operand: operand(each.operand), other: operand(each.other) };
      default:
        return { ...each, operand: operand(each.operand) };
    }
  }
  return filter(rule);
}
