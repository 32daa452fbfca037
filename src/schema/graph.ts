import type { ValueType } from "./value-type.ts";

/** What can be done to a resource. */
export type Operation = "list" | "get" | "create" | "update" | "delete";

export const operations: readonly Operation[] = ["list", "get", "create", "update", "delete"];

interface Member {
  readonly name: string;
  readonly resource: Resource;
  readonly description?: string;
}

interface Stored extends Member {
  readonly column: string;
  readonly value: ValueType;
  readonly unique: boolean;
}

interface Queryable {
  readonly filterable: boolean;
  readonly sortable: boolean;
}

export interface IdField extends Stored {
  readonly kind: "id";
  readonly clientGenerated: boolean;
  /** True if a create has to send it. */
  readonly required: boolean;
  /** The fields that a composite id is made of. It then has no column of its own. */
  readonly parts?: readonly (Attribute | BelongsTo)[];
  /** Makes a new id. Without it, the id comes from the client or the store. */
  readonly generate?: () => string;
}

export interface Attribute extends Stored, Queryable {
  readonly kind: "attribute";
  /** A value, or a function that makes one. */
  readonly default?: unknown;
  readonly timestamp?: "created" | "updated";
  readonly index: boolean;
  readonly readOnly: boolean;
  readonly writeOnly: boolean;
  readonly immutable: boolean;
  readonly commaSeparated: boolean;
  /** The store fills it in where a create has no value. */
  readonly generated: boolean;
  readonly irregular: boolean;
  readonly version?: true | "required";
}

export interface Computed extends Member {
  readonly kind: "computed";
  readonly value: ValueType;
  readonly inputs: readonly Attribute[];
  /** One value for each record, in order. */
  compute(records: Record<string, unknown>[]): Promise<readonly unknown[]>;
}

interface Link extends Member, Queryable {
  readonly target: Resource;
  readonly many: boolean;
  readonly readOnly: boolean;
  /** False for the side that `schema()` adds where a user left it out. It never reaches the API. */
  readonly declared: boolean;
}

/** The side that holds the foreign key. A row has the key under the relationship's name. */
export interface BelongsTo extends Link, Stored {
  readonly kind: "belongsTo";
  readonly inverse: Has;
  /** The target's attribute that the key holds, where that is not the id. A row has the id all the same. */
  readonly references?: Attribute;
  readonly onDelete: "restrict" | "cascade" | "setNull";
  /** True if the engine deletes the row before its target. To a store, such a key restricts. */
  readonly destroys?: boolean;
  readonly immutable: boolean;
}

export interface Has extends Link {
  readonly kind: "hasOne" | "hasMany";
  readonly inverse: BelongsTo;
}

export interface ManyToMany extends Link {
  readonly kind: "manyToMany";
  readonly inverse: ManyToMany;
  /** The join table. */
  readonly table: string;
  readonly dbSchema?: string;
  /** The join table's column that holds this side's id. */
  readonly joinColumn: string;
}

export type Relationship = BelongsTo | Has | ManyToMany;

/** What JSON:API calls a field. */
export type Field = Attribute | Computed | Relationship;

/** What a store keeps in a column of the resource's own table. */
export type StoredField = IdField | Attribute | BelongsTo;

/** A resource in a linked schema. */
export interface Resource {
  readonly type: string;
  /** The URL segment, without a slash. */
  readonly path: string;
  readonly table: string;
  readonly dbSchema?: string;
  readonly model?: string;
  /** The attribute that counts a record's changes. */
  readonly version?: Attribute;
  readonly description?: string;
  readonly external: boolean;
  readonly id: IdField;
  /** The declared fields, in order. */
  readonly fields: ReadonlyMap<string, Field>;
  /** Every relationship, the undeclared sides too. */
  readonly relationships: readonly Relationship[];
  /** Every column but the id. */
  readonly columns: readonly (Attribute | BelongsTo)[];
  readonly operations: ReadonlySet<Operation>;
  readonly bulkDelete: boolean;
  readonly bulkUpdate?: boolean;
  readonly upsert?: boolean;
  readonly defaultSort: readonly string[];
  readonly paging?: string;
}

/** A record as stores hold it: values as in code under field names, and each foreign key as a string id. */
export interface Row {
  id: string;
  [field: string]: unknown;
}

export const isRelationship = (field: Field | IdField): field is Relationship => "target" in field;

export const isReadable = (field: Field): boolean => !(field.kind === "attribute" && field.writeOnly);

/** Names a field in a message. */
export const fieldLabel = (field: Field | IdField): string => `${field.resource.type}.${field.name}`;

/** Names a column's field in a message. An undeclared key goes by the relationship on its other side. */
export const storedLabel = (field: StoredField): string =>
  fieldLabel(field.kind === "belongsTo" && !field.declared ? field.inverse : field);

/** The side of a many-to-many that stands for the pair. It does not depend on the order of declaration. */
export const leading = (link: ManyToMany): ManyToMany =>
  link.declared && (!link.inverse.declared || fieldLabel(link) < fieldLabel(link.inverse)) ? link : link.inverse;

/** The stored fields that identify a row. */
export const keyFields = ({ id }: Resource): readonly StoredField[] => id.parts ?? [id];
