import { jsonapi, resource, schema, t } from "elysia-jsonapi";
import { openDatabase, type StoreKind } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { auditEntry } from "./examples/audit-log.ts";

const project = resource("project")
  .attr("name", t.String())
  .attr("tenant", t.String(), { readOnly: true, default: "" })
  .hasMany("tasks", "task");

const task = resource("task", { bulkDelete: true })
  .attr("title", t.String(), { unique: true })
  .attr("tenant", t.String(), { readOnly: true, default: "" })
  .attr("deletedAt", t.Nullable(t.DateTime()), { readOnly: true })
  .belongsTo("project", "project", { optional: true })
  .manyToMany("labels", "label")
  .hasMany("remarks", "remark");

const label = resource("label").attr("name", t.String()).manyToMany("tasks", "task");

const remark = resource("remark").attr("text", t.String()).belongsTo("task", "task", { onDelete: "cascade" });

const tracker = schema(project, task, label, remark, auditEntry);

/**
 * The tenant `north` has project 1 with tasks 1 and 2, and `south` has project 2 with task 3. Label 1 is on every
 * task, and remark 1 on task 1. The context is the headers `user` and `tenant`; `db` has no plugins.
 */
export async function openTracker(kind: StoreKind, extend, options = {}) {
  const { store } = await openDatabase(kind, tracker);
  const db = jsonapi(tracker, { store, defaultAccess: "allow" }).caller().$bypassPolicies();
  await db.$transaction(async ({ project, task, label, remark }) => {
    await project.create({ name: "Roof", tenant: "north" });
    await project.create({ name: "Cellar", tenant: "south" });
    await task.create({ title: "Measure", tenant: "north", project: "1" });
    await task.create({ title: "Tile", tenant: "north", project: "1" });
    await task.create({ title: "Drain", tenant: "south", project: "2" });
    await label.create({ name: "Urgent", tasks: ["1", "2", "3"] });
    await remark.create({ text: "Twice", task: "1" });
  });
  const context = ({ headers }) => ({ userId: headers.user, tenant: headers.tenant });
  const api = extend(jsonapi(tracker, { store, defaultAccess: "allow", context, ...options }));
  return { api, db, ...http(api) };
}

export const taskDocument = (id: string | undefined, attributes = {}, relationships = {}) => ({
  data: { type: "task", id, attributes, relationships },
});
