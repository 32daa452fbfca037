import {
  branchesOf,
  type Field,
  fieldLabel,
  isLinking,
  isReadable,
  type Linking,
  type Relationship,
  type Resource,
  type Row,
} from "../schema/graph.ts";
import type { NamedMeasure, Output } from "./aggregate-reader.ts";
import { refusal, type Source } from "./errors.ts";
import type { Filter, SortTerm } from "./filter.ts";
import type { PageSizes } from "./paging.ts";
import { unknownName } from "./scope.ts";
import type { Search } from "./search.ts";

/** What to load for each record of a result. */
export interface Selection {
  readonly resource: Resource;
  readonly fields: readonly Field[];
  readonly includes: readonly Include[];
  /** True if the request named fields or includes, and so counts on getting them. */
  readonly explicit?: boolean;
}

/** A relationship to load, to count, or both. `where`, `sort` and `limit` apply to each parent. */
export interface Include {
  readonly relationship: Relationship;
  /** Absent if the relationship is only counted. */
  selection?: Selection;
  /** The request did not ask for it. It is loaded only for its linkage, and left out where it would be refused. */
  isLinkage?: boolean;
  count?: boolean;
  measures?: readonly NamedMeasure[];
  where?: Filter;
  sort?: readonly SortTerm[];
  limit?: number;
}

export interface ListQuery {
  readonly selection: Selection;
  readonly where: Filter;
  /** Empty for the resource's default order. */
  readonly sort: readonly SortTerm[];
  /** The `page[…]` parameters. Absent for the whole list. */
  readonly page?: Readonly<Record<string, string>>;
  readonly search?: Search;
  /** True if nobody will look at the length of the whole list. */
  readonly uncounted?: boolean;
  /** In place of the resource's own. */
  readonly sizes?: PageSizes;
}

/** A record with what was selected for it. The row has no value for a field that the caller may not read. */
export interface Loaded {
  readonly row: Row;
  related?: Record<string, Loaded | Loaded[] | null>;
  counts?: Record<string, number>;
  /** By relationship: its measures, with their values by name. */
  aggregates?: Record<string, { outputs: readonly Output[]; values: Record<string, unknown> }>;
  /** The relationships that a rule hides on this record. */
  hidden?: Field[];
  cursor?: string;
  /** The list that it was last put in while a document was gathered. Telling so costs less than a set does. */
  gatheredIn?: readonly Loaded[];
}

const defaults = new WeakMap<Resource, Selection>();

/** Every readable field, and no includes. */
export function defaultSelection(resource: Resource): Selection {
  let selection = defaults.get(resource);
  if (!selection) {
    selection = { resource, fields: [...resource.fields.values()].filter(isReadable), includes: [] };
    defaults.set(resource, selection);
  }
  return selection;
}

/** The same, with the linkage of each of its relationships, and of those of what it includes. */
export function withLinkage(selection: Selection): Selection {
  const asked = selection.includes.map((include) => ({
    ...include,
    selection: include.selection && withLinkage(include.selection),
  }));
  const links = selection.fields.filter(isLinking).flatMap(branchesOf);
  const linkage = (relationship: Relationship): Include => ({
    relationship,
    selection: emptySelection(relationship.target),
    isLinkage: true,
  });
  return {
    ...selection,
    includes: [
      ...asked.map((include) =>
        include.selection || include.where ? include : { ...include, ...linkage(include.relationship) },
      ),
      ...links.filter((link) => !asked.some(({ relationship }) => relationship === link)).map(linkage),
    ],
  };
}

/** The type and id alone. */
export const emptySelection = (resource: Resource): Selection => ({ resource, fields: [], includes: [] });

/** A field that a request asks to see. Only server code may name a write-only one. */
export function selectableField(resource: Resource, name: string, source: Source, trusted = false): Field {
  const field = resource.fields.get(name);
  if (!field) throw unknownName(resource, name, source);
  if (!isReadable(field) && !trusted) throw refusal("invalid_parameter", `${fieldLabel(field)} is write-only.`, source);
  return field;
}

export function demandToMany(relationship: Linking, source: Source): asserts relationship is Relationship {
  if (relationship.many) return;
  const detail = `${fieldLabel(relationship)} is to-one, so it cannot be filtered, sorted, limited or counted.`;
  throw refusal("invalid_parameter", detail, source);
}

export function readIncludeLimit(given: unknown, source: Source): number {
  if (/^\d{1,9}$/.test(String(given))) return Number(given);
  throw refusal("invalid_parameter", "The limit of an include must be a whole number.", source);
}
