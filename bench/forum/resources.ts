import { resource, schema, t } from "elysia-jsonapi";

/** A message board with one large table. */
export const forum = schema(
  resource("channel").attr("name", t.String()).hasMany("posts", "post"),
  resource("author").attr("name", t.String()).attr("email", t.String()).hasMany("posts", "post"),
  resource("post")
    .attr("title", t.String())
    .attr("body", t.Nullable(t.String()))
    .attr("score", t.Integer())
    // On SQLite, only a time with `index` is compared as it is stored, which any index on it needs.
    .attr("createdAt", t.DateTime(), { index: true })
    .belongsTo("channel", "channel")
    .belongsTo("author", "author"),
);
