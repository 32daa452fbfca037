import { consentTo } from "../../migrate/sqlite/run.ts";
import { labelOf, type PlacedTable, tableId } from "./layout.ts";
import type { Pairing } from "./pairing.ts";
import type { Renamed } from "./renames.ts";
import type { Structure } from "./structure.ts";

/** The digits of each integer type. */
const DIGITS: Readonly<Record<string, number>> = { SMALLINT: 5, INTEGER: 10, BIGINT: 19 };

/** The type of a serial column, or any other as it is. */
export const plainType = (type: string): string => (type === "SERIAL" ? "INTEGER" : type.replace(/SERIAL$/, "INT"));

/** Whether every value of one SQL type is the same value in another. */
export function isWidening(old: string, next: string): boolean {
  const [[from = "", ...had], [to = "", ...has]] = [old, next].map((type) =>
    plainType(type)
      .split(/[(,)] ?/)
      .filter(Boolean),
  ) as [string[], string[]];
  const [[size = Infinity, scale = 0], [room = Infinity, places = 0]] = [had.map(Number), has.map(Number)] as [
    number[],
    number[],
  ];
  const digits = DIGITS[from];
  if (old.endsWith("]") || next.endsWith("]")) return old === next;
  if (to === "TEXT") return digits !== undefined || /^(TEXT|VARCHAR|CHAR|UUID)$/.test(from);
  if (digits)
    return digits <= (to === "DECIMAL" ? room - places : /^(DOUBLE PRECISION|REAL)$/.test(to) ? 15 : (DIGITS[to] ?? 0));
  if (from === to) return room - places >= size - scale && (places >= scale || room === Infinity);
  if (/^TIMESTAMP(TZ)?$/.test(to))
    return from === "DATE" || (from.startsWith("TIMESTAMP") && Math.min(size, 6) <= room);
  return (from === "REAL" && to === "DOUBLE PRECISION") || (from === "JSON" && to === "JSONB");
}

export interface Losses {
  /** In words. */
  readonly lost: readonly string[];
  /** The lines that tell `up` which columns a rebuild may leave behind. */
  readonly consents: readonly string[];
}

/** What a change would do to values that are stored. */
export function lossesOf(
  { structure, names }: Renamed,
  next: Structure,
  { tables, columns, typeNow }: Pairing,
): Losses {
  const [lost, consents] = [[] as string[], [] as string[]];
  const olds = [...tables.kept.keys(), ...tables.removed];
  const placedAt = (id: string): PlacedTable | undefined =>
    olds.find((old) => tableId(names.tables.get(tableId(old)) ?? old) === id);
  for (const [id, table] of structure.tables) {
    const [placed, successor] = [placedAt(id), next.tables.get(id)];
    if (!successor)
      lost.push(`the table ${tableId(placed ?? table)}${placed ? `, with all of ${labelOf(placed)}` : ""}`);
    for (const { name, type } of successor ? table.columns.values() : []) {
      const own = placed?.columns.find(
        (old) => (names.columns.get(tableId(placed))?.get(old.name) ?? old.name) === name,
      );
      const [what, after] = [
        `${id}.${own?.name ?? name}${own ? ` (${labelOf(own)})` : ""}`,
        successor?.columns.get(name),
      ];
      if (!after) consents.push(consentTo(`the column ${id}.${name}`));
      if (!after) lost.push(`the column ${what}`);
      else if (after.type !== type && !isWidening(type, after.type))
        lost.push(`values of ${what} that change when ${type} becomes ${after.type}`);
    }
  }
  for (const [old, { typeNames = {} }] of [...columns.values()].flatMap(({ kept }) => [...kept]))
    for (const type of Object.keys(old.typeNames ?? {}))
      if (!Object.hasOwn(typeNames, typeNow(type))) lost.push(`the links of ${labelOf(old)} to ${type}`);
  return { lost, consents };
}
