import type { DataRoute, Route } from "../../protocol/routes.ts";
import { JsonApiError } from "../../query/api-error.ts";
import { problem } from "../../query/errors.ts";
import type { Operation, Resource } from "../../schema/graph.ts";
import type { Setup } from "../builder/setup.ts";

/** The methods that a route has, given the operations that its resources have. */
export function methodsOf(setup: Setup, route: Route): string[] {
  const has = (resource: Resource, operation: Operation): boolean =>
    setup.behaviour(resource).operations.has(operation);
  const among = (methods: Record<string, boolean>): string[] =>
    Object.keys(methods).filter((method) => methods[method]);
  switch (route.kind) {
    case "action":
      return [setup.behaviour(route.resource).actions.get(route.name)?.method ?? "POST"];
    case "collection": {
      const { resource } = route;
      return among({
        GET: has(resource, "list"),
        POST: has(resource, "create"),
        PATCH: resource.bulkUpdate === true && has(resource, "update"),
        DELETE: resource.bulkDelete && has(resource, "delete"),
      });
    }
    case "item": {
      const { resource } = route;
      return among({ GET: has(resource, "get"), PATCH: has(resource, "update"), DELETE: has(resource, "delete") });
    }
    case "relationship": {
      const { resource, many } = route.link;
      const writable = has(resource, "update");
      return among({ GET: has(resource, "get"), POST: writable && many, PATCH: writable, DELETE: writable && many });
    }
    case "related": {
      const { link } = route;
      if (!has(link.resource, "get")) return [];
      // What may be done to its record would depend on the type, and so tell that of a hidden one.
      if (link.kind === "polymorphic") return ["GET"];
      const { target, many } = link;
      if (many) return among({ GET: true, POST: route.memberId === undefined && has(target, "create") });
      return among({ GET: true, PATCH: has(target, "update"), DELETE: has(target, "delete") });
    }
  }
}

export const isRead = (method: string): boolean => method === "GET" || method === "HEAD" || method === "QUERY";

export const allowHeader = (methods: readonly string[]): string => methods.join(", ").replace("GET", "GET, HEAD");

/** Refuses a method that is not among a route's. */
export function demandMethod(method: string, methods: readonly string[]): void {
  if (methods.includes(method === "HEAD" ? "GET" : method)) return;
  const allow = allowHeader(methods);
  throw new JsonApiError(
    [problem("method_not_allowed", `${method} is not allowed here${allow && `, only ${allow}`}.`)],
    { headers: { allow } },
  );
}

const operationNames: Readonly<Record<DataRoute["kind"], Readonly<Record<string, string>>>> = {
  collection: { GET: "list", POST: "create", PATCH: "updateMany", DELETE: "deleteMany" },
  item: { GET: "get", PATCH: "update", DELETE: "delete" },
  related: { GET: "related", POST: "createRelated", PATCH: "updateRelated", DELETE: "deleteRelated" },
  relationship: { GET: "linkage", POST: "link", PATCH: "relink", DELETE: "unlink" },
};

/** The type that a request addresses, and the name of what it does. */
export function operationOf(route: Route, method: string): [type: string, operation: string] {
  const { type } = "link" in route ? route.link.resource : route.resource;
  return [
    type,
    route.kind === "action" ? route.name : (operationNames[route.kind][isRead(method) ? "GET" : method] as string),
  ];
}
