import { idempotencyKeys, jsonapi, resource, schema, t } from "elysia-jsonapi";
import { createClient } from "elysia-jsonapi/client";
import { openDatabase, type StoreKind } from "../support/databases.ts";
import { http } from "../support/http.ts";

// The schema of the tests of versions, idempotency keys, live queries and events.

export const desk = schema(
  resource("team").attr("name", t.String()).attr("version", t.Integer(), { version: true }).hasMany("pages", "page"),
  resource("page")
    .attr("title", t.String({ minLength: 1 }))
    .attr("owner", t.String(), { default: "ada" })
    .attr("version", t.Integer(), { version: true })
    .belongsTo("team", "team", { optional: true })
    .manyToMany("labels", "label")
    .hasMany("remarks", "remark"),
  resource("label")
    .attr("name", t.String(), { unique: true })
    .attr("version", t.Integer(), { version: true })
    .manyToMany("pages", "page"),
  resource("remark").attr("text", t.String()).belongsTo("page", "page", { onDelete: "cascade" }),
  resource("contract")
    .attr("terms", t.String())
    .attr("revision", t.Integer(), { version: "required" })
    .manyToMany("labels", "label"),
  // Rows of scalars alone, which a write in one statement can return.
  resource("figure")
    .id("uuid", { clientGenerated: true })
    .attr("big", t.Nullable(t.BigInt()))
    .attr("price", t.Nullable(t.Decimal({ precision: 12, scale: 2 })))
    .attr("ratio", t.Nullable(t.Number()))
    .attr("flag", t.Boolean(), { default: false }),
  resource("moment")
    .attr("at", t.Nullable(t.DateTime()))
    .attr("day", t.Nullable(t.Date()))
    .belongsTo("figure", "figure", { optional: true }),
  idempotencyKeys,
);

/** A token is its subject, or `subject.exp`. */
const auth = {
  verify(text: string) {
    const [subject, until] = text.split(".");
    const exp = until ? Number(until) / 1000 : undefined;
    return exp && exp * 1000 <= Date.now() ? "The token has expired." : { subject, scopes: [], claims: { exp } };
  },
};

export const bearer = (token: string) => ({ authorization: `Bearer ${token}` });

/** Lets each caller see their own pages alone. */
export const ownPages = (api) => api.policy("page", { read: ({ token }) => ({ owner: token?.subject ?? "" }) });

export const record = (type: string, id: string | undefined, attributes: object, relationships?: object) => ({
  data: { type, id, attributes, relationships },
});

/** Two teams, Ada's page 1, Bo's page 2, a label and a contract, none linked and all at version 1. Requests are Ada's. */
export async function openDesk(kind: StoreKind, options = {}, extend = (api) => api) {
  const database = await openDatabase(kind, desk);
  const logged: unknown[] = [];
  const settings = { store: database.store, defaultAccess: "allow", auth, logError: (error) => logged.push(error) };
  const api = extend(jsonapi(desk, { ...settings, ...options } as never));
  const db = api.caller().$bypassPolicies();
  const seed = jsonapi(desk, settings as never).caller() as any;
  await seed.$transaction(async ({ team, page, label, contract }) => {
    for (const name of ["Red", "Blue"]) await team.create({ name });
    await page.create({ title: "Plan" });
    await page.create({ title: "Diary", owner: "bo" });
    await label.create({ name: "urgent" });
    await contract.create({ terms: "Net 30" });
  });
  const requests = http(api, bearer("ada"));
  const fetch = (url, init) => requests.app.handle(new Request(url, init));
  const clientWith = (more = {}): any => createClient("http://localhost", { headers: bearer("ada"), fetch, ...more });
  return { ...database, ...requests, api, db, logged, fetch, clientWith, client: clientWith() };
}
