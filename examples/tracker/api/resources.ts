import { resource, schema, t } from "elysia-jsonapi";

const text = t.String({ minLength: 1, maxLength: 200 });

const user = resource("user", { operations: ["list", "get"] })
  .attr("name", text)
  .attr("email", t.String({ format: "email" }), { unique: true })
  .attr("passwordHash", t.String(), { writeOnly: true })
  .hasMany("memberships", "membership");

const org = resource("org", { operations: ["list", "get", "create", "update"] })
  .attr("name", text)
  .hasMany("memberships", "membership")
  .hasMany("projects", "project");

const membership = resource("membership", { operations: ["list", "get", "update", "delete"] })
  .attr("role", t.Enum(["owner", "member", "viewer"]))
  .belongsTo("org", "org", { immutable: true })
  .belongsTo("user", "user", { immutable: true })
  .unique(["org", "user"]);

const project = resource("project", { operations: ["list", "get", "create", "update"] })
  .attr("slug", t.String({ pattern: "^[a-z0-9-]{1,40}$", examples: ["web"] }))
  .attr("lastNumber", t.Integer(), { readOnly: true, default: 0 })
  .belongsTo("org", "org", { immutable: true })
  .hasMany("issues", "issue")
  .hasMany("comments", "comment")
  .unique(["org", "slug"]);

const issue = resource("issue", { aggregate: true, csv: true, upsert: true, defaultSort: ["number"] })
  .attr("number", t.Integer(), { readOnly: true })
  .attr("title", text)
  .attr("description", t.String(), { default: "" })
  .attr("status", t.Enum(["todo", "doing", "done"]), { default: "todo" })
  .attr("externalId", t.Nullable(text))
  .attr("deletedAt", t.Nullable(t.DateTime()), { readOnly: true })
  .belongsTo("project", "project", { immutable: true })
  .hasMany("comments", "comment")
  .unique(["project", "number"])
  .unique(["project", "externalId"], { where: { deletedAt: null } })
  .searchable(["title", "description"]);

const comment = resource("comment", { operations: ["list", "get", "create"] })
  .attr("text", t.String({ minLength: 1 }))
  .belongsTo("author", "user", { readOnly: true })
  .belongsTo("subject", ["issue", "project"]);

export const tracker = schema(user, org, membership, project, issue, comment);
