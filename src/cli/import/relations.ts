import { Columns } from "./compound-keys.ts";
import { columnsOf, hasIndex, type Note, type PrismaField, storedName } from "./datamodel.ts";
import type { Table } from "./tables.ts";

/** One end of a relation. It has no field if that is ignored. */
export interface End {
  readonly table: Table;
  readonly field?: PrismaField;
}

export interface ForeignKey {
  readonly holder: Required<End>;
  readonly target: End;
  readonly columns: readonly PrismaField[];
  /** The target's column for each of them. */
  readonly held: readonly PrismaField[];
  /** It has several columns, or refers to a table whose id is made of fields. */
  readonly isCompound: boolean;
  /** The target's column that a plain key holds, unless that is its id. */
  readonly references?: PrismaField;
}

export interface JoinEnd extends End {
  /** The join table's column for this end's id. */
  readonly column: string;
  /** Where the join table has a model: its key to this end. */
  readonly key?: ForeignKey;
}

export interface Join {
  readonly table: string;
  readonly dbSchema: string | null;
  readonly ends: readonly [JoinEnd, JoinEnd];
}

export interface Relations {
  /** The tables that stay resources: all but the mere join tables. */
  readonly tables: readonly Table[];
  readonly keys: readonly ForeignKey[];
  readonly columns: Columns;
  readonly joins: readonly Join[];
}

const fieldNamed = ({ model }: Table, name: string | undefined): PrismaField =>
  model.fields.find((field) => field.name === name) as PrismaField;

const opposite = (own: Table, field: PrismaField, { model }: Table): PrismaField | undefined =>
  model.fields.find(
    (each) => each !== field && each.relationName === field.relationName && each.type === own.model.name,
  );

/** The foreign key of a field with `@relation(fields: …)`, or why it cannot be a relationship. */
function foreignKey(
  table: Table,
  field: PrismaField,
  target: Table,
  earlier: readonly ForeignKey[],
): ForeignKey | string {
  const { relationFromFields: from = [], relationToFields: to = [] } = field;
  const [columns, allHeld] = [from.map((name) => fieldNamed(table, name)), to.map((name) => fieldNamed(target, name))];
  const isDeclared = ({ values }: Table, each: PrismaField): boolean => typeof values.get(each) === "object";
  if (!columns.every((each) => isDeclared(table, each)) || !allHeld.every((each) => isDeclared(target, each)))
    return "its key is left out";
  if (columns.some((each) => table.secrets.has(each))) return "its key looks like a secret";
  const ends = {
    holder: { table, field },
    target: { table: target, field: opposite(table, field, target) },
    columns,
    held: allHeld,
  };
  if (from.length > 1 || !target.idKind) {
    if (table.idKind && columns.includes(table.key[0] as PrismaField)) return "one of its columns is needed for the id";
    const isOdd = columns.some(({ type }) => /^(Json|Bytes)$/.test(type));
    return isOdd ? "its key has a column of JSON or of bytes" : { ...ends, isCompound: true };
  }
  const [column, held] = [columns[0] as PrismaField, allHeld[0] as PrismaField];
  if (earlier.some((key) => !key.isCompound && key.columns[0] === column)) return "another relationship has its column";
  const references = held === target.key[0] ? undefined : held;
  if (table.key.includes(column) && (table.idKind || references)) return "its column is needed for the id";
  const isKeyItself = target.model.fields.some(({ relationFromFields }) => relationFromFields?.includes(held.name));
  if (references && (isKeyItself || !hasIndex(target.model, held, "unique") || /^(Json|Bytes)$/.test(held.type)))
    return `it refers to ${held.name}, which is not a unique attribute`;
  return { ...ends, isCompound: false, references };
}

/** Why a key of several columns cannot be declared beside the others. */
function obstacleTo(key: ForeignKey, keys: readonly ForeignKey[], columns: Columns): string | undefined {
  const isIndirect = (column: PrismaField): boolean =>
    keys.some((each) => each.references && each.columns[0] === column);
  if ([...key.columns, ...key.held].some(isIndirect)) return "one of its columns is a key to another column than an id";
  const isOptional = key.columns.some(({ isRequired }) => !isRequired);
  return isOptional && columns.ownOf(key).length === 0
    ? "it is optional, and has no column of its own to be null"
    : undefined;
}

