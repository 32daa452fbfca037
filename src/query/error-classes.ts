import { type ErrorObject, JsonApiError } from "./api-error.ts";
import { type ErrorCode, pointerStep, problem } from "./errors.ts";

/** What a thrown error may say besides its message. */
export type ErrorDetails = Partial<Pick<ErrorObject, "code" | "title" | "source" | "links" | "meta">>;

const one = (code: ErrorCode, detail: string, details?: ErrorDetails): ErrorObject[] => [
  { ...problem(code, detail), ...details },
];

/** Answers 400. */
export class BadRequestError extends JsonApiError {
  constructor(detail = "The request is invalid.", details?: ErrorDetails) {
    super(one("bad_request", detail, details));
  }
}

/** Answers 401: the caller has to sign in. */
export class UnauthorizedError extends JsonApiError {
  constructor(detail = "Sign in first.", details?: ErrorDetails) {
    super(one("unauthorized", detail, details));
  }
}

/** Answers 403. */
export class ForbiddenError extends JsonApiError {
  constructor(detail = "You may not do this.", details?: ErrorDetails) {
    super(one("forbidden", detail, details));
  }
}

/** Answers 404. */
export class NotFoundError extends JsonApiError {
  constructor(detail = "There is no such resource.", details?: ErrorDetails) {
    super(one("not_found", detail, details));
  }
}

/** Answers 409. */
export class ConflictError extends JsonApiError {
  constructor(detail = "This conflicts with the present state.", details?: ErrorDetails) {
    super(one("conflict", detail, details));
  }
}

/** Answers 422, with a message for the whole input or one for each attribute. */
export class ValidationError extends JsonApiError {
  constructor(faults: string | Readonly<Record<string, string>>, details?: ErrorDetails) {
    const at = (name: string): ErrorDetails => ({
      source: { pointer: `/data/attributes/${pointerStep(name)}` },
      ...details,
    });
    super(
      typeof faults === "string"
        ? one("invalid_value", faults, details)
        : Object.entries(faults).flatMap(([name, detail]) => one("invalid_value", detail, at(name))),
    );
  }
}
