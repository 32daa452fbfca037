import { refusal, type Source } from "../query/errors.ts";
import { isLinking, type Linking, pathsOf, type Relationship, type Resource } from "../schema/graph.ts";
import { camelCase, quote, suggest } from "../schema/names.ts";

/** What a path addresses. */
export type Route =
  | { readonly kind: "collection"; readonly resource: Resource }
  | { readonly kind: "item"; readonly resource: Resource; readonly id: string }
  | { readonly kind: "related"; readonly link: Linking; readonly id: string; readonly memberId?: string }
  | { readonly kind: "relationship"; readonly link: Linking; readonly id: string }
  | { readonly kind: "action"; readonly resource: Resource; readonly name: string; readonly id?: string };

/** A route to records or linkage. */
export type DataRoute = Exclude<Route, { kind: "action" }>;

/** A route to a list of records. */
export type ListRoute = Extract<Route, { kind: "collection" | "related" }>;

/** Whether a route has a list, of records or of linkage. */
export const hasList = (route: Route): boolean =>
  route.kind === "collection" ||
  ("link" in route && route.link.many && !("memberId" in route && route.memberId !== undefined));

export const isListRoute = (route: Route): route is ListRoute => route.kind !== "relationship" && hasList(route);

/** The type of the records at a route. A polymorphic relationship's own are only read, and this is not asked of them. */
export const typeAt = (route: Exclude<DataRoute, { kind: "relationship" }>): Resource =>
  route.kind === "related" ? (route.link as Relationship).target : route.resource;

/** Where a resource's action of some name applies, if it has one. */
export type ActionLookup = (resource: Resource, name: string) => "item" | "collection" | undefined;

/** Resolves paths below an API's root. */
export class Router {
  private readonly byPath: ReadonlyMap<string, Resource>;
  /** The most segments that the path of a resource has. */
  private readonly longest: number;

  constructor(
    resources: Iterable<Resource>,
    private readonly actionOn: ActionLookup,
  ) {
    this.byPath = new Map([...resources].flatMap((resource) => pathsOf(resource).map((path) => [path, resource])));
    this.longest = Math.max(...[...this.byPath.keys()].map((path) => path.split("/").length));
  }

  /** `path` has no slash at either end, and is still percent-encoded, so an id may hold a slash. */
  resolve(path: string, source?: Source): Route {
    const missing = (hint = ""): never => {
      throw refusal("route_not_found", `Nothing is at ${quote(`/${path}`)}.${hint}`, source);
    };
    let segments = path.split("/");
    try {
      if (path.includes("%")) segments = segments.map(decodeURIComponent);
    } catch {
      missing(" The path is not percent-encoded UTF-8.");
    }
    for (let length = this.longest; length > 1; length--) {
      const start = segments.slice(0, length).join("/");
      if (this.byPath.has(start)) segments = [start, ...segments.slice(length)];
    }
    const [first = "", id, name, last] = segments;
    const resource = this.byPath.get(first) ?? missing(suggest(first, this.byPath.keys()));
    if (id === undefined) return { kind: "collection", resource };
    if (name === undefined) {
      return this.actionOn(resource, id) === "collection"
        ? { kind: "action", resource, name: id }
        : { kind: "item", resource, id };
    }
    if (last === undefined && this.actionOn(resource, name) === "item") return { kind: "action", resource, name, id };
    const linkName = name === "relationships" ? (last ?? "") : name;
    // Orbit and Ember Data spell a relationship with dashes in a path.
    const link =
      resource.fields.get(linkName) ??
      (/^[a-z\d]+(-[a-z\d]+)+$/.test(linkName) ? resource.fields.get(camelCase(linkName)) : undefined);
    if (!link || !isLinking(link)) {
      const names = [...resource.fields.values()].filter(isLinking).map((each) => each.name);
      return missing(` ${resource.type} has no relationship ${quote(linkName)}.${suggest(linkName, names)}`);
    }
    if (segments.length > 4) return missing();
    if (name === "relationships") return { kind: "relationship", link, id };
    return last === undefined || link.many ? { kind: "related", link, id, memberId: last } : missing();
  }
}
