import { type ReactNode, useId } from "react";
import { choicesOf, isNumeric, isStructured, type Value } from "../query/conditions.ts";

/** What ties a control to its label and its error. */
export interface Control {
  id: string;
}

interface Props {
  name: string;
  kind: string;
  required?: boolean;
  isWide?: boolean;
  messages?: string[];
  children(control: Control): ReactNode;
}

/** One control of a form, with the server's messages about it. */
export function Field({ name, kind, required, isWide, messages, children }: Props): ReactNode {
  const id = useId();
  const control = {
    id,
    "aria-required": required,
    "aria-invalid": messages !== undefined,
    "aria-describedby": messages && `${id}-error`,
  };
  const hint = kind === "dateTime" ? "UTC" : kind === "array" ? "JSON list" : kind === "bytes" ? "base64" : kind;
  return (
    <div className={isWide ? "field whole" : "field"}>
      <div className="field-label">
        <label htmlFor={id}>{name}</label>
        <span className="hint">{required ? `${hint}, required` : hint}</span>
      </div>
      {children(control)}
      {messages && (
        <p id={`${id}-error`} className="field-error">
          {messages.join(" ")}
        </p>
      )}
    </div>
  );
}

const inputTypes: Partial<Record<Value["kind"], string>> = { date: "date", dateTime: "datetime-local" };

export const isSecret = (name: string): boolean => /password|passphrase/i.test(name);

interface InputProps {
  name: string;
  control: Control;
  type: Value;
  text: string;
  placeholder?: string;
  onChange(text: string): void;
}

export function ValueInput({ name, control, type, text, placeholder, onChange }: InputProps): ReactNode {
  const common = {
    ...control,
    value: text,
    onChange: ({ target }: { target: { value: string } }) => onChange(target.value),
  };
  const choices = choicesOf(type);
  if (choices) {
    return (
      <select {...common}>
        <option value="">{placeholder}</option>
        {choices.map((choice) => (
          <option key={choice} value={choice}>
            {choice}
          </option>
        ))}
      </select>
    );
  }
  // An input would drop the line breaks of a stored text.
  if (isStructured(type) || text.includes("\n"))
    return <textarea {...common} rows={3} spellCheck={false} placeholder={placeholder} />;
  return (
    <input
      {...common}
      type={inputTypes[type.kind] ?? (isSecret(name) ? "password" : "text")}
      step={1}
      inputMode={isNumeric(type) ? "decimal" : undefined}
      placeholder={placeholder}
      autoComplete="off"
    />
  );
}
