import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useRef, useState } from "react";
import { JsonApiError } from "../../../client/index.ts";
import { printCall } from "../code/calls.ts";
import { callAction, traced } from "../connection.ts";
import { latestWrite } from "../exchanges.ts";
import { useExplorer } from "../frame/context.ts";
import { Dialog } from "../frame/dialog.tsx";
import { Refusal } from "../output/refusal.tsx";
import { type TypeDescription, typeIn } from "../query/model.ts";
import { typedValue } from "./draft.ts";
import { Field, isSecret, ValueInput } from "./field.tsx";
import type { Intent, Written } from "./write-dialog.tsx";

export function ActionDialog({ intent, onClose }: { intent: Intent; onClose(written?: Written): void }): ReactNode {
  const { types } = useExplorer();
  const { type, method: name, id } = intent;
  const { members = {}, files, description } = typeIn(types, type).actions[name] as TypeDescription["actions"][string];
  const [texts, setTexts] = useState<Record<string, string>>({});
  const [chosen, setChosen] = useState<Record<string, File | undefined>>({});
  const written = useRef<Written>(undefined);
  const target = id === undefined ? [] : [id];
  const run = useMutation({
    mutationFn: (input: object) => callAction(type, name, [...target, input, traced("write")]),
  });
  const messages: Record<string, string[] | undefined> = run.error instanceof JsonApiError ? run.error.fields : {};

  function submit(close: () => void): void {
    const given = Object.entries(texts).filter(([, text]) => text !== "");
    const input = {
      ...Object.fromEntries(given.map(([key, text]) => [key, typedValue(members[key], text)])),
      ...chosen,
    };
    run.mutate(input, {
      onSuccess(result) {
        const shown = Object.entries(input).map(([key, value]) => [key, isSecret(key) ? "…" : value]);
        const call = printCall(type, name, [...target, ...(shown.length > 0 ? [Object.fromEntries(shown)] : [])]);
        written.current = {
          type,
          title: ["Ran", name, "on", type, ...target].join(" "),
          call,
          result,
          exchange: latestWrite(),
        };
        close();
      },
    });
  }

  return (
    <Dialog
      title={[name, type, ...target].join(" ")}
      submit="Run"
      isReady
      isBusy={run.isPending}
      onSubmit={submit}
      onClose={() => onClose(written.current)}
    >
      <div className="fields">
        {description && <p>{description}</p>}
        {Object.entries(members).map(([key, member]) => (
          <Field key={key} name={key} kind={member.kind} required={member.required} messages={messages[key]}>
            {(control) => (
              <ValueInput
                control={control}
                name={key}
                type={member}
                text={texts[key] ?? ""}
                onChange={(text) => setTexts({ ...texts, [key]: text })}
              />
            )}
          </Field>
        ))}
        {files.map((key) => (
          <Field key={key} name={key} kind="file" messages={messages[key]}>
            {(control) => (
              <input
                {...control}
                type="file"
                onChange={(event) => setChosen({ ...chosen, [key]: event.target.files?.[0] })}
              />
            )}
          </Field>
        ))}
      </div>
      {run.error && <Refusal error={run.error} onSwitch={run.reset} />}
    </Dialog>
  );
}
