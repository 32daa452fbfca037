import type { ReactNode } from "react";
import { useExplorer } from "../frame/context.ts";
import { isTemporal } from "../query/conditions.ts";
import type { Summary } from "../query/model.ts";
import { stepsOf } from "../query/paths.ts";
import { measuresOf, PERIODS } from "../query/summaries.ts";
import { PathPicker } from "./path-picker.tsx";

/** What an aggregate groups by, and what it measures. */
export function SummaryPicker({ summary }: { summary: Summary }): ReactNode {
  const { types, query, change } = useExplorer();
  const steps = (path: string) => stepsOf(types, query.type, path, "group") ?? [];
  const groupBy = (by: string): void =>
    change({ summary: { ...summary, by, period: isTemporal(steps(by).at(-1)?.attribute) ? "month" : undefined } });
  return (
    <>
      <div className="shaping">
        <label>
          Show
          <select
            aria-label="Measure"
            value={summary.measure}
            onChange={({ target }) => change({ summary: { ...summary, measure: target.value } })}
          >
            {measuresOf(types, query.type).map((measure) => (
              <option key={measure}>{measure}</option>
            ))}
          </select>
        </label>
      </div>
      <div className="shaping">
        <span className="hint lead-in">for each</span>
        <PathPicker label="Group" steps={steps(summary.by)} purpose="group" onChange={groupBy} />
        {summary.period && (
          <select
            aria-label="Period"
            value={summary.period}
            onChange={({ target }) => change({ summary: { ...summary, period: target.value } })}
          >
            {PERIODS.map((period) => (
              <option key={period}>{period}</option>
            ))}
          </select>
        )}
      </div>
    </>
  );
}
