import type { AggregateText, Output, Terms } from "../query/aggregate-reader.ts";
import { conditionsIn, spellTerm } from "../query/aggregate-text.ts";
import { refusal } from "../query/errors.ts";
import type { Limits } from "../query/limits.ts";
import type { Resource } from "../schema/graph.ts";
import { quote } from "../schema/names.ts";
import { toJson } from "../schema/shape.ts";
import { parseJson } from "./json.ts";
import { namesIn, ofFamily, onlyValue, type Parameter } from "./parameters.ts";

// These names were open to applications in the first release. So they are ours only for a resource that has opted in.

const forms: Readonly<Record<string, readonly [keys: readonly number[], form: string]>> = {
  groupBy: [[1], "groupBy[country]=customer.country"],
  groupMeasure: [[1], "groupMeasure[revenue]=sum(total)"],
  groupFilter: [[0, 1, 2], "groupFilter[revenue][gt]=10"],
  groupLimit: [[0], "groupLimit=10"],
  withAggregate: [[2], "withAggregate[invoices][spent]=sum(total)"],
};

/** The parameters of one of those families, which must have its form. */
export function wellFormed(parameters: readonly Parameter[], family: string): Parameter[] {
  const [own, [lengths, form] = [[], ""]] = [parameters.filter((each) => each.family === family), forms[family]];
  const wrong = own.find(({ keys }) => !lengths.includes(keys.length));
  if (wrong)
    throw refusal("invalid_parameter", `${quote(wrong.name)} is not a valid parameter. Write ${form}.`, {
      parameter: wrong.name,
    });
  return own;
}

export const asksForGroups = (resource: Resource, parameters: readonly Parameter[]): boolean =>
  resource.aggregate === true && parameters.some(({ family }) => /^group(By|Measure|Filter|Limit)$/.test(family));

const jsonIn = ({ name, value }: Parameter, limits: Limits): never =>
  parseJson(value, limits, { parameter: name }) as never;

/** A term or the conditions may be JSON too, in the form that a typed call has them in. */
export const termsIn = (parameters: readonly Parameter[], limits: Limits): Terms =>
  parameters.map((each) => [
    each.keys.at(-1) ?? "",
    /^["{]/.test(each.value) ? spellTerm(jsonIn(each, limits)) : each.value,
  ]);

export const aggregateText = (parameters: readonly Parameter[], limits: Limits): AggregateText => ({
  by: termsIn(wellFormed(parameters, "groupBy"), limits),
  measures: termsIn(wellFormed(parameters, "groupMeasure"), limits),
  having: wellFormed(parameters, "groupFilter").flatMap((each): AggregateText["having"] => {
    const [name, op = "eq"] = each.keys;
    return name === undefined ? conditionsIn(Object(jsonIn(each, limits))) : [[name, op, each.value]];
  }),
  sort: namesIn(ofFamily(parameters, "sort")),
  limit: onlyValue(wellFormed(parameters, "groupLimit")),
});

export const groupToJson = (
  outputs: readonly Output[],
  group: Readonly<Record<string, unknown>>,
): Record<string, unknown> =>
  Object.fromEntries(outputs.map(({ name, type }) => [name, toJson(type.shape, group[name])]));

/** Which values are times or bigints, which JSON has as text. There is none if all are as they look. */
export function kindsOf(outputs: readonly Output[]): Record<string, unknown> | undefined {
  const kinds = outputs.flatMap(({ name, type }) => (type.shape ? [[name, type.shape]] : []));
  return kinds.length > 0 ? Object.fromEntries(kinds) : undefined;
}
