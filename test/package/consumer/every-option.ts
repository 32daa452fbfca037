// Each option, and each pair of flags, must give a type that a declaration can name.
import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { createClient } from "elysia-jsonapi/client";
import { pythonClients } from "elysia-jsonapi/dialects";
import { explorer } from "elysia-jsonapi/explorer";

export const sorted = resource("sorted", { defaultSort: ["-id"] }).id("string", { clientGenerated: "required" });

export const ledger = resource("ledger", {
  path: ["ledgers", "old/ledgers"],
  table: "ledger",
  dbSchema: "books",
  model: "Ledger",
  description: "A ledger.",
  operations: ["list", "get", "create", "update"],
  bulkDelete: true,
  bulkUpdate: true,
  upsert: true,
  aggregate: true,
  csv: true,
  defaultSort: ["code"],
  paging: "cursor",
  pageSize: 5,
  maxPageSize: 50,
  unpaged: true,
  external: false,
})
  .id("uuid", { column: "key", nativeType: "uuid", clientGenerated: true, generated: true })
  .attr("code", t.String(), { unique: true, index: true, immutable: true, column: "c", commaSeparated: true })
  .attr("secret", t.String(), { readOnly: true, writeOnly: true, default: "" })
  .attr("plain", t.String(), { filterable: false, sortable: false, description: "Plain.", irregular: true })
  .attr("narrow", t.String(), { operators: ["eq"], defaultOperator: "eq", nativeType: { mysql: "text" } })
  .attr("at", t.DateTime(), { timestamp: "updated" })
  .attr("version", t.Integer(), { version: "required" })
  .attr("list", t.Array(t.String()), { nativeList: true, generated: true })
  .attr("mixed", t.Union([t.String(), t.Integer(), t.Boolean()]))
  .attr("maybe", t.Nullable(t.Enum(["a", "b"])))
  .attr("json", t.Json())
  .computed("hint", t.String(), ["secret", "code"], ({ secret }) => secret.charAt(0), { fromWriteOnly: true })
  .belongsTo("parent", "ledger", {
    optional: true,
    immutable: true,
    readOnly: true,
    onDelete: "destroy",
    inverse: "children",
  })
  .hasMany("children", "ledger", { readOnly: true, filterable: false, inverse: "parent" })
  .belongsTo("about", ["ledger", "sorted"], { typeColumn: "kind", optional: true, inverse: false })
  .manyToMany("others", "sorted", { ordered: true, through: { table: "pairs" }, sortable: false, readOnly: true })
  .unique(["code", "parent"], { name: "one", where: { maybe: null } })
  .index(["-at"])
  .searchable(["code"]);

export const pair = resource("pair").belongsTo("ledger", "ledger").attr("line", t.Integer()).id(["ledger", "line"]);

export const books = schema(sorted, ledger, pair);
export const booksApi = jsonapi(books, { store: memoryStore(), defaultAccess: "allow" }).use(pythonClients());
export const page = explorer(booksApi);
export const booksClient = createClient<typeof booksApi>("/");
export const totals = () => booksClient.ledger.aggregate({ by: { code: "code" }, select: { count: { count: true } } });
export const put = () =>
  booksClient.ledger.upsert({ code: "", plain: "", narrow: "", mixed: 1, json: {} }, { on: ["code"] });
export const first = () => booksClient.ledger.first({ select: { "*": true, about: true } });
