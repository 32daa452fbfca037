import { type ReactNode, useId } from "react";
import { useExplorer } from "../frame/context.ts";
import { isNumeric } from "../query/conditions.ts";
import { type Attribute, linkIn, typeIn } from "../query/model.ts";
import type { Entry } from "./draft.ts";
import { RecordPicker } from "./record-picker.tsx";

interface Props {
  type: string;
  name: string;
  entry: Entry;
  /** Whether a policy kept the stored value back. */
  isHidden: boolean;
  messages?: string[];
  onChange(entry: Entry): void;
}

const inputTypes: Partial<Record<Attribute["kind"], string>> = { date: "date", dateTime: "datetime-local" };

/** One attribute or relationship of a form, with the server's messages about it. */
export function Field({ type, name, entry, isHidden, messages, onChange }: Props): ReactNode {
  const { types } = useExplorer();
  const id = useId();
  const attribute = typeIn(types, type).attributes[name];
  const link = linkIn(types, type, name);
  const { required } = attribute ?? link;
  const kind = attribute ? attribute.kind.replace("dateTime", "UTC") : link.type + (link.many ? "[]" : "");
  const control = {
    id,
    "aria-required": required,
    "aria-invalid": messages !== undefined,
    "aria-describedby": messages && `${id}-error`,
  };
  return (
    <div className={link?.many ? "field whole" : "field"}>
      <div className="field-label">
        <label htmlFor={id}>{name}</label>
        <span className="hint">{required ? `${kind}, required` : kind}</span>
      </div>
      {typeof entry === "string" ? (
        <input
          {...control}
          type={(attribute && inputTypes[attribute.kind]) ?? "text"}
          inputMode={isNumeric(attribute) ? "decimal" : undefined}
          placeholder={isHidden ? "Hidden by a policy" : undefined}
          autoComplete="off"
          value={entry}
          onChange={({ target }) => onChange(target.value)}
        />
      ) : (
        <RecordPicker name={name} link={link} control={control} chosen={entry} onChange={onChange} />
      )}
      {messages && (
        <p id={`${id}-error`} className="field-error">
          {messages.join(" ")}
        </p>
      )}
    </div>
  );
}
