import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { storeKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { hidingSecrets, linked, openTracker, ref } from "./tracker.ts";

setDefaultTimeout(SLOW);

const labels = (...ids: string[]) => ids.map((id) => ref("label", id));

describe.each(storeKinds)("an ordered many-to-many, on %s", (kind) => {
  const stored = async (db) => (await db.issue.related("1", "labels")).data.map(({ id }) => id);

  test("has its order on every route, unless a sort is asked for", async () => {
    const { get } = await openTracker(kind);
    const order = ["ui", "hush", "bug"];
    expect([(await get("/issues/1/labels")).ids, (await get("/issues/1/relationships/labels")).ids]).toEqual([
      order,
      order,
    ]);
    expect((await get("/issues/1?include=labels")).body.data.relationships.labels.data).toEqual(labels(...order));
    const sorted = await get("/issues/1?include=labels&includeSort[labels]=id");
    expect([sorted.body.data.relationships.labels.data, (await get("/issues/1/labels?sort=id")).ids]).toEqual([
      labels(...order.toSorted()),
      order.toSorted(),
    ]);
    const page = await get("/issues/1/labels?page[after]=&page[size]=2");
    expect([page.ids, (await get(page.body.links.next)).ids]).toEqual([["ui", "hush"], ["bug"]]);
  });

  test("members that the caller cannot see keep their places", async () => {
    const { patch, post, db } = await openTracker(kind, hidingSecrets);
    const { body } = await patch(
      "/issues/1?include=labels",
      linked("issue", "1", { labels: labels("1", "bug", "ui") }),
    );
    expect([body.data.relationships.labels.data, await stored(db)]).toEqual([
      labels("1", "bug", "ui"),
      ["1", "hush", "bug", "ui"],
    ]);
    await patch("/issues/1/relationships/labels", { data: labels("ui") });
    await post("/issues/1/relationships/labels", { data: labels("bug", "ui", "1") });
    expect(await stored(db)).toEqual(["ui", "hush", "bug", "1"]);
  });

  test("a cursor does not tell the places of hidden members", async () => {
    const { get, db } = await openTracker(kind, hidingSecrets);
    const start = () => get("/issues/1/labels?page[before]=&page[size]=1");
    const { links } = (await start()).body;
    expect((await get(links.prev)).ids).toEqual(["ui"]);
    await db.issue.relink("1", "labels", ["ui", "bug", "hush"]);
    expect((await start()).body.links).toEqual(links);
    await db.label.update("bug", { secret: true });
    const { error } = await get(links.prev);
    await db.issue.unlink("1", "labels", ["bug"]);
    expect([error.code, (await get(links.prev)).error]).toEqual(["invalid_page", error]);
  });

  test("a cursor outlives its member where none can be hidden", async () => {
    const { get, db } = await openTracker(kind);
    const { links } = (await get("/issues/1/labels?page[after]=&page[size]=1")).body;
    await db.issue.unlink("1", "labels", ["ui"]);
    expect((await get(links.next)).ids).toEqual(["hush"]);
  });

  test("takes more members than fit in one statement", async () => {
    const { db } = await openTracker(kind);
    const ids = Array.from({ length: 450 }, (_, at) => `n${(at * 7) % 450}`);
    await db.label.createMany(ids.map((id) => ({ id })));
    for (const order of [ids, ids.toReversed()]) {
      await db.issue.relink("1", "labels", order);
      expect(await stored(db)).toEqual(order);
    }
  });
});
