import type { Attribute, Filter, Types } from "./model.ts";
import { stepsOf } from "./paths.ts";

const EQUALITY = { eq: "is", ne: "is not", in: "is one of" };
const ORDER = { gt: "is more than", ge: "is at least", lt: "is less than", le: "is at most" };
const TIME = { ge: "is on or after", lt: "is before" };
const TEXT = { icontains: "contains", istartswith: "starts with", iendswith: "ends with", match: "has the words" };
const PRESENCE = { null: "is null", notnull: "is not null" };

export const isTemporal = (attribute?: Attribute): boolean =>
  attribute?.kind === "dateTime" || attribute?.kind === "date";

export const isNumeric = (attribute?: Attribute): boolean =>
  ["integer", "number", "decimal", "bigint"].includes(attribute?.kind ?? "");

export const takesValue = (operator: string): boolean => !Object.hasOwn(PRESENCE, operator);

/** The operators to offer for an attribute, or for an id, with their wording. The first is the default. */
export function operatorsFor(attribute?: Attribute): Record<string, string> {
  const presence = attribute?.nullable ? PRESENCE : {};
  if (attribute?.kind === "string") return { ...TEXT, ...EQUALITY, ...presence };
  if (isTemporal(attribute)) return { ...TIME, ...presence };
  return { ...EQUALITY, ...(isNumeric(attribute) && ORDER), ...presence };
}

/** Typed text as the value that the client takes for an attribute, or `undefined` if it is not one. */
export function parseValue(attribute: Attribute | undefined, text: string): unknown {
  const trimmed = text.trim();
  const isWhole = /^-?\d{1,15}$/.test(trimmed);
  const isDecimal = /^-?\d{1,15}(\.\d+)?$/.test(trimmed);
  switch (attribute?.kind) {
    case "integer":
      return isWhole ? Number(trimmed) : undefined;
    case "number":
      return isDecimal ? Number(trimmed) : undefined;
    case "decimal":
      return isDecimal ? trimmed : undefined;
    case "date":
    case "dateTime": {
      // The browser's inputs give no offset, and the shop's times are UTC.
      const date = new Date(trimmed.includes("T") ? `${trimmed}Z` : trimmed);
      return /^\d{4}-\d\d-\d\d/.test(trimmed) && !Number.isNaN(+date) ? date : undefined;
    }
    default:
      return text === "" ? undefined : text;
  }
}

/** What a filter asks of its attribute, or `undefined` while its value is missing or is not of the right kind. */
export function testOf(attribute: Attribute | undefined, { operator, value }: Filter): unknown {
  if (!takesValue(operator)) return operator === "null" ? null : { ne: null };
  if (operator === "in") {
    const texts = value.split(",").flatMap((each) => each.trim() || []);
    const values = texts.map((each) => parseValue(attribute, each));
    return values.length === 0 || values.includes(undefined) ? undefined : { in: values };
  }
  const parsed = parseValue(attribute, value);
  return parsed === undefined || operator === "eq" ? parsed : { [operator]: parsed };
}

function conditionOf(types: Types, type: string, filter: Filter): object | undefined {
  const steps = stepsOf(types, type, filter.path, "filter") ?? [];
  const test = testOf(steps.at(-1)?.attribute, filter);
  if (test === undefined) return undefined;
  const first = steps.find(({ link }) => link?.many);
  return steps.reduceRight<unknown>((inner, step) => {
    const quantifier = (step === first && filter.quantifier) || "some";
    return { [step.name]: step.link?.many ? { [quantifier]: inner } : inner };
  }, test) as object;
}

/** The `where` for the filters that are complete. */
export function whereOf(types: Types, type: string, filters: Filter[]): object | undefined {
  const conditions = filters.flatMap((filter) => conditionOf(types, type, filter) ?? []);
  if (conditions.length === 0) return undefined;
  const merged = Object.assign({}, ...conditions);
  return Object.keys(merged).length === conditions.length ? merged : { and: conditions };
}
