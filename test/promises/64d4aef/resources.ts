import { idempotencyKeys, resource, schema, t } from "elysia-jsonapi";

const writer = resource("writer", { path: "people", table: "press_writers", description: "Someone who writes." })
  .id("integer", { column: "writer_id" })
  .attr("name", t.String({ minLength: 1, maxLength: 80 }), { index: true, description: "As printed." })
  .attr("email", t.String({ maxLength: 120 }), { unique: true, column: "e_mail" })
  .attr("password", t.Nullable(t.String()), { writeOnly: true })
  .attr("home_town", t.Nullable(t.String()), { immutable: true, filterable: false, sortable: false })
  .computed("initial", t.String(), ["name"], ({ name }) => name.charAt(0), { description: "For an avatar." })
  .computed(
    "hasPassword",
    t.Boolean(),
    ["password"],
    { batch: async (writers) => writers.map(({ password }) => password !== null) },
    { fromWriteOnly: true },
  )
  .belongsTo("mentor", "writer", { optional: true, onDelete: "setNull", column: "mentor_key", inverse: false })
  .hasOne("profile", "profile", { description: "The public page." })
  .hasMany("articles", "article", { inverse: "author" })
  .hasMany("notes", "note", { column: "owner_key", filterable: false, sortable: false })
  .manyToMany("follows", "writer", { inverse: false });

const profile = resource("profile")
  .id("uuid", { clientGenerated: true })
  .attr("bio", t.String(), { default: () => "Nothing yet." })
  .belongsTo("writer", "writer", { onDelete: "cascade", immutable: true });

const article = resource("article", { bulkDelete: true, defaultSort: ["title"] })
  .attr("title", t.String({ maxLength: 200 }))
  .attr("views", t.Integer({ minimum: 0 }), { default: 0 })
  .attr("status", t.Enum(["draft", "live"]), { default: "draft" })
  .attr("section", t.Nullable(t.String()), { commaSeparated: true })
  .attr("publishedAt", t.Nullable(t.DateTime()))
  .attr("deletedAt", t.Nullable(t.DateTime()), { readOnly: true })
  .attr("version", t.Integer(), { version: true })
  .belongsTo("author", "writer", { onDelete: "restrict" })
  .belongsTo("editor", "writer", { optional: true, references: "email", column: "editor_mail", inverse: false })
  .hasMany("ratings", "rating", { readOnly: true })
  .manyToMany("tags", "tag", { through: { table: "article_tag", column: "article_key", targetColumn: "tag_key" } });

const tag = resource("tag", { paging: "offset" })
  .id("string", { clientGenerated: "required" })
  .manyToMany("articles", "article", { inverse: "tags", description: "What has the tag." });

const rating = resource("rating")
  .belongsTo("article", "article", { onDelete: "cascade" })
  .belongsTo("reader", "writer", { onDelete: "cascade" })
  .attr("stars", t.Integer())
  .id(["article", "reader"]);

const note = resource("note", { paging: "cursor" })
  .id("string", { generate: () => `note-${crypto.randomUUID()}` })
  .attr("text", t.String())
  .attr("revision", t.Integer(), { version: "required" })
  .attr("createdAt", t.DateTime(), { timestamp: "created" })
  .attr("updatedAt", t.DateTime(), { timestamp: "updated" });

const logEntry = resource("logEntry", { operations: ["list", "get"] })
  .id("bigint")
  .attr("text", t.String());

enum Paper {
  Matt = "matt",
  Gloss = "gloss",
}

/** Every kind of attribute. */
const sample = resource("sample")
  .attr("text", t.Nullable(t.String()))
  .attr("whole", t.Nullable(t.Integer()))
  .attr("real", t.Nullable(t.Number()))
  .attr("flag", t.Nullable(t.Boolean()))
  .attr("paper", t.Nullable(t.Enum(Paper)))
  .attr("side", t.Nullable(t.Union([t.Literal("left"), t.Literal("right")])))
  .attr("minutes", t.Nullable(t.Union([t.Literal(15), t.Literal(30)])))
  .attr("instant", t.Nullable(t.DateTime()))
  .attr("day", t.Nullable(t.Date()))
  .attr("big", t.Nullable(t.BigInt({ minimum: -(2n ** 63n), maximum: 2n ** 63n - 1n })))
  .attr("money", t.Nullable(t.Decimal({ precision: 12, scale: 3, minimum: "-1000", maximum: 999_999_999 })))
  .attr("ratio", t.Nullable(t.Decimal({ scale: "any" })))
  .attr("key", t.Nullable(t.Uuid()))
  .attr("bytes", t.Nullable(t.Bytes()))
  .attr("json", t.Nullable(t.Json()))
  .attr("nested", t.Nullable(t.Object({ at: t.DateTime(), on: t.Date(), big: t.BigInt(), cost: t.Decimal() })))
  .attr("counts", t.Nullable(t.Record(t.String(), t.Integer())))
  .attr("words", t.Nullable(t.Array(t.String())))
  .attr("pair", t.Nullable(t.Tuple([t.Integer(), t.DateTime()])))
  .attr("either", t.Nullable(t.Union([t.String(), t.Integer()])));

/** Every kind of value that can be part of an id. */
const slot = resource("slot")
  .attr("room", t.String({ maxLength: 40 }))
  .attr("day", t.Date())
  .attr("at", t.DateTime())
  .attr("price", t.Decimal())
  .attr("serial", t.BigInt())
  .attr("seat", t.Integer())
  .attr("open", t.Boolean())
  .attr("wing", t.Enum(["east", "west"]))
  .attr("key", t.Uuid())
  .attr("remark", t.String(), { default: "" })
  .id(["room", "day", "at", "price", "serial", "seat", "open", "wing", "key"]);

export const press = schema(writer, profile, article, tag, rating, note, logEntry, sample, slot, idempotencyKeys);

export { Paper };
