import { JsonApiError } from "../../query/api-error.ts";
import { causeToLog, problem } from "../../query/errors.ts";
import type { Setup } from "../builder/setup.ts";
import type { Reply } from "./exchange.ts";

/** True for an error that says what the caller is to be told. */
export const isAnswer = (error: unknown): error is JsonApiError => error instanceof JsonApiError && error.status >= 400;

/** The reply for whatever was thrown. What was not meant as an answer is logged, and the caller gets only its id. */
export function failureOf(setup: Setup, error: unknown): Reply {
  if (!isAnswer(error)) {
    const id = setup.report(error);
    return {
      status: 500,
      document: {
        errors: [{ id, ...problem("internal_error", `The server failed. Its log has the details under ${id}.`) }],
      },
    };
  }
  // What made a service unavailable, or a database refuse, is for the operator and not the caller.
  const cause = causeToLog(error);
  if (cause) setup.report(cause);
  const challenge = error.status === 401 && setup.options.auth ? setup.denial({}, "").headers : undefined;
  return { status: error.status, headers: { ...challenge, ...error.headers }, document: { errors: error.errors } };
}
