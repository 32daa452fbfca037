import type { Loaded, Selection } from "../query/selection.ts";
import type { Resource } from "../schema/graph.ts";
import { JsonText, jsonArray } from "./json-text.ts";
import type { Links } from "./links.ts";
import type { Writer } from "./output.ts";
import { identifierWriter, type Primary, writePrimary, writerFor } from "./resource-writer.ts";

/** A resource of a document, with everything that any path has loaded for it. */
interface Entry {
  readonly selection: Selection;
  item: Loaded;
}

const listOf = (primary: Primary | undefined): readonly Loaded[] =>
  !primary ? [] : Array.isArray(primary) ? primary : [primary as Loaded];

/** The resources that several paths of a selection lead to. Only their records can be met twice. */
function revisitedIn(root: Selection): Set<Resource> {
  const [seen, again] = [new Set<Resource>(), new Set<Resource>()];
  function visit({ resource, includes }: Selection): void {
    (seen.has(resource) ? again : seen).add(resource);
    for (const { selection, isLinkage } of includes) if (selection && !isLinkage) visit(selection);
  }
  visit(root);
  return again;
}

/** Gathers the resources of one document: one for each type and id, whatever led to it. */
class Collector {
  readonly entries: Entry[] = [];
  private readonly known = new Map<Resource, Map<string, Entry>>();

  constructor(private readonly revisited: ReadonlySet<Resource>) {}

  add(selection: Selection, items: readonly Loaded[]): void {
    if (this.revisited.has(selection.resource)) this.merge(selection, items);
    else for (const item of items) this.entries.push({ selection, item });
    for (const { relationship, selection: inner, isLinkage } of selection.includes) {
      if (!inner || isLinkage) continue;
      const children: Loaded[] = [];
      for (const { related } of items) {
        const own = related?.[relationship.name];
        if (Array.isArray(own)) for (const child of own) children.push(child);
        else if (own) children.push(own);
      }
      // Through these, several records lead to the same one.
      const isShared = relationship.kind === "belongsTo" || relationship.kind === "manyToMany";
      this.add(inner, isShared ? [...new Set(children)] : children);
    }
  }

  private merge(selection: Selection, items: readonly Loaded[]): void {
    const byId = this.known.get(selection.resource) ?? new Map<string, Entry>();
    this.known.set(selection.resource, byId);
    for (const item of items) {
      const entry = byId.get(item.row.id);
      if (!entry) {
        const fresh = { selection, item };
        byId.set(item.row.id, fresh);
        this.entries.push(fresh);
      } else if (item.related || item.counts || item.aggregates) {
        const { related, counts, aggregates: known } = entry.item;
        const aggregates = { ...known };
        for (const [name, { outputs, values }] of Object.entries(item.aggregates ?? {}))
          aggregates[name] = {
            outputs: [...new Set([...(known?.[name]?.outputs ?? []), ...outputs])],
            values: { ...known?.[name]?.values, ...values },
          };
        entry.item = {
          ...entry.item,
          related: { ...related, ...item.related },
          counts: { ...counts, ...item.counts },
          aggregates,
        };
      }
    }
  }
}

/** The `data` of a document, and what it includes. */
export interface Rendered {
  readonly data: JsonText;
  readonly included: JsonText;
}

/** The same, with the number of resource objects in both. */
export type Counted = Rendered & { readonly size: number };

function collect(selection: Selection | undefined, items: readonly Loaded[]): Entry[] {
  if (!selection) return [];
  if (selection.includes.length === 0) return items.map((item) => ({ selection, item }));
  const collector = new Collector(revisitedIn(selection));
  collector.add(selection, items);
  return collector.entries;
}

/** Entries of one selection come in a row, so its writer is looked up once. */
function entryWriter(links: Links): Writer<Entry> {
  let current: Selection | undefined;
  let write: Writer<Loaded>;
  return (out, { selection, item }) => {
    if (selection !== current) [current, write] = [selection, writerFor(selection, links)];
    write(out, item);
  };
}

/** Renders records as primary data. */
export function render(links: Links, selection: Selection, primary: Primary): Counted {
  const items = listOf(primary);
  const [entries, write] = [collect(selection, items), entryWriter(links)];
  const included = entries.splice(items.length);
  const data = Array.isArray(primary) ? entries : (entries[0] ?? null);
  return {
    data: new JsonText((out) => writePrimary(out, data, write)),
    included: jsonArray(included, write),
    size: items.length + included.length,
  };
}

/** Renders records as linkage. With a selection, the records themselves are included. */
export function renderLinkage(links: Links, resource: Resource, primary: Primary, selection?: Selection): Rendered {
  return {
    data: new JsonText((out) => writePrimary(out, primary, identifierWriter(resource))),
    included: jsonArray(collect(selection, listOf(primary)), entryWriter(links)),
  };
}
