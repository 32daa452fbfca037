import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { SLOW } from "../support/shared.ts";
import { everywhere, logging, openTracker, stores, times, together } from "./tracker.ts";

setDefaultTimeout(SLOW);

const ascending = (numbers) => numbers.toSorted((a, b) => a - b);

const numbering = (api) =>
  api.before("issue", "create", async ({ data, db }) => {
    const { lastNumber } = await db.project.update(data.project, { lastNumber: { increment: 1 } });
    return { ...data, number: lastNumber };
  });

describe.each(everywhere)("writes at once on %s, through %s", (kind, way) => {
  test("50 creates that a hook numbers from their parent's counter get the numbers 1 to 50", async () => {
    const { ada, column } = await openTracker(kind, way, numbering);
    const made = await together(times(50, () => ada.issue.create({ title: "X", project: "1" })));
    expect(ascending(made.map(({ number }) => number))).toEqual(times(50, (at) => at + 1));
    expect(await column("project", "lastNumber")).toEqual([50, 0]);
  });

  test("lists of creates are numbered without a gap, each in its order", async () => {
    const { ada } = await openTracker(kind, way, numbering);
    const lists = await together(times(5, () => ada.issue.createMany(times(4, () => ({ title: "X", project: "1" })))));
    const numbers = lists.map((list) => list.map(({ number }) => number));
    expect(numbers).toEqual(numbers.map(ascending));
    expect(ascending(numbers.flat())).toEqual(times(20, (at) => at + 1));
  });

  test.each(["without", "with"])("50 upserts of one key make one row, %s hooks", async (hooks) => {
    const log: string[] = [];
    const { ada, column } = await openTracker(
      kind,
      way,
      hooks === "with" ? logging(log, "issue", () => "") : undefined,
    );
    const data = { code: "new", title: "X", project: "1" };
    const results = await together(times(50, () => ada.issue.upsert(data, { on: ["code"] })));
    expect(new Set(results.map(({ id }) => id)).size).toBe(1);
    expect(await column("issue", "code")).toEqual(["a", "b", "c", "d", "new"]);
    expect(ascending(results.map(({ version }) => version))).toEqual(times(50, (at) => at + 1));
    if (hooks === "with") expect(log.filter((line) => line.startsWith("after create"))).toHaveLength(1);
  });

  test.each(["without", "with"])("two updateMany calls over the same rows both succeed, %s hooks", async (hooks) => {
    const { ada, stored, column } = await openTracker(
      kind,
      way,
      hooks === "with" ? logging([], "issue", () => "") : undefined,
    );
    await stored.issue.createMany(times(30, (at) => ({ title: "X", code: `z${99 - at}`, project: "1" })));
    const filters = [{ title: "X" }, { code: { gt: "z" } }];
    const counts = await together(
      filters.map((where) => ada.issue.updateMany({ where }, { points: { increment: 1 } })),
    );
    expect(counts).toEqual([{ count: 30 }, { count: 30 }]);
    expect(await column("issue", "points")).toEqual([1, 2, 3, 4, ...times(30, () => 2)]);
  });

  test("decrements stop at the bound", async () => {
    const { ada, stored, column } = await openTracker(kind, way);
    await stored.issue.update("1", { points: 10 });
    const outcomes = await Promise.allSettled(times(15, () => ada.issue.update("1", { points: { increment: -1 } })));
    expect(outcomes.flatMap((each) => (each.status === "rejected" ? [each.reason.status] : []))).toEqual(
      times(5, () => 422),
    );
    expect(await column("issue", "points")).toEqual([0, 2, 3, 4]);
  });
});

test.each(stores)("of 50 upserts of one key at once on %s, one is answered with 201", async (kind) => {
  const { web } = await openTracker(kind);
  const answers = await together(
    times(50, () => web.post("/labels?upsertOn=id", { data: { type: "label", id: "new" } })),
  );
  expect(answers.map(({ status }) => status).sort()).toEqual([...times(49, () => 200), 201]);
});
