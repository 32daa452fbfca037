import { camelCase, pascalCase } from "../../schema/names.ts";
import { type Options, unless } from "./code.ts";
import type { Named } from "./compound-keys.ts";
import { type PrismaField, storedName } from "./datamodel.ts";
import { plural, publicName } from "./names.ts";
import type { End, ForeignKey, Join, JoinEnd, Relations } from "./relations.ts";
import type { Table } from "./tables.ts";

/** A relationship whose name is not settled yet. */
export interface Relationship {
  readonly method: "belongsTo" | "hasOne" | "hasMany" | "manyToMany";
  readonly target: string;
  readonly wantedName: string;
  /** `nameOf` gives the settled name of any field. */
  options(nameOf: (field: Named) => string): Options;
}

type Types = ReadonlyMap<Table, string>;

const typeOf = (types: Types, { table }: End): string => types.get(table) as string;

/** Introspection calls a relation field after its model: `Album`, `other_Employee`, `users_posts_author_idTousers`. */
const isMechanical = ({ name, type }: PrismaField): boolean =>
  name === type || name.startsWith(`other_${type}`) || (name.startsWith(`${type}_`) && name.includes("To"));

const chosenName = (field: PrismaField, better: string): string =>
  isMechanical(field) ? better : publicName(field.name, "field");

/** `SupportRepId` says more than `Employee`. */
function keyName(
  { holder, target, columns, references, isCompound }: ForeignKey,
  types: Types,
  hasRivals: boolean,
): string {
  const name = publicName((columns.at(-1) as PrismaField).name, "field");
  const isVague = (name === "id" || references || isCompound) && !hasRivals;
  return chosenName(holder.field, isVague ? typeOf(types, target) : name.replace(/(?<=.)I[dD]$/, ""));
}

function onDeleteOf(key: ForeignKey, { columns }: Relations): string | undefined {
  const isRequired = key.columns.every((column) => column.isRequired);
  const shares = key.isCompound && columns.ownOf(key).length < key.columns.length;
  const given =
    key.holder.field.relationOnDelete ?? (key.columns.some((column) => column.isRequired) ? "Restrict" : "SetNull");
  const meant = given === "Cascade" ? "cascade" : given === "SetNull" && !isRequired ? "setNull" : "restrict";
  return unless(meant, isRequired || shares ? "restrict" : "setNull");
}

function columnOptions(key: ForeignKey, { columns }: Relations, nameOf: (field: Named) => string): Options {
  const { holder, references } = key;
  if (!key.isCompound)
    return {
      column: unless(storedName(key.columns[0] as PrismaField), `${camelCase(nameOf(holder.field))}Id`),
      references: references && nameOf(references),
    };
  const { named, isId } = columns.referredBy(key);
  return { columns: columns.ordered(key).map(storedName), references: isId ? undefined : named.map(nameOf) };
}

function keySides(key: ForeignKey, relations: Relations, types: Types): [PrismaField, Relationship][] {
  const { holder, target, columns } = key;
  const hasRivals = relations.keys.some(
    (each) => each !== key && each.holder.table === holder.table && each.target.table === target.table,
  );
  const name = keyName(key, types, hasRivals);
  const own: Relationship = {
    method: "belongsTo",
    target: typeOf(types, target),
    wantedName: name,
    options: (nameOf) => ({
      ...columnOptions(key, relations, nameOf),
      optional: unless(
        columns.some(({ isRequired }) => !isRequired),
        false,
      ),
      onDelete: onDeleteOf(key, relations),
      description: holder.field.documentation ?? columns.at(-1)?.documentation,
    }),
  };
  const back = target.field;
  if (!back) return [[holder.field, own]];
  const type = typeOf(types, holder);
  const inverse: Relationship = {
    method: back.isList ? "hasMany" : "hasOne",
    target: type,
    wantedName: chosenName(back, (back.isList ? plural(type) : type) + (hasRivals ? `By${pascalCase(name)}` : "")),
    options: (nameOf) => ({
      inverse: hasRivals ? nameOf(holder.field) : undefined,
      readOnly: holder.table.model.isView || undefined,
      description: back.documentation,
    }),
  };
  return [
    [holder.field, own],
    [back, inverse],
  ];
}

/** A field that led to the join model now leads past it, so a name such as `playlistTracks` would mislead. */
function joinName(own: JoinEnd, other: JoinEnd, types: Types): string {
  const field = own.field as PrismaField;
  const name = publicName(field.name, "field");
  const namesJoin = other.key && plural(name) === plural(publicName(field.type, "record"));
  if (!isMechanical(field) && !namesJoin) return name;
  return plural(other.key ? keyName(other.key, types, false) : typeOf(types, other));
}

function joinSides(join: Join, { joins }: Relations, types: Types): [PrismaField, Relationship][] {
  const [first, second] = join.ends;
  const pairOf = ({ ends }: Join): string => String(ends.map((end) => typeOf(types, end)).sort());
  const hasRivals = joins.some((each) => each !== join && pairOf(each) === pairOf(join));
  const isBesideBoth = join.ends.every(({ table }) => table.model.schema === join.dbSchema);
  const through = {
    table: join.table,
    column: first.column,
    targetColumn: second.column,
    dbSchema: isBesideBoth ? undefined : join.dbSchema,
  };
  return join.ends.map((own) => {
    const other = own === first ? second : first;
    const options: Relationship["options"] = (nameOf) => ({
      ...(own === first && { inverse: hasRivals ? nameOf(other.field as PrismaField) : undefined, through }),
      description: own.field?.documentation,
    });
    const wantedName = joinName(own, other, types);
    return [own.field as PrismaField, { method: "manyToMany", target: typeOf(types, other), wantedName, options }];
  });
}

/** The relationship that each relation field becomes. */
export const relationshipsOf = (relations: Relations, types: Types): Map<PrismaField, Relationship> =>
  new Map([
    ...relations.keys.flatMap((key) => keySides(key, relations, types)),
    ...relations.joins.flatMap((join) => joinSides(join, relations, types)),
  ]);
