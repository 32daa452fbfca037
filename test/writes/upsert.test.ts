import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { softDelete } from "elysia-jsonapi";
import { failureOf, ids } from "../client/connect.ts";
import { SLOW } from "../support/shared.ts";
import { everywhere, expectRefusals, logging, openTracker, refusalOf, stores } from "./tracker.ts";

setDefaultTimeout(SLOW);

const byCode = { on: ["code"] };
const issue = (code, more = {}) => ({ code, title: "X", project: "1", ...more });
const titles = ["One", "Two", "Three", "Four"];

describe.each(everywhere)("upsert on %s, through %s", (kind, way) => {
  test("creates with defaults, and updates only what it sends", async () => {
    const { ada, column } = await openTracker(kind, way);
    expect(await ada.issue.upsert(issue("new"), byCode)).toMatchObject({ id: "5", points: 0, version: 1 });
    expect(await ada.issue.upsert(issue("b"), byCode)).toMatchObject({ id: "2", title: "X", points: 2, version: 2 });
    expect(await column("issue", "title")).toEqual(["One", "X", "Three", "Four", "X"]);
  });

  test("sets relationships and selects, in either case", async () => {
    const { ada } = await openTracker(kind, way);
    for (const code of ["new", "a"]) {
      const { labels } = await ada.issue.upsert(issue(code, { labels: ["bug"] }), {
        ...byCode,
        select: { labels: true },
      });
      expect(ids(labels)).toEqual(["bug"]);
    }
  });

  test("finds its record by the id, or by the parts of a composite one in any order", async () => {
    const { ada, column } = await openTracker(kind, way);
    for (const id of ["bug", "idea"]) await ada.label.upsert({ id, colour: "red" }, { on: ["id"] });
    await ada.member.upsert({ project: "1", user: "ada", role: "owner" }, { on: ["project", "user"] });
    await ada.member.upsert({ project: "1", user: "cy", role: "editor" }, { on: ["user", "project"] });
    expect(await column("label", "colour")).toEqual(["red", "red"]);
    expect(await column("member", "role")).toEqual(["owner", "editor", "guest"]);
  });

  test("finds its record by the key behind a hasOne", async () => {
    const { ada, column } = await openTracker(kind, way);
    for (const name of ["A", "B"]) await ada.profile.upsert({ project: "1", name }, { on: ["project"] });
    expect(await column("profile", "name")).toEqual(["B"]);
  });

  test("runs the hooks of a create or of an update, once", async () => {
    const log: string[] = [];
    const { ada } = await openTracker(
      kind,
      way,
      logging(log, "issue", ({ previous }) => previous?.title),
    );
    for (const code of ["new", "a"]) await ada.issue.upsert(issue(code), byCode);
    expect(log).toEqual(["before create undefined", "after create undefined", "before update One", "after update One"]);
  });

  test.each([
    ["create", "new", "a"],
    ["update", "a", "new"],
  ])("without the right to %s, does only the other", async (operation, refused, allowed) => {
    const { ada } = await openTracker(kind, way, (api) => api.restrict("issue", { [operation]: false }));
    expect(await refusalOf(ada.issue.upsert(issue(refused), byCode))).toBe("403 forbidden");
    expect(await ada.issue.upsert(issue(allowed), byCode)).toMatchObject({ code: allowed, title: "X" });
  });

  test("changes nothing if it is refused", async () => {
    const { ada, column } = await openTracker(kind, way);
    const call = (data, on) => ada.issue.upsert(data, { on });
    await expectRefusals(call, [
      [issue("d"), ["code"], "409 unique_violation /data/attributes/code"],
      [issue("c"), ["code"], "403 forbidden"],
      [issue("a", { locked: false }), ["code"], "403 forbidden"],
      [issue("new", { locked: false }), ["code"], "403 forbidden"],
      [issue("a", { project: "2" }), ["code"], "404 related_not_found"],
      [issue("a", { title: "" }), ["code"], "422 invalid_value /data/attributes/title"],
      [issue("new", { points: { increment: 1 } }), ["code"], "422 invalid_value /data/attributes/points"],
      [issue(null), ["code"], "422 "],
      [issue(undefined), ["code"], "422 "],
      [issue(5), ["code"], "422 invalid_value /data/attributes/code"],
      [issue("a"), ["title"], "400 invalid_parameter"],
      [issue("a"), ["project"], "400 invalid_parameter"],
      [issue("a"), ["code", "title"], "400 invalid_parameter"],
      [issue("a"), ["nope"], "400 invalid_parameter"],
      [issue("new"), [], "400 invalid_parameter"],
      [issue("new"), undefined, "400 invalid_parameter"],
    ]);
    expect(await refusalOf(ada.member.upsert({ project: "1", user: "ada" }, { on: ["user"] }))).toStartWith("400");
    expect(await column("issue", "title")).toEqual(titles);
  });

  test("does not bring back a softly deleted record", async () => {
    const { ada, column } = await openTracker(kind, way, (api) =>
      api.use(softDelete("issue")).use(softDelete("project")),
    );
    await ada.issue.delete("1");
    expect(await refusalOf(ada.issue.upsert(issue("a"), byCode))).toStartWith("409 unique_violation");
    expect(await column("issue", "title")).toEqual(titles);
  });

  test("takes a write-only key only from db", async () => {
    const { ada, stored } = await openTracker(kind, way);
    await stored.issue.update("1", { token: "t" });
    const call = ada.issue.upsert(issue("a", { token: "t" }), { on: ["token"] });
    if (way === "db") expect(await call).toMatchObject({ id: "1", title: "X" });
    else expect(await refusalOf(call)).toStartWith("400 invalid_parameter");
  });

  test("needs the resource to allow it, but for db", async () => {
    const { ada, requests } = await openTracker(kind, way);
    const call = ada.project.upsert({ name: "P1" }, { on: ["name"] });
    if (way === "db") expect(await call).toMatchObject({ id: "1" });
    else if (way === "caller") expect(await refusalOf(call)).toBe("405 method_not_allowed");
    else expect([String(await failureOf(call)), requests]).toEqual(['TypeError: project has no method "upsert".', []]);
  });
});

