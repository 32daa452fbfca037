import { idempotencyKeys, jsonapi, resource, schema, t } from "elysia-jsonapi";

export const shelves = schema(
  resource("author").attr("name", t.String(), { unique: true }).hasMany("books", "book"),
  resource("book", { aggregate: true, csv: true })
    .attr("title", t.String({ minLength: 1 }))
    .attr("sold", t.BigInt(), { default: 0n })
    .attr("lent", t.Boolean(), { default: false })
    .attr("version", t.Integer(), { version: true })
    .belongsTo("author", "author")
    .searchable(["title"]),
  idempotencyKeys,
);

export const createApi = (store) =>
  jsonapi(shelves, { store, defaultAccess: "allow", live: true, idempotency: { scope: () => "all" } })
    .policy("book", { read: () => ({ title: { ne: "Secret" } }) })
    .before("book", "create", ({ data }) => ({ ...data, title: data.title.trim() }))
    .action(
      "book",
      "cover",
      { on: "item", files: { image: { types: ["image/png"] } }, output: t.Integer() },
      ({ files }) => files.image.size,
    );
