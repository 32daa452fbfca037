import type { ReactNode } from "react";
import { useExplorer } from "../frame/context.ts";
import { typeIn } from "../query/model.ts";
import { startingSummary } from "../query/summaries.ts";
import { Filters } from "./filters.tsx";
import { Resources } from "./resources.tsx";
import { SelectionPicker } from "./selection.tsx";
import { Sorting } from "./sorting.tsx";
import { SummaryPicker } from "./summary.tsx";

export function Builder(): ReactNode {
  const { types, query } = useExplorer();
  return (
    <aside id="query" className="builder" aria-label="Query" tabIndex={-1}>
      <section aria-labelledby="resources-title">
        <header>
          <h2 id="resources-title">Resources</h2>
          <span className="hint">Pick one to query</span>
        </header>
        <Resources />
      </section>
      {typeIn(types, query.type).operations.includes("list") && <Clauses />}
    </aside>
  );
}

function Clauses(): ReactNode {
  const { types, query, change } = useExplorer();
  const { type, summary, search = "" } = query;
  const { operations, searchable } = typeIn(types, type);
  return (
    <>
      <section aria-labelledby="select-title">
        <header>
          <h2 id="select-title">Select</h2>
          <span className="hint">
            {summary ? "Groups" : "Fields and includes"} of {type}
          </span>
          {operations.includes("aggregate") && (
            <label className="chip">
              <input
                type="checkbox"
                checked={summary !== undefined}
                onChange={() => change({ summary: summary ? undefined : startingSummary(types, type) })}
              />
              Aggregate
            </label>
          )}
        </header>
        {summary ? (
          <SummaryPicker summary={summary} />
        ) : (
          <SelectionPicker type={type} path={[]} selection={query} onChange={change} />
        )}
      </section>
      {searchable && (
        <section>
          <input
            type="search"
            aria-label="Search"
            placeholder={`Search in ${searchable.join(", ")}`}
            value={search}
            onChange={({ target }) => change({ search: target.value || undefined }, "search")}
          />
        </section>
      )}
      <Filters />
      {!summary && <Sorting />}
    </>
  );
}
