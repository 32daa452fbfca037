import type { Database } from "bun:sqlite";
import type { Column, Table } from "./sqlite-catalogue.ts";

/** One column of a foreign key, as `PRAGMA foreign_key_list` has it. */
interface Declared {
  readonly id: number;
  readonly seq: number;
  readonly table: string;
  readonly from: string;
  readonly to: string | null;
}

export interface Key {
  /** Its number in its table. */
  readonly id: number;
  readonly holder: Table;
  readonly from: readonly Column[];
  /** Absent unless it refers to the primary key or a unique index of a table that is there. */
  readonly target?: { readonly table: Table; readonly columns: readonly Column[] };
}

/** SQLite lets a key spell its target in any case, and Prisma would not find it. */
const named = <T extends { name: string }>(all: readonly T[], name: string | null | undefined): T | undefined =>
  all.find((each) => each.name.toLowerCase() === name?.toLowerCase());

function targetOf(database: Database, parts: readonly Declared[], tables: readonly Table[]): Key["target"] {
  const table = named(tables, parts[0]?.table);
  if (!table || table.obstacle) return undefined;
  const names = (sql: string, subject: string): string[] => database.query(sql).values(subject).flat() as string[];
  const primary = names("SELECT name FROM pragma_table_info(?) WHERE pk ORDER BY pk", table.name);
  const uniques = names('SELECT name FROM pragma_index_list(?) WHERE "unique" AND NOT partial', table.name).map(
    (index) => names("SELECT name FROM pragma_index_info(?)", index),
  );
  const columns = parts.flatMap(({ to, seq }) => named(table.columns, to ?? primary[seq]) ?? []);
  const isMet = (key: readonly string[]): boolean =>
    key.length === parts.length && key.every((name) => named(columns, name));
  return [primary, ...uniques].some(isMet) ? { table, columns } : undefined;
}

/** The foreign keys of all tables. */
export function readKeys(database: Database, tables: readonly Table[]): Key[] {
  const list = database.query<Declared, [string]>("SELECT * FROM pragma_foreign_key_list(?) ORDER BY id, seq");
  return tables
    .filter(({ obstacle }) => !obstacle)
    .flatMap((holder) =>
      [...Map.groupBy(list.all(holder.name), ({ id }) => id)].map(([id, parts]) => ({
        id,
        holder,
        from: parts.flatMap(({ from }) => named(holder.columns, from) ?? []),
        target: targetOf(database, parts, tables),
      })),
    );
}

const isInteger = ({ type }: Column): boolean => /^int(eger)?$/i.test(type);

/** Gives each column of a key the type of what it refers to, since Prisma refuses any other. */
export function alignTypes(keys: readonly Key[]): void {
  const pairs = keys.flatMap(({ from, target }) => from.map((own, at) => [own, target?.columns[at]] as const));
  // A key may refer to another key, and each round settles one more step of such a chain.
  for (const _ of keys) {
    for (const [own, held] of pairs)
      if (held && !(isInteger(own) && isInteger(held))) own.type = isInteger(held) ? "INT" : held.type;
  }
}