/** Prisma gives the column A to the model whose name sorts first or, within one model, to the field whose name does. */
function implicitJoin(table: Table, field: PrismaField, target: Table, back: PrismaField): Join | undefined {
  const isFirst = table === target ? field.name < back.name : table.model.name < target.model.name;
  if (!isFirst) return undefined;
  return {
    table: `_${field.relationName}`,
    dbSchema: table.model.schema,
    ends: [
      { table, field, column: "A" },
      { table: target, field: back, column: "B" },
    ],
  };
}

/** A model that is two keys and nothing else says no more than a many-to-many does. */
function explicitJoin({ model, key }: Table, keys: readonly ForeignKey[]): Join | undefined {
  const own = keys.filter(({ holder }) => holder.table.model === model);
  const isBare = model.fields.length === 4 && columnsOf(model).length === 2 && model.hidden.length === 0;
  if (!isBare || model.isView || key.length !== 2 || own.length !== 2) return undefined;
  if (!own.every(({ target }) => target.field?.isList) || own.some(({ isCompound }) => isCompound)) return undefined;
  const [first, second] = own.map((each) => ({
    ...each.target,
    column: storedName(each.columns[0] as PrismaField),
    key: each,
  }));
  return { table: storedName(model), dbSchema: model.schema, ends: [first as JoinEnd, second as JoinEnd] };
}

/** Sorts the relation fields into foreign keys and join tables. One that is neither gets a note. */
export function findRelations(tables: readonly Table[], notes: Note[]): Relations {
  const byName = new Map(tables.map((table) => [table.model.name, table]));
  const keys: ForeignKey[] = [];
  const joins: Join[] = [];
  for (const table of tables) {
    for (const field of table.model.fields.filter(({ kind }) => kind === "object")) {
      const leaveOut = (reason: string, end: Required<End> = { table, field }): void =>
        void notes.push({ model: end.table.model.name, field: end.field.name, text: `is left out: ${reason}.` });
      const target = byName.get(field.type);
      const back = target && opposite(table, field, target);
      if (!target) leaveOut(`so is ${field.type}`);
      else if (field.relationFromFields?.length) {
        const key = foreignKey(table, field, target, keys);
        if (typeof key !== "string") keys.push(key);
        else {
          leaveOut(key);
          if (back) leaveOut(`so is ${table.model.name}.${field.name}`, { table: target, field: back });
        }
      } else if (!back) leaveOut("its other side has @ignore");
      else if (field.isList && back.isList) {
        const join = implicitJoin(table, field, target, back);
        const hasIds = [table, target].every(
          ({ model, key, idKind }) => idKind && hasIndex(model, key[0] as PrismaField, "id"),
        );
        if (!hasIds) leaveOut("a join table needs each side's primary key as its plain id");
        else if (join) joins.push(join);
      }
    }
  }
  for (let at = 0, columns = new Columns(keys); at < keys.length; at++) {
    const key = keys[at] as ForeignKey;
    const obstacle = key.isCompound && obstacleTo(key, keys, columns);
    if (!obstacle) continue;
    for (const { table, field } of [key.holder, key.target])
      if (field) notes.push({ model: table.model.name, field: field.name, text: `is left out: ${obstacle}.` });
    keys.splice(at, 1);
    [at, columns] = [-1, new Columns(keys)];
  }
  const explicit = new Map(tables.map((table) => [table, explicitJoin(table, keys)]));
  const kept = keys.filter(({ holder }) => !explicit.get(holder.table));
  return {
    tables: tables.filter((table) => !explicit.get(table)),
    keys: kept,
    columns: new Columns(kept),
    joins: [...joins, ...[...explicit.values()].filter((join) => join !== undefined)],
  };
}
