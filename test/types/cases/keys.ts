import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { createClient } from "elysia-jsonapi/client";
import { typeOf } from "./fixture.ts";

const org = resource("org").attr("name", t.String(), { nativeType: "varchar(80)" });
const project = resource("project", { upsert: true })
  .attr("slug", t.String())
  .attr("state", t.Enum(["open", "closed"]))
  .attr("deletedAt", t.Nullable(t.DateTime()))
  .attr("settings", t.Json())
  .computed("label", t.String(), ["slug"], ({ slug }) => slug)
  .belongsTo("org", "org")
  .hasMany("comments", "comment")
  .unique(["org", "slug"], { name: "live slugs", where: { deletedAt: null, state: { ne: "closed" } } })
  .index(["org", "-deletedAt", "-id"]);
const issue = resource("issue")
  .attr("title", t.String())
  .manyToMany("labels", "label", { ordered: true, through: { orderColumn: "rank" } })
  .hasMany("comments", "comment");
const label = resource("label").id("string");
const comment = resource("comment").attr("text", t.String()).belongsTo("subject", ["issue", "project"]);
const like = resource("like").belongsTo("liked", ["issue", "label"], { typeColumn: "kind" }).unique(["liked"]);

const resources = schema(org, project, issue, label, comment, like);
const api = jsonapi(resources, { store: memoryStore(), defaultAccess: "allow" });
const client = createClient<typeof api>("/");

// Results

const { subject } = await client.comment.get("1", {
  select: { subject: { on: { issue: { select: { title: true } }, project: { select: { slug: true } } } } },
});
typeOf(subject).is<{ type: "issue"; id: string; title: string } | { type: "project"; id: string; slug: string }>();
if (subject.type === "issue") typeOf(subject.title).is<string>();
// error: Property 'title' does not exist
subject.title;

type Issue = { type: "issue"; id: string; title: string };
type Bare<Type> = { type: Type; id: string };

typeOf((await client.comment.get("1", { select: { subject: { on: { issue: true } } } })).subject).is<
  Issue | Bare<"project">
>();
typeOf((await client.comment.get("1", { select: { subject: { on: { issue: false } } } })).subject).is<
  Bare<"issue"> | Bare<"project">
>();
// No foreign key guards a type column, so its target may be gone.
typeOf((await client.like.get("1", { select: { liked: true } })).liked).is<Issue | Bare<"label"> | null>();
typeOf(await client.like.related("1", "liked")).is<Issue | Bare<"label"> | null>();
typeOf(await client.comment.related("1", "subject", { on: { issue: { select: { labels: { count: "only" } } } } })).is<
  { type: "issue"; id: string; _count: { labels: number } } | Bare<"project"> | null
>();

const ruled = api.policy("project", { read: { state: "open" } });
typeOf((await ruled.caller().comment.get("1", { select: { subject: { on: { issue: true } } } })).subject).is<
  Issue | Bare<"project"> | null
>();

// error: "org" is not one of this relationship's types
await client.comment.get("1", { select: { subject: { on: { org: true } } } });
// error: project has no field "title"
await client.comment.get("1", { select: { subject: { on: { project: { select: { title: true } } } } } });
// error: Put a query for each type under on
await client.comment.get("1", { select: { subject: { select: { title: true } } } });

// Filters and sorts

await client.comment.list({ where: { subject: { on: { issue: { title: "a" }, project: { org: { name: "b" } } } } } });
await client.issue.list({ where: { comments: { some: { subject: null } } }, sort: "-comments.count" });
// error: "org" is not one of the types of comment.subject
await client.comment.list({ where: { subject: { on: { org: { name: "a" } } } } });
// error: issue has no field "slug"
await client.comment.list({ where: { subject: { on: { issue: { slug: "a" } } } } });
// error: comment.subject is polymorphic, so it takes a condition for each type under on
await client.comment.list({ where: { subject: { title: "a" } } });
// error: "subject"
await client.comment.list({ sort: "subject" });

// Inputs

await client.comment.create({ text: "", subject });
await client.comment.relink("1", "subject", { type: "project", id: "1" });
await client.issue.createRelated("1", "comments", { text: "" });
await client.issue.update("1", { labels: ["b", { id: "a" }] });
await client.project.upsert({ org: "1", slug: "", state: "open", settings: {} }, { on: ["org", "slug"] });
// error: 'subject' is missing
await client.comment.create({ text: "" });
// error: 'string' is not assignable
await client.comment.create({ text: "", subject: "1" });
// error: 'type' is missing
await client.comment.update("1", { subject: { id: "1" } });
// error: '"org"' is not assignable
await client.comment.update("1", { subject: { type: "org", id: "1" } });
// error: 'null' is not assignable
await client.comment.update("1", { subject: null });

api.before("comment", "create", ({ data }) => {
  typeOf(data.subject).is<{ type: "issue" | "project"; id: string }>();
});

// Declarations

// error: project has no field "slgu" before this
project.unique(["org", "slgu"]);
// error: project has no field "slgu" before this
project.index(["-slgu"]);
// error: project.comments is not a stored scalar or a belongsTo
project.unique(["comments"]);
// error: project.settings is not a stored scalar or a belongsTo
project.index(["settings"]);
// error: project.label is not a stored scalar or a belongsTo
project.index(["-label"]);
// error: 'string' is not assignable
project.unique("slug");
// error: Source has 0 element(s)
project.unique([]);
// error: Source has 0 element(s)
project.index([]);
// error: project has no field "deleted" before this
project.unique(["slug"], { where: { deleted: null } });
// error: '"shut"' is not assignable
project.unique(["slug"], { where: { state: "shut" } });
// error: 'null' is not assignable
project.unique(["slug"], { where: { state: null } });
// error: 'Date'
project.index(["slug"], { where: { deletedAt: new Date() } });
// error: 'nmae' does not exist
project.index(["slug"], { nmae: "a" });
// error: 'postgres' does not exist
org.attr("code", t.String(), { nativeType: { postgres: "text" } });

// error: '[]' is not assignable
org.belongsTo("owner", []);
// error: 'string[]' is not assignable
org.hasMany("things", ["issue", "project"]);
// error: 'string[]' is not assignable
org.manyToMany("things", ["issue", "project"]);
// error: 'ordered' does not exist
org.hasMany("projects", "project", { ordered: true });
// error: 'string' is not assignable
org.manyToMany("labels", "label", { ordered: "rank" });
// error: A polymorphic key refers to ids
org.belongsTo("owner", ["issue", "project"], { references: "slug" });
// error: needs a list of target types
org.belongsTo("owner", "issue", { typeColumn: "kind" });
// error: "isue" is in typeNames
org.belongsTo("owner", ["issue", "project"], { typeColumn: "kind", typeNames: { isue: "Issue" } });

schema(
  org,
  // error: note.subject points at "isue", which is not a resource of this schema
  resource("note").belongsTo("subject", ["org", "isue"]),
);
schema(
  org.hasMany("notes", "note"),
  label,
  // error: note.subject names the inverse "notes", but its target has no fitting relationship of that name
  resource("note").belongsTo("subject", ["org", "label"], { inverse: "notes" }),
);
