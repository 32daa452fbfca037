import { expect, test } from "bun:test";
import { jsonapi } from "elysia-jsonapi";
import { createTestClient } from "elysia-jsonapi/testing";
import * as fc from "fast-check";
import { openDatabase, storeKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { tracker, withRules } from "../writes/tracker.ts";
import { runs } from "./arbitraries.ts";

// Ada sees the issues of project 1, and the budget of those that have 2 points. A constraint holds over all rows, so
// the hidden issues have the same codes in both databases.

const pick = fc.constantFrom;
const LARGEST = 2 ** 31 - 1;
const OWN = 6;

const issue = fc.record({
  title: pick("A", "B"),
  points: pick(0, 1, 2, 2, 100),
  budget: pick(0, 1, LARGEST),
  hours: pick(null, 1),
  locked: pick(false, false, false, true),
});
const issues = fc.array(issue, { minLength: 10, maxLength: 10 });

const isSeen = (at: number) => at < OWN;

const withOtherSecrets = (data, other) =>
  data.map((each, at) => (isSeen(at) ? { ...each, budget: (each.points === 2 ? each : other[at]).budget } : other[at]));

async function fill(store, data) {
  const api: any = jsonapi(tracker, { store, defaultAccess: "allow", context: () => ({ user: "ada" }) });
  const db = api.caller({}).$bypassPolicies();
  await db.project.createMany([{ name: "Ada's" }, { name: "Bo's" }]);
  await db.member.create({ project: "1", user: "ada" });
  await db.issue.createMany(data.map((each, at) => ({ ...each, code: `c${at}`, project: isSeen(at) ? "1" : "2" })));
  await db.comment.createMany(data.map((_, at) => ({ issue: String(at + 1), author: "ada" })));
  const hidden = () => db.issue.list({ where: { project: { id: "2" } }, select: { version: true, comments: true } });
  return { client: createTestClient(withRules(api)) as any, hidden };
}

const id = fc.integer({ min: 1, max: 11 }).map(String);
const code = fc.nat(12).map((at) => `c${at}`);
const where = fc.oneof(
  pick<object>({ title: "A" }, { budget: 0 }, { budget: { gt: 0 } }, { not: { budget: 1 } }, { hours: null }),
  id.map((id) => ({ id })),
  pick<object>({ points: 2, locked: false }, { locked: false }, { project: { name: "Bo's" } }),
);
/** None of these gives an issue 2 points, which would show its budget. */
const change = fc.oneof(
  pick<object>(
    { title: "A" },
    { title: "B" },
    { budget: 1 },
    { hours: { increment: 1 } },
    { points: { increment: 50 } },
  ),
  pick(1, -1, LARGEST).map((increment) => ({ budget: { increment } })),
  id.map((parent) => ({ parent })),
);
const creation = fc.record({ code, title: pick("A", "B"), project: pick("1", "1", "1", "2") });

const calls = fc.oneof(
  fc.tuple(where, change).map(([where, data]) => ["updateMany", { where }, data]),
  fc.tuple(id, change).map((args) => ["update", ...args]),
  creation.map((data) => ["upsert", data, { on: ["code"] }]),
  fc
    .array(fc.record({ title: pick("A", "B"), project: pick("1", "1", "2"), parent: id }), { maxLength: 2 })
    .map((list) => ["createMany", list]),
  pick("1", "2", "7", "8", "11").map((id) => ["delete", id]),
  where.map((where) => ["list", { where }]),
);

test.each(storeKinds)(
  "on %s, writes are answered alike by two databases that differ only in what is hidden, and leave that alone",
  async (kind) => {
    const seen = new Set<string>();
    for (const [at, [data, other]] of (await fc.sample(fc.tuple(issues, issues), runs(5))).entries()) {
      const sides = [
        await fill((await openDatabase(kind, tracker)).store, data),
        await fill((await openDatabase(kind, tracker, "second")).store, withOtherSecrets(data, other)),
      ];
      const before = await sides[0].hidden();
      // Writes build on each other, so the calls are a sequence, and are not shrunk.
      for (const [method, ...args] of (await fc.sample(calls, { seed: runs(1).seed + at, numRuns: 60 })) as any[]) {
        const [one, two] = await Promise.all(
          sides.map(({ client }) =>
            client.issue[method](...args).then(
              (result) => ({ status: 200, result }),
              ({ status, errors }) => ({ status, errors }),
            ),
          ),
        );
        const story = `${method} ${JSON.stringify(args)}`;
        expect(two, story).toEqual(one);
        expect([200, 403, 404, 409, 422], story).toContain(one.status);
        seen.add(`${method} ${one.status === 200 ? "succeeds" : "is refused"}`);
      }
      expect(await sides[0].hidden()).toEqual(before);
    }
    for (const method of ["updateMany", "update", "upsert", "createMany", "delete"])
      expect([...seen]).toEqual(expect.arrayContaining([`${method} succeeds`, `${method} is refused`]));
  },
  SLOW,
);
