/** Values by column. It is replaced and never changed, so snapshots can share it. */
export type Tuple = Readonly<Record<string, unknown>>;

interface Table {
  readonly tuples: Map<string, Tuple>;
  /** Built on first use, and dropped by every change. */
  readonly indexes: Map<string, Map<unknown, Tuple[]>>;
  /** The highest integer id ever used, so that a deleted row's id is not given out again. */
  highest: bigint;
}

const emptyTable = (): Table => ({ tuples: new Map(), indexes: new Map(), highest: 0n });

const indexKey = (value: unknown): unknown => (value instanceof Date ? value.getTime() : value);

/** A snapshot of all tables. A fork copies a table when it first changes it. */
export class Tables {
  private readonly owned = new Set<string>();

  constructor(private readonly tables = new Map<string, Table>()) {}

  fork(): Tables {
    return new Tables(new Map(this.tables));
  }

  all(table: string): Tuple[] {
    return [...(this.tables.get(table)?.tuples.values() ?? [])];
  }

  get(table: string, key: unknown): Tuple | undefined {
    return this.tables.get(table)?.tuples.get(key as string);
  }

  /** The tuples that have this value in this column. */
  having(table: string, column: string, value: unknown): readonly Tuple[] {
    const { tuples, indexes } = this.tables.get(table) ?? emptyTable();
    if (!indexes.has(column))
      indexes.set(
        column,
        Map.groupBy(tuples.values(), (tuple) => indexKey(tuple[column])),
      );
    return indexes.get(column)?.get(indexKey(value)) ?? [];
  }

  /** Returns the integer id to use: the given one, or else the next. */
  claim(table: string, id: unknown): string {
    const writable = this.writable(table);
    const number = id === undefined ? writable.highest + 1n : BigInt(id as string);
    if (number > writable.highest) writable.highest = number;
    return String(number);
  }

  set(table: string, key: string, tuple: Tuple): void {
    this.writable(table).tuples.set(key, tuple);
  }

  remove(table: string, key: string): void {
    this.writable(table).tuples.delete(key);
  }

  private writable(name: string): Table {
    let table = this.tables.get(name) ?? emptyTable();
    if (!this.owned.has(name)) {
      table = { tuples: new Map(table.tuples), indexes: new Map(), highest: table.highest };
      this.tables.set(name, table);
      this.owned.add(name);
    }
    table.indexes.clear();
    return table;
  }
}
