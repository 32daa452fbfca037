import type { ReactNode } from "react";
import { Code } from "../code/code.tsx";
import { useExplorer } from "../frame/context.ts";
import { Icon, IconButton } from "../frame/icon.tsx";
import { RequestLine } from "../output/request-line.tsx";
import { Statements } from "../output/statements.tsx";
import type { Written } from "./write-dialog.tsx";

const verbs = { create: "Created", update: "Updated", delete: "Deleted" };

/** The last write, with its call, its request and its statements. */
export function Receipt({ written, onDismiss }: { written: Written; onDismiss(): void }): ReactNode {
  const { change } = useExplorer();
  const { method, type, id, call, exchange } = written;
  return (
    <div className="notice good receipt">
      <header>
        <Icon name="check" />
        <h3 role="status">{`${verbs[method]} ${type} ${id}`}</h3>
        {method !== "delete" && (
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
      {exchange && (
        <details>
          <summary>Request and SQL</summary>
          <RequestLine exchange={exchange} />
          <Statements exchange={exchange} />
        </details>
      )}
    </div>
  );
}
