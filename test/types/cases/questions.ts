import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { createClient } from "elysia-jsonapi/client";
import { typeOf } from "./fixture.ts";

const customer = resource("customer")
  .attr("country", t.Nullable(t.String()))
  .attr("name", t.String())
  .attr("pin", t.String(), { writeOnly: true })
  .hasMany("invoices", "invoice");
const invoice = resource("invoice", { aggregate: true })
  .attr("city", t.String())
  .attr("total", t.Decimal())
  .attr("big", t.BigInt())
  .attr("tip", t.Nullable(t.Integer()))
  .attr("at", t.DateTime())
  .attr("props", t.Object({ n: t.Integer(), deep: t.Optional(t.Object({ tag: t.String() })) }))
  .belongsTo("customer", "customer")
  .searchable(["city"]);
const api = jsonapi(schema(customer, invoice), { store: memoryStore(), defaultAccess: "allow" });
const [client, db] = [createClient<typeof api>(""), api.caller().$bypassPolicies()];

const groups = await client.invoice.aggregate({
  where: { total: { gt: "0" } },
  by: { country: "customer.country", year: { year: "at" }, week: { week: "at", timeZone: "Europe/Paris" } },
  select: {
    revenue: { sum: "total" },
    sales: { count: true },
    buyers: { countDistinct: "customer" },
    tips: { sum: "tip" },
  },
  having: { sales: { ge: 5 }, revenue: { gt: 10, le: "99.5" } },
  sort: "-revenue",
  limit: 10,
});
typeOf(groups).is<
  {
    country: string | null;
    year: number;
    week: string;
    revenue: string;
    sales: number;
    buyers: number;
    tips: number | null;
  }[]
>();
const whole = await client.invoice.aggregate({
  select: { a: { sum: "big" }, b: { avg: "big" }, c: { max: "at" }, d: { avg: "props.n" } },
});
typeOf(whole).is<{ a: bigint | null; b: string | null; c: Date | null; d: number | null }[]>();
const spending = await client.customer.first({
  select: { "*": true, name: false, invoices: { aggregate: { spent: { sum: "total" } } } },
});
typeOf(spending).is<{
  type: "customer";
  id: string;
  country: string | null;
  _aggregate: { invoices: { spent: string | null } };
} | null>();
typeOf(await db.customer.first({ select: { pin: true } })).is<{ type: "customer"; id: string; pin: string } | null>();
await client.invoice.list({
  search: "paris",
  where: { "props.n": { gt: 1 }, "props.deep.tag": "a" },
  sort: "-props.n",
});
await db.customer.aggregate({ by: { country: "country" } });

// error: "city"
await client.invoice.aggregate({ select: { a: { sum: "city" } } });
// error: "b" is not one of the measures
await client.invoice.aggregate({ select: { a: { count: true } }, having: { b: 1 } });
// error: "-b"
await client.invoice.aggregate({ select: { a: { count: true } }, sort: "-b" });
// error: "customer.pin"
await client.invoice.aggregate({ by: { a: "customer.pin" } });
// error: Property 'aggregate' does not exist
await client.customer.aggregate({});
// error: customer is not searchable
await client.customer.list({ search: "a" });
// error: customer.pin is write-only
await client.customer.first({ select: { pin: true } });
// error: invoice.props has no scalar at "m"
await client.invoice.list({ where: { "props.m": 1 } });
// error: 'string' is not assignable
await client.invoice.list({ where: { "props.n": { gt: "1" } } });
// error: invoice.total is not a string
invoice.searchable(["total"]);
