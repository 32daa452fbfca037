/** What most documents are encoded into. A larger one gets a buffer of its own. */
const scratch = Buffer.allocUnsafeSlow(2 ** 20);

/**
 * JSON that is already written, in parts. They are encoded one by one: as a single string, a whole document would be
 * copied once more, and at two bytes a character if any one character needed that.
 */
export class JsonText {
  constructor(readonly parts: readonly string[]) {}

  get text(): string {
    return this.parts.join("");
  }

  /** The text in UTF-8. The next call overwrites these bytes, so they must be used or copied at once. */
  borrowBytes(): Uint8Array<ArrayBuffer> {
    let most = 0;
    for (const part of this.parts) most += part.length * 3;
    const buffer = most <= scratch.length ? scratch : Buffer.allocUnsafeSlow(most);
    let length = 0;
    for (const part of this.parts) length += buffer.write(part, length);
    return buffer.subarray(0, length);
  }
}

export function jsonArray(texts: readonly string[]): JsonText {
  const parts = texts.map((text, at) => (at === 0 ? "[" : ",") + text);
  parts.push(texts.length === 0 ? "[]" : "]");
  return new JsonText(parts);
}

const bigintAsText = (_: string, value: unknown): unknown => (typeof value === "bigint" ? String(value) : value);

function jsonOf(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    // A replacer is slow, and only a user's `meta` can need one.
    return JSON.stringify(value, bigintAsText);
  }
}

/** An object whose members may be written already. Those that are `undefined` are left out. */
export function jsonObject(members: Readonly<Record<string, unknown>>): JsonText {
  const parts: string[] = [];
  let [text, comma] = ["{", ""];
  for (const name in members) {
    const value = members[name];
    if (value === undefined) continue;
    text += `${comma}"${name}":`;
    comma = ",";
    if (!(value instanceof JsonText)) text += jsonOf(value);
    else if (value.parts.length === 1) text += value.parts[0];
    else {
      parts.push(text);
      for (const part of value.parts) parts.push(part);
      text = "";
    }
  }
  parts.push(`${text}}`);
  return new JsonText(parts);
}
