import type { Description } from "../../../client/index.ts";

export type Types = Description["types"];
export type TypeDescription = Types[string];
export type Attribute = TypeDescription["attributes"][string];
export type Relationship = TypeDescription["relationships"][string];

/** A record as the client returns it. */
export interface Row {
  type: string;
  id: string;
  _count?: Record<string, number>;
  [field: string]: unknown;
}

export interface Selection {
  fields: string[];
  include?: Record<string, Include>;
}

export interface Include extends Selection {
  sort?: string;
  limit?: number;
  count?: true | "only";
}

export interface Filter {
  /** Relationships and then an attribute, with dots between them. */
  path: string;
  operator: string;
  /** As it was typed. */
  value: string;
  /** For the first to-many on the path. Default: `some`. */
  quantifier?: "every" | "none";
  /** Set if `or` joins it to the one before. `and` binds tighter. */
  or?: true;
}

/** An aggregate with one grouping and one measure. */
export interface Summary {
  by: string;
  /** For a time. */
  period?: string;
  /** `count`, or such as `sum total`. */
  measure: string;
}

export type Cursor = { after: string } | { before: string };

/** What the visitor has picked. */
export interface Query extends Selection {
  type: string;
  filters: Filter[];
  sort: string[];
  page: number;
  size: number;
  /** In place of `page`. */
  cursor?: Cursor;
  search?: string;
  summary?: Summary;
}

/** The page sizes that are offered, each cut to what the type allows. */
export const sizesOf = (types: Types, type: string): number[] => [
  ...new Set([3, 5, 10, 25, 50].map((size) => Math.min(size, typeIn(types, type).maxPageSize ?? size))),
];

/** The API's default for `includeDepth`. */
export const DEEPEST = 5;

/** Names come from the address too, where `constructor` must not find something. */
export const own = <Value>(record: Record<string, Value>, name: string): Value | undefined =>
  Object.hasOwn(record, name) ? record[name] : undefined;

export const typeIn = (types: Types, type: string): TypeDescription => types[type] as TypeDescription;

/** A type's relationships. A polymorphic one is there once for each target, as `subject:issue`. */
export const linksOf = (types: Types, type: string): Record<string, Relationship> =>
  Object.fromEntries(
    Object.entries(typeIn(types, type).relationships).flatMap(
      ([name, link]) => link.types?.map((each) => [`${name}:${each}`, { ...link, type: each }]) ?? [[name, link]],
    ),
  );

export const linkIn = (types: Types, type: string, name: string): Relationship =>
  linksOf(types, type)[name] as Relationship;

export const attributesOf = (types: Types, type: string, test: (attribute: Attribute) => boolean): string[] =>
  Object.entries(typeIn(types, type).attributes).flatMap(([name, attribute]) => (test(attribute) ? [name] : []));

export const readable = (types: Types, type: string): string[] =>
  attributesOf(types, type, ({ writeOnly }) => !writeOnly);

/** The attributes by which a person would know a record: its required names or title, or else its first. */
export function labelFields(types: Types, type: string): string[] {
  const names = attributesOf(types, type, ({ required, writeOnly }) => required && !writeOnly).filter((name) =>
    /name$|^title$/i.test(name),
  );
  return names.length > 0 ? names : readable(types, type).slice(0, 1);
}

export const startingQuery = (types: Types, type: string): Query => ({
  type,
  fields: readable(types, type).slice(0, 4),
  filters: [],
  sort: [],
  page: 1,
  size: sizesOf(types, type).findLast((size) => size <= 10) as number,
});
