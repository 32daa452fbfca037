import type { Resource } from "../schema/graph.ts";
import type { Phrase } from "./derived.ts";
import { refusal } from "./errors.ts";
import { enforce } from "./limits.ts";
import type { QueryScope } from "./scope.ts";

export const SEARCH = "searchText";

/** A record must have each of `wanted`, and none of `unwanted`. With neither, the text had signs and no word. */
export interface Search {
  readonly wanted: readonly Phrase[];
  readonly unwanted: readonly Phrase[];
}

const wordsIn = (text: string): string[] => text.match(/[\p{L}\p{N}][\p{L}\p{N}\p{M}]*/gu) ?? [];

/** Reads words, "quoted phrases" and -exclusions. No text is wrong, and a blank one is no search. */
export function readSearch({ limits }: QueryScope, resource: Resource, text: unknown): Search | undefined {
  const source = { parameter: SEARCH };
  if (text === undefined) return undefined;
  if (!resource.searchable) throw refusal("invalid_parameter", `${resource.type} is not searchable.`, source);
  if (typeof text !== "string") throw refusal("invalid_parameter", "A search must be a text.", source);
  enforce(limits, "filterText", text.length, source);
  if (text.trim() === "") return undefined;
  const [wanted, unwanted] = [new Map<string, Phrase>(), new Map<string, Phrase>()];
  // Phones type curly quotes.
  for (const [, minus, term = ""] of text.normalize().matchAll(/(-?)(["“”„][^"“”„]*["“”„]?|[^\s"“”„]+)/g)) {
    const phrase = wordsIn(term);
    if (phrase.length > 0) (minus ? unwanted : wanted).set(phrase.join(" "), phrase);
  }
  enforce(limits, "searchWords", [...wanted.values(), ...unwanted.values()].flat().length, source);
  return { wanted: [...wanted.values()], unwanted: [...unwanted.values()] };
}

const folded = (words: readonly string[]): string =>
  ` ${words
    .join("  ")
    .normalize("NFD")
    .replace(/[\u0300-\u036f]/g, "")
    .toLowerCase()
    .replaceAll("ς", "σ")} `;

/** Counts how often a text has a phrase. */
export function phraseCounter(phrase: Phrase): (text: string) => number {
  const wanted = folded(phrase);
  return (text) => folded(wordsIn(text)).split(wanted).length - 1;
}

/**
 * What one phrase in one field adds to a rank. More of it adds ever less, and a longer text needs more of it. Nothing
 * goes by how rare a word is, which would tell of rows that the caller may not see.
 */
export const scoreOf = (count: number, length: number): number =>
  count === 0 ? 0 : 1000 + Math.floor((100_000 * count) / (100 * count + 100 + length));
