import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { helpersFor } from "../connection.ts";
import { useExplorer } from "../frame/context.ts";
import { IconButton } from "../frame/icon.tsx";
import { textOf } from "../output/records.tsx";
import { selectOf } from "../query/arguments.ts";
import { operatorsFor } from "../query/conditions.ts";
import { labelFields, type Relationship, type Row, sizesOf, typeIn } from "../query/model.ts";
import type { Control } from "./field.tsx";

/** How many of the chosen records are drawn. */
const MOST = 50;

interface Props {
  name: string;
  link: Relationship;
  control: Control;
  chosen: Row[];
  onChange(chosen: Row[]): void;
}

/** Picks the target of a to-one, or the members of a to-many, by name. Where there are many, it adds a search. */
export function RecordPicker({ name, link, control, chosen, onChange }: Props): ReactNode {
  const { types } = useExplorer();
  const [search, setSearch] = useState("");
  const [pending, setPending] = useState<Row>();
  const [target, setTarget] = useState(chosen[0]?.type ?? link.type);
  const fields = labelFields(types, target);
  const { attributes, operations, id: key } = typeIn(types, target);
  const texts = fields.filter(
    (field) => attributes[field]?.filterable && "icontains" in operatorsFor(attributes[field]),
  );
  const byId = key.kind === "integer" && /^\d{1,9}$/.test(search) ? [{ id: search }] : [];
  const where = search ? { or: [...texts.map((field) => ({ [field]: { icontains: search } })), ...byId] } : undefined;
  const sort = fields.filter((field) => attributes[field]?.sortable);
  const { data: page, isError } = useQuery({
    ...helpersFor(target).list.queryOptions({
      where,
      select: selectOf({ fields }),
      sort: sort.length > 0 ? sort : undefined,
      page: { size: sizesOf(types, target).at(-1) },
    }),
    placeholderData: (last) => (last?.data[0]?.type === target ? last : undefined),
    enabled: operations.includes("list"),
  });
  const isOpen = operations.includes("list") && !isError;

  const labelOf = (row: Row): string => `${fields.map((field) => textOf(row[field])).join(" ")} (${row.id})`;
  const current = link.many ? pending : chosen[0];
  const others = (page?.data ?? []).filter(({ id }) => id !== current?.id && !chosen.some((row) => row.id === id));
  // The current record keeps its place in the list, or arrow keys could not move past it.
  const listed = page?.data.some(({ id }) => id === current?.id);
  const offered = listed
    ? (page?.data ?? []).filter((row) => row.id === current?.id || others.includes(row))
    : [...(current ? [current] : []), ...others];

  function pick(id: string): void {
    const row = offered.find((each) => each.id === id);
    if (link.many) setPending(row);
    else onChange(row ? [row] : []);
  }

  function setMembers(members: Row[]): void {
    onChange(members);
    setPending(undefined);
    document.getElementById(control.id)?.focus();
  }

  return (
    <>
      <div className="picker">
        {link.types && (
          <select
            aria-label={`Type of ${name}`}
            value={target}
            onChange={(event) => {
              setTarget(event.target.value);
              onChange([]);
            }}
          >
            {link.types.map((each) => (
              <option key={each}>{each}</option>
            ))}
          </select>
        )}
        {(search !== "" || page?.links.next) && (
          <input
            type="search"
            aria-label={`Search for ${name}`}
            placeholder="Search…"
            value={search}
            onChange={({ target }) => setSearch(target.value)}
            onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
          />
        )}
        <select {...control} value={current?.id ?? ""} onChange={({ target }) => pick(target.value)}>
          <option value="">{!isOpen ? "Closed to you" : link.many || link.required ? "Choose…" : "None"}</option>
          {offered.map((row) => (
            <option key={row.id} value={row.id}>
              {labelOf(row)}
            </option>
          ))}
        </select>
        {link.many && (
          <button
            type="button"
            className="button"
            aria-label={`Add to ${name}`}
            aria-disabled={!pending}
            onClick={() => pending && setMembers([pending, ...chosen])}
          >
            Add
          </button>
        )}
      </div>
      {link.many && chosen.length > 0 && (
        <ul className="members" aria-label={`Chosen ${name}`}>
          {chosen.slice(0, MOST).map((row) => (
            <li key={row.id}>
              {labelOf(row)}
              <IconButton
                name="close"
                label={`Remove ${labelOf(row)}`}
                onClick={() => setMembers(chosen.filter((each) => each !== row))}
              />
            </li>
          ))}
          {chosen.length > MOST && <li className="hint">and {chosen.length - MOST} more</li>}
        </ul>
      )}
    </>
  );
}
