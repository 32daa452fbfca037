import { refusal } from "../query/errors.ts";
import { isMemberName, nearest, quote } from "../schema/names.ts";

/** One query parameter. `filter[age][ge]` is of the family `filter`, with the keys `age` and `ge`. */
export interface Parameter {
  readonly name: string;
  readonly family: string;
  readonly keys: readonly string[];
  readonly value: string;
}

/** How each family is written. One with brackets takes exactly one key, except `filter`, which takes any number. */
const forms = {
  include: "include=a,a.b",
  withCount: "withCount=a,a.b",
  fields: "fields[type]=a,b",
  includeFilter: "includeFilter[path]=[…]",
  includeSort: "includeSort[path]=a,-b",
  includeLimit: "includeLimit[path]=3",
  filter: "filter[name]=value",
  sort: "sort=a,-b",
  page: "page[number]=1",
};

export type Family = keyof typeof forms;

export const selecting: readonly Family[] = [
  "include",
  "withCount",
  "fields",
  "includeFilter",
  "includeSort",
  "includeLimit",
];
export const listing: readonly Family[] = [...selecting, "filter", "sort", "page"];

export const isFamily = (name: string): name is Family => Object.hasOwn(forms, name);

/** Unlike `URLSearchParams`, this refuses bytes that are not UTF-8 and does not replace them. */
function decode(text: string, parameter: string): string {
  if (!/[%+]/.test(text)) return text;
  try {
    return decodeURIComponent(text.replaceAll("+", " ").replace(/%(?![0-9a-f]{2})/gi, "%25"));
  } catch {
    const detail = `${quote(text)} is not percent-encoded UTF-8. A literal "%" is written "%25".`;
    throw refusal("invalid_encoding", detail, { parameter });
  }
}

export function parseQueryString(search: string): Parameter[] {
  const parameters: Parameter[] = [];
  if (search === "") return parameters;
  for (const pair of search.split("&")) {
    if (pair === "") continue;
    const split = pair.includes("=") ? pair.indexOf("=") : pair.length;
    const name = decode(pair.slice(0, split), pair.slice(0, split));
    const [, family = name, brackets] = /^([^[\]]*)((?:\[[^[\]]*])+)$/.exec(name) ?? [];
    parameters.push({
      name,
      family,
      keys: brackets?.slice(1, -1).split("][") ?? [],
      value: decode(pair.slice(split + 1), name),
    });
  }
  return parameters;
}

/**
 * Refuses parameters that this request has no use for. JSON:API leaves names with a character outside a-z to
 * applications, so those pass, unless they look like a slip for one of ours.
 */
export function checkParameters(parameters: readonly Parameter[], allowed: readonly Family[]): void {
  for (const { name, family, keys } of parameters) {
    const source = { parameter: name };
    if (isFamily(family)) {
      if (!allowed.includes(family))
        throw refusal("invalid_parameter", `${family} does not apply to this request.`, source);
      if (family === "filter" || keys.length === (forms[family].startsWith(`${family}[`) ? 1 : 0)) continue;
      throw refusal("invalid_parameter", `${quote(name)} is not a valid parameter. Write ${forms[family]}.`, source);
    }
    const likely = nearest(family, Object.keys(forms));
    if (isMemberName(family) && /[^a-z]/.test(family) && !(likely && Math.abs(likely.length - family.length) <= 1))
      continue;
    throw refusal(
      "unknown_parameter",
      `There is no query parameter ${quote(name)}.${likely ? ` Did you mean "${likely}"?` : ""}`,
      source,
    );
  }
}

export const ofFamily = (parameters: readonly Parameter[], family: Family): Parameter[] =>
  parameters.filter((parameter) => parameter.family === family);

/** The comma-separated names of some parameters. */
export const namesIn = (parameters: readonly Parameter[]): string[] =>
  parameters.flatMap(({ value }) => value.split(",").map((name) => name.trim())).filter(Boolean);

/** The one value of a parameter that cannot be a list. */
export function onlyValue(parameters: readonly Parameter[]): string | undefined {
  const [first, second] = parameters;
  if (second)
    throw refusal("invalid_parameter", `${quote(second.name)} is given more than once.`, { parameter: second.name });
  return first?.value;
}

const encode = (text: string): string =>
  /^[\w,.-]*$/.test(text) ? text : encodeURIComponent(text).replaceAll("%2C", ",");

/** A parameter as it stands in a link. */
export const writeParameter = ({ name, value }: Parameter): string => `${encode(name)}=${encode(value)}`;
