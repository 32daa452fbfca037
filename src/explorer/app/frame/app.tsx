import { type ReactNode, useSyncExternalStore } from "react";
import { Builder } from "../builder/builder.tsx";
import type { Navigation } from "../navigation.ts";
import { Output } from "../output/output.tsx";
import { settings } from "../page.ts";
import type { Types } from "../query/model.ts";
import { type Explorer, ExplorerContext } from "./context.ts";
import { ExampleList } from "./example-list.tsx";
import { Header } from "./header.tsx";
import { IconButton } from "./icon.tsx";

/** A link to a fragment would add a step to the history. */
function jumpTo(id: string): void {
  document.getElementById(id)?.focus({ preventScroll: true });
  document.getElementById(id)?.scrollIntoView();
}

const sections = { query: "Query", result: "Result", call: "Code", ...(settings.sql && { sql: "SQL" }) };

export function App({ types, navigation }: { types: Types; navigation: Navigation }): ReactNode {
  const { identity, query, repaired } = useSyncExternalStore(navigation.subscribe, navigation.current);
  const explorer: Explorer = {
    types,
    identity,
    query,
    go: (place) => navigation.go({ identity, query, ...place }),
    change: (part, control) =>
      navigation.go(
        { identity, query: { ...query, page: 1, cursor: query.cursor && { after: "" }, ...part } },
        control,
      ),
  };
  return (
    <ExplorerContext value={explorer}>
      <button type="button" className="button primary skip" onClick={() => jumpTo("result")}>
        Skip to the result
      </button>
      <Header />
      <main>
        <ExampleList />
        {repaired && (
          <div className="notice warning repaired" role="status">
            <p>Parts of this link do not fit the API, so they were left out.</p>
            <IconButton name="close" label="Dismiss" onClick={() => explorer.go({})} />
          </div>
        )}
        <div className="workbench">
          <Builder />
          <Output />
        </div>
      </main>
      <nav className="jumps" aria-label="Sections">
        {Object.entries(sections).map(([id, label]) => (
          <button key={id} type="button" onClick={() => jumpTo(id)}>
            {label}
          </button>
        ))}
      </nav>
    </ExplorerContext>
  );
}
