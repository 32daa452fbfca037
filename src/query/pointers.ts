import { JsonApiError } from "./api-error.ts";

export const OPERATIONS = "atomic:operations";

/** An error of one of several writes, with its pointers moved to where that stands in an atomic request. */
export function inOperation(position: number, error: unknown): unknown {
  if (!(error instanceof JsonApiError) || error.status >= 500) return error;
  const errors = error.errors.map((each) => ({
    ...each,
    source: { ...each.source, pointer: `/${OPERATIONS}/${position}${each.source?.pointer ?? ""}` },
  }));
  return new JsonApiError(errors, { headers: error.headers, cause: error });
}
