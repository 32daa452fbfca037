import type { PatternPart } from "./filter.ts";

/** Reads a LIKE pattern: `%` and `_` are wildcards, and a backslash makes the next character literal. */
export function parsePattern(pattern: string): PatternPart[] {
  return Array.from(pattern.matchAll(/(%+)|(_)|\\(.)|[^%_\\]+|\\/gsu), ([text, any, one, escaped]) =>
    any ? "any" : one ? "one" : { text: escaped ?? text },
  );
}

const single = (text: string, otherwise: string): string => ([...text].length === 1 ? text : otherwise);

/** Unicode's simple case folding: one character for one, accents kept. The dotless ı is not a form of i. */
function fold(character: string): string {
  if (character === "ı") return character;
  const upper = single(character.toUpperCase(), character);
  return single(upper.toLowerCase(), upper);
}

/** Past this code point, no character has a case. */
const LAST_CASED = 0x1e943;

let variantsByFold: Map<string, string> | undefined;

/** Every character that differs from this one in case alone, itself included. */
export function caseVariants(character: string): string {
  if (!variantsByFold) {
    variantsByFold = new Map();
    for (let point = 0x41; point <= LAST_CASED; point++) {
      const each = String.fromCodePoint(point);
      const folded = fold(each);
      if (folded !== each) variantsByFold.set(folded, (variantsByFold.get(folded) ?? folded) + each);
    }
  }
  return variantsByFold.get(fold(character)) ?? character;
}

/** A test for a pattern. It returns to the last wildcard only, so no input makes it take exponential time. */
export function patternMatcher(pattern: readonly PatternPart[], anyCase: boolean): (text: string) => boolean {
  const characters = (text: string): string[] => (anyCase ? Array.from(text, fold) : [...text]);
  const steps = pattern.flatMap((part) => (typeof part === "string" ? [part] : characters(part.text)));
  return (text) => {
    const input = characters(text);
    let [at, step, wildcard, resume] = [0, 0, -1, 0];
    while (at < input.length) {
      if (steps[step] === "any") [wildcard, resume] = [step++, at];
      else if (steps[step] === "one" || steps[step] === input[at]) [at, step] = [at + 1, step + 1];
      else if (wildcard >= 0) [at, step] = [++resume, wildcard + 1];
      else return false;
    }
    return steps.slice(step).every((rest) => rest === "any");
  };
}
