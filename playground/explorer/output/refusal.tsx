import { JsonApiError } from "elysia-jsonapi/client";
import type { ReactNode } from "react";
import { useExplorer } from "../frame/context.ts";
import { everyone, type Identity, identities, policyOf } from "../policies.ts";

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

interface Props {
  error: Error;
  /** The types that the request reads, or the one that it writes. */
  types: string[];
  access: "read" | "write";
  onSwitch?(): void;
}

/** The rule behind a 401 or a 403, and who would get further. */
function ruling(identity: Identity, { types, access }: Props): { rule?: string; others: Identity[] } {
  const policies = types.map(policyOf);
  const allowed = (policy: (typeof policies)[number]) => (access === "read" ? policy.readers : policy.writers);
  const closed = policies.find((policy) => !allowed(policy).includes(identity));
  // If no type is closed as a whole, the rule is one for a field or a row.
  const blamed = closed ?? policies.find((policy) => access === "write" || policy.hidden);
  return {
    rule: access === "read" ? blamed?.reading : blamed?.writing,
    others: everyone
      .slice(everyone.indexOf(identity) + 1)
      .filter((other) => policies.every((policy) => allowed(policy).includes(other))),
  };
}

/** A failure: what the API said, why, and what to try. */
export function Refusal(props: Props): ReactNode {
  const { identity, go } = useExplorer();
  const { error, onSwitch } = props;
  if (!(error instanceof JsonApiError) || error.status === 0) {
    return (
      <div className="notice bad" role="alert">
        <h3>The playground did not answer</h3>
        <p>Check that it is still running, and then try again.</p>
      </div>
    );
  }
  const isPolicy = error.code === "unauthorized" || error.code === "forbidden";
  const { rule = "", others } = isPolicy ? ruling(identity, props) : { others: [] };
  const explanation = isPolicy ? `You are acting as ${identities[identity].phrase}. ${rule}` : explanations[error.code];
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
              Act as {identities[other].phrase}
            </button>
          ))}
        </div>
      )}
    </div>
  );
}
