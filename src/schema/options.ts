import type { Operation } from "./graph.ts";

export interface ResourceOptions {
  /** The path below the API's root, or several, of which links use the first. Default: the type's kebab-case plural. */
  path?: string | readonly string[];
  /** Default: the type in PascalCase. */
  table?: string;
  /** The PostgreSQL schema of the table. */
  dbSchema?: string;
  /** The Prisma model, where several have a table of this name. */
  model?: string;
  description?: string;
  /** The operations that clients may use. Default: all five. */
  operations?: readonly Operation[];
  /** Allows `DELETE` on the collection, with a filter. */
  bulkDelete?: boolean;
  /** Allows `PATCH` on the collection, with a filter. */
  bulkUpdate?: boolean;
  /** Allows a create that updates the record instead, if one has the same unique key. */
  upsert?: boolean;
  /** Allows aggregates, which may read the whole table. */
  aggregate?: boolean;
  /** Allows `Accept: text/csv` on lists and aggregates. */
  csv?: boolean;
  /** The order of a list that asks for none, such as `["-createdAt"]`. Default: by id. */
  defaultSort?: readonly string[];
  /** The paging of a list that asks for none: `"number"` (default), `"offset"`, `"cursor"` or your own. */
  paging?: "number" | "offset" | "cursor" | (string & {});
  /** The size of a page that names none. With `Infinity`, such a list is not paged. Default: the API's. */
  pageSize?: number;
  /** The largest page. Default: the API's limit `pageSize`. */
  maxPageSize?: number;
  /** Whether `page[size]=0` asks for everything. Default: as in the API's `paging`. */
  unpaged?: boolean;
  /** Keeps the resource out of the API's store and the Prisma schema. It then needs its own store, or handlers. */
  external?: boolean;
}

export type IdKind = "integer" | "bigint" | "uuid" | "string";

/** A column's type in SQL, such as `"varchar(80)"`, or one for each database that needs its own. SQLite ignores it. */
export type NativeType = string | { readonly postgresql?: string; readonly mysql?: string };

export interface IdOptions {
  column?: string;
  /** The type of the column, and of the keys that refer to it. */
  nativeType?: NativeType;
  /** Lets a client choose the id of a new resource, or makes it. */
  clientGenerated?: boolean | "required";
  /** Leaves a uuid or a string id to the default in your Prisma schema, such as `cuid()`. */
  generated?: boolean;
  /** Makes uuid or string ids. Without it, uuids are random and clients must send string ids. */
  generate?: () => string;
}

interface FieldOptions {
  description?: string;
  /** Only server code sets it. It is ignored when a client sends it. */
  readOnly?: boolean;
  filterable?: boolean;
  sortable?: boolean;
}

export interface AttributeOptions extends FieldOptions {
  /** Used when a create leaves the attribute out: a value, or a function that makes one. */
  default?: unknown;
  unique?: boolean;
  index?: boolean;
  /** Never returned, filtered or sorted by. */
  writeOnly?: boolean;
  /** Set on create, and never changed. */
  immutable?: boolean;
  /** Default: the name in camelCase. */
  column?: string;
  /** The type of the column, such as `"timestamptz"`. */
  nativeType?: NativeType;
  /** Makes a date-time read-only, and sets it on create (`"created"`) or on every write (`"updated"`). */
  timestamp?: "created" | "updated";
  /** Reads `filter[name]=a,b` as two values. Without it, a comma in a string is text. */
  commaSeparated?: boolean;
  /** The only operators that clients may filter it by. */
  operators?: readonly string[];
  /** The operator of `filter[name]=value`, in place of `eq`. */
  defaultOperator?: string;
  /** Makes an integer count the record's changes, for `If-Match`. With `"required"`, a write must have that header. */
  version?: true | "required";
  /** Lets a create leave it out, for a default in your Prisma schema or your database, such as `now()`. */
  generated?: boolean;
  /** For an array of scalars: the column is a PostgreSQL array, not JSON. */
  nativeList?: boolean;
  /**
   * The column holds its values in another form than the API does: times in several formats or finer than
   * milliseconds, 32-bit floats, or a native type read as text. It is compared after conversion, without an index.
   */
  irregular?: boolean;
}

