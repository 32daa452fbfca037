import type { Batching } from "./batching.ts";
import type { Joining } from "./joining.ts";
import type { Store } from "./store.ts";

/** What the SQL store can do beyond the `Store` contract. It is not public, so that it can go on changing. */
export interface Abilities {
  readonly batching: Batching;
  readonly joining: Joining;
}

const known = new WeakMap<object, Abilities>();

const bypassed = ["find", "count", "create", "update", "delete", "save", "transaction"] satisfies (keyof Store)[];

export function grant(store: Store, abilities: Abilities): void {
  known.set(store, abilities);
}

/** A store that an application has wrapped or patched has none, since its own methods have to see every call. */
export function abilitiesOf(store: object | undefined): Abilities | undefined {
  if (!store) return undefined;
  const abilities = known.get(store);
  return abilities && !bypassed.some((name) => Object.hasOwn(store, name)) ? abilities : undefined;
}
