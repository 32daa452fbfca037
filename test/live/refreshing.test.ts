import { describe, expect, test } from "bun:test";
import { t } from "elysia-jsonapi";
import { failureOf, ids } from "../client/connect.ts";
import { ownPages } from "../concurrency/desk.ts";
import { storeKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { liveDesks, until } from "./serving.ts";

const serve = liveDesks();

describe.each(storeKinds)("%s", (kind) => {
  test(
    "a list follows creates, updates, atomic requests and deletes",
    async () => {
      const { live, follow } = await serve(kind);
      const { next } = follow((options) => live.team.watch({ ...options, sort: "name" }));
      const names = async () => (await next()).data.map(({ name }) => name);
      expect(await next()).toStrictEqual(await live.team.list({ sort: "name" }));
      await live.team.create({ name: "Green" });
      expect(await names()).toEqual(["Blue", "Green", "Red"]);
      await live.team.update("1", { name: "Amber" });
      expect(await names()).toEqual(["Amber", "Blue", "Green"]);
      await live.atomic((tx) => [tx.team.delete("2"), tx.team.create({ name: "Gold" })]);
      expect(await names()).toEqual(["Amber", "Gold", "Green"]);
    },
    SLOW,
  );

  test("a delete reaches the rows that it cascades to or unlinks", async () => {
    const { live, follow, db } = await serve(kind);
    await db.page.update("1", { team: "1", labels: ["1"] });
    await db.remark.create({ text: "Good", page: "1" });
    const remarks = follow((options) => live.remark.watch(options));
    const label = follow((options) => live.label.watchOne("1", { ...options, select: { pages: true } }));
    const teamless = follow((options) => live.page.watch({ ...options, where: { team: null } }));
    expect([ids(await remarks.next()), ids((await label.next()).pages), ids(await teamless.next())]).toEqual([
      ["1"],
      ["1"],
      ["2"],
    ]);
    await db.team.delete("1");
    expect(ids(await teamless.next())).toEqual(["1", "2"]);
    await db.page.delete("1");
    expect([ids(await remarks.next()), (await label.next()).pages]).toEqual([[], []]);
  });

  test("a write that is rolled back does not even run the query", async () => {
    const { listen, db, state } = await serve(kind);
    const { events } = await listen("/teams?fields[team]=name");
    const undone = async ({ team }) => {
      await team.create({ name: "Never" });
      throw new Error("Undone");
    };
    await failureOf(db.$transaction(undone));
    await Bun.sleep(20);
    await db.team.update("1", { name: "Amber" });
    await until(() => events().length > 1);
    expect([events().length, events()[1].includes("Amber"), state.reads]).toEqual([2, true, 2]);
  });
});

// Remarks and contracts have no version that a change at the other end would advance, so only the query ties them to it.
test.each<[string, string, object, (result) => unknown, unknown, unknown]>([
  [
    "an include",
    "remark",
    { select: { page: { select: { team: true } } } },
    ({ data }) => data[0].page.team.name,
    "Red",
    "Amber",
  ],
  ["a filter", "remark", { where: { page: { team: { name: "Amber" } } } }, ids, [], ["1"]],
  ["a sort", "remark", { sort: "page.team.name" }, ids, ["2", "1"], ["1", "2"]],
  [
    "a count",
    "label",
    { select: { pages: { count: "only", where: { team: { name: "Red" } } } } },
    ({ data }) => data[0]._count.pages,
    1,
    0,
  ],
])("a change is seen through %s", async (_, type, query, read, before, after) => {
  const { live, follow, db } = await serve();
  for (const id of ["1", "2"]) {
    await db.page.update(id, { team: id, labels: ["1"] });
    await db.remark.create({ text: "Good", page: id });
  }
  const { next } = follow((options) => live[type].watch({ ...options, ...query }));
  expect(read(await next())).toEqual(before);
  await db.team.update("1", { name: "Amber" });
  expect(read(await next())).toEqual(after);
});

test("a change is seen through a policy", async () => {
  const { live, follow, db } = await serve("memory", {}, (api) =>
    api.policy("remark", { read: ({ token }) => ({ page: { owner: token.subject } }) }),
  );
  await db.remark.create({ text: "Good", page: "2" });
  const { next } = follow((options) => live.remark.watch(options));
  expect(ids(await next())).toEqual([]);
  await db.page.update("2", { owner: "ada" });
  expect(ids(await next())).toEqual(["1"]);
});

test("related lists, linkage and GET actions can be streams too", async () => {
  const { listen, db } = await serve("memory", {}, (api) =>
    api.action("team", "labelled", { on: "collection", method: "GET", output: t.Integer() }, async ({ db }) => {
      return (await db.contract.list({ where: { labels: { some: { name: "urgent" } } } })).data.length;
    }),
  );
  const paths = ["/contracts/1/labels", "/contracts/1/relationships/labels", "/teams/labelled"];
  const streams = await Promise.all(paths.map((path) => listen(path)));
  await db.contract.link("1", "labels", ["1"]);
  await until(() => streams.every(({ events }) => events().length === 2));
  const [related, linkage, action] = streams.map(({ events }) => JSON.parse(events()[1].slice("data: ".length)));
  expect([ids(related), linkage.data, action.meta]).toEqual([["1"], [{ type: "label", id: "1" }], { result: 1 }]);
});

test("nothing is sent for a change to a hidden row or to a field that is not selected", async () => {
  const { listen, db, state } = await serve("memory", {}, ownPages);
  const { events } = await listen("/pages?fields[page]=title");
  const unseen = [
    () => db.page.update("2", { title: "Secret" }),
    () => db.page.create({ title: "Secret", owner: "bo" }),
    () => db.page.delete("2"),
    () => db.page.update("1", { team: "1" }),
  ];
  for (const [at, write] of unseen.entries()) {
    await write();
    await until(() => state.reads === at + 2);
  }
  await db.page.update("1", { title: "Seen" });
  await until(() => events().at(-1)?.includes("Seen"));
  expect(events()).toHaveLength(2);
});

test("a change to a table that the query did not read does not run it", async () => {
  const { listen, db, state } = await serve();
  const { events } = await listen("/teams");
  await db.label.create({ name: "later" });
  await Bun.sleep(20);
  await db.team.update("1", { name: "Amber" });
  await until(() => events().length === 2);
  expect(state.reads).toBe(2);
});

test("a change that is committed while the query runs is not missed", async () => {
  let during: (() => Promise<unknown>) | undefined;
  const { live, follow, db } = await serve("memory", {}, (api) =>
    api.handle("team", "list", async ({ next }) => {
      const page = await next();
      const write = during;
      during = undefined;
      await write?.();
      return page;
    }),
  );
  during = () => db.team.create({ name: "Green" });
  const { results } = follow((options) => live.team.watch(options));
  await until(() => results.at(-1)?.data.length === 3);
  expect(during).toBeUndefined();
});
