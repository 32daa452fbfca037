import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { printList, printSetup } from "../code/calls.ts";
import { Code } from "../code/code.tsx";
import { printResultType } from "../code/result-type.ts";
import { helpersFor, traced } from "../connection.ts";
import { useLatestRead } from "../exchanges.ts";
import { useExplorer } from "../frame/context.ts";
import { IconButton } from "../frame/icon.tsx";
import { CopyButton, Panel } from "../frame/panel.tsx";
import { argumentOf } from "../query/arguments.ts";
import { DocumentPanel } from "./document.tsx";
import { RequestLine } from "./request-line.tsx";
import { ResultPanel } from "./result.tsx";
import { Statements } from "./statements.tsx";

/** Runs the query, and shows it at each stage from the call to the SQL. */
export function Output(): ReactNode {
  const { types, identity, query } = useExplorer();
  const [live, setLive] = useState(false);
  const result = useQuery(helpersFor(query.type).list.queryOptions({ ...argumentOf(types, query), ...traced, live }));
  const exchange = useLatestRead();
  const setup = printSetup(identity, location.origin, live);
  const call = printList(types, query, live);
  const type = printResultType(types, query);
  return (
    <div className="output">
      <section className="request" aria-label="Request">
        {exchange && (
          <RequestLine exchange={exchange}>
            <label className="chip live" title="Follow changes. Make one in a second window to see it arrive.">
              <input type="checkbox" role="switch" aria-checked={live} checked={live} onChange={() => setLive(!live)} />
              Live
            </label>
            <IconButton name="again" label="Run again" onClick={result.refetch} />
            <CopyButton label="Copy the URL" text={location.origin + exchange.url} />
          </RequestLine>
        )}
      </section>
      <div className="column">
        <Panel
          id="call"
          title="TypeScript call"
          hint="No code generation"
          tools={<CopyButton label="Copy the call with its set-up" text={`${setup}\n\n${call}\n`} />}
        >
          <details className="setup">
            <summary>Imports and client</summary>
            <Code language="ts" text={setup} />
          </details>
          <Code language="ts" text={call} />
        </Panel>
        <Panel
          id="type"
          title="Result type"
          hint="What the compiler infers for data"
          tools={<CopyButton label="Copy the type" text={type} />}
        >
          <Code language="ts" text={type} />
        </Panel>
        <Panel id="sql" title="SQL" hint="Values are bound, never written in">
          {exchange && <Statements exchange={exchange} />}
        </Panel>
      </div>
      <div className="column">
        <ResultPanel result={result} />
        <DocumentPanel body={exchange?.body ?? ""} />
      </div>
    </div>
  );
}
