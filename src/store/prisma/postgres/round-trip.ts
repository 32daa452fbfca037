import type { RawRow } from "../projection.ts";

/** The part of `pg`'s connection that a query of one's own writes to, as `pg-cursor` does. */
interface Wire {
  readonly stream: { cork?(): void; uncork?(): void };
  parse(message: { name?: string; text: string }): void;
  bind(message: { portal?: string; statement?: string; values?: unknown[] }): void;
  describe(message: { type: "P"; name: string }): void;
  execute(message: { portal?: string }): void;
  close(message: { type: "S" | "P"; name: string }): void;
  sync(): void;
  on(event: "bindComplete", listener: () => void): unknown;
  off(event: "bindComplete", listener: () => void): unknown;
}

/** A statement as one connection knows it. */
export interface Statement {
  /** Empty for a statement that is not kept. */
  readonly name: string;
  readonly text: string;
  /** The types of its columns. Present once it has run, and is therefore prepared. */
  columns?: readonly number[];
}

export interface Sending {
  /** The names of prepared statements to drop. */
  readonly dropped: readonly string[];
  /** Commands to run first, such as `BEGIN`. */
  readonly before: readonly string[];
  readonly statement: Statement;
  readonly values: readonly unknown[];
  /** A command to run once the statement is bound to its values, and before it runs. */
  readonly between?: string;
}

type Parser = (text: string) => unknown;

/** Running a command would replace a portal that has no name. */
const PORTAL = "jsonapi";

const element = (value: unknown): string =>
  value === null ? "NULL" : `"${String(parameter(value)).replace(/["\\]/g, "\\$&")}"`;

function parameter(value: unknown): string | Buffer | null {
  if (value === null || value === undefined) return null;
  if (typeof value !== "object") return String(value);
  if (value instanceof Uint8Array) return Buffer.from(value);
  if (value instanceof Date) return value.toISOString();
  return Array.isArray(value) ? `{${value.map(element)}}` : JSON.stringify(value);
}

/**
 * A statement and the commands around it, as one query of `pg`'s. After a failure the server skips the rest, so a
 * statement never runs without the `BEGIN` before it. `pg`'s own pipeline mode would go on to the next.
 */
export class RoundTrip {
  /** For tools that watch `pg`. */
  readonly text: string;
  /** How many of the commands and the statement the server has bound to their values. */
  bound = 0;
  /** How many of them it has run. */
  completed = 0;
  private readonly parameters: unknown[];
  private readonly rows: RawRow[] = [];
  private columns: readonly number[];
  private parsers?: Parser[];
  private unreadable?: unknown;
  private wire?: Wire;

  constructor(
    private readonly sending: Sending,
    private readonly parserOf: (type: number) => Parser,
    /** `pg` wraps this, to keep its time limit. */
    public callback: (error: unknown, rows?: RawRow[]) => void,
  ) {
    this.text = sending.statement.text;
    this.columns = sending.statement.columns ?? [];
    this.parameters = sending.values.map(parameter);
  }

  private readonly countBound = (): void => {
    this.bound++;
  };

  submit(wire: Wire): void {
    const { dropped, before, statement, between } = this.sending;
    const { name, text, columns } = statement;
    const portal = between ? PORTAL : "";
    const command = (text: string): void => {
      wire.parse({ text });
      wire.bind({});
      wire.execute({});
    };
    this.wire = wire;
    wire.on("bindComplete", this.countBound);
    wire.stream.cork?.();
    for (const name of dropped) wire.close({ type: "S", name });
    for (const text of before) command(text);
    // An attempt that failed may have left it prepared.
    if (!columns && name) wire.close({ type: "S", name });
    if (!columns) wire.parse({ name, text });
    wire.bind({ portal, statement: name, values: this.parameters });
    if (between) command(between);
    if (!columns) wire.describe({ type: "P", name: portal });
    wire.execute({ portal });
    if (portal) wire.close({ type: "P", name: portal });
    wire.sync();
    wire.stream.uncork?.();
  }

  handleRowDescription({ fields }: { fields: { dataTypeID: number }[] }): void {
    this.columns = fields.map(({ dataTypeID }) => dataTypeID);
  }

  handleDataRow({ fields }: { fields: (string | null)[] }): void {
    try {
      this.parsers ??= this.columns.map(this.parserOf);
      this.rows.push(this.parsers.map((parse, at) => (fields[at] === null ? null : parse(fields[at] as string))));
    } catch (error) {
      // An app's parser that threw here would end the process.
      this.unreadable ??= error;
    }
  }

  handleCommandComplete(): void {
    this.completed++;
  }

  handleEmptyQuery(): void {
    this.completed++;
  }

  handleError(error: unknown): void {
    this.wire?.off("bindComplete", this.countBound);
    this.callback(error);
  }

  handleReadyForQuery(): void {
    this.wire?.off("bindComplete", this.countBound);
    this.sending.statement.columns = this.columns;
    this.callback(this.unreadable, this.rows);
  }
}
