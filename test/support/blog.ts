import { jsonapi, resource, schema, t } from "elysia-jsonapi";
import { LOGGED, openDatabase, type StoreKind } from "./databases.ts";
import { http } from "./http.ts";

// One schema with every kind of attribute, id and relationship, which most tests share.

const user = resource("user", { table: "app_users" })
  .id("integer", { column: "user_id" })
  .attr("name", t.String({ minLength: 1, maxLength: 50 }), { column: "full_name" })
  .attr("email", t.String({ format: "email" }), { unique: true })
  .attr("bio", t.Nullable(t.String()))
  .attr("age", t.Nullable(t.Integer({ minimum: 0 })))
  .attr("role", t.Enum(["reader", "writer", "admin"]), { default: "reader" })
  .attr("password", t.Nullable(t.String()), { writeOnly: true })
  .attr("karma", t.Integer(), { readOnly: true, default: 0 })
  .computed("label", t.String(), ["name", "email"], (each) => `${each.name} <${each.email}>`)
  .belongsTo("group", "group", { optional: true, column: "team_ref" })
  .belongsTo("mentor", "user", { optional: true })
  .hasMany("mentees", "user")
  .hasOne("profile", "profile")
  .hasMany("posts", "post", { inverse: "author" })
  .manyToMany("following", "user", { inverse: "followers" })
  .manyToMany("followers", "user");

const group = resource("group", { path: "teams" })
  .id("integer", { clientGenerated: true })
  .attr("name", t.String(), { commaSeparated: true })
  .hasMany("members", "user");

const profile = resource("profile")
  .id("uuid", { clientGenerated: true })
  .attr("born", t.Nullable(t.Date()))
  .attr("settings", t.Nullable(t.Json()))
  .attr("address", t.Nullable(t.Object({ city: t.String(), since: t.Optional(t.DateTime()) })))
  .attr("token", t.Nullable(t.Uuid()), { unique: true })
  .belongsTo("user", "user", { onDelete: "cascade" });

const post = resource("post", { bulkDelete: true })
  .attr("title", t.String({ minLength: 1 }), { index: true })
  .attr("body", t.String(), { default: "", filterable: false, sortable: false })
  .attr("slug", t.Nullable(t.String()), { unique: true, immutable: true })
  .attr("published", t.Boolean(), { default: false })
  .attr("publishedAt", t.Nullable(t.DateTime()))
  .attr("views", t.BigInt(), { default: 0n })
  .attr("price", t.Nullable(t.Decimal({ precision: 10, scale: 2 })))
  .attr("rating", t.Nullable(t.Number()))
  .attr("keywords", t.Array(t.String()), { default: [] })
  .attr("createdAt", t.DateTime(), { timestamp: "created" })
  .attr("updatedAt", t.DateTime(), { timestamp: "updated" })
  .belongsTo("author", "user")
  .belongsTo("editor", "user", { optional: true })
  .hasMany("comments", "comment")
  .manyToMany("tags", "tag")
  .hasMany("notes", "note");

const comment = resource("comment", { defaultSort: ["-id"] })
  .attr("text", t.String())
  .belongsTo("post", "post", { onDelete: "cascade", immutable: true })
  .belongsTo("author", "user", { optional: true });

const tag = resource("tag").id("string").attr("colour", t.Nullable(t.String())).manyToMany("posts", "post");

/** Clients cannot change or delete one. It does not declare the way back to its post. */
const note = resource("note", { operations: ["list", "get", "create"], paging: "cursor" }).attr("text", t.String());

export const blog = schema(user, group, profile, post, comment, tag, note);

export const ADA_PROFILE = "0b5f3c1e-7a42-4d6b-9c0e-2f8a1d4e6b70";

/** Fills an empty store. Integer ids count from 1 in the order below. */
export async function seedBlog(store) {
  const db = jsonapi(blog, { store, defaultAccess: "allow" }).caller().$bypassPolicies();
  await db.$transaction(async ({ group, user, profile, tag, post, comment, note }) => {
    const quiet = { select: {} };
    for (const name of ["Admins", "Writers", "Nobody"]) await group.create({ name }, quiet);
    await user.create(
      {
        name: "Ada",
        email: "ada@example.com",
        age: 36,
        role: "admin",
        bio: "Água, 100% fresh",
        password: "secret",
        group: "1",
      },
      quiet,
    );
    await user.create(
      { name: "Brian", email: "brian@example.com", age: 17, role: "writer", group: "2", mentor: "1", following: ["1"] },
      quiet,
    );
    await user.create(
      {
        name: "Chen",
        email: "chen@example.com",
        age: 36,
        role: "writer",
        bio: "a_b",
        group: "2",
        mentor: "1",
        following: ["1", "2"],
      },
      quiet,
    );
    await user.create({ name: "Dara", email: "dara@example.com" }, quiet);
    await profile.create(
      { id: ADA_PROFILE, user: "1", born: new Date("1990-12-10"), settings: { theme: "dark", pins: [1, 2] } },
      quiet,
    );
    for (const id of ["bun", "sql", "a/b c"]) await tag.create({ id, colour: id === "bun" ? "cream" : null }, quiet);
    await post.create(
      {
        title: "Hello",
        body: "First",
        slug: "hello",
        published: true,
        publishedAt: new Date("2024-01-01T10:00:00Z"),
        views: 9007199254740993n,
        price: "0.10",
        rating: 4.5,
        keywords: ["intro", "news"],
        author: "1",
        tags: ["bun", "sql"],
      },
      quiet,
    );
    await post.create(
      { title: "Draft", views: 5n, price: "12.00", keywords: ["news"], author: "1", editor: "2", tags: ["bun"] },
      quiet,
    );
    await post.create(
      {
        title: "Joins",
        published: true,
        publishedAt: new Date("2024-01-01T12:00:00Z"),
        rating: 3,
        author: "2",
        editor: "1",
        tags: ["sql", "a/b c"],
      },
      quiet,
    );
    await post.create(
      { title: "Hello", published: true, publishedAt: new Date("2024-06-01T00:00:00Z"), author: "1" },
      quiet,
    );
    await comment.create({ text: "Nice", post: "1", author: "2" }, quiet);
    await comment.create({ text: "Thanks", post: "1", author: "1" }, quiet);
    await comment.create({ text: "Nice", post: "3" }, quiet);
    for (const text of ["Check the title", "Add a picture"]) await post.createRelated("2", "notes", { text }, quiet);
    await note.create({ text: "Loose" }, quiet);
  });
}

/** A seeded blog that allows everything. `extend` adds to its API; `options` go to `jsonapi()`. */
export async function openBlog(kind: StoreKind, options = {}, extend = (api) => api) {
  const database = await openDatabase(kind, blog, LOGGED);
  await seedBlog(database.store);
  const base = jsonapi(blog, { store: database.store, defaultAccess: "allow", ...options });
  const api: typeof base = extend(base);
  const db = jsonapi(blog, { store: database.store, defaultAccess: "allow" }).caller().$bypassPolicies();
  /** Every record and link as stored, to show that a request changed nothing. */
  async function snapshot() {
    const tables = [...blog.resources.values()].map(async (resource) => {
      const sort = [{ operand: { kind: "field", field: resource.id }, descending: false }] as const;
      return database.store.find({ resource, fields: resource.columns, where: { kind: "and", filters: [] }, sort });
    });
    const links = { select: {} };
    return Promise.all([
      ...tables,
      db.post.list({ select: { tags: links } }),
      db.user.list({ select: { following: links } }),
    ]);
  }
  database.statements.length = 0;
  return { ...database, api, db, snapshot, ...http(api) };
}
