import type { ReactNode } from "react";
import { Code } from "../code/code.tsx";
import type { Exchange } from "../exchanges.ts";
import { counted, duration } from "./units.ts";

/** Starts each clause on a line of its own, indented by how deep its subquery is. */
function layOutSql(text: string): string {
  let depth = 0;
  return text.replace(
    /"[^"]*"|'[^']*'|[()]| (?=(?:FROM(?! json_each)|WHERE|(?:LEFT )?JOIN|GROUP BY|ORDER BY|LIMIT) )(?<!LEFT )/g,
    (token) => {
      if (token === "(") depth++;
      if (token === ")") depth--;
      return token === " " ? `\n${"  ".repeat(Math.max(depth, 0))}` : token;
    },
  );
}

export function Statements({ exchange: { trace, status } }: { exchange: Exchange }): ReactNode {
  if (!trace?.count) {
    const reason = status >= 400 ? "The request was refused before it reached the database." : "";
    return <p className="empty">No statements. {reason}</p>;
  }
  const missing = trace.count - trace.statements.length;
  return (
    <>
      <ol className="statements">
        {trace.statements.map(({ text, milliseconds }, at) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: statements can repeat, and their place is all that tells them apart.
          <li key={at}>
            <Code language="sql" text={layOutSql(text)} />
            <span className="hint">{duration(milliseconds)}</span>
          </li>
        ))}
      </ol>
      {missing > 0 && <p className="empty">And {counted(missing, "more statement")}, too long to show.</p>}
    </>
  );
}
