import type { ReactNode } from "react";
import { everyone, identities } from "../policies.ts";
import { useExplorer } from "./context.ts";

export function Header(): ReactNode {
  const { identity, go } = useExplorer();
  return (
    <header className="masthead">
      <h1>
        <img src="/explorer/icon.svg" alt="" width="26" height="26" />
        elysia-jsonapi <span>Explorer</span>
      </h1>
      <div className="identity" role="radiogroup" aria-labelledby="identity-label">
        <span id="identity-label">Act as</span>
        <div className="segments">
          {everyone.map((each) => (
            <label key={each} title={`Send requests as ${identities[each].phrase}`}>
              <input type="radio" name="identity" checked={each === identity} onChange={() => go({ identity: each })} />
              {identities[each].label}
            </label>
          ))}
        </div>
      </div>
      <nav aria-label="The API">
        <a href="/api" className="wide-only">
          API root
        </a>
        <a href="/api/docs">API docs</a>
      </nav>
    </header>
  );
}
