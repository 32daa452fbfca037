import { type Attribute, type Filter, own, type Types } from "./model.ts";
import { stepsOf } from "./paths.ts";

const EQUALITY = { eq: "is", ne: "is not", in: "is one of" };
const ORDER = { gt: "is more than", ge: "is at least", lt: "is less than", le: "is at most" };
const TIME = { ge: "is on or after", lt: "is before" };
const TEXT = { icontains: "contains", istartswith: "starts with", iendswith: "ends with", match: "has the words" };
const PRESENCE = { null: "is null", notnull: "is not null" };

/** What is known of an attribute, and of a member of an action's input too. */
export type Value = Pick<Attribute, "kind" | "nullable" | "values">;

export const isTemporal = (type?: Value): boolean => type?.kind === "dateTime" || type?.kind === "date";

export const isNumeric = (type?: Value): boolean =>
  ["integer", "number", "decimal", "bigint"].includes(type?.kind ?? "");

export const isStructured = (type?: Value): boolean => type?.kind === "json" || type?.kind === "array";

export const choicesOf = (type?: Value): readonly string[] | undefined =>
  type?.kind === "boolean" ? ["true", "false"] : type?.values;

export const takesValue = (operator: string): boolean => !Object.hasOwn(PRESENCE, operator);

function operatorsOfKind(attribute?: Attribute): Record<string, string> {
  if (attribute?.kind === "string") return { ...TEXT, ...EQUALITY };
  if (isTemporal(attribute)) return TIME;
  if (isStructured(attribute)) return { jsonb_contains: "contains the JSON" };
  if (attribute?.kind === "bytes") return PRESENCE;
  return attribute?.kind === "boolean" ? { eq: EQUALITY.eq } : { ...EQUALITY, ...(isNumeric(attribute) && ORDER) };
}

/** The operators to offer for an attribute, or for an id, with their wording. The first is the default. */
export function operatorsFor(attribute?: Attribute): Record<string, string> {
  const usual = { ...operatorsOfKind(attribute), ...(attribute?.nullable && PRESENCE) };
  return attribute?.operators
    ? Object.fromEntries(attribute.operators.map((name) => [name, own<string>(usual, name) ?? name]))
    : usual;
}

/** Typed text as the value that the client takes for an attribute, or `undefined` if it is not one. */
export function parseValue(type: Value | undefined, text: string): unknown {
  const trimmed = text.trim();
  const isDecimal = /^-?\d+(\.\d+)?$/.test(trimmed);
  switch (type?.kind) {
    case "integer":
      return /^-?\d{1,15}$/.test(trimmed) ? Number(trimmed) : undefined;
    case "bigint":
      return /^-?\d+$/.test(trimmed) ? BigInt(trimmed) : undefined;
    case "number":
      return trimmed !== "" && Number.isFinite(Number(trimmed)) ? Number(trimmed) : undefined;
    case "decimal":
      return isDecimal ? trimmed : undefined;
    case "boolean":
      return own({ true: true, false: false }, trimmed);
    case "enum":
      return type.values?.find((each) => each === text);
    case "json":
    case "array":
      try {
        return JSON.parse(text);
      } catch {
        return undefined;
      }
    case "date":
    case "dateTime": {
      // The browser's inputs give no offset, and the explorer shows times in UTC.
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
    const [name = "", branch] = step.name.split(":");
    return { [name]: branch ? { on: { [branch]: inner } } : step.link?.many ? { [quantifier]: inner } : inner };
  }, test) as object;
}

function allOf(conditions: object[]): object {
  const merged = Object.assign({}, ...conditions);
  return Object.keys(merged).length === conditions.length ? merged : { and: conditions };
}

/** The `where` for the filters that are complete. */
export function whereOf(types: Types, type: string, filters: Filter[]): object | undefined {
  const groups: object[][] = [[]];
  for (const filter of filters) {
    if (filter.or) groups.push([]);
    const condition = conditionOf(types, type, filter);
    if (condition) groups.at(-1)?.push(condition);
  }
  const choices = groups.filter((group) => group.length > 0).map(allOf);
  return choices.length > 1 ? { or: choices } : choices[0];
}
