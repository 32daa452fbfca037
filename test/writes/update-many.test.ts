import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { ConflictError, softDelete } from "elysia-jsonapi";
import { ids } from "../client/connect.ts";
import { SLOW } from "../support/shared.ts";
import { everywhere, expectRefusals, logging, openTracker, refusalOf, stores } from "./tracker.ts";

setDefaultTimeout(SLOW);

const open = { where: { locked: false } };
const titles = ["One", "Two", "Three", "Four"];

describe.each(everywhere)("updateMany on %s, through %s", (kind, way) => {
  test("changes and counts the records that the caller would list, and advances their versions", async () => {
    const { ada, column } = await openTracker(kind, way);
    expect(await ada.issue.updateMany(open, { title: "X", views: 1n })).toEqual({ count: 2 });
    expect(await ada.issue.updateMany({ where: { code: "d" } }, { title: "X" })).toEqual({ count: 0 });
    expect(await column("issue", "title")).toEqual(["X", "X", "Three", "Four"]);
    expect(await column("issue", "version")).toEqual([2, 2, 1, 1]);
  });

  test("sets and clears a belongsTo", async () => {
    const { ada, stored } = await openTracker(kind, way);
    const children = async () => ids(await stored.issue.list({ where: { parent: { id: "3" } } }));
    await ada.issue.updateMany(open, { parent: "3" });
    expect(await children()).toEqual(["1", "2"]);
    expect(await ada.issue.updateMany({ where: { parent: { code: "c" } } }, { parent: null })).toEqual({ count: 2 });
    expect(await children()).toEqual([]);
  });

  test("does not match by a hidden value, nor a softly deleted record", async () => {
    const { ada, column } = await openTracker(kind, way, (api) =>
      api.use(softDelete("issue")).use(softDelete("project")),
    );
    expect(await ada.issue.updateMany({ where: { budget: 0 } }, { title: "Seen" })).toEqual({ count: 1 });
    await ada.issue.delete("2");
    expect(await ada.issue.updateMany(open, { title: "Live" })).toEqual({ count: 1 });
    expect(await column("issue", "title")).toEqual(["Live", "Seen", "Three", "Four"]);
  });

  test("runs the hooks for each record, and writes what each returns", async () => {
    const log: string[] = [];
    const { ada, column } = await openTracker(kind, way, (api) =>
      logging(
        log,
        "issue",
        ({ previous }) => previous.title,
      )(api).before("issue", "update", ({ data, id }) => ({
        title: data.title + id,
      })),
    );
    await ada.issue.updateMany(open, { title: "X" });
    expect(log.sort()).toEqual(["after update One", "after update Two", "before update One", "before update Two"]);
    expect(await column("issue", "title")).toEqual(["X1", "X2", "Three", "Four"]);
  });

  test("needs no version where an update does", async () => {
    const { ada, stored, column } = await openTracker(kind, way);
    await stored.board.create({ name: "A", project: "1" });
    expect(await ada.board.updateMany({ where: { name: "A" } }, { name: "B" })).toEqual({ count: 1 });
    expect(await column("board", "version")).toEqual([2]);
  });

  test("changes nothing if one record is refused", async () => {
    const { ada, column } = await openTracker(kind, way, (api) =>
      api
        .restrict("issue", { update: { points: { lt: 50 } } })
        .validate("issue", ({ record }) => ({ title: record.title === "Rude" && record.points === 2 && "Be kind." }))
        .after("issue", "update", ({ id, record }) => {
          if (id === "2" && record.title === "Late") throw new ConflictError("Too late.");
        }),
    );
    const call = (query, data) => ada.issue.updateMany(query, { title: "X", ...data });
    await expectRefusals(call, [
      [{ where: { points: { ge: 1 } } }, {}, "403 forbidden"],
      [open, { points: { increment: 48 } }, "403 forbidden"],
      [open, { locked: false }, "403 forbidden"],
      [open, { title: "" }, "422 invalid_value /data/attributes/title"],
      [open, { title: "Rude" }, "422 invalid_value /data/attributes/title"],
      [open, { title: "Late" }, "409 conflict"],
      [open, { nope: 1 }, "422 unknown_field"],
      [open, { code: "same" }, "409 unique_violation /data/attributes/code"],
      [open, { project: "2" }, "404 related_not_found /data/relationships/project"],
      [open, { labels: ["bug"] }, "422 "],
      [open, { comments: [] }, "422 "],
      [{ where: { code: "none" } }, { title: "" }, "422 invalid_value /data/attributes/title"],
      [{ where: {} }, {}, "400 filter_required"],
      [{}, {}, "400 filter_required"],
      [{ ...open, ifMatch: 1 }, {}, "400 "],
    ]);
    expect(await column("issue", "title")).toEqual(titles);
    expect(await column("issue", "version")).toEqual([1, 1, 1, 1]);
  });

  test("is refused for a caller who may not list, or may not update", async () => {
    for (const rules of [{ list: false }, { update: false }]) {
      const { ada, column } = await openTracker(kind, way, (api) => api.restrict("issue", rules));
      expect(await refusalOf(ada.issue.updateMany(open, { title: "X" }))).toBe("403 forbidden");
      expect(await column("issue", "title")).toEqual(titles);
    }
  });

  test("needs the resource to allow it, but for db", async () => {
    const { ada, column } = await openTracker(kind, way);
    const call = ada.label.updateMany({ where: { id: "bug" } }, { colour: "red" });
    if (way === "db") expect(await call).toEqual({ count: 1 });
    else expect(await refusalOf(call)).toBe("405 method_not_allowed");
    expect(await column("label", "colour")).toEqual([way === "db" ? "red" : null]);
  });

  test("is held to bulkUpdateRows, but for db", async () => {
    const { ada } = await openTracker(kind, way, undefined, { limits: { bulkUpdateRows: 1 } });
    const call = ada.issue.updateMany(open, { title: "X" });
    if (way === "db") expect(await call).toEqual({ count: 2 });
    else expect(await refusalOf(call)).toStartWith("400 limit_exceeded");
    expect(await ada.issue.updateMany({ where: { code: "a" } }, { title: "Y" })).toEqual({ count: 1 });
  });
});

