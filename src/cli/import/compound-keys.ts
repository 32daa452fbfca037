import type { PrismaField } from "./datamodel.ts";
import type { ForeignKey } from "./relations.ts";
import type { Table } from "./tables.ts";

// The columns of a key of several columns stay out of the API, unless something needs to name one by itself.

/** What stands for some of a table's columns in a declaration: a key, or a column that is an attribute or the id. */
export type Named = ForeignKey | PrismaField;

export const columnsIn = (named: Named): readonly PrismaField[] => ("holder" in named ? named.columns : [named]);

export class Columns {
  private readonly hidden = new Set<PrismaField>();
  private readonly byTable: Map<Table, ForeignKey[]>;

  constructor(keys: readonly ForeignKey[]) {
    this.byTable = Map.groupBy(keys, ({ holder }) => holder.table);
    const compounds = keys.filter(({ isCompound }) => isCompound);
    for (const key of compounds) {
      const others = this.keysOf(key.holder.table).filter((other) => other !== key);
      const isOptional = key.columns.some(({ isRequired }) => !isRequired);
      // What several keys share, such as a tenant, is worth a field of its own.
      for (const column of key.columns)
        if (!others.some(({ columns }) => columns.includes(column)) && !(isOptional && column.isRequired))
          this.hidden.add(column);
    }
    const needed = [
      ...[...this.byTable.keys()].map((table) => [table, table.key] as const),
      ...compounds.map(({ target, held }) => [target.table, held] as const),
    ];
    for (let size = -1; size !== this.hidden.size; ) {
      size = this.hidden.size;
      for (const [table, columns] of needed)
        if (!this.cover(table, columns)) for (const column of columns) this.hidden.delete(column);
    }
  }

  keysOf(table: Table): ForeignKey[] {
    return this.byTable.get(table) ?? [];
  }

  /** Whether a column is declared only as a key, or as a part of one. */
  isInKey(table: Table, column: PrismaField): boolean {
    return this.hidden.has(column) || this.keysOf(table).some((key) => !key.isCompound && key.columns[0] === column);
  }

  /** The columns of a key that no other field has. */
  ownOf({ columns }: ForeignKey): PrismaField[] {
    return columns.filter((column) => this.hidden.has(column));
  }

  /** The fields that have exactly these columns between them, if there are such. */
  cover(table: Table, columns: readonly PrismaField[]): Named[] | undefined {
    const keys = this.keysOf(table);
    const named = columns.map((column) => {
      if (!this.hidden.has(column)) return keys.find((key) => !key.isCompound && key.columns[0] === column) ?? column;
      return keys.find(
        (key) =>
          key.target.table !== table &&
          key.columns.includes(column) &&
          key.columns.every((each) => columns.includes(each)),
      );
    });
    return named.every((each) => each !== undefined) ? [...new Set(named)] : undefined;
  }

  /** The columns of some fields, in the order in which the resource has them. */
  expand(named: readonly Named[]): PrismaField[] {
    return [
      ...new Set(named.flatMap((each) => ("holder" in each && each.isCompound ? this.ordered(each) : columnsIn(each)))),
    ];
  }

  /** What a key of several columns names in its target. */
  referredBy({ target: { table }, held }: ForeignKey): { named: Named[]; isId: boolean } {
    const isId = held.length === table.key.length && held.every((column) => table.key.includes(column));
    return { named: this.cover(table, isId ? table.key : held) ?? [], isId };
  }

  /** A key's own columns, in the order of those that they refer to. */
  ordered(key: ForeignKey): PrismaField[] {
    return this.expand(this.referredBy(key).named).map((held) => key.columns[key.held.indexOf(held)] as PrismaField);
  }
}
