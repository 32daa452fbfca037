import {
  type BelongsTo,
  fieldLabel,
  leading,
  type ManyToMany,
  type Resource,
  type StoredField,
  storedLabel,
} from "../../schema/graph.ts";
import type { Schema } from "../../schema/schema.ts";
import { storedFields } from "../../store/prisma/data-model.ts";

// A Prisma schema has only the names in the database. A layout says what each stands for, so that a later migration
// can tell a column that has a new name from a new column. Snapshots store it.

export interface Placed {
  /** In the database. */
  readonly name: string;
  /**
   * What it holds, as `type.field` and, for a key, `.:target.part`. A second is how the other side of the relationship
   * knows it.
   */
  readonly keys: readonly string[];
  /** The types that it links to. */
  readonly targets?: readonly string[];
}

export interface PlacedColumn extends Placed {
  /** For a polymorphic key's column of types: what is stored for each. */
  readonly typeNames?: Readonly<Record<string, string>>;
  /** It is one of the nullable columns of a polymorphic key that is required. */
  readonly isOneOfRequired?: boolean;
}

export interface PlacedTable extends Placed {
  readonly schema?: string;
  readonly columns: readonly PlacedColumn[];
}

export type Layout = readonly PlacedTable[];

/** How a table is known in maps and messages. */
export const tableId = ({ schema, name }: { schema?: string; name: string }): string =>
  schema && schema !== "public" ? `${schema}.${name}` : name;

/** The resource or the field that a table or a column is for. */
export const labelOf = ({ keys: [key = ""] }: Placed): string => key.split(".", 2).join(".");

function keyColumn(key: BelongsTo, field: StoredField): PlacedColumn {
  const { family, inverse, keyParts, column } = { ...key, column: field.column };
  const at = keyParts?.findIndex((part) => part.field === field) ?? 0;
  if (family && keyParts?.[0]?.constant !== undefined) {
    const names = family.branches.map(({ target, keyParts }) => [target.type, keyParts?.[0]?.constant]);
    return {
      name: column,
      keys: [`${fieldLabel(family)}.${at === 0 ? "type" : "id"}`],
      targets: [],
      ...(at === 0 && { typeNames: Object.fromEntries(names) }),
    };
  }
  const part = (keyParts?.[at]?.refers ?? key.references ?? key.target.id).kind === "id" ? "id" : at;
  return {
    name: column,
    keys: [key, inverse]
      .filter(({ declared }) => declared)
      .map((side) => `${fieldLabel(side)}.:${side.target.type}.${part}`),
    targets: [key.target.type],
    ...(family?.required && { isOneOfRequired: true }),
  };
}

function columnOf(field: StoredField): PlacedColumn {
  const key = field.kind === "belongsTo" ? field : field.kind === "attribute" ? field.partOf : undefined;
  return key ? keyColumn(key, field) : { name: field.column, keys: [storedLabel(field)] };
}

function joinTable(link: ManyToMany): PlacedTable {
  const sides = [link, link.inverse];
  const keysOf = (side: ManyToMany, part: string): string[] => (side.declared ? [`${fieldLabel(side)}.${part}`] : []);
  return {
    name: link.table,
    schema: link.dbSchema,
    keys: sides.flatMap((side) => keysOf(side, `:${side.target.type}`)),
    targets: sides.map(({ target }) => target.type),
    columns: sides.flatMap((side) => [
      {
        name: side.joinColumn,
        keys: [...keysOf(side, "owner"), ...keysOf(side.inverse, "member")],
        targets: [side.resource.type],
      },
      ...(side.order ? [{ name: side.order.position.column, keys: keysOf(side, "position") }] : []),
    ]),
  };
}

export const storedResources = (schema: Schema<unknown>): Resource[] =>
  [...schema.resources.values()].filter(({ external }) => !external);

export function layoutOf(schema: Schema<unknown>): Layout {
  const resources = storedResources(schema);
  const joins = resources
    .flatMap(({ relationships }) => relationships)
    .filter((link) => link.kind === "manyToMany")
    .filter((link) => link === leading(link) && !link.target.external);
  return [
    ...resources.map((resource) => ({
      name: resource.table,
      schema: resource.dbSchema,
      keys: [resource.type],
      columns: storedFields(resource).map(columnOf),
    })),
    ...joins.map(joinTable),
  ];
}
