import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { ConflictError, jsonapi, memoryStore, resource, SchemaError, schema, softDelete, t } from "elysia-jsonapi";
import { SLOW } from "../support/shared.ts";
import { everywhere, logging, openTracker, refusalOf, stores, tracker } from "./tracker.ts";

setDefaultTimeout(SLOW);

/** Ada may delete all of project 1: its issues 1 to 3, and her comments 1 and 2 on the first. */
async function open(...args: Parameters<typeof openTracker>) {
  const opened = await openTracker(...args);
  await opened.stored.issue.update("3", { locked: false });
  for (const issue of ["1", "1", "4"]) await opened.stored.comment.create({ issue, author: "ada" });
  const left = (...types) => Promise.all(types.map(async (type) => (await opened.column(type, "id")).join()));
  return { ...opened, left };
}

const logged =
  (log, ...types) =>
  (api) =>
    types.reduce((each, type) => logging(log, type, ({ id }) => type + id)(each), api);

const everything = ["1,2", "1,2,3,4", "1,2,3"];

describe.each(everywhere)('onDelete "destroy" on %s, through %s', (kind, way) => {
  test("deletes the children at every depth before their parent, with their hooks", async () => {
    const log: string[] = [];
    const { ada, left } = await open(kind, way, logged(log, "project", "issue", "comment"));
    await ada.project.delete("1");
    expect(await left("project", "issue", "comment")).toEqual(["2", "4", "3"]);
    const records = ["comment1", "comment2", "issue1", "issue2", "issue3", "project1"];
    expect(log.toSorted()).toEqual(
      ["after", "before"].flatMap((when) => records.map((each) => `${when} delete ${each}`)),
    );
    const order = ["comment2", "issue1", "project1"].map((each) => log.indexOf(`after delete ${each}`));
    expect(order).toEqual(order.toSorted((a, b) => a - b));
  });

  test("follows a bulk delete, and deletes once a child that the filter matches too", async () => {
    const log: string[] = [];
    const { ada, stored, left } = await open(kind, way, logged(log, "issue"));
    await stored.issue.update("2", { parent: "1" });
    await ada.issue.deleteMany({ where: { points: { le: 2 } } });
    expect(await left("issue", "comment")).toEqual(["3,4", "3"]);
    expect(log).toHaveLength(4);
  });

  test("reaches the children of the rows that the database cascades to", async () => {
    const log: string[] = [];
    const { ada, stored, left } = await open(kind, way, logged(log, "board", "card"));
    for (const project of ["1", "2"])
      await stored.card.create({ board: await stored.board.create({ name: "A", project }) });
    await ada.project.delete("1");
    expect(await left("board", "card")).toEqual(["2", "2"]);
    expect(log).toEqual(["before delete card1", "after delete card1"]);
  });

  test.each([
    ["a cycle", { 1: "3", 2: "1", 3: "2" }, "4", 6],
    ["a record that is its own parent", { 1: "1" }, "2,3,4", 2],
  ])("ends in %s", async (_, parents, kept, hooks) => {
    const log: string[] = [];
    const { ada, stored, left } = await open(kind, way, logged(log, "issue"));
    for (const [id, parent] of Object.entries(parents)) await stored.issue.update(id, { parent });
    await ada.issue.delete("1");
    expect(await left("issue")).toEqual([kept]);
    expect(log).toHaveLength(hooks);
  });

  test("deletes softly where the types do, and leaves alone what was deleted before", async () => {
    const { ada, stored, column, left } = await open(kind, way, (api) =>
      api.use(softDelete("project")).use(softDelete("issue")).use(softDelete("comment")),
    );
    await stored.comment.update("2", { author: "bo", deletedAt: new Date(0) });
    await ada.project.delete("1");
    expect(await left("project", "issue", "comment")).toEqual(everything);
    expect((await column("issue", "deletedAt")).map(Boolean)).toEqual([true, true, true, false]);
    expect(await column("comment", "deletedAt")).toEqual([expect.any(Date), new Date(0), null]);
  });

  test("really deletes the children of a parent that is deleted softly", async () => {
    const { ada, left } = await open(kind, way, (api) => api.use(softDelete("project")));
    await ada.project.delete("1");
    expect(await left("project", "issue", "comment")).toEqual(["1,2", "4", "3"]);
  });

  test.each([
    ["one that the caller can see", (db) => db.issue.update("3", { locked: true })],
    ["one that the caller cannot see", (db) => db.comment.update("2", { author: "bo" })],
  ])("deletes nothing if the rule refuses %s", async (_, spoil) => {
    const { ada, stored, left } = await open(kind, way);
    await spoil(stored);
    expect(await refusalOf(ada.project.delete("1"))).toBe("403 forbidden");
    expect(await left("project", "issue", "comment")).toEqual(everything);
  });

  test("needs the right to delete the children that there are, and not to read them", async () => {
    const closed = await open(kind, way, (api) => api.restrict("comment", { delete: false }));
    await closed.ada.issue.delete("2");
    expect(await refusalOf(closed.ada.issue.delete("1"))).toBe("403 forbidden");
    const { ada, left } = await open(kind, way, (api) => api.restrict("comment", { read: false }));
    await ada.issue.delete("1");
    expect(await left("comment")).toEqual(["3"]);
  });

  test("deletes nothing if a child's hook throws, or the parent is hidden or stale", async () => {
    const { ada, left } = await open(kind, way, (api) =>
      api.after("issue", "delete", ({ id }) => {
        if (id === "3") throw new ConflictError("Not this one.");
      }),
    );
    expect(await refusalOf(ada.project.delete("1"))).toBe("409 conflict");
    expect(await refusalOf(ada.issue.delete("4"))).toBe("404 not_found");
    expect(await refusalOf(ada.issue.delete("1", { ifMatch: 99 }))).toStartWith("412 stale_version");
    expect(await left("project", "issue", "comment")).toEqual(everything);
  });
});

