import { withScale } from "./decimal.ts";
import { exactText, hasMicroseconds } from "./exact-time.ts";
import { toJson } from "./shape.ts";
import type { ValueType } from "./value-type.ts";

// A composite id is its parts as text, joined by "_". Inside a part, "~" and a digit stand for what would be misread:
// the separator, a comma in `filter[id]=a,b`, and "~" itself.

const special = ["~", "_", ","];

function textOf(type: ValueType, value: unknown): string {
  if (hasMicroseconds(value)) return exactText(value);
  const text =
    type.kind === "decimal" ? withScale(value as string, type.scale ?? 0) : String(toJson(type.shape, value));
  return text.replace(/[~_,]/g, (character) => `~${special.indexOf(character)}`);
}

export const joinId = (parts: readonly ValueType[], values: readonly unknown[]): string =>
  parts.map((type, at) => textOf(type, values[at])).join("_");

/** The texts of the first parts of an id. */
export const textsIn = (id: string, most: number): string[] =>
  id.split("_", most).map((text) => text.replace(/~([012])/g, (_, at) => special[at] as string));
