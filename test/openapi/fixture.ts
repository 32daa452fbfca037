import { jsonapi, memoryStore, t } from "elysia-jsonapi";
import { oauth } from "elysia-jsonapi/oauth";
import { blog, seedBlog } from "../support/blog.ts";

/** A token is its scopes, joined by "+". */
export const auth = oauth({ verify: (text) => (text === "bad" ? undefined : { scopes: text.split("+") }) });

/** The blog with an action of each kind, routes and a vocabulary of its own. */
export const blogApi = (store = memoryStore(), options = {}) =>
  jsonapi(blog, { store, defaultAccess: "allow", ...options })
    .action("post", "publish", { on: "item", returns: "post", description: "Makes it public." }, ({ id, db }) =>
      db.post.update(id, { published: true }),
    )
    .action("post", "touch", { on: "item" }, () => {})
    .action("post", "latest", { on: "collection", method: "GET" }, async ({ db }) => (await db.post.list()).data)
    .action(
      "post",
      "stats",
      {
        on: "collection",
        method: "GET",
        input: t.Object({ since: t.DateTime(), ids: t.Array(t.Integer()), top: t.Integer({ default: 3 }) }),
        output: t.Object({ since: t.DateTime(), views: t.BigInt(), pair: t.Tuple([t.String(), t.Integer()]) }),
      },
      ({ input }) => ({ since: input.since, views: 5n, pair: ["top", input.top] as [string, number] }),
    )
    .action(
      "user",
      "invite",
      {
        on: "item",
        input: t.Object({ to: t.String({ format: "email" }), seats: t.Integer({ minimum: 5 }) }),
        files: { card: { optional: true, types: ["text/plain"], maxBytes: 100 } },
        output: t.Nullable(t.Boolean()),
      },
      ({ files }) => (files.card ? true : null),
    )
    .operator("longer", { on: ["string"], value: t.Integer() }, ({ value }) => ({ like: `${"_".repeat(value)}_%` }))
    .filter("post", "popular", t.Boolean({ description: "Seen often.", examples: [true] }), () => ({
      views: { gt: 9n },
    }))
    .sort("post", "newest", ["-createdAt"])
    .route("GET", "/health/:part?", ({ params }) => ({ ok: true, ...params }), { summary: "Is it up?" })
    .route("POST", "/ping", () => {});

export async function seeded() {
  const store = memoryStore();
  await seedBlog(store);
  return store;
}
