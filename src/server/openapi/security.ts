import type { Rule } from "../../engine/context/runtime.ts";
import { isRelationship, type Linking, type Operation, type Relationship, type Resource } from "../../schema/graph.ts";
import { mustSend } from "../builder/describe.ts";
import type { Setup } from "../builder/setup.ts";
import type { Draft } from "./draft.ts";
import type { Endpoint } from "./endpoint.ts";
import { relationshipsOf } from "./resources.ts";
import type { OpenApiOperation } from "./types.ts";

type Need = readonly [resource: Resource, operation: Operation];

/** What each operation does to the type that it reads or writes. A record that cannot be read is not found. */
const onResource: Readonly<Record<string, readonly Operation[]>> = {
  list: ["list"],
  get: ["get"],
  member: ["get"],
  create: ["create"],
  createRelated: ["create"],
  update: ["get", "update"],
  updateRelated: ["get", "update"],
  delete: ["get", "delete"],
  deleteRelated: ["get", "delete"],
  updateMany: ["list", "update"],
  deleteMany: ["list", "delete"],
};

/** Changing a link updates the other side too, unless that has no say in it or has a write rule of its own. */
function onOtherSide(setup: Setup, { kind, target, inverse }: Relationship): Need[] {
  const isSpared = kind === "manyToMany" && (!inverse.declared || setup.behaviour(target).ruledFields.has(inverse));
  return kind === "belongsTo" || isSpared ? [] : [[target, "update"]];
}

function onRelationship(setup: Setup, link: Linking, { kind, method, name }: Endpoint): Need[] {
  // No one of its types is needed by every request.
  if (link.kind === "polymorphic")
    return [
      [link.resource, "get"],
      [link.resource, method === "GET" ? "get" : "update"],
    ];
  const { resource, target, many, inverse } = link;
  const parent: Need = [resource, "get"];
  const members: Need = [target, many ? "list" : "get"];
  if (name === "createRelated") return [parent, members, ...onOtherSide(setup, inverse)];
  if (kind === "related" || method === "GET") return [parent, members];
  const needs: Need[] = [parent, [resource, "update"], ...onOtherSide(setup, link)];
  if (name !== "unlink") needs.push([target, "get"]);
  if (name !== "link") needs.push(members);
  return needs;
}

/** The operations that every successful request to an endpoint has been allowed. */
function needsOf(setup: Setup, endpoint: Endpoint): Need[] {
  const { resource, link, action, name } = endpoint;
  if (!resource) return [];
  if (action) {
    const read = [action.on === "item" ? resource : [], action.returns ?? []].flat();
    return read.map((each) => [each, "get"]);
  }
  const operations = onResource[name] ?? [];
  const linked = operations.includes("create")
    ? relationshipsOf(resource)
        .filter(isRelationship)
        .filter((each) => mustSend(setup, each))
    : [];
  return [
    ...(link ? onRelationship(setup, link, endpoint) : []),
    ...operations.map((operation): Need => [resource, operation]),
    ...linked.map(({ target }): Need => [target, "get"]),
  ];
}

/** Without scopes a token is optional, since only a policy can tell whether a caller needs one. */
export function securityOf(draft: Draft, endpoint: Endpoint): OpenApiOperation["security"] {
  const { setup } = draft;
  if (!setup.options.auth) return undefined;
  const scheme = draft.qualified("bearer");
  draft.define("securitySchemes", "bearer", () => ({
    type: "http",
    scheme: "bearer",
    description: "An access token. Without one the caller is anonymous; a bad one is refused.",
  }));
  const rules: Rule[] = [
    ...(endpoint.action?.restrictions ?? []),
    ...needsOf(setup, endpoint).flatMap(
      ([resource, operation]) => setup.behaviour(resource).rules.get(operation) ?? [],
    ),
  ];
  const scopes = [...new Set(rules.flatMap((rule) => setup.scopes.get(rule) ?? []))];
  return scopes.length > 0 ? [{ [scheme]: scopes }] : [{ [scheme]: [] }, {}];
}
