import { resource, schema, t } from "elysia-jsonapi";

/** An issue tracker with many tenants. */
export const tracker = schema(
  resource("org").attr("name", t.String()).hasMany("members", "member").hasMany("projects", "project"),
  resource("member").attr("user", t.String(), { index: true }).belongsTo("org", "org"),
  resource("project").attr("name", t.String()).belongsTo("org", "org").hasMany("issues", "issue"),
  resource("issue")
    .attr("title", t.String({ minLength: 1, maxLength: 200 }))
    .attr("slug", t.String(), { default: "", readOnly: true })
    .attr("body", t.Nullable(t.String({ maxLength: 2000 })))
    .attr("priority", t.Integer({ minimum: 0, maximum: 4 }))
    .attr("version", t.Integer(), { version: true })
    .belongsTo("project", "project"),
);
