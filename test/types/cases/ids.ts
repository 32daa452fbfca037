import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { createClient } from "elysia-jsonapi/client";
import { typeOf } from "./fixture.ts";

const order = resource("order").id("bigint").hasMany("lines", "line");
const voucher = resource("voucher").id("integer", { clientGenerated: "required" });
const product = resource("product")
  .id("string", { generated: true })
  .attr("code", t.String(), { generated: true, unique: true })
  .attr("photo", t.Nullable(t.Bytes()))
  .attr("weight", t.Nullable(t.Decimal({ scale: "any" })));
const line = resource("line").belongsTo("order", "order").attr("position", t.Integer()).attr("note", t.String());

// error: '"positoin"' is not assignable
line.id(["order", "positoin"]);

const api = jsonapi(schema(order, voucher, product, line.id(["order", "position"])), {
  store: memoryStore(),
  defaultAccess: "allow",
});
const client = createClient<typeof api>("/");

const made = await client.line.create({ order: await client.order.create({}), position: 1, note: "" });
typeOf(made).is<{ type: "line"; id: string; position: number; note: string }>();
await client.line.update(made, { note: "Fragile" });
await client.line.list({ where: { id: { in: [made.id] } }, sort: "-id" });
// error: position
await client.line.create({ order: "1", note: "" });
// error: id
await client.line.create({ id: "1_1", order: "1", position: 1, note: "" });

await client.voucher.create({ id: "41" });
// error: 'id' is missing
await client.voucher.create({});

typeOf(await client.product.create({})).is<{
  type: "product";
  id: string;
  code: string;
  photo: string | null;
  weight: string | null;
}>();
// error: id
await client.product.create({ id: "mine" });
