import { type ReactNode, useId } from "react";
import { useExplorer } from "../frame/context.ts";
import { choicesOf, isNumeric, isTemporal, operatorsFor, takesValue, testOf } from "../query/conditions.ts";
import type { Filter, Types } from "../query/model.ts";
import { likelyField, stepsOf } from "../query/paths.ts";
import { ClauseList } from "./clause-list.tsx";
import { PathPicker } from "./path-picker.tsx";

/** A filter on a path, which keeps what still fits of the one before. */
function filterOn(types: Types, type: string, path: string, before?: Filter): Filter {
  const attributeAt = (each: string) => stepsOf(types, type, each, "filter")?.at(-1)?.attribute;
  const operators = Object.keys(operatorsFor(attributeAt(path)));
  const fits = before && attributeAt(before.path)?.kind === attributeAt(path)?.kind;
  return fits && operators.includes(before.operator)
    ? { ...before, path }
    : { path, operator: operators[0] as string, value: "", or: before?.or };
}

export function Filters(): ReactNode {
  const { types, query, change } = useExplorer();
  return (
    <ClauseList
      title="Where"
      noun="Filter"
      hint={query.filters.length === 0 ? "Every record" : ""}
      items={query.filters}
      next={filterOn(types, query.type, likelyField(types, query.type))}
      onChange={(filters, control) => change({ filters }, control)}
    >
      {(filter, label, replace) => <FilterRow filter={filter} label={label} onChange={replace} />}
    </ClauseList>
  );
}

interface Props {
  filter: Filter;
  label: string;
  onChange(filter: Filter, control?: string): void;
}

function FilterRow({ filter, label, onChange }: Props): ReactNode {
  const { types, query } = useExplorer();
  const noteId = useId();
  const steps = stepsOf(types, query.type, filter.path, "filter") ?? [];
  const attribute = steps.at(-1)?.attribute;
  const toMany = steps.find(({ link }) => link?.many);
  const isInvalid = filter.value !== "" && testOf(attribute, filter) === undefined;
  return (
    <>
      {filter !== query.filters[0] && (
        <select
          aria-label={`${label}: and or or`}
          value={filter.or ? "or" : "and"}
          onChange={({ target }) => onChange({ ...filter, or: target.value === "or" || undefined })}
        >
          <option>and</option>
          <option>or</option>
        </select>
      )}
      {toMany && (
        <select
          aria-label={`${label}: how many ${toMany.name}`}
          value={filter.quantifier ?? ""}
          onChange={({ target }) => onChange({ ...filter, quantifier: (target.value || undefined) as "none" })}
        >
          <option value="">some</option>
          <option>every</option>
          <option>none</option>
        </select>
      )}
      <PathPicker
        label={label}
        steps={steps}
        purpose="filter"
        onChange={(path) => onChange(filterOn(types, query.type, path, filter))}
      />
      <span className="comparison">
        <select
          aria-label={`${label}: operator`}
          value={filter.operator}
          onChange={({ target }) => onChange({ ...filter, operator: target.value })}
        >
          {Object.entries(operatorsFor(attribute)).map(([operator, wording]) => (
            <option key={operator} value={operator}>
              {wording}
            </option>
          ))}
        </select>
        {takesValue(filter.operator) && (
          <input
            aria-label={`${label}: value`}
            aria-invalid={isInvalid}
            aria-describedby={isInvalid ? noteId : undefined}
            type={isTemporal(attribute) ? "date" : "text"}
            placeholder={filter.operator === "in" ? "a, b, c" : isNumeric(attribute) ? "number" : "value"}
            list={`${noteId}-choices`}
            spellCheck={false}
            value={filter.value}
            onChange={({ target }) => onChange({ ...filter, value: target.value }, label)}
          />
        )}
        <datalist id={`${noteId}-choices`}>
          {choicesOf(attribute)?.map((choice) => (
            <option key={choice} value={choice} />
          ))}
        </datalist>
      </span>
      {isInvalid && (
        <p id={noteId} className="field-error">
          That is not a valid {attribute?.kind ?? "id"}, so this filter is left out.
        </p>
      )}
    </>
  );
}
