import { beforeEach, describe, expect, setDefaultTimeout, test } from "bun:test";
import { softDelete } from "elysia-jsonapi";
import { storeKinds } from "../support/databases.ts";
import { projectRoot, SLOW } from "../support/shared.ts";
import { auditLog } from "./examples/audit-log.ts";
import { perTenant } from "./examples/multi-tenancy.ts";
import { openTracker, taskDocument } from "./tracker.ts";

setDefaultTimeout(SLOW);

const inProject = (id: string) => ({ project: { data: { type: "project", id } } });

const entries = async ({ db }) =>
  (await db.auditEntry.list()).data.map((each) =>
    [each.actor ?? "nobody", each.operation, each.recordType, each.recordId, ...each.changed].join(" "),
  );

test.each(["audit-log", "multi-tenancy"])("the manual shows the example %s as it is tested", async (name) => {
  const page = await Bun.file(`${projectRoot}/docs/plugins.md`).text();
  const code = await Bun.file(`${import.meta.dir}/examples/${name}.ts`).text();
  const blocks = [...page.matchAll(/^```ts\n(.*?)^```$/gms)].map((match) => match[1]);
  // The page imports everything in its first block.
  expect(blocks).toContain(code.replace(/^import .*\n+/gm, ""));
});

describe.each(storeKinds)("the audit log on %s", (kind) => {
  let app: any;
  let ada: any;
  beforeEach(async () => {
    app = await openTracker(kind, (api) =>
      api.use(auditLog("task")).policy("auditEntry", { read: false, write: false }),
    );
    ada = app.as({ user: "ada" });
  });

  test("records who created, changed and deleted a record, and not a change of nothing", async () => {
    await ada.post("/tasks", taskDocument(undefined, { title: "Paint" }));
    await ada.patch("/tasks/4", taskDocument("4", { title: "Paint" }));
    await ada.patch("/tasks/4", taskDocument("4", { title: "Varnish" }));
    await app.delete("/tasks/4");
    expect(await entries(app)).toEqual(["ada create task 4", "ada update task 4 title", "nobody delete task 4"]);
  });

  test("records changes from the other side of a link, in bulk, and by a caller", async () => {
    await ada.delete("/labels/1/relationships/tasks", { data: [{ type: "task", id: "3" }] });
    await ada.delete("/tasks?filter[project]=1");
    await app.api.caller({ userId: "job" }).task.update("3", { title: "Pump" });
    expect((await entries(app)).toSorted()).toEqual([
      "ada delete task 1",
      "ada delete task 2",
      "ada link task 3 labels",
      "job update task 3 title",
    ]);
  });

  test("keeps no entry of what was rolled back", async () => {
    const add = { op: "add", ...taskDocument(undefined, { title: "Twin" }) };
    expect((await ada.atomic([add, add])).status).toBe(409);
    expect(await entries(app)).toEqual([]);
  });

  test("cannot be written by clients, and is read under its policy", async () => {
    expect((await ada.post("/audit-entries", { data: { type: "auditEntry" } })).status).toBe(405);
    expect((await ada.get("/audit-entries")).status).toBe(403);
  });
});

describe.each(storeKinds)("multi-tenancy on %s", (kind) => {
  let app: any;
  let south: any;
  beforeEach(async () => {
    app = await openTracker(kind, (api) => api.use(perTenant("project")).use(perTenant("task")));
    south = app.as({ tenant: "south" });
  });

  test("shows a tenant its own records on every path, and a caller without one nothing", async () => {
    for (const path of ["/tasks", "/labels/1/tasks", "/labels/1/relationships/tasks"])
      expect((await south.get(path)).ids).toEqual(["3"]);
    const { body } = await south.get("/labels/1?include=tasks.project&withCount=tasks");
    expect(body.included.map(({ type, id }) => `${type} ${id}`).toSorted()).toEqual(["project 2", "task 3"]);
    expect(body.data.relationships.tasks.meta.count).toBe(1);
    expect((await south.get("/labels?filter[tasks.title]=Tile")).ids).toEqual([]);
    expect((await app.get("/tasks")).status).toBe(403);
    expect((await app.post("/tasks", taskDocument(undefined, { title: "Stray" }))).status).toBe(403);
  });

  test("gives a record the caller's tenant, whatever the client or server code sends", async () => {
    const created = await south.post("/tasks", taskDocument(undefined, { title: "Pump", tenant: "north" }));
    const updated = await south.patch("/tasks/3", taskDocument("3", { tenant: "north" }));
    expect([created, updated].map(({ body }) => body.data.attributes.tenant)).toEqual(["south", "south"]);
    const mover = app.api.action("task", "move", { on: "item" }, ({ id, db }) =>
      db.task.update(id, { tenant: "north" }),
    );
    await expect(mover.caller({ tenant: "south" }).task.move("3")).rejects.toMatchObject({ status: 403 });
  });

  test("keeps a tenant from changing, or linking to, another's records", async () => {
    const answers = [
      await south.patch("/tasks/1", taskDocument("1", { title: "Mine" })),
      await south.delete("/tasks/1"),
      await south.patch("/tasks/3", taskDocument("3", {}, inProject("1"))),
      await south.post("/projects/2/relationships/tasks", { data: [{ type: "task", id: "1" }] }),
    ];
    expect(answers.map((each) => each.status)).toEqual([404, 404, 404, 404]);
    await south.patch("/labels/1/relationships/tasks", { data: [] });
    await south.delete("/tasks?filter[id]=1,2,3");
    expect((await app.get("/labels/1/tasks", { tenant: "north" })).ids).toEqual(["1", "2"]);
    expect((await app.db.task.list()).data).toHaveLength(2);
  });
});

test("the plugins work together", async () => {
  const app = await openTracker("memory", (api) =>
    api.use(auditLog("task")).use(softDelete("task")).use(perTenant("task")),
  );
  const north = app.as({ user: "ada", tenant: "north" });
  expect([(await north.delete("/tasks/1")).status, (await north.delete("/tasks/3")).status]).toEqual([204, 404]);
  expect((await north.get("/tasks")).ids).toEqual(["2"]);
  expect((await entries(app)).filter((entry) => entry.includes(" delete "))).toEqual(["ada delete task 1"]);
});
