import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { ConflictError } from "elysia-jsonapi";
import { failureOf, ids } from "../client/connect.ts";
import { SLOW } from "../support/shared.ts";
import { everywhere, expectRefusals, logging, openTracker, refusalOf, times } from "./tracker.ts";

setDefaultTimeout(SLOW);

const issue = (title, more = {}) => ({ title, project: "1", ...more });

describe.each(everywhere)("createMany on %s, through %s", (kind, way) => {
  test("returns the records in order, with what it selects", async () => {
    const { ada } = await openTracker(kind, way);
    const select = { title: true, views: true, version: true, project: { select: { name: true } }, labels: true };
    const made = await ada.issue.createMany([issue("Z", { labels: ["bug"], views: 1n }), issue("A")], { select });
    expect(made.map(({ id, title, views, project, labels }) => [id, title, views, project.name, ids(labels)])).toEqual([
      ["5", "Z", 1n, "P1", ["bug"]],
      ["6", "A", 2n ** 53n, "P1", []],
    ]);
    expect(made).toEqual((await ada.issue.list({ where: { id: { in: ["5", "6"] } }, select })).data);
    expect(await ada.issue.createMany([])).toEqual([]);
  });

  test("leaves out a field on the records where its rule hides it", async () => {
    const { ada } = await openTracker(kind, way);
    const made = await ada.issue.createMany([1, 2].map((points) => issue("A", { points, budget: 9 })));
    expect(made.map(({ budget }) => budget)).toEqual([undefined, 9]);
  });

  test("runs the hooks for each record", async () => {
    const log: string[] = [];
    const { ada } = await openTracker(kind, way, (api) =>
      logging(
        log,
        "issue",
        ({ data }) => data.title,
      )(api).before("issue", "create", ({ data }) => ({
        ...data,
        points: data.title.length,
      })),
    );
    expect((await ada.issue.createMany([issue("A"), issue("BB")])).map(({ points }) => points)).toEqual([1, 2]);
    expect(log.sort()).toEqual(["after create A", "after create BB", "before create A", "before create BB"]);
  });

  test("keeps nothing if one record is refused, and points at that one", async () => {
    const { ada, column } = await openTracker(kind, way, (api) =>
      api
        .restrict("issue", { create: { points: { ne: 13 } } })
        .validate("issue", ({ record }) => ({ title: record.title === "Rude" && "Be kind." }))
        .after("issue", "create", ({ record }) => {
          if (record.title === "Late") throw new ConflictError("Too late.");
        }),
    );
    const second = "/atomic:operations/1";
    const call = (bad) => ada.issue.createMany([issue("A", { code: "new" }), bad, issue("C")]);
    await expectRefusals(call, [
      [issue(""), `422 invalid_value ${second}/data/attributes/title`],
      [issue("Rude"), `422 invalid_value ${second}/data/attributes/title`],
      [issue("B", { points: { increment: 1 } }), `422 invalid_value ${second}/data/attributes/points`],
      [{ title: "B" }, `422 missing_field ${second}/data`],
      [issue("B", { code: "d" }), `409 unique_violation ${second}/data/attributes/code`],
      [issue("B", { code: "new" }), `409 unique_violation ${second}/data/attributes/code`],
      [issue("B", { project: "2" }), `404 related_not_found ${second}/data/relationships/project`],
      [issue("B", { locked: true }), `403 forbidden ${second}`],
      [issue("B", { points: 13 }), `403 forbidden ${second}`],
      [issue("Late"), `409 conflict ${second}`],
    ]);
    expect(await column("issue", "id")).toEqual(["1", "2", "3", "4"]);
  });
});

test("the client sends one request for a list, and none for an empty one", async () => {
  const { client, requests } = await openTracker("memory");
  await client.issue.createMany([]);
  await client.issue.createMany([issue("A"), issue("B")], { headers: { "x-own": "yes" } });
  expect(requests.map(({ method, url, headers }) => [method, new URL(url).pathname, headers.get("x-own")])).toEqual([
    ["POST", "/operations", "yes"],
  ]);
});

test("without atomic operations, the client says why it cannot, and caller still can", async () => {
  const { ada, client, requests } = await openTracker("memory", "caller", undefined, { atomicPath: false });
  const error = await failureOf(client.issue.createMany([issue("A")]));
  expect([error.name, error.message, requests]).toEqual(["TypeError", "The API has atomic operations turned off.", []]);
  expect(ids(await ada.issue.createMany([issue("A")]))).toEqual(["5"]);
});

test.each(["the client", "caller"])("%s is held to the limit on atomic operations", async (way) => {
  const { ada } = await openTracker("memory", way, undefined, { limits: { atomicOperations: 2 } });
  expect(await refusalOf(ada.issue.createMany(times(3, () => issue("A"))))).toStartWith("400 limit_exceeded");
  expect(await ada.issue.createMany(times(2, () => issue("A")))).toHaveLength(2);
});
