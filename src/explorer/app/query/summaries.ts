import { isNumeric, isTemporal } from "./conditions.ts";
import { type Attribute, attributesOf, type Summary, type Types } from "./model.ts";

export const PERIODS = ["year", "month", "week", "day"];

/** The most groups that are asked for, and so the most bars. */
export const MOST_GROUPS = 50;

/** A row of an aggregate. */
export interface Group {
  group: unknown;
  value: unknown;
}

export const measuresOf = (types: Types, type: string): string[] => [
  "count",
  ...attributesOf(types, type, (each) => each.filterable && isNumeric(each)).flatMap((name) =>
    ["sum", "avg", "min", "max"].map((measure) => `${measure} ${name}`),
  ),
];

/** It groups by what is likeliest to have few values. */
export function startingSummary(types: Types, type: string): Summary {
  const first = (test: (attribute: Attribute) => boolean) =>
    attributesOf(types, type, (each) => each.sortable && each.filterable && test(each))[0];
  const [few, time] = [first(({ kind }) => kind === "enum" || kind === "boolean"), first(isTemporal)];
  return { measure: "count", by: few ?? time ?? first(() => true) ?? "id", period: !few && time ? "month" : undefined };
}

/** Periods come latest first, and other groups largest first, so that the limit cuts off what matters least. */
export function groupingOf({ measure, by, period }: Summary): object {
  const [name = "", field = true] = measure.split(" ");
  return {
    by: { group: period ? { [period]: by } : by },
    select: { value: { [name]: field } },
    sort: period ? "-group" : "-value",
    limit: MOST_GROUPS,
  };
}
