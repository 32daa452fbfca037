import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { createTestClient } from "elysia-jsonapi/testing";
import { SLOW } from "../support/shared.ts";
import { everywhere, logging, openTracker, refusalOf, stores } from "./tracker.ts";

setDefaultTimeout(SLOW);

const by = (increment) => ({ increment });
const open = { where: { locked: false } };

describe.each(everywhere)("an increment on %s, through %s", (kind, way) => {
  test("adds exactly, beside plain values", async () => {
    const { ada } = await openTracker(kind, way);
    await ada.issue.update("1", { hours: 0.5 });
    const changes = { title: "X", points: by(-1), hours: by(0.25), cost: by("0.20"), views: by(1n) };
    const result = { title: "X", points: 0, hours: 0.75, cost: "0.30", views: 2n ** 53n + 1n, version: 3 };
    expect(await ada.issue.update("1", changes, { ifMatch: 2 })).toMatchObject(result);
    expect(await ada.issue.get("1")).toMatchObject(result);
    expect(await ada.issue.update("1", { cost: by("-1"), points: by(100) })).toMatchObject({
      cost: "-0.70",
      points: 100,
    });
  });

  test("adds to each record of an updateMany", async () => {
    const { ada, column } = await openTracker(kind, way);
    expect(await ada.issue.updateMany(open, { points: by(10), cost: by("0.01") })).toEqual({ count: 2 });
    expect(await column("issue", "points")).toEqual([11, 12, 3, 4]);
    expect(await column("issue", "cost")).toEqual(["0.11", "0.11", "0.10", "0.10"]);
  });

  test("is the sum to hooks and validators", async () => {
    const log: string[] = [];
    const { ada } = await openTracker(kind, way, (api) =>
      logging(
        log,
        "issue",
        ({ data }) => data.points,
      )(api).validate("issue", ({ data, record }) => {
        log.push(`validate ${data.points} ${record.points}`);
      }),
    );
    expect((await ada.issue.update("2", { points: by(5) })).points).toBe(7);
    expect(log).toEqual(["before update 7", "validate 7 7", "after update 7"]);
  });

  test("needs the right to read the field on that record", async () => {
    const { ada, column } = await openTracker(kind, way);
    expect(await refusalOf(ada.issue.update("1", { budget: by(1) }))).toStartWith("403 forbidden");
    expect(await refusalOf(ada.issue.update("1", { budget: by(2 ** 31 - 1), points: 2 }))).toStartWith("403 forbidden");
    expect(await refusalOf(ada.issue.updateMany(open, { budget: by(1) }))).toStartWith("403 forbidden");
    await ada.issue.update("2", { budget: by(1) });
    expect(await column("issue", "budget")).toEqual([0, 1, 0, 0]);
  });

  test("changes nothing if it is refused", async () => {
    const { ada, column } = await openTracker(kind, way);
    for (const [name, value] of [
      ["points", by(100)],
      ["points", by(-2)],
      ["points", by(0.5)],
      ["points", by("1")],
      ["points", by(null)],
      ["points", { increment: 1, and: 2 }],
      ["points", {}],
      ["hours", by(1)],
      ["cost", by("0.001")],
      ["cost", by("9999999999999.90")],
      ["cost", by("much")],
      ["views", by(2n ** 63n - 1n)],
      ["title", by("a")],
    ] as const)
      expect(await refusalOf(ada.issue.update("1", { [name]: value })), Bun.inspect([name, value])).toStartWith(
        `422 invalid_value /data/attributes/${name}`,
      );
    expect(await refusalOf(ada.issue.updateMany(open, { points: by(99) }))).toStartWith("422 invalid_value");
    expect(await refusalOf(ada.issue.update("3", { points: by(1) }))).toBe("403 forbidden");
    expect(await refusalOf(ada.issue.update("4", { points: by(100) }))).toBe("404 not_found");
    expect(await refusalOf(ada.issue.update("1", { points: by(1) }, { ifMatch: 2 }))).toStartWith("412 stale_version");
    expect(await column("issue", "points")).toEqual([1, 2, 3, 4]);
    expect(await column("issue", "version")).toEqual([1, 1, 1, 1]);
  });

  test("moves a read-only attribute only from db", async () => {
    const { ada } = await openTracker(kind, way);
    expect((await ada.project.update("1", { lastNumber: by(1) })).lastNumber).toBe(way === "db" ? 1 : 0);
  });
});

describe.each(stores)("an increment over HTTP on %s", (kind) => {
  const change = (attributes) => ({ data: { type: "issue", id: "1", attributes } });

  test("has decimals and bigints as strings", async () => {
    const { web } = await openTracker(kind);
    const { body } = await web.patch("/issues/1", change({ cost: by("0.20"), views: by("1"), points: by(2) }));
    expect(body.data.attributes).toMatchObject({ cost: "0.30", views: "9007199254740993", points: 3 });
  });

  test("adds to what earlier atomic operations left, and is undone with them", async () => {
    const { web, column } = await openTracker(kind);
    const adding = (...amounts) => amounts.map((amount) => ({ op: "update", ...change({ points: by(amount) }) }));
    const { body } = await web.atomic(adding(10, 20));
    expect(body["atomic:results"].map(({ data }) => data.attributes.points)).toEqual([11, 31]);
    const { error } = await web.atomic(adding(60, 60, -60));
    expect([error.status, error.source.pointer]).toEqual(["422", "/atomic:operations/1/data/attributes/points"]);
    expect(await column("issue", "points")).toEqual([31, 2, 3, 4]);
  });
});

describe("other attributes", () => {
  const counter = resource("counter")
    .attr("settings", t.Json(), { default: {} })
    .attr("pin", t.Integer(), { default: 1, writeOnly: true })
    .attr("start", t.Integer(), { default: 1, immutable: true })
    .attr("even", t.Integer({ multipleOf: 2 }), { default: 2 });
  async function connect() {
    const client: any = createTestClient(jsonapi(schema(counter), { store: memoryStore(), defaultAccess: "allow" }));
    await client.counter.create({});
    return client.counter;
  }

  test("JSON stores an object that looks like an increment", async () => {
    expect((await (await connect()).update("1", { settings: by(1) })).settings).toEqual({ increment: 1 });
  });

  test.each([
    ["pin", "403 forbidden"],
    ["start", "422 immutable_field"],
    ["even", "422 invalid_value"],
  ])("an increment of %s is %s", async (name, expected) => {
    expect(await refusalOf((await connect()).update("1", { [name]: by(1) }))).toStartWith(expected);
  });
});
