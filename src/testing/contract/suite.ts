import { demandOptions } from "../../schema/schema-error.ts";
import type { Awaitable } from "../../schema/types.ts";
import { jsonapi } from "../../server/builder/jsonapi.ts";
import type { Store } from "../../store/store.ts";
import { batches } from "./batches.ts";
import { contractSchema } from "./fixture.ts";
import { reading } from "./reading.ts";
import { writing } from "./writing.ts";

type Define = (name: string, run: () => Promise<void>) => unknown;

export interface StoreContractOptions {
  /** Your runner's `test`, as in `bun:test`. */
  test: Define & { skip: Define };
  /** Gives an empty store that can hold `contractSchema`, whose integer ids start at 1. Called for each test. */
  open(): Awaitable<Store>;
  /** The reason for each requirement that your store does not meet, by the requirement's name. */
  skip?: Readonly<Record<string, string>>;
}

/** Defines the tests that every store has to pass. */
export function testStoreContract({ test, open, skip = {} }: StoreContractOptions): void {
  const requirements = { ...reading, ...writing, ...batches };
  demandOptions(skip, Object.keys(requirements), "the store contract's `skip`");
  for (const [name, requirement] of Object.entries(requirements)) {
    const run = async (): Promise<void> => {
      const store = await open();
      await requirement({
        store,
        db: jsonapi(contractSchema, { store, defaultAccess: "allow" }).caller().$bypassPolicies(),
      });
    };
    if (skip[name]) test.skip(`${name} (${skip[name]})`, run);
    else test(name, run);
  }
}
