import { INSTANT_BYTES, writeInstant } from "./instants.ts";

type Bytes = Buffer<ArrayBuffer>;

export type Writer<Item> = (out: Output, item: Item) => void;

/** JSON that is written many times, and so is encoded once. */
export const piece = (json: string): Uint8Array => Buffer.from(json);

const codeOf = (character: string): number => character.charCodeAt(0);

export const [START, END, QUOTE, COLON, COMMA] = [codeOf("{"), codeOf("}"), codeOf('"'), codeOf(":"), codeOf(",")];
const [LIST_START, LIST_END] = [codeOf("["), codeOf("]")];

/** What stands between the quotes of a JSON string. */
export const escapeText = (text: string): string => JSON.stringify(text).slice(1, -1);

/** A UTF-16 unit takes at most this many bytes in UTF-8. */
const MOST_BYTES = 3;

/** Longer text is escaped faster by JSON.stringify. */
const SHORT_TEXT = 100;

/** Whether each character of ASCII stands for itself in a JSON string. */
const IS_PLAIN = Uint8Array.from({ length: 128 }, (_, code) =>
  Number(escapeText(String.fromCharCode(code)).length === 1),
);

/** Copies ASCII in which nothing needs escaping. For any other text, it returns false. */
function copyIfPlain(text: string, buffer: Bytes, start: number): boolean {
  const { length } = text;
  for (let at = 0; at < length; at++) {
    const code = text.charCodeAt(at);
    if (code > 127 || IS_PLAIN[code] === 0) return false;
    buffer[start + at] = code;
  }
  return true;
}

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
    this.reserve(bytes.length).set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Writes one character of ASCII, by its code. */
  character(code: number): void {
    this.reserve(1)[this.length++] = code;
  }

  /** Writes text that is JSON already. */
  verbatim(json: string): void {
    this.length += this.reserve(json.length * MOST_BYTES).write(json, this.length);
  }

  /** Writes what stands between the quotes of a string. */
  escaped(text: string): void {
    const { length } = text;
    if (length <= SHORT_TEXT && copyIfPlain(text, this.reserve(length), this.length)) this.length += length;
    else this.verbatim(escapeText(text));
  }

  /** Writes what JSON.stringify would, for a member of a list. NaN and the infinities, which JSON lacks, become strings. */
  value(value: unknown): void {
    if (typeof value === "string") this.string(value);
    else if (value === null || typeof value === "boolean" || Number.isFinite(value)) this.escaped(String(value));
    else this.verbatim(typeof value === "number" ? `"${value}"` : (JSON.stringify(value) ?? "null"));
  }

  /** Writes a time as `toISOString` would, if its year has four digits. Otherwise it returns false. */
  instant(time: Date): boolean {
    const isWritten = writeInstant(time.getTime(), this.reserve(INSTANT_BYTES), this.length);
    if (isWritten) this.length += INSTANT_BYTES;
    return isWritten;
  }

  list<Item>(items: readonly Item[], write: Writer<Item>): void {
    this.character(LIST_START);
    this.members(items, write);
    this.character(LIST_END);
  }

  /** Writes some of a list's members, with commas between them. */
  members<Item>(items: readonly Item[], write: Writer<Item>): void {
    for (let at = 0; at < items.length; at++) {
      if (at > 0) this.character(COMMA);
      write(this, items[at] as Item);
    }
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

  private string(text: string): void {
    const start = this.length;
    const end = start + text.length + 1;
    if (text.length <= SHORT_TEXT && copyIfPlain(text, this.reserve(text.length + 2), start + 1)) {
      this.buffer[start] = this.buffer[end] = QUOTE;
      this.length = end + 1;
    } else this.verbatim(JSON.stringify(text));
  }

  /** Makes room ahead, which spares a large document the copies of growing step by step. */
  reserve(size: number): Bytes {
    if (this.length + size > this.buffer.length) this.grow(this.length + size);
    return this.buffer;
  }

  private grow(least: number): void {
    const buffer = Buffer.allocUnsafeSlow(Math.max(this.buffer.length * 2, least));
    buffer.set(this.bytes);
    this.buffer = buffer;
  }
}