describe.each(stores)("PATCH of a collection on %s", (kind) => {
  const data = { type: "issue", attributes: { title: "X" } };

  test("answers with the count", async () => {
    const { web, column } = await openTracker(kind);
    const relationships = { parent: { data: { type: "issue", id: "3" } } };
    const { status, body } = await web.patch("/issues?filter[locked]=false", { data: { ...data, relationships } });
    expect([status, body.meta, body.data]).toEqual([200, { count: 2 }, undefined]);
    expect(await column("issue", "title")).toEqual(["X", "X", "Three", "Four"]);
    expect((await web.request("OPTIONS", "/issues")).headers.get("allow")).toContain("PATCH");
  });

  test("refuses a request that could mean fewer records than it would change", async () => {
    const { web, column } = await openTracker(kind);
    const path = "/issues?filter[locked]=false";
    const answers = [
      await web.patch("/issues", { data }),
      await web.patch("/issues?filter=[]", { data }),
      await web.patch(`${path}&page[size]=1`, { data }),
      await web.patch(path, { data: { ...data, id: "1" } }),
      await web.patch(path, { data }, { "if-match": '"1"' }),
      await web.patch(path, { data: [data] }),
      await web.patch(path, { data: { ...data, type: "label" } }),
    ];
    expect(answers.map(({ status }) => status)).toEqual([400, 400, 400, 422, 400, 400, 409]);
    expect((await web.atomic([{ op: "update", href: "/issues", data }])).status).toBeWithin(400, 500);
    expect(await column("issue", "title")).toEqual(titles);
  });
});
