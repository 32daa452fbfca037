import { BoundedCache } from "../../query/bounded-cache.ts";
import { joinId } from "../../schema/composite.ts";
import { isUnguarded, keyFields, type Resource, type StoredField } from "../../schema/graph.ts";
import { readScalar } from "../../schema/scalars.ts";
import type { ValueType } from "../../schema/value-type.ts";
import type { FoundRow } from "../store.ts";
import { type Decoder, decoderFor } from "./decode.ts";
import type { Dialect } from "./dialects/dialect.ts";
import { exactPart } from "./dialects/sort-keys.ts";
import type { Place } from "./sources.ts";
import type { Statement } from "./statement.ts";

/** A row as the driver returns it: its values, in the order in which they were selected. */
export type RawRow = readonly unknown[];

/** Something to select. A composite id has an expression for each of its parts. */
export interface Member {
  readonly name: string;
  readonly sql: string | readonly string[];
  readonly type: ValueType;
}

/** Something to select besides a resource's columns. */
export interface Extra extends Member {
  readonly name: "$keys" | "$parent";
}

/** The columns of a `SELECT`, and the way back from the driver's rows to ours. */
export interface Projection {
  readonly sql: string;
  readonly names: readonly string[];
  /** `from` is the position of its first column. */
  read(rows: readonly RawRow[], from?: number): FoundRow[];
}

/** The columns of a projection, as a query around it refers to them. */
export const columnsOf = (alias: string, { names }: Projection): string[] => names.map((name) => `${alias}.${name}`);

type RowReader = (decoders: readonly Decoder[], raw: RawRow, from: number) => FoundRow;

const readers = new BoundedCache<RowReader>(500);

/** An object literal is built much faster than an object that grows by one name at a time. The names are the schema's. */
function readerFor(names: readonly string[]): RowReader {
  const key = JSON.stringify(names);
  const known = readers.get(key);
  if (known) return known;
  const members = [...Map.groupBy(names.keys(), (at) => names[at] as string)].map(([name, positions]) => {
    const values = positions.map((at) => `raw[from + ${at}] === null ? null : decoders[${at}](raw[from + ${at}])`);
    return `${JSON.stringify(name)}: ${name === "$keys" || values.length > 1 ? `[${values}]` : values[0]}`;
  });
  return readers.set(key, new Function("decoders", "raw", "from", `return { ${members} }`) as RowReader);
}

/** A column that holds the ids of several types may hold what is no id of this one. */
const idOrNull =
  (type: ValueType): Decoder =>
  (selected) =>
    readScalar(type, String(selected)) ?? null;

export function projectionOf(dialect: Dialect, members: readonly (Member & { mayBeNoId?: boolean })[]): Projection {
  const columns = members.flatMap(({ name, sql, type, mayBeNoId }) => {
    const parts = name === "$keys" ? undefined : type.parts;
    return [sql].flat().map((each, at) => {
      const own = parts?.[at] ?? type;
      // A cursor or an id has to lead back to its row.
      const isExact =
        name === "$keys" || (parts !== undefined && own.kind === "dateTime" && dialect.compareTime !== undefined);
      const exact: Decoder = (key) => (parts ? exactPart(dialect.readKey(own, key)) : dialect.readKey(own, key));
      const decoder = isExact ? exact : mayBeNoId ? idOrNull(own) : decoderFor(own);
      return { name, sql: dialect[isExact ? "selectKey" : "select"](each, own), decoder };
    });
  });
  const decoders = columns.map(({ decoder }) => decoder);
  const composites = members.filter(({ name, type }) => type.parts && name !== "$keys");
  const read = readerFor(columns.map(({ name }) => name));
  return {
    sql: columns.map(({ sql }, at) => `${sql} AS c${at}`).join(", "),
    read(rows, from = 0) {
      const found = rows.map((raw) => read(decoders, raw, from));
      for (const { name, type } of composites)
        for (const row of found) {
          // The parts come as a list, if there are several.
          const values = [row[name]].flat();
          row[name] = name !== "id" && values.includes(null) ? null : joinId(type.parts ?? [], values);
        }
      return found;
    },
    names: columns.map((_, at) => `c${at}`),
  };
}

function build(
  statement: Statement,
  resource: Resource,
  fields: readonly StoredField[],
  place: Place,
  extras: readonly Extra[],
): Projection {
  const sqlOf = (field: StoredField): Member["sql"] => {
    if (field.kind === "id") return keyFields(resource).map((part) => statement.column(part, place));
    return field.kind === "belongsTo" && field.keyParts
      ? statement.targetId(field, place)
      : statement.column(field, place);
  };
  const own = [resource.id, ...fields].map((field) => ({
    name: field.name,
    sql: sqlOf(field),
    type: field.value,
    mayBeNoId: field.kind === "belongsTo" && isUnguarded(field),
  }));
  return projectionOf(statement.dialect, [...own, ...extras]);
}

/** The projection of some fields. A plan that is kept has one list of fields, so its projections are kept with that. */
export function project(
  statement: Statement,
  resource: Resource,
  fields: readonly StoredField[],
  place: Place,
  extras: readonly Extra[],
): Projection {
  // Sort keys may hold bound values.
  if (extras.some(({ name }) => name === "$keys")) return build(statement, resource, fields, place, extras);
  const { projections } = statement.database;
  const key = `${resource.type} ${place.alias} ${extras[0]?.sql}`;
  const known = projections.get(fields) ?? new Map<string, Projection>();
  if (!known.has(key)) projections.set(fields, known.set(key, build(statement, resource, fields, place, extras)));
  return known.get(key) as Projection;
}
