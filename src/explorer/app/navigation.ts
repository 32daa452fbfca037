import { actAs } from "./connection.ts";
import { settings } from "./page.ts";
import { type Place, readAddress, type Visit, writeAddress } from "./query/address.ts";
import type { Types } from "./query/model.ts";

export interface Navigation {
  subscribe(listener: () => void): () => void;
  current(): Visit;
  /** Moves in a row that name the same `control` share one history entry, so that typing a word is one step back. */
  go(place: Place, control?: string): void;
}

/** The explorer's state, which lives in the browser's address and history. */
export function createNavigation(types: Types): Navigation {
  const listeners = new Set<() => void>();
  let visit: Visit;
  let lastControl: string | undefined;

  function arrive(next: Visit, control?: string): void {
    [visit, lastControl] = [next, control];
    actAs(next.identity);
    for (const listener of listeners) listener();
  }

  const follow = (): void =>
    arrive(readAddress(types, location.search || (settings.examples[0]?.address ?? ""), settings.identities));
  addEventListener("popstate", follow);
  follow();

  return {
    subscribe(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
    current: () => visit,
    go({ identity, query }, control) {
      const address = writeAddress({ identity, query });
      const isSameStep = (control !== undefined && control === lastControl) || address === writeAddress(visit);
      history[isSameStep ? "replaceState" : "pushState"](null, "", address);
      arrive({ identity, query, repaired: false }, control);
    },
  };
}
