import { pointerStep } from "../schema/shape.ts";
import { type ErrorObject, JsonApiError } from "./api-error.ts";
import { type ErrorCode, problem } from "./errors.ts";

/** What a thrown error may say besides its message. */
export type ErrorDetails = Partial<Pick<ErrorObject, "code" | "title" | "source" | "links" | "meta">>;

const one = (code: ErrorCode, detail: string, details?: ErrorDetails): ErrorObject[] => [
  { ...problem(code, detail), ...details },
];

/** `instanceof` goes by status, so these classes also match the errors that `db` and a caller throw. */
abstract class StatusError extends JsonApiError {
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: `this` is the class on the right of `instanceof`.
    const [status, isOwn] = [statuses.get(this), Function.prototype[Symbol.hasInstance].call(this, value)];
    return isOwn || (value instanceof JsonApiError && value.status === status);
  }
}

/** Answers 400. */
export class BadRequestError extends StatusError {
  constructor(detail = "The request is invalid.", details?: ErrorDetails) {
    super(one("bad_request", detail, details));
  }
}

/** Answers 401: the caller has to sign in. */
export class UnauthorizedError extends StatusError {
  constructor(detail = "Sign in first.", details?: ErrorDetails) {
    super(one("unauthorized", detail, details));
  }
}

/** Answers 403. */
export class ForbiddenError extends StatusError {
  constructor(detail = "You may not do this.", details?: ErrorDetails) {
    super(one("forbidden", detail, details));
  }
}

/** Answers 404. */
export class NotFoundError extends StatusError {
  constructor(detail = "There is no such resource.", details?: ErrorDetails) {
    super(one("not_found", detail, details));
  }
}

/** Answers 409. */
export class ConflictError extends StatusError {
  constructor(detail = "This conflicts with the present state.", details?: ErrorDetails) {
    super(one("conflict", detail, details));
  }
}

/** Answers 422, with a message for the whole input or one for each attribute. */
export class ValidationError extends StatusError {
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

const statuses = new Map<unknown, number>([
  [BadRequestError, 400],
  [UnauthorizedError, 401],
  [ForbiddenError, 403],
  [NotFoundError, 404],
  [ConflictError, 409],
  [ValidationError, 422],
]);
