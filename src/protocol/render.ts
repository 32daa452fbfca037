import type { Loaded, Selection } from "../query/selection.ts";
import type { Resource } from "../schema/graph.ts";
import { JsonText, jsonArray } from "./json-text.ts";
import type { Links } from "./links.ts";
import { type Primary, writeLinkage, writerFor } from "./resource-writer.ts";

/** A resource of a document, with everything that any path has loaded for it. */
interface Entry {
  readonly selection: Selection;
  item: Loaded;
}

const listOf = (primary: Primary | undefined): readonly Loaded[] =>
  !primary ? [] : Array.isArray(primary) ? primary : [primary as Loaded];

/** Gathers the resources of one document: one for each type and id, whatever led to it. */
class Collector {
  readonly entries: Entry[] = [];
  private readonly known = new Map<Resource, Map<string, Entry>>();

  add(selection: Selection, items: Iterable<Loaded>): void {
    const byId = this.known.get(selection.resource) ?? new Map<string, Entry>();
    this.known.set(selection.resource, byId);
    for (const item of items) {
      const entry = byId.get(item.row.id);
      if (!entry) {
        const fresh = { selection, item };
        byId.set(item.row.id, fresh);
        this.entries.push(fresh);
      } else if (item.related || item.counts) {
        const { related, counts } = entry.item;
        entry.item = { ...entry.item, related: { ...related, ...item.related }, counts: { ...counts, ...item.counts } };
      }
    }
    for (const { relationship, selection: inner } of selection.includes) {
      if (!inner) continue;
      const children = new Set<Loaded>();
      for (const item of items) {
        const related = item.related?.[relationship.name];
        if (Array.isArray(related)) for (const child of related) children.add(child);
        else if (related) children.add(related);
      }
      this.add(inner, children);
    }
  }
}

/** The `data` of a document, and what it includes. */
export interface Rendered {
  readonly data: JsonText;
  readonly included: JsonText;
}

function collect(links: Links, selection: Selection | undefined, items: readonly Loaded[]): string[] {
  if (!selection) return [];
  if (selection.includes.length === 0) return items.map(writerFor(selection, links));
  const collector = new Collector();
  collector.add(selection, items);
  let [current, write] = [selection, writerFor(selection, links)];
  return collector.entries.map(({ selection: own, item }) => {
    if (own !== current) [current, write] = [own, writerFor(own, links)];
    return write(item);
  });
}

/** Renders records as primary data. */
export function render(links: Links, selection: Selection, primary: Primary): Rendered {
  const items = listOf(primary);
  const objects = collect(links, selection, items);
  const included = objects.splice(items.length);
  return {
    data: Array.isArray(primary) ? jsonArray(objects) : new JsonText([objects[0] ?? "null"]),
    included: jsonArray(included),
  };
}

/** Renders records as linkage. With a selection, the records themselves are included. */
export function renderLinkage(links: Links, resource: Resource, primary: Primary, selection?: Selection): Rendered {
  return {
    data: new JsonText([writeLinkage(resource, primary)]),
    included: jsonArray(collect(links, selection, listOf(primary))),
  };
}
