import { identifier, type Migratable, unquoted } from "../../migrate/sql-text.ts";
import type { Column } from "../../migrate/sqlite/tables.ts";
import {
  fieldLabel,
  ownColumns,
  type Polymorphic,
  type Resource,
  type StoredField,
  storedLabel,
} from "../../schema/graph.ts";
import { isMade } from "../../schema/key-parts.ts";
import { suggest } from "../../schema/names.ts";
import { storedFields } from "../../store/prisma/data-model.ts";
import { CommandError } from "../command-error.ts";
import { literalOf, valuesOf } from "./fill-values.ts";
import { labelOf, tableId } from "./layout.ts";
import type { Pairing } from "./pairing.ts";
import { isSerial, qualified, type Structure, type Table } from "./structure.ts";

/** Values for the rows that have none in any of some columns. */
export interface Fill {
  readonly table: Table;
  readonly columns: readonly string[];
  /** SQL, by column. */
  readonly values: ReadonlyMap<string, string>;
}

export interface FillFlags {
  readonly fill: readonly string[];
  readonly fillSql: readonly string[];
}

export interface Change {
  readonly provider: Migratable;
  readonly resources: readonly Resource[];
  readonly before: Structure;
  readonly after: Structure;
  readonly pairing: Pairing;
}

type Fillable = StoredField | Polymorphic;

const idOf = ({ table, dbSchema }: Resource): string => tableId({ name: table, schema: dbSchema });

function columnsOf(field: Fillable): string[] {
  const keys = field.kind === "polymorphic" ? field.branches : [field];
  const own = keys.flatMap((key) => ownColumns(key).filter((part) => part === key || isMade(part)));
  return [...new Set(own.map(({ column }) => column))];
}

function fillableIn({ id, columns, families = [] }: Resource): [string, Fillable][] {
  const own = columns.filter((field) => !isMade(field) && !(field.kind === "belongsTo" && field.family));
  return [
    ...[...(id.parts ? [] : [id]), ...own].map((field): [string, Fillable] => [storedLabel(field), field]),
    ...families.map((family): [string, Fillable] => [fieldLabel(family), family]),
  ];
}

function askedFor({ provider, resources, before, after }: Change, flag: string, isSql: boolean): Fill {
  const option = `--fill${isSql ? "-sql" : ""} ${flag}`;
  const [, label = "", text] = /^([^=]+)=(.*)$/s.exec(flag) ?? [];
  if (text === undefined) throw new CommandError(`${option}: write the field and its value, such as note.stars=3.`);
  const fields = new Map(resources.flatMap(fillableIn));
  const field = fields.get(label);
  if (!field) throw new CommandError(`${option}: the resources store no ${label}.${suggest(label, fields.keys())}`);
  const [table, columns] = [after.tables.get(idOf(field.resource)), columnsOf(field)];
  if (!table || !before.tables.has(idOf(field.resource)))
    throw new CommandError(`${option}: ${field.resource.type} is new, so it has no rows.`);
  if (columns.length === 0 || (isSql && columns.length > 1))
    throw new CommandError(
      `${option}: ${label} has no single column of its own. Fill its columns in the migration's SQL.`,
    );
  const values = isSql ? new Map([[columns[0] as string, `(${text})`]]) : valuesOf(provider, field, text, flag);
  return { table, columns, values };
}

/** What old rows get without being asked, where the engine would give them nothing or a time in another form. */
function usualValue(provider: Migratable, column: Column, isNew: boolean, field?: StoredField): string | undefined {
  const { fallback, type } = column;
  if (fallback !== null && type === "DATETIME")
    return `strftime('%Y-%m-%dT%H:%M:%f+00:00', ${/^'/.test(fallback) ? `'${unquoted(fallback).replace(" +", "+")}'` : fallback})`;
  if (fallback !== null) return isNew ? undefined : fallback;
  const value = field?.kind === "attribute" ? field.default : undefined;
  return field && value !== undefined && typeof value !== "function"
    ? literalOf(provider, field.value, value)
    : undefined;
}

/** The polymorphic keys that have become required. Their columns stay nullable, so only a layout shows it. */
function newlyRequired({ tables, columns }: Pairing): Set<string> {
  const labels = new Set(
    [...tables.kept.values()].flatMap((table) => table.columns.filter((each) => each.isOneOfRequired).map(labelOf)),
  );
  for (const [old, next] of [...columns.values()].flatMap(({ kept }) => [...kept]))
    if (old.isOneOfRequired) labels.delete(labelOf(next));
  return labels;
}

/** The fills of a change, and the required fields for which there is none. */
export function fillsFor(change: Change, flags: FillFlags): { fills: Fill[]; unfilled: string[] } {
  const { provider, resources, before, after, pairing } = change;
  const fills = [
    ...flags.fill.map((flag) => askedFor(change, flag, false)),
    ...flags.fillSql.map((flag) => askedFor(change, flag, true)),
  ];
  const unfilled = newlyRequired(pairing);
  for (const flag of [...flags.fill, ...flags.fillSql]) unfilled.delete(flag.split("=")[0] as string);
  for (const [id, table] of after.tables) {
    const [olds, resource] = [before.tables.get(id)?.columns, resources.find((each) => idOf(each) === id)];
    for (const column of olds ? table.columns.values() : []) {
      const [old, field] = [
        olds?.get(column.name),
        resource && storedFields(resource).find((each) => each.column === column.name),
      ];
      if ((old && (old.required || !column.required)) || isSerial(column)) continue;
      if (fills.some((fill) => fill.table === table && fill.values.has(column.name))) continue;
      const value = usualValue(provider, column, !old, field);
      if (value) fills.push({ table, columns: [column.name], values: new Map([[column.name, value]]) });
      else if (column.required && column.fallback === null && field) unfilled.add(storedLabel(field));
    }
  }
  return { fills, unfilled: [...unfilled] };
}

export function updateOf({ table, columns, values }: Fill): string {
  const settings = [...values].map(([column, value]) => `${identifier(column)} = ${value}`);
  return `UPDATE ${qualified(table)} SET ${settings.join(", ")} WHERE ${columns.map((name) => `${identifier(name)} IS NULL`).join(" AND ")}`;
}
