import type { ReactNode } from "react";
import { JsonApiError } from "../../../client/index.ts";
import { useExplorer } from "../frame/context.ts";
import { labelOf } from "../frame/header.tsx";
import { settings } from "../page.ts";

const explanations: Record<string, string> = {
  still_referenced: "A required relationship points at this record. Delete or move the records that use it first.",
  unique_violation: "This attribute is declared unique, and another record has the value.",
  stale_version:
    "Someone changed this record after the form had loaded it. The fields that you have not touched now show their version. Save again to write over it.",
  not_found: "The record is gone, or a policy hides it from you. The API does not tell the two apart.",
  related_not_found: "A record to link to does not exist, or a policy hides it from you.",
  limit_exceeded: "The API bounds the work that one request may cause. Add a limit, or include less.",
  invalid_parameter: "Where two includes reach the same relationship, they need the same order and limit.",
  invalid_filter: "The API checks each filter against the schema before it runs any SQL.",
};

const policy = "A rule or a guard of the API does not let this caller do that.";

/** A failure: what the API said, why, and what to try. */
export function Refusal({ error, onSwitch }: { error: Error; onSwitch?(): void }): ReactNode {
  const { identity, go } = useExplorer();
  if (error instanceof TypeError) {
    return (
      <div className="notice bad" role="alert">
        <h3>This cannot be one request</h3>
        <p>{error.message}</p>
      </div>
    );
  }
  if (!(error instanceof JsonApiError) || error.status === 0) {
    return (
      <div className="notice bad" role="alert">
        <h3>The API did not answer</h3>
        <p>Check that it is still running, and then try again.</p>
      </div>
    );
  }
  const isPolicy = error.code === "unauthorized" || error.code === "forbidden";
  const others = isPolicy ? settings.identities.filter((other) => other !== identity) : [];
  const hint = error.status === 401 ? ' To sign in, use "Token or headers" at the top.' : "";
  const explanation = isPolicy ? policy + hint : explanations[error.code];
  return (
    <div className={`notice ${isPolicy ? "warning" : "bad"}`} role="alert">
      <h3>{isPolicy ? "A policy refused this" : error.errors[0]?.title}</h3>
      {explanation && <p>{explanation}</p>}
      <p className="quote">
        <code>
          {error.status} {error.code}
        </code>{" "}
        {error.message}
      </p>
      {others.length > 0 && (
        <div className="buttons">
          {others.map((other) => (
            <button
              key={other}
              type="button"
              className="button"
              onClick={() => {
                onSwitch?.();
                go({ identity: other });
              }}
            >
              Act as {labelOf(other)}
            </button>
          ))}
        </div>
      )}
    </div>
  );
}
