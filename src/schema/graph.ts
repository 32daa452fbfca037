import type { NativeType } from "./options.ts";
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
  /** The column's type in SQL, for every database or for some. */
  readonly nativeType?: NativeType;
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
  /** The fields that a composite id is made of, each of one column. It then has no column of its own. */
  readonly parts?: readonly (Attribute | BelongsTo)[];
  /** The same as they were declared, where one may be a key of several columns. */
  readonly madeOf?: readonly (Attribute | BelongsTo)[];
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
  readonly operators?: readonly string[];
  readonly defaultOperator?: string;
  /** For JSON: clients may sort by the keys inside it. */
  readonly keysSortable?: boolean;
  /** The store fills it in where a create has no value. */
  readonly generated: boolean;
  readonly irregular: boolean;
  readonly version?: true | "required";
  /** The key that it was made to be a part of. Such an attribute never reaches the API. */
  readonly partOf?: BelongsTo;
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

/** One column of a key that has several. It holds what a field of the target does, or else the name of the target's type. */
export interface KeyPart {
  readonly field: Attribute | BelongsTo;
  readonly refers?: StoredField;
  readonly constant?: string;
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
  /** Present if the key has no column of its own. A write has values for these fields as well as the target's id. */
  readonly keyParts?: readonly KeyPart[];
  /** The polymorphic relationship for one of whose target types this is the key. */
  readonly family?: Polymorphic;
}

/** A `belongsTo` with several target types. Stores know only its branches, of which at most one is set in a row. */
export interface Polymorphic extends Member, Queryable {
  readonly kind: "polymorphic";
  readonly branches: readonly BelongsTo[];
  readonly many: false;
  readonly required: boolean;
  readonly readOnly: boolean;
  readonly immutable: boolean;
}

export interface Has extends Link {
  readonly kind: "hasOne" | "hasMany";
  readonly inverse: BelongsTo;
  /** For a `hasOne` whose key is unique only among some rows: those rows. */
  readonly within?: readonly IndexCondition[];
}

export interface ManyToMany extends Link {
  readonly kind: "manyToMany";
  readonly inverse: ManyToMany;
  /** The join table. */
  readonly table: string;
  readonly dbSchema?: string;
  /** The join table's column that holds this side's id. */
  readonly joinColumn: string;
  /** Present if this side keeps the order of its members. */
  readonly order?: LinkOrder;
}

/** Where an ordered many-to-many has its order, with the join table seen as a resource that no API serves. */
export interface LinkOrder {
  /** The number that members are sorted by. */
  readonly position: Attribute;
  /** From a member to its rows in the join table, and the key of those to the record that it is a member of. */
  readonly links: Has;
  readonly owner: BelongsTo;
}

export type Relationship = BelongsTo | Has | ManyToMany;

/** What JSON:API calls a field. */
export type Field = Attribute | Computed | Relationship | Polymorphic;

/** A relationship as clients know it. */
export type Linking = Relationship | Polymorphic;

/** What a store keeps in a column of the resource's own table. */
export type StoredField = IdField | Attribute | BelongsTo;

/** What a unique key or an index can be declared on. */
export type KeyField = StoredField | Polymorphic;

/** That a field has a value, or with `negated` that it has not. */
export interface IndexCondition {
  readonly field: Attribute | BelongsTo;
  readonly value: string | number | boolean | null;
  readonly negated: boolean;
}

/** A unique key or an index. As in SQL, a row with a null in one of a key's parts conflicts with no other. */
export interface Index {
  readonly unique: boolean;
  readonly name?: string;
  /** As declared. */
  readonly fields: readonly KeyField[];
  /** The fields that have its columns. */
  readonly parts: readonly { readonly field: StoredField; readonly descending: boolean }[];
  /** It has only the rows for which all of these hold. */
  readonly where: readonly IndexCondition[];
  /** It was not declared, and is there for a key of several columns. */
  readonly isImplied?: boolean;
}

