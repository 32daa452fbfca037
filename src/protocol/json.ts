import { refusal, type Source } from "../query/errors.ts";
import { type Limits, overLimit } from "../query/limits.ts";

/** Measured on the text, so that nothing deep is ever built or walked. */
function nestsDeeperThan(text: string, limit: number): boolean {
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') {
      for (at++; at < text.length && text[at] !== '"'; at++) if (text[at] === "\\") at++;
    } else if (character === "{" || character === "[") {
      if (++depth > limit) return true;
    } else if (character === "}" || character === "]") depth--;
  }
  return false;
}

/** Parses a body or, with a `source`, a query parameter. */
export function parseJson(text: string, limits: Limits, source?: Source): unknown {
  if (nestsDeeperThan(text, limits.jsonDepth)) throw overLimit(limits, "jsonDepth", source);
  try {
    return JSON.parse(text);
  } catch (error) {
    const reason = text.trim()
      ? (error as Error).message.replace("JSON Parse error: ", "").slice(0, 120).toWellFormed()
      : "it is empty";
    throw refusal("malformed_json", `${source?.parameter ?? "The body"} is not valid JSON: ${reason}.`, source);
  }
}
