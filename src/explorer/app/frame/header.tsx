import type { ReactNode } from "react";
import { typedHeaders } from "../credentials.ts";
import { apiRoot, base, settings } from "../page.ts";
import { OWN } from "../query/address.ts";
import { useExplorer } from "./context.ts";
import { SignIn } from "./sign-in.tsx";

export const labelOf = (identity: string): string =>
  identity === OWN && typedHeaders() ? "You" : identity.charAt(0).toUpperCase() + identity.slice(1);

export function Header(): ReactNode {
  const { identity, go } = useExplorer();
  return (
    <header className="masthead">
      <h1>
        <img src={`${base}${settings.own}/icon.svg`} alt="" width="26" height="26" />
        elysia-jsonapi <span>Explorer</span>
      </h1>
      {settings.identities.length > 0 && (
        <div className="identity" role="radiogroup" aria-labelledby="identity-label">
          <span id="identity-label">Act as</span>
          <div className="segments">
            {[OWN, ...settings.identities].map((each) => (
              <label key={each}>
                <input
                  type="radio"
                  name="identity"
                  checked={each === identity}
                  onChange={() => go({ identity: each })}
                />
                {labelOf(each)}
              </label>
            ))}
          </div>
        </div>
      )}
      <SignIn />
      <nav aria-label="The API">
        <a href={apiRoot} className="wide-only">
          API root
        </a>
        <a href={base + settings.docs}>API docs</a>
      </nav>
    </header>
  );
}
