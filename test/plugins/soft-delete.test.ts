import { beforeAll, describe, expect, setDefaultTimeout, test } from "bun:test";
import { ForbiddenError, jsonapi, memoryStore, resource, SchemaError, schema, softDelete, t } from "elysia-jsonapi";
import { storeKinds } from "../support/databases.ts";
import { http, json } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { openTracker, taskDocument } from "./tracker.ts";

setDefaultTimeout(SLOW);

const isAdmin = async ({ userId }) => userId === "admin";
const admin = { user: "admin" };
const first = { type: "task", id: "1" };

const restorable = (api) =>
  api
    .use(softDelete("task", { seeDeleted: isAdmin }))
    .action("task", "restore", { on: "item" }, ({ id, db }) =>
      db.$bypassPolicies().task.update(id, { deletedAt: null }),
    );

/** The ids of the tasks that are stored as deleted, and how many are stored. */
async function stored({ db }) {
  const { data } = await db.task.list();
  return { deleted: data.filter((each) => each.deletedAt).map((each) => each.id), count: data.length };
}

describe.each(storeKinds)("soft delete on %s", (kind) => {
  describe("a deleted record", () => {
    let app: any;
    beforeAll(async () => {
      app = await openTracker(kind, restorable);
      expect((await app.delete("/tasks/1")).status).toBe(204);
    });

    test("stays stored, with the time, its links and its children", async () => {
      const links = { select: {} };
      const task = await app.db.task.get("1", { select: { deletedAt: true, labels: links, remarks: links } });
      expect([task.labels.length, task.remarks.length]).toEqual([1, 1]);
      expect(Date.now() - task.deletedAt).toBeWithin(0, 60_000);
    });

    test.each([
      ["/tasks", ["2", "3"]],
      ["/tasks?page[after]=", ["2", "3"]],
      ["/tasks?filter[deletedAt][isnot]=null", []],
      ["/projects/1/tasks", ["2"]],
      ["/labels/1/relationships/tasks", ["2", "3"]],
      ["/projects?filter[tasks.title]=Measure", []],
      ["/remarks?filter[task]=1", []],
      [`/projects?filter=${json({ name: "tasks", op: "all", val: { name: "title", op: "eq", val: "Tile" } })}`, ["1"]],
      ["/projects?sort=tasks.count", ["1", "2"]],
    ])("is not seen by %s", async (path, ids) => {
      expect((await app.get(path)).ids).toEqual(ids);
    });

    test("is not included, counted or linked to", async () => {
      const { body } = await app.get("/projects/1?include=tasks&withCount=tasks");
      expect(body.data.relationships.tasks).toMatchObject({ data: [{ type: "task", id: "2" }], meta: { count: 1 } });
      expect((await app.get("/tasks")).body.meta.count).toBe(2);
      expect((await app.get("/remarks/1")).body.data.relationships.task.data).toBeUndefined();
      expect((await app.get("/remarks/1?include=task")).body.data.relationships.task.data).toBeNull();
      expect((await app.get("/remarks/1/task")).body.data).toBeNull();
    });

    test.each([
      ["GET", "/tasks/1", null],
      ["GET", "/tasks/1/remarks", null],
      ["GET", "/projects/1/tasks/1", null],
      ["PATCH", "/tasks/1", taskDocument("1", { title: "Back" })],
      ["DELETE", "/tasks/1", null],
      ["POST", "/tasks/1/restore", null],
      ["POST", "/projects/2/relationships/tasks", { data: [first] }],
      ["POST", "/tasks/1/remarks", { data: { type: "remark", attributes: { text: "Late" } } }],
      ["POST", "/operations", { "atomic:operations": [{ op: "remove", ref: first }] }],
    ])("is 404 to %s %s", async (method, path, body) => {
      expect((await app.request(method, path, body ?? undefined)).status).toBe(404);
    });

    test("is hidden from a caller, unless it bypasses policies", async () => {
      await expect(app.api.caller({}).task.get("1")).rejects.toMatchObject({ status: 404 });
      expect((await app.api.caller({}).$bypassPolicies().task.get("1")).title).toBe("Measure");
    });

    test("is seen by those whom seeDeleted names, and keeps its time if they delete it again", async () => {
      const { ids, body } = await app.get("/tasks?filter[deletedAt][isnot]=null", admin);
      expect(ids).toEqual(["1"]);
      await Bun.sleep(2);
      expect((await app.delete("/tasks/1", undefined, admin)).status).toBe(204);
      expect((await app.get("/tasks/1", admin)).body.data.attributes).toEqual(body.data[0].attributes);
    });

    test("keeps its unique values", async () => {
      expect((await app.post("/tasks", taskDocument(undefined, { title: "Measure" }))).status).toBe(409);
    });
  });

  test("an action restores a record with its links, even those replaced meanwhile", async () => {
    const app = await openTracker(kind, restorable);
    await app.delete("/tasks/1");
    await app.patch("/labels/1/relationships/tasks", { data: [] });
    expect((await app.post("/tasks/1/restore", undefined, admin)).body.data.attributes.deletedAt).toBeNull();
    expect((await app.get("/labels/1/tasks")).ids).toEqual(["1"]);
  });

  test("a bulk delete, a related route and a caller delete softly", async () => {
    const app = await openTracker(kind, restorable);
    expect((await app.delete("/remarks/1/task")).status).toBe(204);
    expect((await app.delete("/tasks?filter[project]=1")).status).toBe(204);
    expect(await stored(app)).toEqual({ deleted: ["1", "2"], count: 3 });
    await app.api.caller({}).$bypassPolicies().task.delete("3");
    expect(await stored(app)).toEqual({ deleted: ["1", "2", "3"], count: 3 });
  });

  test("an atomic request sees its own deletion, and undoes it when it fails", async () => {
    const app = await openTracker(kind, restorable);
    const remove = { op: "remove", ref: first };
    expect((await app.atomic([remove, { op: "update", ...taskDocument("1", { title: "Late" }) }])).status).toBe(404);
    expect(await stored(app)).toEqual({ deleted: [], count: 3 });
    expect((await app.atomic([remove])).status).toBe(204);
    expect(await stored(app)).toEqual({ deleted: ["1"], count: 3 });
  });
});

