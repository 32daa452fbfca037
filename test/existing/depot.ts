import { jsonapi, resource, schema, t } from "elysia-jsonapi";
import { createClient } from "elysia-jsonapi/client";
import { openDatabase, type StoreKind } from "../support/databases.ts";
import { answerOf, http } from "../support/http.ts";

/** The keys and columns that databases have when they were not made for this library. */
export const depot = schema(
  resource("country").attr("code", t.Nullable(t.String()), { unique: true }).hasMany("products", "product"),
  resource("product")
    .id("string")
    .attr("photo", t.Nullable(t.Bytes()))
    .attr("weight", t.Nullable(t.Decimal({ scale: "any" })))
    .belongsTo("origin", "country", { optional: true, references: "code", column: "originCode" })
    .hasMany("lines", "line")
    .manyToMany("watchers", "order"),
  resource("order")
    .id("bigint", { clientGenerated: true })
    .hasMany("lines", "line")
    .hasOne("invoice", "invoice")
    .manyToMany("watched", "product"),
  resource("line", { bulkDelete: true })
    .belongsTo("order", "order", { onDelete: "cascade" })
    .belongsTo("product", "product")
    .attr("quantity", t.Integer(), { default: 1 })
    .id(["order", "product"]),
  resource("reading", { bulkDelete: true })
    .attr("label", t.String())
    .attr("at", t.DateTime())
    .attr("day", t.Date())
    .attr("serial", t.BigInt())
    .attr("unit", t.Enum(["k_g", "a,b", "~1"]))
    .attr("price", t.Decimal())
    .attr("valid", t.Boolean())
    .attr("note", t.Nullable(t.String()))
    .id(["label", "at", "day", "serial", "unit", "price", "valid"]),
  resource("invoice").belongsTo("order", "order").id(["order"]),
  resource("voucher").id("integer", { clientGenerated: "required" }),
);

/** An API over a store, with a way to call it by HTTP and a client. */
export function serve(resources, store, extend = (api) => api) {
  const api = extend(jsonapi(resources, { store, defaultAccess: "allow" }));
  const web = http(api);
  async function fetch(url, init) {
    const response = await web.app.handle(new Request(url, init));
    await answerOf(response.clone(), url);
    return response;
  }
  return { ...web, api, client: createClient("http://localhost", { fetch }) as any };
}

export const openDepot = async (kind: StoreKind, extend?) =>
  serve(depot, (await openDatabase(kind, depot)).store, extend);

/** Every record of a list, a few at a time by cursor. */
export const walk = (endpoint, query = {}, size = 2): Promise<any[]> =>
  Array.fromAsync(endpoint.all({ ...query, page: { after: "", size } }));
