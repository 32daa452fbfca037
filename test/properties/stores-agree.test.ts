import { expect, test } from "bun:test";
import { contractSchema } from "elysia-jsonapi/testing";
import * as fc from "fast-check";
import { LOGGED, openDatabase, providers, storeKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { anyType, dataset, fill, listQuery, runs, sort, where } from "./arbitraries.ts";

/** Runs a check on each of some random datasets, with a caller for every store. */
async function onDatasets(count, check) {
  for (const [at, data] of (await fc.sample(dataset, runs(count))).entries()) {
    const callers = [];
    for (const kind of storeKinds)
      callers.push((await fill((await openDatabase(kind, contractSchema)).store, data)).caller());
    // This one reads through Prisma and, on PostgreSQL, in a session that is not in UTC.
    callers.push((await fill((await openDatabase(providers.at(-1), contractSchema, LOGGED)).store, data)).caller());
    await check(callers, runs(1).seed + at);
  }
}

test(
  "random filters, sorts, pages and includes give the same on every store",
  async () => {
    let partial = 0;
    await onDatasets(6, async ([reference, ...others], seed) => {
      const agree = fc.asyncProperty(listQuery, async ({ type, query }: any) => {
        const expected = await reference[type].list(query);
        for (const other of others) expect(await other[type].list(query)).toEqual(expected);
        if (expected.meta.count > 0 && expected.meta.count < (await reference[type].list()).meta.count) partial++;
      });
      await fc.assert(agree, { seed, numRuns: 100 });
    });
    // Filters that match all or nothing would agree without showing much.
    expect(partial).toBeGreaterThan(100);
  },
  SLOW,
);

test(
  "a cursor walk visits each row once, forwards and backwards",
  () =>
    onDatasets(3, async (callers, seed) => {
      const walks = anyType.chain((type) =>
        fc.tuple(
          fc.constant(type),
          sort(type),
          fc.option(where(type, 1), { nil: undefined, freq: 2 }),
          fc.integer({ min: 1, max: 4 }),
        ),
      );
      const visitsOnce = fc.asyncProperty(walks, async ([type, sort, where, size]: any) => {
        for (const caller of callers) {
          const list = (page) => caller[type].list({ where, sort, page, select: {} });
          const whole = (await list({ size: 100 })).data;
          for (const [start, link, add] of [
            ["after", "next", "push"],
            ["before", "prev", "unshift"],
          ]) {
            const seen = [];
            for (let page = { [start]: "", size }; page && seen.length <= whole.length; ) {
              const { data, links } = await list(page);
              seen[add](...data);
              page = links[link];
            }
            expect(seen).toEqual(whole);
          }
        }
      });
      await fc.assert(visitsOnce, { seed, numRuns: 40 });
    }),
  SLOW,
);