describe.each(stores)('the limits of onDelete "destroy" on %s', (kind) => {
  test.each([
    ["destroyRows", 5],
    ["destroyDepth", 2],
  ])("%s admits %d and no more", async (name, needed) => {
    const tight = await open(kind, "the client", undefined, { limits: { [name]: needed - 1 } });
    const { status, error } = await tight.web.delete("/projects/1");
    expect([status, error.code, error.detail]).toEqual([400, "limit_exceeded", expect.stringContaining(name)]);
    expect(await tight.left("project", "issue", "comment")).toEqual(everything);
    const { web } = await open(kind, "the client", undefined, { limits: { [name]: needed } });
    expect((await web.delete("/projects/1")).status).toBe(204);
  });

  test("destroyRows counts over all operations of an atomic request", async () => {
    const { web, stored, left } = await open(kind, "the client", undefined, { limits: { destroyRows: 2 } });
    await stored.comment.update("3", { issue: "2" });
    const removing = (...ids) => web.atomic(ids.map((id) => ({ op: "remove", ref: { type: "issue", id } })));
    expect((await removing("1", "2")).error?.code).toBe("limit_exceeded");
    expect((await removing("1", "3")).status).toBe(204);
    expect(await left("issue", "comment")).toEqual(["2,4", "3"]);
  });
});

describe("at start-up", () => {
  const start = (resources, ...soft) =>
    soft
      .reduce(
        (api, type) => api.use(softDelete(type)),
        jsonapi(resources, { store: memoryStore(), defaultAccess: "allow" }),
      )
      .describe();

  test("a softly deleted child cannot have a parent that is really deleted", () => {
    expect(() => start(tracker, "comment")).toThrow(SchemaError);
    expect(() => start(tracker, "comment")).toThrow(/comment\.issue has onDelete "destroy".*softDelete\("issue"\)/);
    expect(() => start(tracker, "comment", "issue")).toThrow(/issue\.project/);
    expect(() => start(tracker, "comment", "issue", "project")).not.toThrow();
  });

  test("nor one that a cascade really deletes", () => {
    const marked = (type) => resource(type).attr("deletedAt", t.Nullable(t.DateTime()), { readOnly: true });
    const chain = schema(
      marked("org").belongsTo("parent", "org", { optional: true, onDelete: "cascade" }),
      marked("team").belongsTo("org", "org", { onDelete: "cascade" }),
      marked("task").belongsTo("team", "team", { onDelete: "destroy" }),
    );
    expect(() => start(chain, "task", "team")).toThrow("Delete softly what cascades to team");
    expect(() => start(chain, "task", "team", "org")).not.toThrow();
  });
});
