import { distance } from "fastest-levenshtein";
import pluralize from "pluralize";

/** The member names that JSON:API recommends: safe in a URL, and free of the characters that queries use. */
export const isMemberName = (name: unknown): name is string =>
  typeof name === "string" && /^[a-zA-Z]([\w-]*[a-zA-Z0-9])?$/.test(name);

const words = (name: string): string[] =>
  name.split(/[-_]+|(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/).filter(Boolean);

export const pascalCase = (name: string): string =>
  name.replace(/(?:^|[-_]+)(.)/g, (_, letter: string) => letter.toUpperCase());

export const camelCase = (name: string): string => pascalCase(name).replace(/^./, (letter) => letter.toLowerCase());

export const snakeCase = (name: string): string => words(name).join("_").toLowerCase();

/** `mediaType` becomes `media-types`. */
export const defaultPath = (type: string): string => pluralize(words(type).join(" ").toLowerCase()).replace(/ /g, "-");

/** Quotes what a user sent for a message, shortened if it is long. */
export function quote(value: unknown): string {
  const text = (typeof value === "bigint" ? undefined : JSON.stringify(value)) ?? String(value);
  return text.length > 80 ? `${text.slice(0, 77).toWellFormed()}…` : text;
}

/** The candidate that `name` is probably a slip for. */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  if (name.length > 64) return undefined;
  let best: string | undefined;
  let least = Math.max(2, Math.floor(name.length / 3)) + 1;
  for (const candidate of candidates) {
    const gap = distance(name.toLowerCase(), candidate.toLowerCase());
    if (gap < least) [best, least] = [candidate, gap];
  }
  return best;
}

/** A sentence to append to a message about an unknown name: the likely one, or else the choices. */
export function suggest(name: unknown, candidates: Iterable<string>): string {
  const choices = [...candidates];
  const match = nearest(String(name), choices);
  if (match) return ` Did you mean "${match}"?`;
  return choices.length > 0 && choices.length <= 30 ? ` The choices are: ${choices.join(", ")}.` : "";
}
