import type { Loaded, Selection } from "../query/selection.ts";
import { isRelationship, type Relationship, type Resource } from "../schema/graph.ts";
import { toJson } from "../schema/shape.ts";
import type { Links } from "./links.ts";

interface Identifier {
  type: string;
  id: string;
  meta?: object;
}

interface RelationshipObject {
  links?: { self: string; related: string };
  data?: Identifier | Identifier[] | null;
  meta?: { count: number };
}

interface ResourceObject extends Identifier {
  attributes?: Record<string, unknown>;
  relationships?: Record<string, RelationshipObject>;
  links?: { self: string };
}

export type Primary = Loaded | readonly Loaded[] | null;

const isList = (primary: Primary): primary is readonly Loaded[] => Array.isArray(primary);

const mapPrimary = <T>(primary: Primary, render: (item: Loaded) => T): T | T[] | null =>
  isList(primary) ? primary.map(render) : primary && render(primary);

const listOf = (primary: Primary | undefined): readonly Loaded[] =>
  !primary ? [] : isList(primary) ? primary : [primary];

const cursorMeta = ({ cursor }: Loaded): object | undefined =>
  cursor === undefined ? undefined : { page: { cursor } };

/** The linkage of a relationship's route. */
export const renderLinkage = ({ type }: Resource, primary: Primary): Identifier | Identifier[] | null =>
  mapPrimary(primary, (item) => ({ type, id: item.row.id, meta: cursorMeta(item) }));

/** Turns loaded records into the resource objects of one document: one for each type and id, whatever led to it. */
export class Renderer {
  readonly included: ResourceObject[] = [];
  private readonly objects = new Map<Resource, Map<string, ResourceObject>>();

  constructor(private readonly links: Links) {}

  /** Renders the primary data, and adds what it includes to `included`. */
  primary(selection: Selection, primary: Primary): ResourceObject | ResourceObject[] | null {
    const data = mapPrimary(primary, (item) => this.place(selection, item, false));
    this.descend(selection, listOf(primary));
    return data;
  }

  /** Adds records to `included`, with what they include. */
  include(selection: Selection, items: readonly Loaded[]): void {
    for (const item of items) this.place(selection, item, true);
    this.descend(selection, items);
  }

  private descend({ includes }: Selection, items: readonly Loaded[]): void {
    for (const { relationship, selection } of includes) {
      if (!selection) continue;
      const children = new Set<Loaded>();
      for (const item of items) for (const child of listOf(item.related?.[relationship.name])) children.add(child);
      this.include(selection, [...children]);
    }
  }

  private place(selection: Selection, item: Loaded, isIncluded: boolean): ResourceObject {
    const { resource } = selection;
    const byId = this.objects.get(resource) ?? new Map<string, ResourceObject>();
    this.objects.set(resource, byId);
    let object = byId.get(item.row.id);
    if (!object) {
      object = this.create(selection, item);
      byId.set(object.id, object);
      if (isIncluded) this.included.push(object);
    }
    // Each path to a resource may have loaded other relationships of it.
    for (const { relationship } of selection.includes) {
      if (selection.fields.includes(relationship)) addLoaded(object, relationship, item);
    }
    return object;
  }

  private create({ resource, fields }: Selection, item: Loaded): ResourceObject {
    const { row, hidden } = item;
    const self = this.links.onResources ? this.links.resource(resource, row.id) : undefined;
    let attributes: ResourceObject["attributes"];
    let relationships: ResourceObject["relationships"];
    for (const field of fields) {
      const { name } = field;
      const value = row[name];
      if (!isRelationship(field)) {
        if (value === undefined) continue;
        attributes ??= {};
        attributes[name] = toJson(field.value.shape, value);
      } else if (!hidden?.includes(field) && (self || value !== undefined)) {
        relationships ??= {};
        relationships[name] = {
          links: self ? { self: `${self}/relationships/${name}`, related: `${self}/${name}` } : undefined,
          data: typeof value === "string" ? { type: field.target.type, id: value } : (value as null | undefined),
        };
      }
    }
    return {
      type: resource.type,
      id: row.id,
      attributes,
      relationships,
      links: self ? { self } : undefined,
      meta: cursorMeta(item),
    };
  }
}

function addLoaded(object: ResourceObject, { name, target }: Relationship, { related, counts }: Loaded): void {
  const [value, count] = [related?.[name], counts?.[name]];
  if (value === undefined && count === undefined) return;
  object.relationships ??= {};
  const relationship = object.relationships[name] ?? {};
  object.relationships[name] = relationship;
  if (value !== undefined) relationship.data = renderLinkage(target, value);
  if (count !== undefined) relationship.meta = { count };
}
