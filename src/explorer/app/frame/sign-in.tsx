import { type ReactNode, useId, useState } from "react";
import { saveHeaders, typedHeaders } from "../credentials.ts";
import { Dialog } from "./dialog.tsx";

/** A button, and the form behind it that takes a token or headers. */
export function SignIn(): ReactNode {
  const id = useId();
  const [text, setText] = useState<string>();
  const [error, setError] = useState<string>();

  function save(): void {
    try {
      saveHeaders(text ?? "");
    } catch {
      setError("A header can hold only Latin letters, digits and signs.");
    }
  }

  return (
    <>
      <button type="button" className="button small" onClick={() => setText(typedHeaders())}>
        {typedHeaders() ? "Change headers" : "Token or headers"}
      </button>
      {text !== undefined && (
        <Dialog title="Token or headers" submit="Use them" isReady onSubmit={save} onClose={() => setText(undefined)}>
          <div className="fields">
            <div className="field">
              <label htmlFor={id}>A bearer token, or a header on each line</label>
              <textarea
                id={id}
                rows={4}
                spellCheck={false}
                placeholder={"Authorization: Bearer …\nX-Tenant: acme"}
                aria-invalid={error !== undefined}
                value={text}
                onChange={({ target }) => setText(target.value)}
              />
              <p className={error ? "field-error" : "hint"}>
                {error ?? "They stay in this tab, and go only to the API. The browser sends your cookies too."}
              </p>
            </div>
          </div>
        </Dialog>
      )}
    </>
  );
}
