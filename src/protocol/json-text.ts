type Bytes = Buffer<ArrayBuffer>;

/** Text, or UTF-8 that ends with a whole character. */
type Part = string | Bytes;

/**
 * Where text is encoded. A longer document goes out in chunks: a buffer for all of it would be new memory, which takes
 * longer to touch than to fill.
 */
const scratch = Buffer.allocUnsafeSlow(2 ** 20);

/** A UTF-16 unit takes at most this many bytes in UTF-8. */
const MOST_BYTES = 3;

/** Once a list has outgrown `scratch`, it is encoded in batches this long, so that its pieces die young. */
const BATCH = 2 ** 15;

/** With `mayBorrow`, a single chunk is a view of `scratch`. */
function encode(parts: readonly Part[], mayBorrow: boolean): Bytes[] {
  const chunks: Bytes[] = [];
  let length = 0;
  const flush = (): void => {
    if (length > 0) chunks.push(Buffer.from(scratch.subarray(0, length)));
    length = 0;
  };
  for (const part of parts) {
    const most = typeof part === "string" ? part.length * MOST_BYTES : Number.POSITIVE_INFINITY;
    if (length + most > scratch.length) flush();
    if (typeof part !== "string") chunks.push(part);
    else if (most > scratch.length) chunks.push(Buffer.from(part));
    else length += scratch.write(part, length);
  }
  if (mayBorrow && chunks.length === 0) return [scratch.subarray(0, length)];
  flush();
  return chunks;
}

/**
 * JSON that is already written, in parts. They are encoded one by one: as a single string, a whole document would be
 * copied once more, and at two bytes a character if any one character needed that.
 */
export class JsonText {
  constructor(readonly parts: readonly Part[]) {}

  get text(): string {
    return this.parts.join("");
  }

  /** The text in UTF-8. If that is one chunk, more JSON overwrites it, so it must be used or copied at once. */
  borrowChunks(): Bytes[] {
    return encode(this.parts, true);
  }
}

/** The body of a Response, which copies a single chunk and takes several as they are. */
export function bodyOf(chunks: readonly Bytes[]): Bytes | ReadableStream<Bytes> {
  if (chunks.length === 1) return chunks[0] as Bytes;
  return new ReadableStream({
    start(controller): void {
      for (const chunk of chunks) controller.enqueue(chunk);
      controller.close();
    },
  });
}

export function jsonArray<Item>(items: readonly Item[], write: (item: Item) => string): JsonText {
  const parts: Part[] = [];
  let [encodedParts, pendingText] = [0, 0];
  for (const item of items) {
    const text = (parts.length === 0 ? "[" : ",") + write(item);
    parts.push(text);
    pendingText += text.length;
    if (pendingText > (encodedParts === 0 ? scratch.length : BATCH)) {
      const chunks = encode(parts.splice(encodedParts), false);
      parts.push(...chunks);
      [encodedParts, pendingText] = [parts.length, 0];
    }
  }
  parts.push(items.length === 0 ? "[]" : "]");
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
  const parts: Part[] = [];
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
