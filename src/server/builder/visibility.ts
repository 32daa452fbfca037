import type { Rule } from "../../engine/context/runtime.ts";
import { branchesOf, type Field, isUnguarded, type Linking, type Resource } from "../../schema/graph.ts";
import type { Setup } from "./setup.ts";

const limiting = (rules: readonly Rule[] = []): boolean => rules.some((rule) => rule !== true);

/** Whether a rule can hide a field. A computed attribute is hidden wherever an input is. */
export function isRuled(setup: Setup, field: Field): boolean {
  const { read } = setup.behaviour(field.resource).fieldRules;
  return [field, ...(field.kind === "computed" ? field.inputs : [])].some((each) => limiting(read.get(each)));
}

/** Whether a record that exists can be hidden from a caller. */
export function canBeHidden(setup: Setup, resource: Resource): boolean {
  const { rules, ruled, guards } = setup.behaviour(resource);
  return limiting(rules.get("get")) || guards.size > 0 || !(ruled.has("get") || setup.defaultAccess === "allow");
}

/** Whether a to-one can read as `null`. Nothing holds a key to a record that is in another store. */
export const canBeEmpty = (setup: Setup, link: Linking): boolean =>
  !(link.kind === "polymorphic" ? link.required : link.kind === "belongsTo" && !link.value.nullable) ||
  link.resource.external ||
  branchesOf(link).some((branch) => branch.target.external || isUnguarded(branch) || canBeHidden(setup, branch.target));