/** A resource in a linked schema. */
export interface Resource {
  readonly type: string;
  /** Below the API's root, with no slash at either end. */
  readonly path: string;
  /** The paths that lead to it as well. */
  readonly otherPaths?: readonly string[];
  readonly table: string;
  readonly dbSchema?: string;
  readonly model?: string;
  /** The attribute that counts a record's changes. */
  readonly version?: Attribute;
  readonly description?: string;
  readonly external: boolean;
  /** It stands for the join table of an ordered many-to-many, and has nothing but what `LinkOrder` leads to. */
  readonly isJoin?: boolean;
  readonly id: IdField;
  /** The declared fields, in order. */
  readonly fields: ReadonlyMap<string, Field>;
  /** Every relationship, the undeclared sides too. */
  readonly relationships: readonly Relationship[];
  /** What a row has besides its id. A key with `keyParts` is among them, though it has no column of its own. */
  readonly columns: readonly (Attribute | BelongsTo)[];
  /** The polymorphic relationships, whose branches are among `relationships` and `columns`. */
  readonly families?: readonly Polymorphic[];
  /** Besides those that the options of single fields ask for. */
  readonly indexes?: readonly Index[];
  readonly operations: ReadonlySet<Operation>;
  readonly bulkDelete: boolean;
  readonly bulkUpdate?: boolean;
  readonly upsert?: boolean;
  readonly aggregate?: boolean;
  readonly csv?: boolean;
  /** The attributes that a search looks in, the weightiest first. */
  readonly searchable?: readonly Attribute[];
  readonly defaultSort: readonly string[];
  readonly paging?: string;
  readonly pageSize?: number;
  readonly maxPageSize?: number;
  readonly unpaged?: boolean;
}

/** A record as stores hold it: values as in code under field names, and each foreign key as a string id. */
export interface Row {
  id: string;
  [field: string]: unknown;
}

export const pathsOf = ({ path, otherPaths = [] }: Resource): string[] => [path, ...otherPaths];

export const isRelationship = (field: Field | IdField): field is Relationship => "target" in field;

export const isLinking = (field: Field | IdField): field is Linking => "many" in field;

/** A polymorphic relationship's key for each target type, and any other relationship alone. */
export const branchesOf = (link: Linking): readonly Relationship[] =>
  link.kind === "polymorphic" ? link.branches : [link];

/** The field that clients know: for a branch its polymorphic relationship, and for a part its key. */
export function publicField<Own extends Field | IdField>(field: Own): Own | BelongsTo | Polymorphic {
  const own: Field | IdField = field;
  const key = own.kind === "attribute" ? own.partOf : own.kind === "belongsTo" ? own : undefined;
  return key?.family ?? key ?? field;
}

/** Whether no foreign key guards a relationship, since its column holds the ids of several types. */
export const isUnguarded = (link: Relationship): boolean =>
  (link.kind === "belongsTo" ? link : link.kind === "manyToMany" ? undefined : link.inverse)?.keyParts?.[0]
    ?.constant !== undefined;

export const isReadable = (field: Field): boolean => !(field.kind === "attribute" && field.writeOnly);

/** Names a field in a message. */
export const fieldLabel = (field: Field | IdField): string => `${field.resource.type}.${publicField(field).name}`;

/** Names a column's field in a message. An undeclared key goes by the relationship on its other side. */
export function storedLabel(stored: StoredField): string {
  const field = publicField(stored);
  return fieldLabel(field.kind === "belongsTo" && !field.declared ? field.inverse : field);
}

/** The side of a many-to-many that stands for the pair. It does not depend on the order of declaration. */
export const leading = (link: ManyToMany): ManyToMany =>
  link.declared && (!link.inverse.declared || fieldLabel(link) < fieldLabel(link.inverse)) ? link : link.inverse;

/** The stored fields that identify a row. */
export const keyFields = ({ id }: Resource): readonly StoredField[] => id.parts ?? [id];

/** The fields that have the columns of a field: its parts, or itself. */
export function ownColumns(field: StoredField): readonly StoredField[] {
  if (field.kind === "id") return keyFields(field.resource);
  return field.kind === "belongsTo" && field.keyParts ? field.keyParts.map((part) => part.field) : [field];
}
