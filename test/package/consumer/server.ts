// Everything is exported without an annotation, so the compiler has to name its type from the public entry points.
import { Elysia } from "elysia";
import { definePlugin, jsonapi, memoryStore, resource, schema, softDelete, sql, t } from "elysia-jsonapi";
import { oauth } from "elysia-jsonapi/oauth";

export const user = resource("user")
  .id("uuid")
  .attr("name", t.String({ minLength: 1 }))
  .attr("email", t.String({ format: "email" }), { unique: true })
  .attr("password", t.String(), { writeOnly: true })
  .attr("settings", t.Object({ since: t.DateTime(), tags: t.Array(t.String()) }))
  .computed("label", t.String(), ["name", "email"], ({ name, email }) => `${name} <${email}>`)
  .hasOne("profile", "profile")
  .hasMany("posts", "post");

export const profile = resource("profile", { operations: ["get", "update"] })
  .attr("views", t.BigInt())
  .belongsTo("user", "user");

export const tag = resource("tag").id("string");

export const post = resource("post", { bulkDelete: true })
  .attr("title", t.String())
  .attr("price", t.Decimal())
  .attr("published", t.Boolean(), { default: false })
  .attr("deletedAt", t.Nullable(t.DateTime()), { readOnly: true })
  .belongsTo("author", "user")
  .manyToMany("tags", "tag");

export const blog = schema(user, profile, tag, post);

export const auth = oauth({ issuer: "https://issuer.example", audience: "blog" });

export const api = jsonapi(blog, {
  store: memoryStore(),
  defaultAccess: "deny",
  auth,
  context: ({ token }) => ({ userId: token?.subject }),
})
  .guard(() => ({ started: Date.now() }))
  .guard("post", "create", () => ({ quota: 3 }))
  .policy("user", { read: true, fields: { email: { read: ({ userId }) => userId !== undefined } } })
  .policy("post", { read: { published: true }, write: ({ userId }) => !!userId && { author: { id: userId } } })
  .default("post", "author", ({ userId }) => userId ?? "")
  .operator(
    "longerThan",
    { on: ["string"], value: t.Integer() },
    ({ column, value }) => sql`length(${column}) > ${value}`,
  )
  .filter("post", "search", t.String(), ({ value }) => ({ title: { contains: value } }))
  .sort("post", "newest", ["-id"])
  .action("post", "publish", { on: "item", returns: "post" }, ({ id, db }) => db.post.update(id, { published: true }))
  .action("post", "copy", { on: "item" }, ({ id, db }) => db.post.get(id))
  .action("post", "attach", { on: "item", files: { file: {} }, output: t.Integer() }, ({ files }) => files.file.size)
  .action(
    "post",
    "since",
    { on: "collection", method: "GET", input: t.Object({ at: t.DateTime() }), output: t.Object({ at: t.DateTime() }) },
    ({ input }) => ({
      at: input.at,
    }),
  )
  .use(softDelete("post"));

export const plugin = definePlugin((each) => each.guard(() => ({ tenant: "a" })));
export const caller = api.caller({ userId: "1", token: undefined });
export const description = api.describe();
export const app = new Elysia().use(api.plugin({ prefix: "/api" }));
export const firstPost = () => caller.post.get("1");
