import type { Operation } from "./graph.ts";

export interface ResourceOptions {
  /** The URL segment. Default: the type's kebab-case plural, such as `media-types`. */
  path?: string;
  /** Default: the type in PascalCase. */
  table?: string;
  description?: string;
  /** The operations that clients may use. Default: all five. */
  operations?: readonly Operation[];
  /** Allows `DELETE` on the collection, with a filter. */
  bulkDelete?: boolean;
  /** The order of a list that asks for none, such as `["-createdAt"]`. Default: by id. */
  defaultSort?: readonly string[];
  /** The paging of a list that asks for none: `"number"` (default), `"offset"`, `"cursor"` or your own. */
  paging?: "number" | "offset" | "cursor" | (string & {});
  /** Keeps the resource out of the API's store and the Prisma schema. It then needs its own store, or handlers. */
  external?: boolean;
}

export type IdKind = "integer" | "uuid" | "string";

export interface IdOptions {
  column?: string;
  /** Lets a client choose the id of a new resource. */
  clientGenerated?: boolean;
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
  /** Makes a date-time read-only, and sets it on create (`"created"`) or on every write (`"updated"`). */
  timestamp?: "created" | "updated";
  /** Reads `filter[name]=a,b` as two values. Without it, a comma in a string is text. */
  commaSeparated?: boolean;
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
  /** What deleting the target does to this record. Default: `"setNull"` if optional, else `"restrict"`. */
  onDelete?: "restrict" | "cascade" | "setNull";
  /** The foreign key. Default: the name in camelCase, plus `Id`. */
  column?: string;
  immutable?: boolean;
}

export interface HasOptions extends RelationshipOptions {
  /** The foreign key in the target's table, where the target declares no `belongsTo`. */
  column?: string;
}

export interface ManyToManyOptions extends RelationshipOptions {
  /** The join table, its column for this resource's id, and its column for the target's. */
  through?: { table?: string; column?: string; targetColumn?: string };
}

const field = ["description", "readOnly", "filterable", "sortable"] as const;
const has = [...field, "inverse", "column"] as const;

/** The options by name, so that a misspelt one such as `writeonly` is refused, not ignored. */
export const optionNames = {
  resource: ["path", "table", "description", "operations", "bulkDelete", "defaultSort", "paging", "external"],
  id: ["column", "clientGenerated", "generate"],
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
  ],
  computed: ["description", "fromWriteOnly"],
  belongsTo: [...has, "optional", "onDelete", "immutable"],
  hasOne: has,
  hasMany: has,
  manyToMany: [...field, "inverse", "through"],
} as const;