describe.each(stores)("upsertOn on %s", (kind) => {
  const label = (id, colour) => ({ type: "label", id, attributes: { colour } });

  test("answers 201 with a location for a new record, and 200 for an updated one", async () => {
    const { web } = await openTracker(kind);
    const outcomes = [];
    for (const colour of ["red", "blue"]) {
      const { status, headers, body } = await web.post("/labels?upsertOn=id", { data: label("idea", colour) });
      outcomes.push([status, headers.get("location"), body.data.attributes.colour]);
    }
    expect(outcomes).toEqual([
      [201, "/labels/idea", "red"],
      [200, null, "blue"],
    ]);
  });

  test("is ignored where the resource does not allow it", async () => {
    const { web } = await openTracker(kind);
    const data = { type: "project", attributes: { name: "P1" } };
    expect((await web.post("/projects?upsertOn=name", { data })).error.code).toBe("unique_violation");
    expect((await web.atomic([{ op: "add", data, meta: { upsertOn: ["name"] } }])).error.code).toBe("unique_violation");
  });

  test("does not let a client choose an id that the server makes", async () => {
    const { web, column } = await openTracker(kind);
    const relationships = { project: { data: { type: "project", id: "1" } } };
    const data = { type: "issue", id: "9", attributes: { title: "X" }, relationships };
    expect((await web.post("/issues?upsertOn=id", { data })).status).toBeWithin(400, 500);
    expect(await column("issue", "title")).toEqual(titles);
  });

  test("an atomic step sees earlier ones, and stands for its record in either case", async () => {
    const { client } = await openTracker(kind);
    const results = await client.atomic((tx) => {
      const steps = ["new", "new", "b"].map((code) => tx.issue.upsert(issue(code), byCode));
      return steps.map((step) => tx.issue.update(step, { points: { increment: 1 } }, { select: { points: true } }));
    });
    expect(results.map(({ id, points }) => [id, points])).toEqual([
      ["5", 1],
      ["5", 2],
      ["2", 3],
    ]);
  });

  test("an atomic step that is refused undoes the others", async () => {
    const { client, web, column } = await openTracker(kind);
    const call = client.atomic((tx) => ["a", "d"].map((code) => tx.issue.upsert(issue(code), byCode)));
    expect(await refusalOf(call)).toBe("409 unique_violation /atomic:operations/1/data/attributes/code");
    for (const upsertOn of [["colour"], [], "id", [1], null])
      expect((await web.atomic([{ op: "add", data: label("new", "red"), meta: { upsertOn } }])).status).toBe(400);
    await expect(client.atomic((tx) => [tx.project.upsert({ name: "P1" }, { on: ["name"] })])).rejects.toThrow(
      TypeError,
    );
    expect(await column("issue", "title")).toEqual(titles);
  });
});
