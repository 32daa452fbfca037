import type { ReactNode } from "react";
import type { Summary } from "../query/model.ts";
import { type Group, MOST_GROUPS } from "../query/summaries.ts";
import { textOf } from "./records.tsx";

/** A bar for each group. It is a table too, so that a screen reader gets the figures. */
export function Chart({ groups, summary }: { groups: Group[]; summary: Summary }): ReactNode {
  if (groups.length === 0) return <p className="empty">No record matches.</p>;
  const numbers = groups.map(({ value }) => Number(value) || 0);
  const [least, most] = [Math.min(0, ...numbers), Math.max(0, ...numbers)];
  const percent = (part: number): string => `${(100 * part) / (most - least || 1)}%`;
  return (
    <div className="table chart">
      <table>
        <thead>
          <tr>
            <th>{summary.period ? `${summary.period} of ${summary.by}` : summary.by}</th>
            <th className="number">{summary.measure}</th>
            <td />
          </tr>
        </thead>
        <tbody>
          {(summary.period ? groups.toReversed() : groups).map(({ group, value }) => (
            <tr key={typeof group + textOf(group)}>
              <td className={group === null ? "absent" : undefined}>{textOf(group)}</td>
              <td className="number">{textOf(value)}</td>
              <td className="track">
                <span
                  className="bar"
                  style={{
                    marginLeft: percent(Math.min(Number(value) || 0, 0) - least),
                    width: percent(Math.abs(Number(value) || 0)),
                  }}
                />
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      {groups.length === MOST_GROUPS && <p className="empty">At most {MOST_GROUPS} groups are shown.</p>}
    </div>
  );
}
