import { expect, test } from "bun:test";
import { memoryStore } from "elysia-jsonapi";
import { createTestClient } from "elysia-jsonapi/testing";
import * as fc from "fast-check";
import { SLOW } from "../support/shared.ts";
import { anyType, dataset, fill, listQuery, runs, select } from "./arbitraries.ts";

/** A caller's links have the page alone, and a client's the whole request. */
const comparable = ({ data, meta, links }) => ({
  data,
  meta,
  pages: Object.entries<any>(links).map(([name, link]) => [name, link?.match(/page%5B[^&]*/g)]),
});

test(
  "a random typed query gives the same through client, wire and server as through a caller",
  async () => {
    for (const [at, data] of (await fc.sample(dataset, runs(4))).entries()) {
      const ruled = (await fill(memoryStore(), data))
        .policy("shelf", {
          read: { id: { ne: "2" } },
          fields: { sign: { read: { id: "1" } }, books: { read: { id: { ne: "3" } } } },
        })
        .policy("book", { fields: { price: { read: { lent: true } } } });
      const api = at % 2 === 0 ? await fill(memoryStore(), data) : ruled;
      const [client, caller] = [createTestClient(api), api.caller()];
      const lists = fc.asyncProperty(listQuery, async ({ type, query }: any) => {
        expect(comparable(await client[type].list(query))).toStrictEqual(comparable(await caller[type].list(query)));
      });
      const gets = fc.asyncProperty(
        anyType.chain((type) => fc.tuple(fc.constant(type), select(type))),
        async ([type, select]: any) => {
          const [first] = (await caller[type].list()).data;
          if (first)
            expect(await client[type].get(first, { select })).toStrictEqual(await caller[type].get(first, { select }));
        },
      );
      await fc.assert(lists, { seed: runs(1).seed + at, numRuns: 150 });
      await fc.assert(gets, { seed: runs(1).seed + at, numRuns: 50 });
    }
  },
  SLOW,
);
