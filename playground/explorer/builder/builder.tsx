import type { ReactNode } from "react";
import { useExplorer } from "../frame/context.ts";
import { Diagram } from "./diagram.tsx";
import { Filters } from "./filters.tsx";
import { SelectionPicker } from "./selection.tsx";
import { Sorting } from "./sorting.tsx";

export function Builder(): ReactNode {
  const { query, change } = useExplorer();
  return (
    <aside id="query" className="builder" aria-label="Query" tabIndex={-1}>
      <section aria-labelledby="resources-title">
        <header>
          <h2 id="resources-title">Resources</h2>
          <span className="hint">Pick one to query</span>
        </header>
        <Diagram />
      </section>
      <section aria-labelledby="select-title">
        <header>
          <h2 id="select-title">Select</h2>
          <span className="hint">Fields and includes of {query.type}</span>
        </header>
        <SelectionPicker type={query.type} path={[]} selection={query} onChange={change} />
      </section>
      <Filters />
      <Sorting />
    </aside>
  );
}
