import type { ReactNode } from "react";
import type { Exchange } from "../exchanges.ts";
import { counted, duration } from "./units.ts";

/** The URL is shown decoded, to be read. */
export function RequestLine({ exchange, children }: { exchange: Exchange; children?: ReactNode }): ReactNode {
  const { method, url, status, milliseconds, trace, updates } = exchange;
  const { pathname, searchParams } = new URL(url, location.origin);
  return (
    <div className="request-line">
      <code className="url">
        <b>{method}</b> {pathname}
        {[...searchParams].map(([name, value], at) => (
          <span key={name}>
            <wbr />
            <span className="token-key">{`${at === 0 ? "?" : "&"}${name}=`}</span>
            <span className="token-string">{value}</span>
          </span>
        ))}
      </code>
      <div className="measures">
        <span className={`status ${status >= 200 && status < 300 ? "good" : "bad"}`}>{status || "No answer"}</span>
        <span>
          <b>{duration(milliseconds)}</b> round trip
        </span>
        {trace && (
          <>
            <span>
              <b>{duration(trace.milliseconds)}</b> in the API
            </span>
            <span>{counted(trace.count, "SQL statement")}</span>
          </>
        )}
        {updates !== undefined && <span role="status">{counted(updates, "live update")}</span>}
        <span className="tools">{children}</span>
      </div>
    </div>
  );
}
