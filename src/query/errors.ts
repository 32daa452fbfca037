import { type Field, type IdField, isLinking, publicField } from "../schema/graph.ts";
import { type ErrorObject, JsonApiError } from "./api-error.ts";

/** Every error that the library answers with, as its status and title. */
export const catalogue = {
  bad_request: [400, "Bad request"],
  malformed_json: [400, "Malformed JSON"],
  invalid_encoding: [400, "Invalid text encoding"],
  invalid_document: [400, "Invalid document"],
  unknown_lid: [400, "Unknown local id"],
  unknown_parameter: [400, "Unknown query parameter"],
  invalid_parameter: [400, "Invalid query parameter"],
  unknown_name: [400, "Unknown name"],
  invalid_filter: [400, "Invalid filter"],
  invalid_sort: [400, "Invalid sort"],
  invalid_page: [400, "Invalid page"],
  page_too_large: [400, "Page too large"],
  filter_required: [400, "Filter required"],
  limit_exceeded: [400, "Limit exceeded"],
  unsupported_query: [400, "Unsupported query"],
  unauthorized: [401, "Authentication required"],
  invalid_token: [401, "Invalid token"],
  forbidden: [403, "Forbidden"],
  insufficient_scope: [403, "Insufficient scope"],
  client_id_forbidden: [403, "Client-generated id not allowed"],
  cross_site_request: [403, "Cross-site request"],
  not_found: [404, "Resource not found"],
  related_not_found: [404, "Related resource not found"],
  route_not_found: [404, "Route not found"],
  method_not_allowed: [405, "Method not allowed"],
  not_acceptable: [406, "Not acceptable"],
  conflict: [409, "Conflict"],
  type_mismatch: [409, "Type mismatch"],
  id_mismatch: [409, "Id mismatch"],
  unique_violation: [409, "Value already taken"],
  still_referenced: [409, "Resource still referenced"],
  required_relationship: [409, "Relationship required"],
  stale_version: [412, "Version is stale"],
  precondition_failed: [412, "Precondition failed"],
  body_too_large: [413, "Body too large"],
  unsupported_media_type: [415, "Unsupported media type"],
  invalid_value: [422, "Invalid value"],
  missing_field: [422, "Missing field"],
  unknown_field: [422, "Unknown field"],
  immutable_field: [422, "Immutable field"],
  idempotency_key_reused: [422, "Idempotency key reused"],
  version_required: [428, "Version required"],
  internal_error: [500, "Internal server error"],
  unavailable: [503, "Service unavailable"],
} as const satisfies Record<string, readonly [number, string]>;

export type ErrorCode = keyof typeof catalogue;

export type Source = ErrorObject["source"];

/** An error object from the catalogue. */
export function problem(code: ErrorCode, detail: string, source?: Source): ErrorObject {
  const [status, title] = catalogue[code];
  return { status: String(status), code, title, detail, ...(source && { source }) };
}

/** An error from the catalogue, to throw. */
export const refusal = (code: ErrorCode, detail: string, source?: Source): JsonApiError =>
  new JsonApiError([problem(code, detail, source)]);

/** A refusal whose cause is for the operator's log and not for the caller, as a database's own text is. */
export class LoggedRefusal extends JsonApiError {
  constructor(cause: unknown, code: ErrorCode, detail: string, source?: Source) {
    super([problem(code, detail, source)], { cause });
  }
}

/** What the log is to have of an error that is answered, even if it has since been wrapped in other answers. */
export function causeToLog(error: JsonApiError): unknown {
  if (error instanceof LoggedRefusal || error.status >= 500) return error.cause;
  return error.cause instanceof JsonApiError && error.cause.status < 500 ? causeToLog(error.cause) : undefined;
}

/** Where a field stands in a request document. */
export function sourceOf(own: Field | IdField, path = ""): Source {
  const field = publicField(own);
  if (field.kind === "id") return { pointer: "/data/id" };
  return { pointer: `/data/${isLinking(field) ? "relationships" : "attributes"}/${field.name}${path}` };
}

/** Runs `work`, and moves the pointer of any error that it throws to where its input stands in the request. */
export async function repointing<T>(
  move: (pointer: string | undefined) => string | undefined,
  work: () => Promise<T>,
): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof JsonApiError) || error.status >= 500) throw error;
    const errors = error.errors.map((each) => {
      const pointer = move(each.source?.pointer);
      return pointer === undefined ? each : { ...each, source: { ...each.source, pointer } };
    });
    // Errors that differed only in their pointers are now one.
    const distinct = new Map(errors.map((each) => [JSON.stringify(each), each]));
    throw new JsonApiError([...distinct.values()], { headers: error.headers, cause: error });
  }
}
