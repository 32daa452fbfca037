import type { Attribute } from "../../schema/graph.ts";
import type { Setup } from "../builder/setup.ts";
import type { Draft } from "./draft.ts";
import type { Endpoint } from "./endpoint.ts";
import { text } from "./json-schema.ts";
import type { Header, Reference } from "./types.ts";

interface RequestHeader {
  readonly description: string;
  on(endpoint: Endpoint, setup: Setup): boolean;
}

interface ResponseHeader {
  readonly description: string;
  /** Endpoints share their error responses, so an error has no `endpoint`. */
  on(status: number, setup: Setup, endpoint?: Endpoint): boolean;
}

/** Whether the record that an endpoint changes has a version to match. An atomic request can change any. */
export function versionOf({ kind, method, path, resource, link }: Endpoint): Attribute["version"] {
  if (kind === "atomic") return true;
  const isCreate = method === "POST" && kind !== "relationship" && kind !== "action";
  return method === "GET" || isCreate || !path.includes("{")
    ? undefined
    : (kind === "relationship" ? link?.resource : resource)?.version?.version;
}

/** Whether an endpoint changes a record or a collection, which `If-None-Match` can be compared with. */
export const takesIfNoneMatch = ({ kind, method, path }: Endpoint): boolean =>
  method !== "GET" && kind !== "custom" && kind !== "atomic" && (kind !== "action" || path.includes("{"));

/** OpenAPI describes `Accept`, `Content-Type` and `Authorization` by other means. */
const requestHeaders: Readonly<Record<string, RequestHeader>> = {
  "If-Match": {
    description:
      "The `ETag` or the version that the change was made for. If the record has changed since, the answer is 412.",
    on: (endpoint) => endpoint.kind !== "atomic" && versionOf(endpoint) !== undefined,
  },
  "Idempotency-Key": {
    description: "Makes a repeat of this request get the first answer, and change nothing.",
    on: ({ kind, method }, setup) => Boolean(setup.options.idempotency) && method !== "GET" && kind !== "custom",
  },
  // Last, since generated clients take parameters by position.
  "If-None-Match": {
    description:
      "Makes the answer 412 if what the URL addresses has one of these tags or, with `*`, if it exists. For a create, that is the collection.",
    on: takesIfNoneMatch,
  },
};

const responseHeaders: Readonly<Record<string, ResponseHeader>> = {
  Location: {
    description: "The URL of the new record.",
    on: (status, setup, endpoint) =>
      status === 201 && endpoint?.resource !== undefined && setup.behaviour(endpoint.resource).operations.has("get"),
  },
  "WWW-Authenticate": {
    description: "The challenge of RFC 6750, which names the scopes that are needed.",
    on: (status, setup) => (status === 401 || status === 403) && setup.options.auth !== undefined,
  },
  ETag: {
    description:
      "For `If-None-Match`, which makes the answer 304 if nothing has changed; of a versioned record, for `If-Match` too.",
    on: (status, _, endpoint) => status === 200 && endpoint?.method === "GET" && endpoint.kind !== "custom",
  },
  "Retry-After": { description: "Seconds to wait before trying again.", on: (status) => status === 503 },
};

export const headerParameters = (draft: Draft, endpoint: Endpoint): Reference[] =>
  Object.entries(requestHeaders)
    .filter(([, header]) => header.on(endpoint, draft.setup))
    .map(([name, { description }]) =>
      draft.define("parameters", `JsonApi.${name}`, () => ({ name, in: "header", description, schema: text() })),
    );

export function headersOf({ setup }: Draft, status: number, endpoint?: Endpoint): Record<string, Header> | undefined {
  const sent = Object.entries(responseHeaders).filter(([, header]) => header.on(status, setup, endpoint));
  if (sent.length === 0) return undefined;
  return Object.fromEntries(sent.map(([name, { description }]) => [name, { description, schema: text() }]));
}
