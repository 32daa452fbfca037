import type { DataRoute, Route } from "../../protocol/routes.ts";
import { JsonApiError } from "../../query/api-error.ts";
import { problem } from "../../query/errors.ts";
import type { Setup } from "../builder/setup.ts";

const METHODS = ["GET", "POST", "PATCH", "DELETE"];

/** Every set of those, by a bit for each. */
const SETS = Array.from({ length: 2 ** METHODS.length }, (_, bits) => METHODS.filter((_, at) => bits & (1 << at)));

const among = (get: boolean, post: boolean, patch = false, remove = false): readonly string[] =>
  SETS[+get | (+post << 1) | (+patch << 2) | (+remove << 3)] as string[];

/** The methods that a route has, given the operations that its resources have. */
export function methodsOf(setup: Setup, route: Route): readonly string[] {
  const { operations, actions } = setup.behaviour("link" in route ? route.link.resource : route.resource);
  switch (route.kind) {
    case "action":
      return [actions.get(route.name)?.method ?? "POST"];
    case "collection": {
      const { bulkUpdate, bulkDelete } = route.resource;
      return among(
        operations.has("list"),
        operations.has("create"),
        bulkUpdate === true && operations.has("update"),
        bulkDelete && operations.has("delete"),
      );
    }
    case "item":
      return among(operations.has("get"), false, operations.has("update"), operations.has("delete"));
    case "relationship": {
      const writable = operations.has("update");
      return among(operations.has("get"), writable && route.link.many, writable, writable && route.link.many);
    }
    case "related": {
      const { link } = route;
      if (!operations.has("get")) return [];
      // What may be done to its record would depend on the type, and so tell that of a hidden one.
      if (link.kind === "polymorphic") return ["GET"];
      const ofTarget = setup.behaviour(link.target).operations;
      if (link.many) return among(true, route.memberId === undefined && ofTarget.has("create"));
      return among(true, false, ofTarget.has("update"), ofTarget.has("delete"));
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
