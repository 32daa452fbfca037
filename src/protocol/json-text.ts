import { jsonOf } from "../schema/shape.ts";
import { COLON, COMMA, END, Output, piece, START, type Writer } from "./output.ts";

/** JSON that is made only when it is written, straight into the document that it is part of. */
export class JsonText {
  constructor(
    readonly writeTo: (out: Output) => void,
    /** Its bytes, where they are known ahead. */
    readonly size = 0,
  ) {}

  get text(): string {
    using out = Output.borrow();
    this.writeTo(out);
    return out.bytes.toString();
  }

  /** The same JSON, made now, for a caller who has to know that it can be. */
  settled(): JsonText {
    using scratch = Output.borrow();
    this.writeTo(scratch);
    const bytes = Buffer.from(scratch.bytes);
    return new JsonText((out) => out.piece(bytes), bytes.length);
  }
}

export const jsonArray = <Item>(items: readonly Item[], write: Writer<Item>): JsonText =>
  new JsonText((out) => out.list(items, write));

/** Room for what follows a list in its document. */
const SLACK = 4096;

export const joinedArray = (items: readonly JsonText[]): JsonText =>
  new JsonText((out) => {
    out.reserve(items.reduce((sum, { size }) => sum + size + 1, SLACK));
    out.list(items, (_, item) => item.writeTo(out));
  });

/** A value that many documents have, which is serialised once. */
export class Constant {
  readonly json: Uint8Array;

  constructor(private readonly value: unknown) {
    this.json = piece(jsonOf(value));
  }

  toJSON(): unknown {
    return this.value;
  }
}

type Members = Readonly<Record<string, unknown>>;

/** Writes an object, in as many steps as its members become known. Those that are `undefined` are left out. */
export class ObjectWriter {
  private isEmpty = true;

  constructor(private readonly out: Output) {
    out.character(START);
  }

  add(members: Members | undefined, except?: string): this {
    const { out } = this;
    for (const name in members) {
      const value = members[name];
      if (value === undefined || name === except) continue;
      if (!this.isEmpty) out.character(COMMA);
      this.isEmpty = false;
      out.value(name);
      out.character(COLON);
      if (value instanceof JsonText) value.writeTo(out);
      else if (value instanceof Constant) out.piece(value.json);
      else out.verbatim(jsonOf(value));
    }
    return this;
  }

  end(): void {
    this.out.character(END);
  }
}

export const jsonObject = (members: Members): JsonText =>
  new JsonText((out) => new ObjectWriter(out).add(members).end());
