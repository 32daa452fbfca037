import { MEDIA_TYPE } from "../../protocol/media-types.ts";
import { catalogue, type ErrorCode } from "../../query/errors.ts";
import type { Setup } from "../builder/setup.ts";
import type { Draft } from "./draft.ts";
import type { Endpoint } from "./endpoint.ts";
import { headersOf, takesIfNoneMatch, versionOf } from "./headers.ts";
import { anyObject, listOf, objectOf, text } from "./json-schema.ts";
import { answer, documentOf } from "./responses.ts";
import type { JsonSchema, Outcome, Reference } from "./types.ts";

type Condition = (endpoint: Endpoint, setup: Setup) => boolean;

const always: Condition = () => true;
const negotiates: Condition = ({ kind }) => kind !== "custom";
const touchesRecords: Condition = ({ kind }) => kind !== "root" && kind !== "custom";
const writes: Condition = (endpoint, setup) => touchesRecords(endpoint, setup) && endpoint.method !== "GET";
const hasBody: Condition = ({ kind, operation }) => kind !== "custom" && operation.requestBody !== undefined;

/**
 * Where each status of the catalogue can occur. Its codes come from the catalogue. A method that is not allowed has no
 * operation to be listed under.
 */
const occurs: Readonly<Record<(typeof catalogue)[ErrorCode][0], Condition>> = {
  400: negotiates,
  401: (_, setup) => setup.options.auth !== undefined,
  403: (endpoint, setup) => touchesRecords(endpoint, setup) || endpoint.method === "POST",
  404: (endpoint, setup) =>
    touchesRecords(endpoint, setup) && (endpoint.kind !== "collection" || hasBody(endpoint, setup)),
  405: ({ kind }) => kind === "atomic",
  406: negotiates,
  409: writes,
  412: (endpoint) => takesIfNoneMatch(endpoint) || versionOf(endpoint) !== undefined,
  413: hasBody,
  415: hasBody,
  422: (endpoint, setup) =>
    hasBody(endpoint, setup) ||
    endpoint.kind === "action" ||
    // A check or a trigger of the database can refuse a delete.
    (endpoint.method === "DELETE" && touchesRecords(endpoint, setup)) ||
    (writes(endpoint, setup) && Boolean(setup.options.idempotency)),
  428: (endpoint) => versionOf(endpoint) === "required",
  500: always,
  503: always,
};

const conditions = Object.entries(occurs);

const codesByStatus = Map.groupBy(Object.entries(catalogue), ([, [status]]): number => status);

const errorDocument = (draft: Draft): JsonSchema =>
  draft.schema("JsonApi.ErrorDocument", () => {
    const members = {
      id: text("Of an unexpected error: what the server's log has it under."),
      status: text(),
      code: text("Stable, for programs. Each response lists the built-in ones, and server code can add others."),
      title: text(),
      detail: text(),
      source: objectOf({ pointer: text("A JSON pointer into the request's body."), parameter: text(), header: text() }),
      links: objectOf({ about: text(), type: text() }),
      meta: anyObject,
    };
    const error = draft.schema("JsonApi.Error", () => objectOf(members, ["status", "code", "title"]));
    return documentOf(draft, { errors: { ...listOf(error), minItems: 1 } }, ["errors"]);
  });

function failure(draft: Draft, status: number): Outcome {
  const codes = codesByStatus.get(status) ?? [];
  const errors = codes.slice(0, 1).map(([code, [, title]]) => ({ status: String(status), code, title }));
  return {
    description: codes.map(([code, [, title]]) => `${title} (\`${code}\`).`).join(" "),
    headers: headersOf(draft, status),
    content: { [MEDIA_TYPE]: { schema: errorDocument(draft), example: { errors, jsonapi: { version: "1.1" } } } },
  };
}

/** The error responses of an endpoint, by status. */
export function failuresOf(draft: Draft, endpoint: Endpoint): [status: string, response: Reference][] {
  const listed = conditions
    .filter(([, condition]) => condition(endpoint, draft.setup))
    .map(([status]): [string, Reference] => [
      status,
      draft.define("responses", `JsonApi.Error${status}`, () => failure(draft, Number(status))),
    ]);
  const other = draft.define("responses", "JsonApi.OtherError", () =>
    answer("Guards, hooks and handlers can refuse with any other status.", errorDocument(draft)),
  );
  return [...listed, ["default", other]];
}
