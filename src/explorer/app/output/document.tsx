import { memo, type ReactNode } from "react";
import { Code } from "../code/code.tsx";
import { CopyButton, Panel } from "../frame/panel.tsx";
import { counted, sizeOf } from "./units.ts";

/** A document can have megabytes, and colouring them all would freeze the page. */
const MOST_LINES = 800;

function indented(body: string): string {
  try {
    return JSON.stringify(JSON.parse(body), null, 2);
  } catch {
    return body;
  }
}

export const DocumentPanel = memo(function DocumentPanel({ body }: { body: string }): ReactNode {
  const text = indented(body);
  const lines = text.split("\n");
  return (
    <Panel
      id="document"
      title="Raw document"
      hint={body && `JSON:API, ${sizeOf(body)}`}
      tools={<CopyButton label="Copy the document" text={text} />}
    >
      {body ? <Code language="json" text={lines.slice(0, MOST_LINES).join("\n")} /> : <p className="empty">None.</p>}
      {lines.length > MOST_LINES && (
        <p className="empty">And {counted(lines.length - MOST_LINES, "more line")}. Copy the document for all of it.</p>
      )}
    </Panel>
  );
});
