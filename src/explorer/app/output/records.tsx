import { type ReactNode, useState } from "react";
import { jsonOf } from "../../../schema/shape.ts";
import { useExplorer } from "../frame/context.ts";
import { Icon } from "../frame/icon.tsx";
import { isNumeric } from "../query/conditions.ts";
import { type Include, type Row, type Selection, typeIn } from "../query/model.ts";

/** How many records of a list are drawn at first. It is the largest page, so only a to-many is ever cut. */
const AT_FIRST = 50;

export function textOf(value: unknown): string {
  if (value instanceof Date) return value.toISOString().slice(0, 16).replace("T", " ").replace(" 00:00", "");
  return typeof value === "object" ? jsonOf(value) : String(value);
}

function Value({ value }: { value: unknown }): ReactNode {
  if (value === null) return <span className="absent">null</span>;
  if (value !== undefined) return value instanceof Date ? <time>{textOf(value)}</time> : textOf(value);
  return (
    <span className="hidden-value" title="A policy hides this field, so the record does not have it">
      <Icon name="lock" /> hidden
    </span>
  );
}

interface Props {
  rows: Row[];
  selection: Selection;
  actions?(row: Row): ReactNode;
}

const includesOf = ({ include = {} }: Selection, loaded: boolean): [string, Include][] =>
  Object.entries(include).filter(([, { count }]) => (count !== "only") === loaded);

/** The attributes and the bare counts of a record. */
const cellsOf = (row: Row, selection: Selection): [name: string, value: unknown][] => [
  ...selection.fields.map((name): [string, unknown] => [name, row[name]]),
  ...includesOf(selection, false).map(([name]): [string, unknown] => [`_count.${name}`, row._count?.[name]]),
];

/** Records as the client nests them: a table where they hold no others, and else a block for each. */
export function Records({ rows, selection, actions }: Props): ReactNode {
  const [showsAll, setShowsAll] = useState(false);
  const shown = showsAll ? rows : rows.slice(0, AT_FIRST);
  return (
    <>
      {includesOf(selection, true).length === 0 ? (
        <Table rows={shown} selection={selection} actions={actions} />
      ) : (
        shown.map((row) => <Block key={row.id} row={row} selection={selection} tools={actions?.(row)} />)
      )}
      {shown.length < rows.length && (
        <button type="button" className="button small" onClick={() => setShowsAll(true)}>
          Show all {rows.length}
        </button>
      )}
    </>
  );
}

function Table({ rows, selection, actions }: Props): ReactNode {
  const { types } = useExplorer();
  const first = rows[0] as Row;
  const { attributes } = typeIn(types, first.type);
  const alignment = (name: string) => (!attributes[name] || isNumeric(attributes[name]) ? "number" : undefined);
  return (
    <div className="table">
      <table>
        <thead>
          <tr>
            <th className="id">id</th>
            {cellsOf(first, selection).map(([name]) => (
              <th key={name} className={alignment(name)}>
                {name}
              </th>
            ))}
            {actions && <th className="actions" aria-label="Actions" />}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={row.id}>
              <td className="id">{row.id}</td>
              {cellsOf(row, selection).map(([name, value]) => (
                <td key={name} className={alignment(name)}>
                  <Value value={value} />
                </td>
              ))}
              {actions && <td className="actions">{actions(row)}</td>}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

interface BlockProps {
  row: Row;
  selection: Selection;
  /** The name of the to-one that stands just before it, which its tag need not repeat. */
  after?: string;
  tools?: ReactNode;
}

function Block({ row, selection, after, tools }: BlockProps): ReactNode {
  return (
    <div className="record">
      <div className="record-line">
        <span className="tag">{after === row.type ? `id ${row.id}` : `${row.type} ${row.id}`}</span>
        <dl>
          {cellsOf(row, selection).map(([name, value]) => (
            <div key={name}>
              <dt>{name}</dt>
              <dd>
                <Value value={value} />
              </dd>
            </div>
          ))}
        </dl>
        {tools && <span className="actions">{tools}</span>}
      </div>
      {[...new Set(includesOf(selection, true).map(([key]) => key.split(":")[0] as string))].map((name) => {
        const value = row[name] as Row | Row[] | null | undefined;
        const include = selection.include?.[name] ??
          selection.include?.[`${name}:${(value as Row)?.type}`] ?? { fields: [] };
        const count = row._count?.[name];
        return (
          <div key={name} className={Array.isArray(value) ? "related many" : "related"}>
            <span className="related-name">
              {name}
              {Array.isArray(value) && (
                <small>{count === undefined ? value.length : `${value.length} of ${count}`}</small>
              )}
            </span>
            {Array.isArray(value) ? (
              value.length > 0 && <Records rows={value} selection={include} />
            ) : value ? (
              <Block row={value} selection={include} after={name} />
            ) : (
              <Value value={value} />
            )}
          </div>
        );
      })}
    </div>
  );
}
