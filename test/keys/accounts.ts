import { resource, schema, t } from "elysia-jsonapi";

/** Its keys hold for only some records, so it is apart from the tracker, which also runs on MySQL. */
export const accounts = schema(
  resource("user").hasOne("profile", "profile"),
  resource("profile", { upsert: true })
    .attr("handle", t.String())
    .attr("state", t.Enum(["it's on", "off"]), { default: "it's on" })
    .attr("deletedAt", t.Nullable(t.DateTime()), { readOnly: true })
    .belongsTo("user", "user")
    .unique(["user"], { where: { deletedAt: null } })
    .unique(["handle"], { where: { deletedAt: null, state: { ne: "off" } }, name: "live handles" })
    .index(["-deletedAt"], { where: { deletedAt: { ne: null } } }),
);
