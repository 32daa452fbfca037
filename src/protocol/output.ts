type Bytes = Buffer<ArrayBuffer>;

export type Writer<Item> = (out: Output, item: Item) => void;

/** JSON that is written many times, and so is encoded once. */
export const piece = (json: string): Uint8Array => Buffer.from(json);

export const [QUOTE, END] = [piece('"'), piece("}")];
const [LIST_START, COMMA, LIST_END] = [piece("["), piece(","), piece("]")];

/** What stands between the quotes of a JSON string. */
export const escapeText = (text: string): string => JSON.stringify(text).slice(1, -1);

/** A UTF-16 unit takes at most this many bytes in UTF-8. */
const MOST_BYTES = 3;

/** Up to this many bytes are copied faster by a loop than by a call. */
const FEW_BYTES = 12;

/** Longer text is escaped faster by JSON.stringify. */
const SHORT_TEXT = 100;

/** A buffer up to this size is kept for good. A larger one is let go once no document has needed it for some time. */
const KEPT_BYTES = 2 ** 21;
const KEPT_MILLISECONDS = 10_000;

let spare: Output | undefined;

/**
 * A buffer that JSON is written into, and that serves one document after another. Strings joined from pieces would be
 * several times the document in garbage, and new memory takes longer to touch than to fill.
 */
export class Output {
  private buffer: Bytes = Buffer.allocUnsafeSlow(2 ** 14);
  private length = 0;
  private neededAt = 0;

  private constructor() {}

  /** An empty buffer, which is the caller's alone until it is disposed of. */
  static borrow(): Output {
    const output = spare ?? new Output();
    spare = undefined;
    return output;
  }

  /** A view of what has been written. The next borrower overwrites it. */
  get bytes(): Bytes {
    return this.buffer.subarray(0, this.length);
  }

  piece(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    const { buffer, length } = this;
    if (bytes.length > FEW_BYTES) buffer.set(bytes, length);
    else for (let at = 0; at < bytes.length; at++) buffer[length + at] = bytes[at] as number;
    this.length = length + bytes.length;
  }

  /** Writes text that is JSON already. */
  verbatim(json: string): void {
    this.reserve(json.length * MOST_BYTES);
    this.length += this.buffer.write(json, this.length);
  }

  /** Writes what stands between the quotes of a string. */
  escaped(text: string): void {
    if (!this.copyIfPlain(text)) this.verbatim(escapeText(text));
  }

  /** Writes what JSON.stringify would, for a member of a list. NaN and the infinities, which JSON lacks, become strings. */
  value(value: unknown): void {
    if (typeof value === "string") {
      this.piece(QUOTE);
      this.escaped(value);
      this.piece(QUOTE);
    } else if (value === null || typeof value === "boolean" || Number.isFinite(value)) this.escaped(String(value));
    else this.verbatim(typeof value === "number" ? `"${value}"` : (JSON.stringify(value) ?? "null"));
  }

  list<Item>(items: readonly Item[], write: Writer<Item>): void {
    this.piece(LIST_START);
    for (let at = 0; at < items.length; at++) {
      if (at > 0) this.piece(COMMA);
      write(this, items[at] as Item);
    }
    this.piece(LIST_END);
  }

  [Symbol.dispose](): void {
    if (this.isWorthKeeping() && this.buffer.length > (spare?.buffer.length ?? 0)) spare = this;
    this.length = 0;
  }

  private isWorthKeeping(): boolean {
    if (this.buffer.length <= KEPT_BYTES) return true;
    // Doubling, and room for the most bytes that text can take, may leave all but a sixth unused.
    if (this.length * 2 * MOST_BYTES >= this.buffer.length) this.neededAt = Date.now();
    return Date.now() - this.neededAt < KEPT_MILLISECONDS;
  }

  /** Writes short ASCII in which nothing needs escaping. For any other text, it writes nothing and returns false. */
  private copyIfPlain(text: string): boolean {
    if (text.length > SHORT_TEXT) return false;
    this.reserve(text.length);
    const { buffer, length } = this;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code < 0x20 || code > 0x7e || code === 0x22 || code === 0x5c) return false;
      buffer[length + at] = code;
    }
    this.length = length + text.length;
    return true;
  }

  /** Makes room ahead, which spares a large document the copies of growing step by step. */
  reserve(size: number): void {
    if (this.length + size > this.buffer.length) this.grow(this.length + size);
  }

  private grow(least: number): void {
    const buffer = Buffer.allocUnsafeSlow(Math.max(this.buffer.length * 2, least));
    buffer.set(this.bytes);
    this.buffer = buffer;
  }
}
