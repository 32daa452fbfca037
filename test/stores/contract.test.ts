import { beforeAll, describe, expect, setDefaultTimeout, test } from "bun:test";
import { memoryStore } from "elysia-jsonapi";
import { contractSchema, testStoreContract } from "elysia-jsonapi/testing";
import { LOGGED, openDatabase, providers, storeKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";

setDefaultTimeout(SLOW);

describe.each(storeKinds)("the store contract on %s", (kind) => {
  beforeAll(() => openDatabase(kind, contractSchema));
  testStoreContract({
    test,
    open: async (held) => (await openDatabase(kind, held)).store,
    features: [
      "uniqueKeys",
      "keyParts",
      "orderedLinks",
      "derivedValues",
      "aggregates",
      "search",
      ...(kind === "mysql" ? [] : ["partialKeys"]),
    ],
  });
});

describe.each(providers)("the store contract on %s, with every read through Prisma", (provider) => {
  testStoreContract({ test, open: async () => (await openDatabase(provider, contractSchema, LOGGED)).store });
});

describe("the contract suite", () => {
  function collect(options) {
    const [runs, skipped] = [new Map(), [] as string[]];
    const runner = Object.assign((name, run) => runs.set(name, run), { skip: (name) => skipped.push(name) });
    testStoreContract({ test: runner, open: memoryStore, ...options });
    return { runs, skipped };
  }

  test("fails a store whose transactions do not roll back", async () => {
    const open = () => {
      const store = memoryStore();
      return Object.assign(Object.create(store), {
        create: (resource, values) => store.create(resource, values),
        find: (query) => store.find(query),
        transaction: (work) => work(store),
      });
    };
    const run = collect({ open }).runs.get("a transaction sees its own writes, and keeps all of them or none");
    await expect(run()).rejects.toThrow("lost");
  });

  test("skips a requirement with its reason, and refuses to skip an unknown one", () => {
    expect(collect({ skip: { "a key must have a target": "no foreign keys" } }).skipped).toEqual([
      "a key must have a target (no foreign keys)",
    ]);
    expect(() => collect({ skip: { "a key must have a targt": "typo" } })).toThrow("Did you mean");
  });
});
