import type { ReactNode } from "react";
import { print } from "../code/calls.ts";
import { Code } from "../code/code.tsx";
import { useExplorer } from "../frame/context.ts";
import { Icon, IconButton } from "../frame/icon.tsx";
import { RequestLine } from "../output/request-line.tsx";
import { Statements } from "../output/statements.tsx";
import type { Written } from "./write-dialog.tsx";

/** The last write, with its call, its request and its statements. */
export function Receipt({ written, onDismiss }: { written: Written; onDismiss(): void }): ReactNode {
  const { change } = useExplorer();
  const { title, id, call, result, exchange } = written;
  return (
    <div className="notice good receipt">
      <header>
        <Icon name="check" />
        <h3 role="status">{title}</h3>
        {id !== undefined && (
          <button
            type="button"
            className="button small"
            onClick={() => change({ filters: [{ path: "id", operator: "eq", value: id }] })}
          >
            Show it
          </button>
        )}
        <IconButton name="close" label="Dismiss" onClick={onDismiss} />
      </header>
      <Code language="ts" text={call} />
      {result !== undefined && <Code language="ts" text={print(result)} />}
      {exchange && (
        <details>
          <summary>{exchange.trace ? "Request and SQL" : "Request"}</summary>
          <RequestLine exchange={exchange} />
          {exchange.trace && <Statements exchange={exchange} />}
        </details>
      )}
    </div>
  );
}
