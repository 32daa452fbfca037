import type { Loaded, Selection } from "../query/selection.ts";
import type { Relationship, Resource } from "../schema/graph.ts";
import { JsonText, jsonArray } from "./json-text.ts";
import type { Links } from "./links.ts";
import { identifierWriter, type Primary, writePrimary, writerFor } from "./resource-writer.ts";

/** Resources of a document that are written in one way, each with everything that any path has loaded for it. */
interface Run {
  readonly selection: Selection;
  readonly items: readonly Loaded[];
}

const listOf = (primary: Primary | undefined): readonly Loaded[] =>
  !primary ? [] : Array.isArray(primary) ? primary : [primary as Loaded];

const revisits = new WeakMap<Selection, ReadonlySet<Resource>>();

/** The resources that several paths of a selection lead to. Only their records can be met twice. */
function revisitedIn(root: Selection): ReadonlySet<Resource> {
  const known = revisits.get(root);
  if (known) return known;
  const [seen, again] = [new Set<Resource>(), new Set<Resource>()];
  function visit({ resource, includes }: Selection): void {
    (seen.has(resource) ? again : seen).add(resource);
    for (const { selection, isLinkage } of includes) if (selection && !isLinkage) visit(selection);
  }
  visit(root);
  revisits.set(root, again);
  return again;
}

/** One record with what two paths have loaded for it. */
function merged(first: Loaded, second: Loaded): Loaded {
  const { related, counts, aggregates: known } = first;
  const aggregates = { ...known };
  for (const [name, { outputs, values }] of Object.entries(second.aggregates ?? {}))
    aggregates[name] = {
      outputs: [...new Set([...(known?.[name]?.outputs ?? []), ...outputs])],
      values: { ...known?.[name]?.values, ...values },
    };
  return { ...first, related: { ...related, ...second.related }, counts: { ...counts, ...second.counts }, aggregates };
}

/** What some records lead to through a relationship, each once. */
function childrenOf(items: readonly Loaded[], { name }: Relationship): Loaded[] {
  const children: Loaded[] = [];
  const add = (child: Loaded): void => {
    if (child.gatheredIn === children) return;
    child.gatheredIn = children;
    children.push(child);
  };
  for (const { related } of items) {
    const own = related?.[name];
    if (Array.isArray(own)) own.forEach(add);
    else if (own) add(own);
  }
  return children;
}

/** Gathers the resources of one document: one for each type and id, whatever led to it. */
class Collector {
  /** The first has the primary data. */
  readonly runs: Run[] = [];
  private known?: Map<Resource, Map<string, { items: Loaded[]; at: number }>>;

  constructor(private readonly revisited: ReadonlySet<Resource>) {}

  add(selection: Selection, items: readonly Loaded[]): this {
    const { resource, includes } = selection;
    this.runs.push({ selection, items: this.revisited.has(resource) ? this.newAmong(resource, items) : items });
    for (const { relationship, selection: inner, isLinkage } of includes)
      if (inner && !isLinkage) this.add(inner, childrenOf(items, relationship));
    return this;
  }

  /** The records that have not been met yet. The others are merged into their first places. */
  private newAmong(resource: Resource, given: readonly Loaded[]): Loaded[] {
    this.known ??= new Map();
    const places = this.known.get(resource) ?? new Map<string, { items: Loaded[]; at: number }>();
    this.known.set(resource, places);
    const items: Loaded[] = [];
    for (const item of given) {
      const place = places.get(item.row.id);
      if (!place) places.set(item.row.id, { items, at: items.push(item) - 1 });
      else if (item.related || item.counts || item.aggregates)
        place.items[place.at] = merged(place.items[place.at] as Loaded, item);
    }
    return items;
  }
}

/** The `data` of a document, and what it includes. */
export interface Rendered {
  readonly data: JsonText;
  readonly included: JsonText;
}

/** The same, with the number of resource objects in both. */
export type Counted = Rendered & { readonly size: number };

const collect = (selection: Selection, items: readonly Loaded[]): Run[] =>
  selection.includes.length === 0
    ? [{ selection, items }]
    : new Collector(revisitedIn(selection)).add(selection, items).runs;

const includedIn = (runs: readonly Run[], links: Links): JsonText =>
  jsonArray(
    runs.filter(({ items }) => items.length > 0),
    (out, { selection, items }) => out.members(items, writerFor(selection, links)),
  );

/** Renders records as primary data. */
export function render(links: Links, selection: Selection, primary: Primary): Counted {
  const runs = collect(selection, listOf(primary));
  const size = runs.reduce((sum, { items }) => sum + items.length, 0);
  const { items } = runs.shift() as Run;
  const data = Array.isArray(primary) ? items : (items[0] ?? null);
  return {
    data: new JsonText((out) => writePrimary(out, data, writerFor(selection, links))),
    included: includedIn(runs, links),
    size,
  };
}

/** Renders records as linkage. With a selection, the records themselves are included. */
export function renderLinkage(links: Links, resource: Resource, primary: Primary, selection?: Selection): Rendered {
  return {
    data: new JsonText((out) => writePrimary(out, primary, identifierWriter(resource))),
    included: includedIn(selection ? collect(selection, listOf(primary)) : [], links),
  };
}
