import type { ReactNode } from "react";
import { useExplorer } from "../frame/context.ts";
import { type Purpose, repath, type Step } from "../query/paths.ts";

interface Props {
  label: string;
  steps: Step[];
  purpose: Purpose;
  onChange(path: string): void;
}

const options = (names: string[]): ReactNode => names.map((name) => <option key={name}>{name}</option>);

/** A list for each step of a path. Picking a relationship adds a list for its target. */
export function PathPicker({ label, steps, purpose, onChange }: Props): ReactNode {
  const { types } = useExplorer();
  return steps.map(({ name, attributes, relationships }, at) => {
    const before = steps.slice(0, at).map((step) => step.name);
    return (
      <select
        key={`${before}`}
        className="step"
        aria-label={at === 0 ? `${label}: field` : `${label}: field of ${before.join(".")}`}
        value={name}
        onChange={({ target }) => onChange(repath(types, steps, at, target.value, purpose))}
      >
        <optgroup label="Attributes">{options(attributes)}</optgroup>
        {relationships.length > 0 && <optgroup label="Relationships">{options(relationships)}</optgroup>}
      </select>
    );
  });
}
