import { refusal, type Source } from "../query/errors.ts";
import { type Limits, overLimit } from "../query/limits.ts";
import { mayHaveLongIntegers, parseWithLongIntegers, pointersIn } from "../schema/long-integers.ts";
import { quote } from "../schema/names.ts";
import { pointerStep } from "../schema/shape.ts";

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

/** Refuses an integer that parsing has changed, which would be stored or compared as another. */
function assertNotRounded(text: string, source: Source): void {
  const [json, rounded] = parseWithLongIntegers(text);
  if (rounded.length === 0) return;
  const pointers = pointersIn(json);
  for (const { digits, holder, key } of rounded) {
    const [within, value] = [pointers.get(holder), holder[key]];
    // JSON keeps the digits that a float prints. A column of floats keeps the float, which may be this very integer.
    const isFloat = source !== undefined || within?.endsWith("/data/attributes");
    if (within === undefined || (isFloat && Number.isFinite(value) && BigInt(value as number) === BigInt(digits)))
      continue;
    const detail = `The integer ${quote(digits)} is too long for a JSON number to keep. Send it as a string.`;
    if (source) throw refusal("invalid_filter", detail, source);
    throw refusal("invalid_value", detail, { pointer: `${within}/${pointerStep(key)}`.toWellFormed() });
  }
}

/** Parses a body or, with a `source`, a query parameter. */
export function parseJson(text: string, limits: Limits, source?: Source): unknown {
  if (nestsDeeperThan(text, limits.jsonDepth)) throw overLimit(limits, "jsonDepth", source);
  const json = parse(text, source);
  if (mayHaveLongIntegers(text)) assertNotRounded(text, source);
  return json;
}

function parse(text: string, source: Source): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const reason = text.trim()
      ? (error as Error).message.replace("JSON Parse error: ", "").slice(0, 120).toWellFormed()
      : "it is empty";
    throw refusal("malformed_json", `${source?.parameter ?? "The body"} is not valid JSON: ${reason}.`, source);
  }
}
