import type { Provider } from "../../store/prisma/dialects/dialect.ts";
import { type Note, needsValue, type PrismaField } from "./datamodel.ts";
import type { ForeignKey } from "./relations.ts";
import type { Table } from "./tables.ts";

/** Why a column is not declared, if it is not. */
export function reasonAgainst({ values, secrets }: Table, field: PrismaField): string | undefined {
  const value = values.get(field);
  return typeof value === "string" ? value : secrets.has(field) ? "it looks like a secret" : undefined;
}

/** The names of the columns that are left out although no row can be made without them. */
export const unfilled = (table: Table): string[] =>
  [
    ...[...table.values.keys()].filter((field) => reasonAgainst(table, field) && needsValue(field)),
    ...table.model.hidden.filter(({ isNeeded }) => isNeeded),
  ].map(({ name }) => name);

function columnNotes(table: Table, field: PrismaField, provider: Provider): (string | false | undefined)[] {
  const reason = reasonAgainst(table, field);
  if (reason) return [`is left out: ${reason}.`];
  const value = table.values.get(field);
  const isLoose = provider === "sqlite" || (provider === "mysql" && Number(field.nativeType?.[1][0]) > 3);
  const isTimeInId = field.type === "DateTime" && isLoose && table.key.includes(field) && !table.model.isView;
  return [
    typeof value === "object" && value.caveat,
    isTimeInId && "is a time in the id. Updates and deletes find only rows whose time is stored as Prisma stores it.",
  ];
}

const keyNotes = ({ holder, columns, isCompound }: ForeignKey): (string | false)[] => [
  !isCompound &&
    columns[0]?.default !== undefined &&
    "has a default, which a relationship cannot have. A create does not get it.",
  holder.field.relationOnDelete === "SetDefault" && 'has onDelete: SetDefault, and is declared as "restrict".',
];

/** What a resource lacks of its model, besides relationships. */
export function resourceNotes(table: Table, keys: readonly ForeignKey[], provider: Provider): Note[] {
  const { model } = table;
  const about = (field: string | undefined, texts: readonly (string | false | undefined)[]): Note[] =>
    texts.flatMap((text) => (text ? [{ model: model.name, field, text }] : []));
  const needed = model.isView ? [] : unfilled(table);
  return [
    ...[...table.values.keys()].flatMap((field) => about(field.name, columnNotes(table, field, provider))),
    ...model.hidden.flatMap(({ name, reason }) => about(name, [`is left out: ${reason}.`])),
    ...keys.flatMap((key) => about(key.holder.field.name, keyNotes(key))),
    ...about(undefined, [
      needed.length > 0 && `has no create operation, since a new row needs ${needed.join(" and ")}.`,
    ]),
  ];
}
