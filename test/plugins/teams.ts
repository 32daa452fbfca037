import { resource, schema, t } from "elysia-jsonapi";

const deletedAt = [t.Nullable(t.DateTime()), { readOnly: true }] as const;

/** Rights come from memberships, and every type can be deleted softly. */
export const teams = schema(
  resource("org")
    .attr("rank", t.Integer(), { default: 1 })
    .attr("deletedAt", ...deletedAt)
    .hasMany("projects", "project")
    .manyToMany("sponsored", "project", { inverse: "sponsors" }),
  resource("project", { bulkDelete: true, bulkUpdate: true })
    .attr("name", t.String(), { default: "" })
    .attr("rank", t.Integer(), { default: 1 })
    .attr("deletedAt", ...deletedAt)
    .belongsTo("org", "org", { optional: true, inverse: "projects" })
    .manyToMany("sponsors", "org", { inverse: "sponsored" })
    .hasMany("members", "member"),
  resource("member")
    .attr("user", t.String())
    .attr("deletedAt", ...deletedAt)
    .belongsTo("project", "project", { onDelete: "cascade" }),
);
