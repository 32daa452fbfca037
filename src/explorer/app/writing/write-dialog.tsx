import { useMutation, useQuery } from "@tanstack/react-query";
import { type ReactNode, useEffect, useRef, useState } from "react";
import { JsonApiError } from "../../../client/index.ts";
import { printCall } from "../code/calls.ts";
import { helpersFor, traced } from "../connection.ts";
import { type Exchange, latestWrite } from "../exchanges.ts";
import { useExplorer } from "../frame/context.ts";
import { Dialog, focusInDialog } from "../frame/dialog.tsx";
import { Refusal } from "../output/refusal.tsx";
import { type Relationship, type Row, typeIn } from "../query/model.ts";
import { type Draft, dataOf, entryOf, formFields, formSelection, versionOf } from "./draft.ts";
import { Field, ValueInput } from "./field.tsx";
import { RecordPicker } from "./record-picker.tsx";

export const wording = {
  create: { title: "New", submit: "Create", done: "Created" },
  update: { title: "Edit", submit: "Save", done: "Updated" },
  delete: { title: "Delete", submit: "Delete", done: "Deleted" },
};

export interface Intent {
  /** One of `wording`, or the name of an action. */
  method: string;
  type: string;
  id?: string;
}

/** A write or an action that succeeded. */
export interface Written {
  type: string;
  /** Of a record that is there to be shown. */
  id?: string;
  title: string;
  call: string;
  /** What an action gave. */
  result?: unknown;
  exchange?: Exchange;
}

const ID = { kind: "string", nullable: false, required: false } as const;

export function WriteDialog({ intent, onClose }: { intent: Intent; onClose(written?: Written): void }): ReactNode {
  const { types } = useExplorer();
  const { type, id } = intent;
  const method = intent.method as keyof typeof wording;
  const { attributes, relationships } = typeIn(types, type);
  const written = useRef<Written>(undefined);
  const [draft, setDraft] = useState<Draft>({});
  const helpers = helpersFor(type);
  const needsVersion = Object.values(attributes).some(({ version }) => version === "required");
  const loads = method === "update" || (method === "delete" && needsVersion);
  const stored = useQuery({
    ...helpers.get.queryOptions(id ?? "", { select: formSelection(types, type) }),
    enabled: loads,
  });
  const write = useMutation(helpers[method].mutationOptions(traced("write")));
  const isReady = !loads || stored.data !== undefined;
  const names = method === "delete" || !isReady ? [] : formFields(types, type, method === "create");
  const { error } = write;
  const messages: Record<string, string[] | undefined> = error instanceof JsonApiError ? error.fields : {};
  // A message for a field says all there is to say about a bad value. Anything else gets an explanation too.
  const isInPlace = error instanceof JsonApiError && error.status === 422 && names.some((name) => messages[name]);

  useEffect(() => {
    if (error) focusInDialog("[aria-invalid=true]");
  }, [error]);

  function submit(close: () => void): void {
    const data = method === "delete" ? undefined : dataOf(types, type, draft, method === "create");
    const ifMatch = versionOf(types, type, stored.data);
    write.mutate(method === "create" ? (data as object) : { id, data, ifMatch }, {
      onError(failure) {
        if (failure instanceof JsonApiError && failure.code === "stale_version") void stored.refetch();
      },
      onSuccess(record) {
        const given = [id, data, ifMatch === undefined ? undefined : { ifMatch }].filter((each) => each !== undefined);
        const title = `${wording[method].done} ${type} ${id ?? record?.id}`;
        written.current = {
          type,
          id: record?.id,
          title,
          call: printCall(type, method, given),
          exchange: latestWrite(),
        };
        close();
      },
    });
  }

  function afterSwitch(): void {
    write.reset();
    focusInDialog("[type=submit]");
  }

  function fieldFor(name: string): ReactNode {
    const entry = draft[name] ?? entryOf(types, type, name, stored.data);
    const [value, link] = [attributes[name] ?? ID, relationships[name] as Relationship];
    const set = (changed: string | Row[]): void => setDraft({ ...draft, [name]: changed });
    const isHidden = stored.data !== undefined && !(name in stored.data);
    const placeholder = isHidden ? (attributes[name]?.writeOnly ? "Never shown" : "Hidden by a policy") : undefined;
    const kind = link ? (link.types?.join(" | ") ?? link.type) + (link.many ? "[]" : "") : value.kind;
    return (
      <Field
        key={name}
        name={name}
        kind={kind}
        required={(link ?? value).required}
        isWide={link?.many}
        messages={messages[name]}
      >
        {(control) =>
          typeof entry === "string" ? (
            <ValueInput
              name={name}
              control={control}
              type={value}
              text={entry}
              placeholder={placeholder}
              onChange={set}
            />
          ) : (
            <RecordPicker name={name} link={link} control={control} chosen={entry} onChange={set} />
          )
        }
      </Field>
    );
  }

  return (
    <Dialog
      title={[wording[method].title, type, id].join(" ").trim()}
      status={isInPlace && `The API answered ${error.status}, and stored nothing.`}
      submit={wording[method].submit}
      isDangerous={method === "delete"}
      isReady={isReady}
      isBusy={write.isPending}
      onSubmit={submit}
      onClose={() => onClose(written.current)}
    >
      <div className={names.length > 5 ? "fields paired" : "fields"}>
        {method === "delete" && <p>This deletes the record, and the explorer cannot undo that.</p>}
        {stored.error && <Refusal error={stored.error} onSwitch={afterSwitch} />}
        {!isReady && !stored.error && <p className="empty">Loading…</p>}
        {names.map(fieldFor)}
      </div>
      {error && !isInPlace && <Refusal error={error} onSwitch={afterSwitch} />}
    </Dialog>
  );
}
