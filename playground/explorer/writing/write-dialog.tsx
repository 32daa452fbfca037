import { type UseMutationOptions, useMutation, useQuery } from "@tanstack/react-query";
import { JsonApiError } from "elysia-jsonapi/client";
import { type ReactNode, useEffect, useRef, useState } from "react";
import { printWrite } from "../code/calls.ts";
import { helpersFor, traced } from "../connection.ts";
import { type Exchange, latestWrite } from "../exchanges.ts";
import { useExplorer } from "../frame/context.ts";
import { IconButton } from "../frame/icon.tsx";
import { Refusal } from "../output/refusal.tsx";
import { identities } from "../policies.ts";
import type { Row } from "../query/model.ts";
import { type Draft, dataOf, entryOf, formFields, formSelection, versionOf } from "./draft.ts";
import { Field } from "./field.tsx";

export interface Intent {
  method: "create" | "update" | "delete";
  type: string;
  id?: string;
}

/** A write that succeeded. */
export interface Written extends Required<Intent> {
  call: string;
  exchange?: Exchange;
}

const wording = {
  create: { title: "New", submit: "Create" },
  update: { title: "Edit", submit: "Save" },
  delete: { title: "Delete", submit: "Delete" },
};

export function WriteDialog({ intent, onClose }: { intent: Intent; onClose(written?: Written): void }): ReactNode {
  const { types, identity } = useExplorer();
  const { method, type, id } = intent;
  const dialog = useRef<HTMLDialogElement>(null);
  const written = useRef<Written>(undefined);
  const [draft, setDraft] = useState<Draft>({});
  const helpers = helpersFor(type);
  const stored = useQuery({
    ...helpers.get.queryOptions(id ?? "", { select: formSelection(types, type) }),
    enabled: method === "update",
  });
  const write = useMutation(
    helpers[method].mutationOptions(traced) as UseMutationOptions<Row | undefined, Error, object>,
  );
  const isReady = method !== "update" || stored.data !== undefined;
  const names = method === "delete" || !isReady ? [] : formFields(types, type, method === "create");
  const { error } = write;
  const messages: Record<string, string[] | undefined> = error instanceof JsonApiError ? error.fields : {};
  // A message for a field says all there is to say about a bad value. Anything else gets an explanation too.
  const isInPlace = error instanceof JsonApiError && error.status === 422 && names.some((name) => messages[name]);

  const focusOn = (selector: string): void => dialog.current?.querySelector<HTMLElement>(selector)?.focus();
  useEffect(() => dialog.current?.showModal(), []);
  useEffect(() => {
    if (isReady) dialog.current?.querySelector<HTMLElement>(".field :is(input, select), .cancel")?.focus();
  }, [isReady]);
  useEffect(() => {
    if (error) dialog.current?.querySelector<HTMLElement>("[aria-invalid=true]")?.focus();
  }, [error]);

  function submit(): void {
    if (write.isPending || !isReady) return;
    const data = method === "delete" ? undefined : dataOf(types, type, draft, method === "create");
    const ifMatch = versionOf(types, type, stored.data);
    write.mutate(method === "create" ? (data as object) : { id, data, ifMatch }, {
      onError(failure) {
        if (failure instanceof JsonApiError && failure.code === "stale_version") void stored.refetch();
      },
      onSuccess(record) {
        const call = printWrite(type, method, id, data, ifMatch);
        written.current = { method, type, id: id ?? (record as Row).id, call, exchange: latestWrite() };
        dialog.current?.close();
      },
    });
  }

  function afterSwitch(): void {
    write.reset();
    focusOn("[type=submit]");
  }

  return (
    <dialog ref={dialog} aria-labelledby="dialog-title" onClose={() => onClose(written.current)}>
      <form
        noValidate
        onSubmit={(event) => {
          event.preventDefault();
          submit();
        }}
      >
        <header>
          <h2 id="dialog-title">{[wording[method].title, type, id].join(" ").trim()}</h2>
          <span className="hint">as {identities[identity].phrase}</span>
          <IconButton name="close" label="Close" onClick={() => dialog.current?.close()} />
        </header>
        <div className={names.length > 5 ? "fields paired" : "fields"}>
          {method === "delete" && <p>This removes the record from the database. It cannot be undone.</p>}
          {stored.error && <Refusal error={stored.error} types={[type]} access="read" onSwitch={afterSwitch} />}
          {!isReady && !stored.error && <p className="empty">Loading…</p>}
          {names.map((name) => (
            <Field
              key={name}
              type={type}
              name={name}
              entry={draft[name] ?? entryOf(types, type, name, stored.data)}
              isHidden={stored.data !== undefined && !(name in stored.data)}
              messages={messages[name]}
              onChange={(entry) => setDraft({ ...draft, [name]: entry })}
            />
          ))}
        </div>
        {error && !isInPlace && <Refusal error={error} types={[type]} access="write" onSwitch={afterSwitch} />}
        <footer>
          <span className="hint" role="status">
            {isInPlace && `The API answered ${error.status}, and stored nothing.`}
          </span>
          <button type="button" className="button cancel" onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          <button
            type="submit"
            className={`button ${method === "delete" ? "danger" : "primary"}`}
            aria-disabled={write.isPending || !isReady}
          >
            {wording[method].submit}
          </button>
        </footer>
      </form>
    </dialog>
  );
}
