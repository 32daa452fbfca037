import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { jsonapi } from "elysia-jsonapi";
import { createTestClient } from "elysia-jsonapi/testing";
import * as fc from "fast-check";
import { accounts } from "../keys/accounts.ts";
import { tracker } from "../keys/tracker.ts";
import { openDatabase, providers, storeKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { runs } from "./arbitraries.ts";
import { type Call, everything, linkWrites, outcomeOf, reads, run, types, writes } from "./tracker-calls.ts";
import { dataset, fill, guard, plain, withOtherSecrets } from "./tracker-data.ts";

// Compound, polymorphic and ordered keys. Writes build on each other, so they are a sequence, and are not shrunk.

setDefaultTimeout(SLOW);

const open = async (kind, data, slot = "") => fill((await openDatabase(kind, tracker, slot)).store, data);
const seeded = (at: number, numRuns: number) => ({ seed: runs(1).seed + at, numRuns });
const isEmpty = ({ value }) => !value || value.data?.length === 0;

/** Makes a call on each of some callers, expects one outcome of all, and returns it. */
async function agreed([first, ...others], call: Call) {
  const expected = await outcomeOf(run(first, call));
  for (const [at, other] of others.entries())
    expect(await outcomeOf(run(other, call)), `No. ${at + 2}: ${JSON.stringify(call)}`).toEqual(expected);
  return expected;
}

describe("every store", () => {
  async function onDatasets(check) {
    for (const [at, data] of (await fc.sample(dataset, runs(2))).entries())
      await check(
        await Promise.all(storeKinds.map(async (kind) => (await open(kind, data)).caller().$bypassPolicies())),
        at,
      );
  }

  test("gives the same for random filters, sorts, pages and includes", async () => {
    const tally = { found: 0, empty: 0, turned: 0 };
    await onDatasets((callers, at) => {
      const agree = fc.asyncProperty(reads, async (call) => {
        const outcome = await agreed(callers, call);
        expect(outcome.refusal).toBeUndefined();
        tally[isEmpty(outcome) ? "empty" : "found"]++;
        const page = outcome.value?.links?.next ?? outcome.value?.links?.prev;
        if (!page) return;
        await agreed(callers, call.with(-1, { ...call.at(-1), page }) as Call);
        tally.turned++;
      });
      return fc.assert(agree, seeded(at, 90));
    });
    expect(tally.found).toBeGreaterThan(90);
    expect(Math.min(tally.empty, tally.turned)).toBeGreaterThan(15);
  });

  test("takes and refuses the same random writes, and ends with the same records", async () => {
    const codes: string[] = [];
    await onDatasets(async (callers, at) => {
      for (const call of await fc.sample(writes, seeded(at, 100)))
        codes.push((await agreed(callers, call)).refusal?.[0].code ?? "written");
      for (const type of types) await agreed(callers, everything(type));
    });
    expect(codes.filter((code) => code === "written").length).toBeGreaterThan(50);
    expect(codes).toEqual(expect.arrayContaining(["unique_violation", "conflict", "still_referenced"]));
  });

  test("that has a unique key with a where refuses a write just if it would break that key", async () => {
    const stores = await Promise.all(["memory", ...providers].map((kind: any) => openDatabase(kind, accounts)));
    const callers: any = stores.map(({ store }) =>
      jsonapi(accounts, { store, defaultAccess: "allow" }).caller().$bypassPolicies(),
    );
    await agreed(callers, ["user", "createMany", [{}, {}, {}, {}]]);
    const pick = fc.constantFrom;
    const profile = plain({
      handle: pick("a", "A"),
      state: pick("it's on", "off"),
      deletedAt: pick(null, null, new Date(0)),
      user: pick("1", "2", "3", "4"),
    });
    const kept = new Map<string, any>();
    const tally = { sharedUser: 0, sharedHandle: 0, refused: 0 };
    for (const [id, data] of await fc.sample(fc.tuple(pick("1", "2", "3", "4", "5"), profile), runs(60))) {
      const others = [...kept].flatMap(([key, each]) => (key === id ? [] : [each]));
      const [users, handles] = ["user", "handle"].map((name) => others.filter((each) => each[name] === data[name]));
      const isLive = ({ deletedAt }) => deletedAt === null;
      const isOn = (each) => isLive(each) && each.state !== "off";
      const breaks = (isLive(data) && users.some(isLive)) || (isOn(data) && handles.some(isOn));
      const call: Call = kept.has(id) ? ["profile", "update", id, data] : ["profile", "create", { id, ...data }];
      // Which of two broken keys is named is up to the database.
      for (const caller of callers)
        expect((await outcomeOf(run(caller, call))).refusal?.[0].code).toBe(breaks ? "unique_violation" : undefined);
      if (breaks) tally.refused++;
      else {
        kept.set(id, data);
        tally.sharedUser += users.length;
        tally.sharedHandle += handles.length;
      }
      await agreed(callers, ["user", "list", { select: { profile: true }, sort: "profile.handle" }]);
    }
    expect(Math.min(...Object.values(tally))).toBeGreaterThan(5);
  });
});

describe.each(storeKinds)("on %s", (kind) => {
  const place = storeKinds.indexOf(kind) * 100;

  test("two databases that differ only in what a caller may not see answer that caller alike", async () => {
    const tally = { answered: 0, differentWithoutRules: 0, written: 0, refused: 0 };
    for (const [at, [data, other]] of (await fc.sample(fc.tuple(dataset, dataset), runs(1))).entries()) {
      const apis = await Promise.all([open(kind, data), open(kind, withOtherSecrets(data, other), "second")]);
      const guarded: any = apis.map((api) => createTestClient(guard(api)));
      const unguarded = apis.map((api) => api.caller());
      const alike = fc.asyncProperty(reads, async (call) => {
        if ((await agreed(guarded, call)).refusal) return;
        tally.answered++;
        const [one, two] = await Promise.all(unguarded.map((caller) => run(caller, call)));
        if (!Bun.deepEquals(one, two)) tally.differentWithoutRules++;
      });
      await fc.assert(alike, seeded(place + at, 60));
      for (const call of await fc.sample(linkWrites, seeded(place + at, 30)))
        tally[(await agreed(guarded, call)).refusal ? "refused" : "written"]++;
      for (const type of types) await agreed(guarded, everything(type));
    }
    // The requests have to be ones that would show the difference.
    expect(tally.differentWithoutRules).toBeGreaterThan(tally.answered / 4);
    expect(tally.answered).toBeGreaterThan(40);
    expect(Math.min(tally.written, tally.refused)).toBeGreaterThan(2);
  });

  test("a random call gives the same through client, wire and server as through a caller", async () => {
    // A caller's links have the page alone, and a client's the whole request.
    // On a relationship's route, the errors for the fields of one key are one.
    const comparable = ({ value, refusal }) =>
      refusal
        ? new Set(refusal.map((each) => JSON.stringify(each)))
        : value?.links
          ? { ...value, links: Object.keys(value.links) }
          : value;
    let polymorphic = 0;
    for (const [at, data] of (await fc.sample(dataset, runs(1))).entries()) {
      const apis = await Promise.all([open(kind, data), open(kind, data, "second")]);
      for (const [round, extend] of [(api) => api, guard].entries()) {
        const [client, caller] = [createTestClient(extend(apis[0])), extend(apis[1]).caller()];
        async function same(call: Call) {
          const [given, expected] = await Promise.all([client, caller].map((each) => outcomeOf(run(each, call))));
          expect(comparable(given), JSON.stringify(call)).toStrictEqual(comparable(expected));
          if (!isEmpty(expected) && /"(subject|liked|of)":\{"type"/.test(JSON.stringify(expected))) polymorphic++;
        }
        for (const call of await fc.sample(linkWrites, seeded(place + at + round, 10))) await same(call);
        await fc.assert(fc.asyncProperty(reads, same), seeded(place + at + round, 40));
      }
    }
    expect(polymorphic).toBeGreaterThan(10);
  });
});
