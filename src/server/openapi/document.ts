import { demand, demandOptions } from "../../schema/schema-error.ts";
import type { Setup } from "../builder/setup.ts";
import { actionEndpoint } from "./actions.ts";
import { atomicEndpoint } from "./atomic.ts";
import { dataEndpoints } from "./data-routes.ts";
import { Draft } from "./draft.ts";
import type { Endpoint } from "./endpoint.ts";
import { failuresOf } from "./errors.ts";
import { headerParameters, headersOf } from "./headers.ts";
import { codeList } from "./json-schema.ts";
import { customEndpoints, rootEndpoint, template } from "./own-routes.ts";
import { securityOf } from "./security.ts";
import type { OpenApiDocument, OpenApiOperation, OpenApiOptions, PathItem } from "./types.ts";

/** The tag of what belongs to no resource. No type has a colon in its name. */
const GENERAL = { name: "JSON:API", description: "The API as a whole." };

function endpointsOf(draft: Draft): Endpoint[] {
  const { setup } = draft;
  return [
    ...[...setup.resources.values()].flatMap((resource) => [
      ...dataEndpoints(draft, resource),
      ...Array.from(setup.behaviour(resource).actions.values(), (action) => actionEndpoint(draft, action)),
    ]),
    rootEndpoint(draft),
    ...(setup.atomicPath ? [atomicEndpoint(draft, setup.atomicPath)] : []),
    ...setup.routes.flatMap((route) => customEndpoints(draft, route)),
  ];
}

/** Adds what the tables of headers, errors and scopes say about an endpoint. */
function complete(draft: Draft, endpoint: Endpoint, outer: OpenApiOperation["parameters"] = []): OpenApiOperation {
  const { operationId = "", tags = [GENERAL.name], description, parameters = [], responses } = endpoint.operation;
  const security = endpoint.operation.security ?? securityOf(draft, endpoint);
  // Swagger shows the scopes of OAuth flows only, and not those of a bearer token.
  const scopes = Object.values(security?.[0] ?? {}).flat();
  const paragraphs = [description, scopes.length > 0 && `Needs a token with the scopes ${codeList(scopes)}.`];
  const outcomes = Object.entries(responses).map(([status, outcome]) => [
    status,
    "$ref" in outcome ? outcome : { headers: headersOf(draft, Number(status), endpoint), ...outcome },
  ]);
  return {
    ...endpoint.operation,
    operationId: draft.qualified(operationId),
    tags: tags.map((tag) => draft.qualified(tag)),
    description: paragraphs.filter(Boolean).join("\n\n") || undefined,
    parameters: [...outer, ...parameters, ...headerParameters(draft, endpoint)],
    responses: Object.fromEntries([...failuresOf(draft, endpoint), ...outcomes]),
    security,
  };
}

function pathsOf(draft: Draft, prefix: string): OpenApiDocument["paths"] {
  const root = template(prefix.replace(/^\/*/, "/").replace(/\/+$/, ""));
  const paths: OpenApiDocument["paths"] = {};
  for (const endpoint of endpointsOf(draft)) {
    const path = root.path + endpoint.path || "/";
    const clash = root.parameters.find(({ name }) => endpoint.path.includes(`{${name}}`));
    demand(!clash, `${path} has two parameters named "${clash?.name}". Give the prefix's another name in openapi().`);
    paths[path] ??= {};
    paths[path][endpoint.method.toLowerCase() as keyof PathItem] = complete(draft, endpoint, root.parameters);
  }
  return paths;
}

function tagsOf(draft: Draft, paths: OpenApiDocument["paths"]): OpenApiDocument["tags"] {
  const used = new Set(Object.values(paths).flatMap((item) => Object.values(item).flatMap(({ tags = [] }) => tags)));
  const types = Array.from(draft.setup.resources.values(), ({ type, description }) => ({ name: type, description }));
  return [...types, GENERAL]
    .map((tag) => ({ ...tag, name: draft.qualified(tag.name) }))
    .filter(({ name }) => used.has(name));
}

/** Refuses to replace anything, since what refers to it would then describe the wrong thing. */
function joined<T>(base: Record<string, T> = {}, own: Record<string, T>, remedy: string): Record<string, T> {
  const taken = Object.keys(own).find((key) => Object.hasOwn(base, key));
  demand(
    taken === undefined,
    `The base of openapi() already has "${taken}". Give this API a \`${remedy}\` of its own.`,
  );
  return { ...base, ...own };
}

/** The API as an OpenAPI 3.1 document. */
export function openApiDocument(setup: Setup, options: OpenApiOptions): OpenApiDocument {
  demandOptions(options, ["prefix", "info", "base", "name", "fieldsets"], "openapi()");
  const { prefix = "", info, base = {}, name } = options;
  demand(name === undefined || /^[\w-]+$/.test(name), "The name in openapi() must be letters, digits, - and _.");
  const draft = new Draft(setup, options);
  const paths = pathsOf(draft, prefix);
  const sections = Object.entries<Record<string, object>>(draft.components).map(([section, own]) => [
    section,
    joined<object>(base.components?.[section as "schemas"], own, "name"),
  ]);
  const tags = [...(base.tags ?? []), ...tagsOf(draft, paths)];
  const document = {
    openapi: "3.1.0",
    ...base,
    info: { title: "JSON:API", version: "0.0.0", description: "", ...base.info, ...info },
    tags: Array.from(Map.groupBy(tags, (tag) => tag.name).values(), ([first]) => first),
    paths: joined(base.paths, paths, "prefix"),
    components: { ...base.components, ...Object.fromEntries(sections) },
  };
  // This drops the members that are undefined, and leaves nothing shared with the schema or within the document.
  return JSON.parse(JSON.stringify(document));
}
