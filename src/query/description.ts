import type { Operation } from "../schema/graph.ts";
import type { Shape } from "../schema/shape.ts";
import type { AttributeKind } from "../schema/value-type.ts";

export interface AttributeDescription {
  kind: AttributeKind;
  nullable: boolean;
  /** Where the value has dates or bigints. */
  shape?: Shape;
  /** The members of an enum. */
  values?: readonly string[];
  /** Whether a create must send it. */
  required: boolean;
  readOnly: boolean;
  writeOnly: boolean;
  immutable: boolean;
  /** Set on the attribute whose value `If-Match` takes. */
  version?: true | "required";
  filterable: boolean;
  /** Present if clients may filter by only these. */
  operators?: readonly string[];
  sortable: boolean;
  /** Set if a rule may keep it from a caller. */
  mayBeHidden?: true;
  description?: string;
}

export interface RelationshipDescription {
  kind: "belongsTo" | "hasOne" | "hasMany" | "manyToMany";
  /** For a polymorphic one, the first of `types`. */
  type: string;
  /** The target types of a polymorphic `belongsTo`. */
  types?: string[];
  /** Set on a many-to-many that keeps the order of its members. */
  ordered?: true;
  many: boolean;
  inverse?: string;
  /** For a `belongsTo`. */
  onDelete?: "restrict" | "cascade" | "setNull";
  /** Set for `onDelete: "destroy"`, which is described as a cascade that obeys the record's rules and runs its hooks. */
  destroys?: true;
  /** Set on a to-one that is never null: it is required, and no rule hides its target. */
  certain?: true;
  /** Set if only a create can set it. */
  immutable?: true;
  /** Set if a rule may keep it from a caller. */
  mayBeHidden?: true;
  required: boolean;
  readOnly: boolean;
  description?: string;
}

export interface ActionDescription {
  on: "item" | "collection";
  method: "GET" | "POST";
  /** Where the input and the output have dates or bigints. */
  input?: Shape;
  output?: Shape;
  /** The members of the input. */
  members?: Record<string, Pick<AttributeDescription, "kind" | "nullable" | "values" | "required">>;
  /** The names of the files that it takes. */
  files: string[];
  /** The type of the records that it returns, where it says. */
  returns?: string;
  description?: string;
}

export interface TypeDescription {
  /** Relative to the API's root. */
  path: string;
  description?: string;
  id: { kind: "integer" | "uuid" | "string"; clientGenerated: boolean };
  attributes: Record<string, AttributeDescription>;
  relationships: Record<string, RelationshipDescription>;
  operations: (Operation | "bulkDelete" | "bulkUpdate" | "upsert" | "aggregate" | "csv")[];
  /** The attributes that a search looks in, if the type has one. */
  searchable?: string[];
  actions: Record<string, ActionDescription>;
  defaultSort: readonly string[];
  /** The largest page, where that is not the default limit. */
  maxPageSize?: number;
  /** The named filters and sorts. */
  filters: string[];
  sorts: string[];
}

/** The `meta` of the document at an API's root: all that a client needs at run time. */
export interface Description {
  types: Record<string, TypeDescription>;
  /** Where atomic operations go, relative to the API's root. */
  atomicPath?: string;
}
