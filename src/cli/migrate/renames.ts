import { identifier, type Migratable, textLiteral } from "../../migrate/sql-text.ts";
import { type Placed, tableId } from "./layout.ts";
import { type NewNames, withNames } from "./models-text.ts";
import type { Pairing, Pairs } from "./pairing.ts";
import { isSerial, qualified, type Structure, sequenceOf, structureOf, type TableName } from "./structure.ts";

/** What is added to the name of something that goes, where its successor needs that name. */
const DROPPED = "_dropped";

type Move = readonly [from: TableName, to: TableName];

const idOf = (name: TableName): string => tableId(name).toLowerCase();

function movesOf<Item extends Placed & TableName>({ kept, removed, added }: Pairs<Item>): Move[] {
  const wanted = new Set([...kept.values(), ...added].map(idOf));
  return [
    ...removed
      .filter((old) => wanted.has(idOf(old)))
      .map((old): Move => [old, { schema: old.schema, name: old.name.slice(0, 50) + DROPPED }]),
    ...[...kept].filter(([old, next]) => tableId(old) !== tableId(next)),
  ];
}

/** Names that are swapped, or that change only in case, go by way of a third. */
function statementsFor(all: readonly Move[], rename: (from: TableName, to: string) => string): string[] {
  const moves = all.filter(([from, to]) => from.name !== to.name);
  const collides = moves.some(([, to]) => moves.some(([from]) => from.name.toLowerCase() === to.name.toLowerCase()));
  if (!collides) return moves.map(([from, to]) => rename(from, identifier(to.name)));
  return [
    ...moves.map(([from], at) => rename(from, `"_renaming_${at}"`)),
    ...moves.map(([{ schema }, to], at) => rename({ schema, name: `_renaming_${at}` }, identifier(to.name))),
  ];
}

/** Prisma names indexes, keys and sequences after tables and columns, and later migrations go by those names. */
function followingNames(provider: Migratable, before: Structure, after: Structure): string[] {
  const changed = (list: "indexes" | "constraints") =>
    before[list]
      .map((old, at) => [old, after[list][at] ?? old] as const)
      .filter(([old, next]) => old.name !== next.name);
  if (provider === "sqlite")
    return [
      ...changed("indexes").map(([old]) => `DROP INDEX ${identifier(old.name)}`),
      ...changed("indexes").map(([, next]) => next.sql),
    ];
  const tables = [...after.tables.values()];
  const sequences = [...before.tables.values()].flatMap((old, at) => {
    const next = tables[at] ?? old;
    const names = [...next.columns.keys()];
    return [...old.columns.values()].flatMap((column, place): Move[] =>
      isSerial(column)
        ? [[sequenceOf({ ...old, schema: next.schema }, column.name), sequenceOf(next, names[place] ?? "")]]
        : [],
    );
  });
  const isPrimary = ([{ sql }]: readonly [{ sql: string }, unknown]): boolean => /" PRIMARY KEY \(/.test(sql);
  // Renaming the index of a primary key renames the key too, and no two indexes of a schema may have one name.
  const indexes = [...changed("indexes"), ...changed("constraints").filter(isPrimary)];
  const foreign = Map.groupBy(
    changed("constraints").filter((each) => !isPrimary(each)),
    ([, next]) => qualified(next.table),
  );
  return [
    ...statementsFor(
      indexes.map(([old, next]) => [{ name: old.name, schema: next.table.schema }, next]),
      (from, to) => `ALTER INDEX ${qualified(from)} RENAME TO ${to}`,
    ),
    ...[...foreign].flatMap(([table, moves]) =>
      statementsFor(moves, (from, to) => `ALTER TABLE ${table} RENAME CONSTRAINT ${identifier(from.name)} TO ${to}`),
    ),
    ...statementsFor(sequences, (from, to) => `ALTER SEQUENCE IF EXISTS ${qualified(from)} RENAME TO ${to}`),
  ];
}

/** A polymorphic key stores the names of types. */
function storedTypes({ tables, columns, typeNow }: Pairing): string[] {
  return [...tables.kept].flatMap(([old, table]) =>
    [...(columns.get(old)?.kept ?? [])].flatMap(([{ typeNames = {} }, next]) => {
      const cases = Object.entries(typeNames)
        .map(([type, name]) => [name, next.typeNames?.[typeNow(type)] ?? name].map(textLiteral))
        .filter(([from, to]) => from !== to);
      const [column, whens] = [identifier(next.name), cases.map(([from, to]) => `WHEN ${from} THEN ${to}`).join(" ")];
      const update = `UPDATE ${qualified(table)} SET ${column} = CASE ${column} ${whens} END WHERE ${column} IN (${cases.map(([from]) => from).join(", ")})`;
      return cases.length > 0 ? [update] : [];
    }),
  );
}

export interface Renamed {
  readonly statements: readonly string[];
  readonly names: NewNames;
  /** The old Prisma schema and its tables, as they are after the statements. */
  readonly schema: string;
  readonly structure: Structure;
}

export async function renamesFor(provider: Migratable, old: string, pairing: Pairing): Promise<Renamed> {
  const tableMoves = movesOf(pairing.tables);
  const columnMoves = [...pairing.columns].map(([table, pairs]) => [table, movesOf(pairs)] as const);
  const names: NewNames = {
    tables: new Map(tableMoves.map(([from, to]) => [tableId(from), to])),
    columns: new Map(
      columnMoves.map(([table, moves]) => [tableId(table), new Map(moves.map(([from, to]) => [from.name, to.name]))]),
    ),
  };
  const schema = withNames(old, names);
  const [before, structure] = [await structureOf(provider, old), await structureOf(provider, schema)];
  const statements = [
    ...columnMoves.flatMap(([table, moves]) =>
      statementsFor(
        moves,
        (from, to) => `ALTER TABLE ${qualified(table)} RENAME COLUMN ${identifier(from.name)} TO ${to}`,
      ),
    ),
    ...statementsFor(tableMoves, (from, to) => `ALTER TABLE ${qualified(from)} RENAME TO ${to}`),
    ...tableMoves.flatMap(([{ schema: from = "public" }, { schema: to = "public", name }]) =>
      from === to
        ? []
        : [
            `CREATE SCHEMA IF NOT EXISTS ${identifier(to)}`,
            `ALTER TABLE ${qualified({ schema: from, name })} SET SCHEMA ${identifier(to)}`,
          ],
    ),
    ...followingNames(provider, before, structure),
    ...storedTypes(pairing),
  ];
  return { statements, names, schema, structure };
}