describe("soft delete", () => {
  const open = (extend, options = {}) => openTracker("memory", (api) => extend(api.use(softDelete("task"))), options);

  test("grants nothing, and takes the right to delete but not the right to update", async () => {
    const denied = await open((api) => api, { defaultAccess: "deny" });
    expect([(await denied.get("/tasks")).status, (await denied.delete("/tasks/1")).status]).toEqual([403, 403]);
    const app = await open((api) => api.policy("task", { read: true, delete: { title: "Tile" }, update: false }));
    expect([(await app.delete("/tasks/1")).status, (await app.delete("/tasks/2")).status]).toEqual([403, 204]);
    expect((await app.get("/tasks")).ids).toEqual(["1", "3"]);
  });

  test("is not refused by a guard on updates", async () => {
    const app = await open((api) =>
      api
        .guard("task", "update", () => Promise.reject(new ForbiddenError("Editors only.")))
        .after("task", "update", () => {}),
    );
    expect((await app.delete("/tasks/1")).error).toBeUndefined();
  });

  test("is not refused by a validator that the record no longer passes", async () => {
    const app = await open((api) =>
      api.validate("task", ({ record }) => ({ title: record.title.length < 5 && "Short." })),
    );
    expect((await app.delete("/tasks/2")).error).toBeUndefined();
  });

  test("runs delete hooks, and one that throws keeps the record", async () => {
    const app = await open((api) =>
      api.after("task", "delete", ({ previous }) => previous.title === "Tile" && Promise.reject(new ForbiddenError())),
    );
    expect((await app.delete("/tasks?filter[project]=1")).status).toBe(403);
    expect(await stored(app)).toEqual({ deleted: [], count: 3 });
  });

  test("cannot be done by writing the attribute", async () => {
    const app = await open((api) => api);
    expect((await app.patch("/tasks/1", taskDocument("1", { deletedAt: "2024-01-01T00:00:00Z" }))).status).toBe(200);
    expect(await stored(app)).toEqual({ deleted: [], count: 3 });
  });

  const memos = (value) =>
    jsonapi(schema(resource("memo").attr("binnedAt", value)), { store: memoryStore(), defaultAccess: "allow" });

  test("takes another attribute, which clients cannot write even if it is not read-only", async () => {
    const app = http(memos(t.Nullable(t.DateTime())).use(softDelete("memo", { attribute: "binnedAt" })));
    const attributes = { binnedAt: "2024-01-01T00:00:00Z" };
    expect((await app.post("/memos", { data: { type: "memo", attributes } })).status).toBe(403);
    expect((await app.post("/memos", { data: { type: "memo" } })).status).toBe(201);
    expect([(await app.delete("/memos/1")).status, (await app.get("/memos")).ids]).toEqual([204, []]);
  });

  test.each([
    ["an unknown type", t.Nullable(t.DateTime()), "mem", { attribute: "binnedAt" }],
    ["a missing attribute", t.Nullable(t.DateTime()), "memo", {}],
    ["an attribute that is not nullable", t.DateTime(), "memo", { attribute: "binnedAt" }],
    ["an attribute that is no date-time", t.Nullable(t.Boolean()), "memo", { attribute: "binnedAt" }],
  ])("refuses %s at start-up", (_, value, type, options) => {
    expect(() => void memos(value).use(softDelete(type, options)).plugin()).toThrow(SchemaError);
  });
});