export interface ComputedOptions {
  description?: string;
  /** Confirms that the value may be shown although a write-only attribute goes into it. */
  fromWriteOnly?: boolean;
}

export interface RelationshipOptions extends FieldOptions {
  /** The other side's name, where several could be meant. `false`: none of the declared ones. */
  inverse?: string | false;
}

export interface BelongsToOptions extends RelationshipOptions {
  optional?: boolean;
  /**
   * What deleting the target does to this record. Default: `"setNull"` if optional, else `"restrict"`. `"cascade"` is
   * left to the database; `"destroy"` deletes it as a request would, with its rules, hooks and soft delete.
   */
  onDelete?: "restrict" | "cascade" | "setNull" | "destroy";
  /** The foreign key. Default: the name in camelCase, plus `Id`. */
  column?: string;
  /**
   * For a key of several columns: one for each that it refers to. A column may be another field's too, such as a
   * tenant's. For a polymorphic key: one for each target type.
   */
  columns?: readonly string[];
  /** The unique attribute of the target that the key holds, or the fields of a unique key. Default: its id. */
  references?: string | readonly string[];
  /** Stores a polymorphic key as this column for the type and `column` for the id, with no foreign key. */
  typeColumn?: string;
  /** What `typeColumn` holds for each target type. Default: the type. */
  typeNames?: Readonly<Record<string, string>>;
  immutable?: boolean;
}

export interface HasOptions extends RelationshipOptions {
  /** The foreign key in the target's table, where the target declares no `belongsTo`. */
  column?: string;
}

export interface ManyToManyOptions extends RelationshipOptions {
  /** The join table, its column for this resource's id, its column for the target's, and its column for the order. */
  through?: { table?: string; column?: string; targetColumn?: string; dbSchema?: string; orderColumn?: string };
  /** Keeps the members in the order in which they were sent. */
  ordered?: boolean;
}

export interface IndexOptions<Where = Readonly<Record<string, unknown>>> {
  /** The name in the database. Default: Prisma's, from the table and the columns. */
  name?: string;
  /** Limits it to the records that have these values, such as `{ deletedAt: null }`. MySQL cannot do that. */
  where?: Where;
}

const field = ["description", "readOnly", "filterable", "sortable"] as const;
const has = [...field, "inverse", "column"] as const;

/** The options by name, so that a misspelt one such as `writeonly` is refused, not ignored. */
export const optionNames = {
  resource: [
    "path",
    "table",
    "dbSchema",
    "model",
    "description",
    "operations",
    "bulkDelete",
    "bulkUpdate",
    "upsert",
    "aggregate",
    "csv",
    "defaultSort",
    "paging",
    "pageSize",
    "maxPageSize",
    "unpaged",
    "external",
  ],
  index: ["name", "where"],
  id: ["column", "nativeType", "clientGenerated", "generate", "generated"],
  attribute: [
    ...field,
    "default",
    "unique",
    "index",
    "writeOnly",
    "immutable",
    "column",
    "timestamp",
    "commaSeparated",
    "operators",
    "defaultOperator",
    "version",
    "generated",
    "nativeList",
    "nativeType",
    "irregular",
  ],
  computed: ["description", "fromWriteOnly"],
  belongsTo: [...has, "optional", "onDelete", "immutable", "references", "columns", "typeColumn", "typeNames"],
  hasOne: has,
  hasMany: has,
  manyToMany: [...field, "inverse", "through", "ordered"],
} as const;

/** The options that are on or off. */
export const flagNames: readonly string[] = [
  ...[
    "aggregate",
    "csv",
    "bulkDelete",
    "bulkUpdate",
    "upsert",
    "unpaged",
    "external",
    "generated",
    "readOnly",
    "filterable",
    "sortable",
    "unique",
  ],
  ...[
    "index",
    "writeOnly",
    "immutable",
    "commaSeparated",
    "nativeList",
    "irregular",
    "fromWriteOnly",
    "optional",
    "ordered",
  ],
];
