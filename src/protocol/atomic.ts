import { refusal } from "../query/errors.ts";
import { enforce, type Limits } from "../query/limits.ts";
import { OPERATIONS } from "../query/pointers.ts";
import { isLinking, type Resource } from "../schema/graph.ts";
import { quote, suggest } from "../schema/names.ts";
import { isObject } from "../schema/shape.ts";
import { type Conditions, readConditions } from "./conditional.ts";
import { type LocalIds, malformed, readIdentity, resolveId } from "./documents.ts";
import type { DataRoute, Route } from "./routes.ts";

const methods = new Map<unknown, string>([
  ["add", "POST"],
  ["update", "PATCH"],
  ["remove", "DELETE"],
]);

/** An atomic operation as the plain request that it stands for. The operation object is that request's document. */
export interface AtomicRequest {
  readonly method: string;
  readonly route: DataRoute;
  /** From `meta.ifMatch`, which is an operation's `If-Match`. */
  readonly expected: Conditions | undefined;
}

export function readOperations(document: unknown, limits: Limits): unknown[] {
  const operations = isObject(document) ? document[OPERATIONS] : undefined;
  if (!Array.isArray(operations) || operations.length === 0) {
    return malformed(
      `The document must have "${OPERATIONS}", a list of one or more operations.`,
      operations ? `/${OPERATIONS}` : "",
    );
  }
  for (const member of ["data", "included", "errors", "atomic:results"]) {
    if (Object.hasOwn(document as object, member))
      malformed(`"${member}" cannot stand beside "${OPERATIONS}".`, `/${member}`);
  }
  enforce(limits, "atomicOperations", operations.length, { pointer: `/${OPERATIONS}` });
  return operations;
}

/** What reading an operation's target depends on. */
export interface Addressing {
  readonly resources: ReadonlyMap<string, Resource>;
  readonly lids: LocalIds;
  routeOfHref(href: string): Route;
}

function resourceOf({ resources }: Addressing, type: string, pointer: string): Resource {
  const resource = resources.get(type);
  if (resource) return resource;
  throw refusal("route_not_found", `There is no type ${quote(type)}.${suggest(type, resources.keys())}`, {
    pointer: `${pointer}/type`,
  });
}

function routeOfRef(addressing: Addressing, ref: unknown): Route {
  const identity = readIdentity(ref, "/ref");
  if (identity.id !== undefined && identity.lid !== undefined) malformed('"ref" has "id" or "lid", not both.', "/ref");
  const resource = resourceOf(addressing, identity.type, "/ref");
  const id = resolveId(identity, "/ref", addressing.lids);
  const { relationship: name } = ref as { relationship?: unknown };
  if (name === undefined) return { kind: "item", resource, id };
  if (typeof name !== "string") return malformed('"relationship" must be a string.', "/ref/relationship");
  const link = resource.fields.get(name);
  if (link && isLinking(link)) return { kind: "relationship", link, id };
  throw refusal("route_not_found", `${resource.type} has no relationship ${quote(name)}.`, {
    pointer: "/ref/relationship",
  });
}

function routeOf(addressing: Addressing, { op, ref, href, data }: Record<string, unknown>): Route {
  if (ref !== undefined && href !== undefined) malformed('An operation has "ref" or "href", not both.', "");
  if (ref !== undefined) return routeOfRef(addressing, ref);
  if (href !== undefined)
    return typeof href === "string" ? addressing.routeOfHref(href) : malformed('"href" must be a string.', "/href");
  if (op === "remove" || data === undefined)
    malformed(`"${op}" needs "ref" or "href"${op === "remove" ? "" : ', or "data"'}.`, "");
  const identity = readIdentity(data, "/data");
  const resource = resourceOf(addressing, identity.type, "/data");
  return op === "add"
    ? { kind: "collection", resource }
    : { kind: "item", resource, id: resolveId(identity, "/data", addressing.lids) };
}

export function readOperation(addressing: Addressing, operation: unknown): AtomicRequest {
  if (!isObject(operation)) return malformed("An operation must be an object.", "");
  const method = methods.get(operation.op);
  if (!method) return malformed('"op" must be "add", "update" or "remove".', operation.op === undefined ? "" : "/op");
  const route = routeOf(addressing, operation);
  if (route.kind === "action" || route.kind === (method === "POST" ? "item" : "collection")) {
    return malformed(
      `"${operation.op}" cannot be applied to ${route.kind === "item" ? "one resource" : `this ${route.kind}`}.`,
      operation.ref ? "/ref" : "/href",
    );
  }
  const ifMatch = isObject(operation.meta) ? operation.meta.ifMatch : undefined;
  if (!["undefined", "string", "number"].includes(typeof ifMatch))
    malformed('"ifMatch" must be a version or an entity tag.', "/meta/ifMatch");
  return { method, route, expected: readConditions(ifMatch === undefined ? null : String(ifMatch)) };
}

/** Adds up the members that operations name for each relationship of a record, as if one write had named them all. */
export class NamedMembers {
  private readonly counts = new Map<string, number>();

  constructor(private readonly limits: Limits) {}

  add(route: DataRoute, operation: unknown): void {
    if (route.kind !== "item" && route.kind !== "relationship") return;
    const { type } = route.kind === "item" ? route.resource : route.link.resource;
    const given =
      route.kind === "item" ? Object(Object(operation).data).relationships : { [route.link.name]: operation };
    for (const [name, holder] of Object.entries(isObject(given) ? given : {})) {
      const { data } = Object(holder);
      if (!Array.isArray(data)) continue;
      const key = JSON.stringify([type, route.id, name]);
      const earlier = this.counts.get(key) ?? 0;
      this.counts.set(key, earlier + data.length);
      // The write itself refuses a list that is too long, and says where it stands.
      if (earlier > 0) enforce(this.limits, "documentResources", earlier + data.length, { pointer: "/data" });
    }
  }
}
