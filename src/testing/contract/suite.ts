import type { Schema } from "../../schema/schema.ts";
import { demandOptions } from "../../schema/schema-error.ts";
import type { Awaitable } from "../../schema/types.ts";
import { jsonapi } from "../../server/builder/jsonapi.ts";
import type { Store, StoreFeature } from "../../store/store.ts";
import { batches } from "./batches.ts";
import { featureContract } from "./features.ts";
import { contractSchema } from "./fixture.ts";
import { reading } from "./reading.ts";
import { writing } from "./writing.ts";

type Define = (name: string, run: () => Promise<void>) => unknown;

export interface StoreContractOptions {
  /** Your runner's `test`, as in `bun:test`. */
  test: Define & { skip: Define };
  /**
   * Gives an empty store that can hold a schema, and whose integer ids start at 1. It is called for each test: with
   * `contractSchema`, and with one more schema if you name `features`.
   */
  open(schema: Schema<unknown>): Awaitable<Store>;
  /** Those of the store's `features` to test. */
  features?: readonly StoreFeature[];
  /** The reason for each requirement that your store does not meet, by the requirement's name. */
  skip?: Readonly<Record<string, string>>;
}

/** Defines the tests that every store has to pass. */
export function testStoreContract({ test, open, features = [], skip = {} }: StoreContractOptions): void {
  const groups = [
    { held: contractSchema, requirements: { ...reading, ...writing, ...batches } },
    featureContract(features),
  ];
  demandOptions(
    skip,
    groups.flatMap(({ requirements }) => Object.keys(requirements)),
    "the store contract's `skip`",
  );
  for (const { held, requirements } of groups)
    for (const [name, requirement] of Object.entries(requirements)) {
      const run = async (): Promise<void> => {
        const store = await open(held);
        const db = jsonapi(held as Schema, { store, defaultAccess: "allow" })
          .caller()
          .$bypassPolicies();
        await requirement({ store, db: db as never });
      };
      if (skip[name]) test.skip(`${name} (${skip[name]})`, run);
      else test(name, run);
    }
}
