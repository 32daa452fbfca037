import { jsonapi, resource, schema, t } from "elysia-jsonapi";
import { openDatabase, type StoreKind } from "../support/databases.ts";
import { http } from "../support/http.ts";

// A product with tenants, and with every form of key.

const org = resource("org").attr("name", t.String(), { nativeType: "varchar(80)" }).hasMany("projects", "project");

const project = resource("project", { upsert: true, bulkUpdate: true })
  .attr("slug", t.String({ maxLength: 60 }))
  .attr("secret", t.Boolean(), { default: false })
  .attr("dueAt", t.Nullable(t.DateTime()), { nativeType: { postgresql: "timestamptz(3)" } })
  .belongsTo("org", "org")
  .hasMany("issues", "issue")
  .hasMany("milestones", "milestone")
  .hasMany("comments", "comment")
  .hasMany("likes", "like")
  .unique(["org", "slug"])
  .unique(["org", "id"], { name: "project of org" })
  .index(["org", "-dueAt"]);

/** Its id has the tenant, which its key to the project shares. */
const milestone = resource("milestone", { upsert: true })
  .attr("number", t.Integer())
  .attr("title", t.String(), { default: "" })
  .belongsTo("org", "org")
  .belongsTo("project", "project", { references: ["org", "id"], columns: ["orgId", "projectId"], onDelete: "cascade" })
  .id(["project", "number"])
  .hasMany("issues", "issue");

const issue = resource("issue", { bulkUpdate: true })
  .attr("title", t.String())
  .attr("secret", t.Boolean(), { default: false })
  .belongsTo("org", "org")
  .belongsTo("project", "project", { references: ["org", "id"], columns: ["orgId", "projectId"] })
  .belongsTo("milestone", "milestone", { optional: true, columns: ["orgId", "projectId", "milestoneNumber"] })
  .manyToMany("labels", "label", { ordered: true })
  .hasMany("comments", "comment")
  .hasMany("likes", "like")
  .hasOne("cover", "cover");

const label = resource("label")
  .id("string")
  .attr("secret", t.Boolean(), { default: false })
  .manyToMany("issues", "issue")
  .hasMany("likes", "like")
  .hasOne("cover", "cover");

const comment = resource("comment", { bulkUpdate: true })
  .attr("text", t.String())
  .belongsTo("subject", ["issue", "project"], { onDelete: "cascade" });

const like = resource("like", { upsert: true })
  .attr("by", t.String({ maxLength: 20 }))
  .attr("stars", t.Integer(), { default: 1 })
  .belongsTo("liked", ["issue", "project", "label"], {
    optional: true,
    typeColumn: "liked_type",
    column: "liked_id",
    typeNames: { issue: "App\\Models\\Issue", project: "O'Project" },
  })
  .unique(["liked", "by"]);

const cover = resource("cover").belongsTo("of", ["issue", "label"], { immutable: true });

export const tracker = schema(org, project, milestone, issue, label, comment, like, cover);

export const ref = (type: string, id: string) => ({ type, id });

export const dbOn = (store) => jsonapi(tracker, { store, defaultAccess: "allow" }).caller().$bypassPolicies() as any;

/** Projects 1 and 2 are of org 1, and 3 of org 2. Project 2, issue 2 and the label "hush" are secret. */
export async function openTracker(kind: StoreKind, extend = (api) => api, options = {}) {
  const database = await openDatabase(kind, tracker);
  const db = dbOn(database.store);
  await db.org.createMany([{ name: "Acme" }, { name: "Zeta" }]);
  await db.project.createMany([
    { org: "1", slug: "web" },
    { org: "1", slug: "ops", secret: true },
    { org: "2", slug: "web" },
  ]);
  await db.milestone.createMany([
    { org: "1", project: "1", number: 1, title: "Beta" },
    { org: "1", project: "2", number: 1, title: "Alpha" },
  ]);
  await db.label.createMany([{ id: "bug" }, { id: "hush", secret: true }, { id: "ui" }, { id: "1" }]);
  await db.issue.createMany([
    { org: "1", project: "1", title: "Crash", milestone: "1_1_1", labels: ["ui", "hush", "bug"] },
    { org: "1", project: "1", title: "Leak", secret: true },
    { org: "2", project: "3", title: "Typo" },
  ]);
  const subjects = [ref("issue", "1"), ref("project", "1"), ref("issue", "2"), ref("project", "2")];
  await db.comment.createMany(subjects.map((subject, at) => ({ text: `No. ${at + 1}`, subject })));
  await db.like.createMany([...subjects, ref("label", "1"), null].map((liked) => ({ by: "ada", liked })));
  const api = extend(jsonapi(tracker, { store: database.store, defaultAccess: "allow", ...options }));
  return { ...database, db, api, ...http(api) };
}

const open = { read: { secret: false } };

export const hidingSecrets = (api) => api.policy("issue", open).policy("project", open).policy("label", open);

export const linked = (type: string, id: string | undefined, links: object, attributes = {}) => ({
  data: {
    type,
    id,
    attributes,
    relationships: Object.fromEntries(Object.entries(links).map(([name, data]) => [name, { data }])),
  },
});

export const pointersOf = ({ status, body }) => [
  status,
  ...body.errors.map(({ source }) => source?.pointer?.split("/").at(-1)),
];
