import { jsonapi, resource, schema, t } from "elysia-jsonapi";
import { createTestClient } from "elysia-jsonapi/testing";
import { openDatabase } from "../support/databases.ts";
import { http } from "../support/http.ts";

const props = t.Object({
  n: t.Optional(t.Nullable(t.Integer())),
  deep: t.Optional(t.Object({ tag: t.String(), on: t.Boolean() })),
  at: t.Optional(t.DateTime()),
  price: t.Optional(t.Decimal()),
  labels: t.Optional(t.Record(t.String(), t.Number())),
});

export const ledger = schema(
  resource("buyer", { csv: true })
    .attr("name", t.String())
    .attr("secret", t.Nullable(t.String()), { writeOnly: true })
    .attr("isHidden", t.Boolean(), { default: false })
    .hasMany("sales", "sale")
    .manyToMany("wishes", "sale", { inverse: false }),
  resource("sale", { aggregate: true, csv: true, bulkDelete: true })
    .attr("title", t.String(), { default: "" })
    .attr("notes", t.Nullable(t.String()))
    .attr("total", t.Nullable(t.Decimal()))
    .attr("units", t.Nullable(t.Integer()))
    .attr("big", t.Nullable(t.BigInt()))
    .attr("weight", t.Nullable(t.Number()))
    .attr("at", t.Nullable(t.DateTime()))
    .attr("day", t.Nullable(t.Date()))
    .attr("state", t.Enum(["open", "hidden", "masked"]), { default: "open" })
    .attr("props", t.Nullable(props))
    .belongsTo("buyer", "buyer", { optional: true })
    .searchable(["title", "notes"]),
  resource("memo").id("uuid").attr("text", t.String()).searchable(["text"]),
);

/** What a masked sale does not show. */
export const MASKED = ["notes", "total", "at", "props"];

/** Hidden buyers and sales are not there, and a masked sale lacks some fields. */
export const guarded = (api) =>
  api.policy("buyer", { read: { isHidden: false } }).policy("sale", {
    read: { state: { ne: "hidden" } },
    fields: Object.fromEntries(MASKED.map((name) => [name, { read: { state: "open" } }])),
  });

export async function openLedger(kind, extend = (api) => api, options = {}) {
  const { store, ...database } = await openDatabase(kind, ledger);
  const api = extend(jsonapi(ledger, { store, defaultAccess: "allow", ...options }));
  const web = http(api);
  const raw = (path, init) => web.app.handle(new Request(`http://localhost${path}`, init));
  const csv = async (path) =>
    Buffer.from(await (await raw(path, { headers: { accept: "text/csv" } })).arrayBuffer()).toString();
  return {
    ...database,
    ...web,
    api,
    raw,
    csv,
    db: api.caller().$bypassPolicies(),
    client: createTestClient(api) as any,
  };
}
