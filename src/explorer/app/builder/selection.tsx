import type { ReactNode } from "react";
import { useExplorer } from "../frame/context.ts";
import { LARGEST_LIMIT } from "../query/address.ts";
import {
  attributesOf,
  DEEPEST,
  type Include,
  labelFields,
  linkIn,
  linksOf,
  readable,
  type Selection,
  typeIn,
} from "../query/model.ts";

interface Props<Value> {
  type: string;
  /** The relationships that lead here. */
  path: string[];
  selection: Value;
  onChange(part: Partial<Value>, control?: string): void;
}

/** The attributes and relationships of one type, with a picker like itself for each relationship that is included. */
export function SelectionPicker({ type, path, selection, onChange }: Props<Selection>): ReactNode {
  const { types } = useExplorer();
  const { fields, include = {} } = selection;
  const [{ attributes }, relationships] = [typeIn(types, type), linksOf(types, type)];
  const names = readable(types, type);

  const toggleField = (name: string): void =>
    onChange({ fields: names.filter((each) => fields.includes(each) !== (each === name)) });

  function toggleInclude(name: string): void {
    const { [name]: present, ...others } = include;
    const link = linkIn(types, type, name);
    // A limit keeps the first look at a large to-many short.
    const added: Include = { fields: labelFields(types, link.type), limit: link.many ? 3 : undefined };
    const next = present ? others : { ...others, [name]: added };
    onChange({ include: Object.keys(next).length > 0 ? next : undefined });
  }

  return (
    <>
      <fieldset className="chips" aria-label={`Fields of ${path.join(".") || type}`}>
        {names.map((name) => (
          <label key={name} className="chip" title={attributes[name]?.description ?? attributes[name]?.kind}>
            <input type="checkbox" checked={fields.includes(name)} onChange={() => toggleField(name)} />
            {name}
          </label>
        ))}
        {path.length < DEEPEST &&
          Object.entries(relationships).map(([name, link]) => (
            <label key={name} className="chip link" title={`Include: ${link.kind} ${link.type}`}>
              <input type="checkbox" checked={name in include} onChange={() => toggleInclude(name)} />
              {name}
            </label>
          ))}
      </fieldset>
      {Object.entries(include).map(([name, inner]) => {
        const link = linkIn(types, type, name);
        const props: Props<Include> = {
          type: link.type,
          path: [...path, name],
          selection: inner,
          onChange: (part, control) => onChange({ include: { ...include, [name]: { ...inner, ...part } } }, control),
        };
        return (
          <div key={name} className="include">
            <h3>
              {name}
              <span>{`: ${link.type}${link.many ? "[]" : ""}`}</span>
            </h3>
            {link.many && <Shaping {...props} />}
            {inner.count !== "only" && <SelectionPicker {...props} />}
          </div>
        );
      })}
    </>
  );
}

const counts: Record<string, Include["count"]> = { records: undefined, "records + count": true, "count only": "only" };

/** What is loaded of a to-many, for each parent. */
function Shaping({ type, path, selection: { sort, limit, count }, onChange }: Props<Include>): ReactNode {
  const { types } = useExplorer();
  const name = path.join(".");
  const keys = ["id", ...attributesOf(types, type, ({ sortable }) => sortable)];

  function setLimit(text: string): void {
    const number = Math.min(Number(text.replace(/\D/g, "")), LARGEST_LIMIT);
    onChange({ limit: number || undefined }, `limit ${name}`);
  }

  return (
    <div className="shaping">
      <select
        aria-label={`What to load of ${name}`}
        value={Object.keys(counts).find((label) => counts[label] === count)}
        onChange={({ target }) => onChange({ count: counts[target.value] })}
      >
        {Object.keys(counts).map((label) => (
          <option key={label}>{label}</option>
        ))}
      </select>
      {count !== "only" && (
        <>
          <select
            aria-label={`Order of ${name}`}
            value={sort ?? ""}
            onChange={({ target }) => onChange({ sort: target.value || undefined })}
          >
            <option value="">default order</option>
            {keys.flatMap((key) => [
              <option key={key} value={key}>{`${key} ↑`}</option>,
              <option key={`-${key}`} value={`-${key}`}>{`${key} ↓`}</option>,
            ])}
          </select>
          <label>
            limit
            <input
              aria-label={`Limit of ${name}`}
              inputMode="numeric"
              placeholder="all"
              value={limit ?? ""}
              onChange={({ target }) => setLimit(target.value)}
            />
          </label>
        </>
      )}
    </div>
  );
}
