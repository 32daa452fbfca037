import { BoundedCache } from "../query/bounded-cache.ts";
import { refusal } from "../query/errors.ts";
import { isMemberName, nearest, quote } from "../schema/names.ts";

/** One query parameter. `filter[age][ge]` is of the family `filter`, with the keys `age` and `ge`. */
export interface Parameter {
  readonly name: string;
  readonly family: string;
  readonly keys: readonly string[];
  /** The name as it stands in a link. */
  readonly encoded: string;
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

/** The names that have been read, as they were written. Most requests have the same few. */
const names = new BoundedCache<Omit<Parameter, "value">>(1000);
const LONGEST_KEPT = 100;

function readName(given: string): Omit<Parameter, "value"> {
  const isKept = given.length <= LONGEST_KEPT;
  // A piece of a string may hold on to the whole, which has the caller's values.
  const written = isKept ? [...given].join("") : given;
  const name = decode(written, written);
  const [, family = name, brackets] = /^([^[\]]*)((?:\[[^[\]]*])+)$/.exec(name) ?? [];
  const read = { name, family, keys: brackets?.slice(1, -1).split("][") ?? [], encoded: encode(name.toWellFormed()) };
  return isKept ? names.set(written, read) : read;
}

export function parseQueryString(search: string): Parameter[] {
  const parameters: Parameter[] = [];
  if (search === "") return parameters;
  for (const pair of search.split("&")) {
    if (pair === "") continue;
    const split = pair.indexOf("=");
    const written = split < 0 ? pair : pair.slice(0, split);
    const { name, family, keys, encoded } = names.get(written) ?? readName(written);
    parameters.push({ name, family, keys, encoded, value: split < 0 ? "" : decode(pair.slice(split + 1), name) });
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
export const writeParameter = ({ encoded, value }: Parameter): string => `${encoded}=${encode(value)}`;
