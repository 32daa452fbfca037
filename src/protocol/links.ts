import { pageQuery } from "../query/page-params.ts";
import type { PageLinks } from "../query/paging.ts";
import type { Resource } from "../schema/graph.ts";
import { type Parameter, writeParameter } from "./parameters.ts";

const withQuery = (url: string, parts: readonly string[]): string =>
  parts.length > 0 ? `${url}?${parts.join("&")}` : url;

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
    const url = `${this.root}/${path.replace(/[^\w!$&'()*+,;=:@%/.~-]/gu, encodeURIComponent)}`;
    const written = parameters.map(writeParameter);
    const links: Record<string, string | null> = { self: withQuery(url, written) };
    if (!pages) return links;
    const kept = written.filter((_, at) => parameters[at]?.family !== "page");
    for (const [name, params] of Object.entries(pages)) {
      if (params !== undefined) links[name] = params && withQuery(url, [...kept, ...pageQuery(params)]);
    }
    return links;
  }
}
