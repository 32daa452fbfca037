import { type UseQueryOptions, useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { printRead, printSetup } from "../code/calls.ts";
import { Code } from "../code/code.tsx";
import { printResultType } from "../code/result-type.ts";
import { type Answered, helpersFor, traced } from "../connection.ts";
import { parseHeaders, typedHeaders } from "../credentials.ts";
import { useLatestRead } from "../exchanges.ts";
import { useExplorer } from "../frame/context.ts";
import { IconButton } from "../frame/icon.tsx";
import { CopyButton, Panel } from "../frame/panel.tsx";
import { base, settings } from "../page.ts";
import { OWN } from "../query/address.ts";
import { argumentOf, methodOf } from "../query/arguments.ts";
import { typeIn } from "../query/model.ts";
import { DocumentPanel } from "./document.tsx";
import { RequestLine } from "./request-line.tsx";
import { ResultPanel } from "./result.tsx";
import { Statements } from "./statements.tsx";

/** Runs the query, and shows it at each stage from the call to the SQL. */
export function Output(): ReactNode {
  const { types, identity, query } = useExplorer();
  const [live, setLive] = useState(false);
  const enabled = typeIn(types, query.type).operations.includes("list");
  const options = helpersFor(query.type)[methodOf(query)].queryOptions({
    ...argumentOf(types, query),
    ...traced("read"),
    live,
  });
  const result = useQuery({ ...(options as UseQueryOptions<Answered>), enabled });
  const latest = useLatestRead();
  const exchange = enabled ? latest : undefined;
  const headers = identity === OWN ? Object.keys(parseHeaders(typedHeaders())) : ["authorization"];
  const setup = printSetup(location.origin + base + settings.prefix, headers, live);
  const call = printRead(types, query, live);
  const type = printResultType(types, query);
  return (
    <div className="output">
      <section className="request" aria-label="Request" hidden={!enabled}>
        {exchange && (
          <RequestLine exchange={exchange}>
            {settings.live && (
              <label className="chip live" title="Follow changes. Make one in a second window to see it arrive.">
                <input
                  type="checkbox"
                  role="switch"
                  aria-checked={live}
                  checked={live}
                  onChange={() => setLive(!live)}
                />
                Live
              </label>
            )}
            <IconButton name="again" label="Run again" onClick={result.refetch} />
            <CopyButton label="Copy the URL" text={location.origin + exchange.url} />
          </RequestLine>
        )}
      </section>
      <div className="column" hidden={!enabled}>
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
        {settings.sql && (
          <Panel id="sql" title="SQL" hint="Values are bound, never written in">
            {exchange && <Statements exchange={exchange} />}
          </Panel>
        )}
      </div>
      <div className="column">
        <ResultPanel result={result} />
        {enabled && <DocumentPanel body={exchange?.body ?? ""} />}
      </div>
    </div>
  );
}
