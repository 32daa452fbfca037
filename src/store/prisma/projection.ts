import { BoundedCache } from "../../query/bounded-cache.ts";
import { joinId } from "../../schema/composite.ts";
import { keyFields, type Resource, type StoredField } from "../../schema/graph.ts";
import type { ValueType } from "../../schema/value-type.ts";
import type { FoundRow } from "../store.ts";
import { type Decoder, decoderFor } from "./decode.ts";
import { exactPart } from "./dialects/sort-keys.ts";
import type { Place } from "./sources.ts";
import type { Statement } from "./statement.ts";

/** A row as the driver returns it: its values, in the order in which they were selected. */
export type RawRow = readonly unknown[];

/** Something to select besides a resource's columns. */
export interface Extra {
  readonly name: "$keys" | "$parent";
  readonly sql: string;
  readonly type: ValueType;
}

/** The columns of a `SELECT`, and the way back from the driver's rows to ours. */
export interface Projection {
  readonly sql: string;
  readonly width: number;
  /** `from` is the position of its first column. */
  read(rows: readonly RawRow[], from?: number): FoundRow[];
}

/** The columns of a projection, as a query around it refers to them. */
export const columnsOf = (alias: string, { width }: Projection): string[] =>
  Array.from({ length: width }, (_, at) => `${alias}.c${at}`);

type RowReader = (decoders: readonly Decoder[], raw: RawRow, from: number) => FoundRow;

const readers = new BoundedCache<RowReader>(500);

/** An object literal is built much faster than an object that grows by one name at a time. The names are the schema's. */
function readerFor(names: readonly string[]): RowReader {
  const key = JSON.stringify(names);
  const known = readers.get(key);
  if (known) return known;
  const members = [...Map.groupBy(names.keys(), (at) => names[at] as string)].map(([name, positions]) => {
    const values = positions.map((at) => `raw[from + ${at}] === null ? null : decoders[${at}](raw[from + ${at}])`);
    return `${JSON.stringify(name)}: ${name === "$keys" || (name === "id" && values.length > 1) ? `[${values}]` : values[0]}`;
  });
  return readers.set(key, new Function("decoders", "raw", "from", `return { ${members} }`) as RowReader);
}

function build(
  statement: Statement,
  resource: Resource,
  fields: readonly StoredField[],
  place: Place,
  extras: readonly Extra[],
): Projection {
  const column = (field: StoredField, name = field.name) => ({
    name,
    sql: statement.column(field, place),
    type: field.value,
  });
  const columns = [
    ...keyFields(resource).map((field) => column(field, "id")),
    ...fields.map((field) => column(field)),
    ...extras,
  ];
  const { parts } = resource.id.value;
  const { dialect } = statement;
  // A cursor or an id has to lead back to its row.
  const isExact = ({ name, type }: { name: string; type: ValueType }): boolean =>
    name === "$keys" || (name === "id" && type.kind === "dateTime" && dialect.compareTime !== undefined);
  const decoders = columns.map(({ name, type }): Decoder => {
    if (!isExact({ name, type })) return decoderFor(type);
    return name === "id" ? (key) => exactPart(dialect.readKey(type, key)) : (key) => dialect.readKey(type, key);
  });
  const read = readerFor(columns.map(({ name }) => name));
  return {
    sql: columns
      .map((each, at) => `${dialect[isExact(each) ? "selectKey" : "select"](each.sql, each.type)} AS c${at}`)
      .join(", "),
    read(rows, from = 0) {
      const found = rows.map((raw) => read(decoders, raw, from));
      // The parts of a composite id come as a list, if there are several.
      if (parts) for (const row of found) row.id = joinId(parts, [row.id].flat());
      return found;
    },
    width: columns.length,
  };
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
