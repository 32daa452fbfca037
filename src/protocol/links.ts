import { pageQuery } from "../query/page-params.ts";
import type { PageLinkName, PageLinks } from "../query/paging.ts";
import type { Resource } from "../schema/graph.ts";
import { type Parameter, writeParameter } from "./parameters.ts";

/** What may not stand in a URL's path. */
const UNSAFE = /[^\w!$&'()*+,;=:@%/.~-]/;

const joined = (query: string, part: string): string => (query && part ? `${query}&${part}` : query || part);

const withQuery = (url: string, query: string): string => (query ? `${url}?${query}` : url);

/** Writes the links of one response. */
export class Links {
  constructor(
    /** The API's root, without a final slash. */
    readonly root: string,
    /** False if resources and relationships are to carry no links. */
    readonly onResources: boolean,
    private readonly canGet: (resource: Resource) => boolean,
  ) {}

  /** A resource's URL, unless there is no route to follow it to. */
  resource(resource: Resource, id: string): string | undefined {
    return this.canGet(resource) ? `${this.root}/${resource.path}/${encodeURIComponent(id)}` : undefined;
  }

  /** The top-level links of a response to `path`. Paging links differ from the request in the page alone. */
  top(path: string, parameters: readonly Parameter[], pages?: PageLinks): Record<string, string | null> {
    const url = `${this.root}/${UNSAFE.test(path) ? path.replace(new RegExp(UNSAFE, "gu"), encodeURIComponent) : path}`;
    let [all, kept] = ["", ""];
    for (const parameter of parameters) {
      const written = writeParameter(parameter);
      all = joined(all, written);
      if (parameter.family !== "page") kept = joined(kept, written);
    }
    const links: Record<string, string | null> = { self: withQuery(url, all) };
    for (const name in pages) {
      const params = pages[name as PageLinkName];
      if (params !== undefined) links[name] = params && withQuery(url, joined(kept, pageQuery(params)));
    }
    return links;
  }
}
