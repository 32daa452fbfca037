import { MutationObserver, QueryClient } from "@tanstack/query-core";
import { definePlugin, jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { attempt, createClient, type UpdateInput } from "elysia-jsonapi/client";
import { queryHelpers } from "elysia-jsonapi/tanstack";
import { typeOf } from "./fixture.ts";

const shop = schema(
  resource("maker").attr("name", t.String()).hasMany("items", "item"),
  resource("item", { upsert: true, bulkUpdate: true })
    .attr("code", t.String(), { unique: true })
    .attr("stock", t.Integer(), { default: 0 })
    .attr("weight", t.Nullable(t.Number()))
    .attr("price", t.Nullable(t.Decimal()))
    .attr("views", t.BigInt(), { default: 0n })
    .attr("sold", t.Integer(), { default: 0, readOnly: true })
    .attr("batch", t.Integer(), { default: 0, immutable: true })
    .belongsTo("maker", "maker", { optional: true, onDelete: "destroy" })
    .manyToMany("tags", "tag"),
  resource("tag", { operations: ["list"] }),
  resource("rate", { external: true, upsert: true, bulkUpdate: true }).id("string"),
);
const api = jsonapi(shop, { store: memoryStore(), defaultAccess: "allow" })
  .handle("rate", "get", ({ id }) => ({ id }))
  .handle("rate", "update", ({ id }) => ({ id }));
const client = createClient<typeof api>("http://localhost");
const db = api.caller().$bypassPolicies();
const select = { code: true } as const;
type Coded = { type: "item"; id: string; code: string };

// Many creates.
typeOf(await client.item.createMany([{ code: "a" }], { select })).is<Coded[]>();
typeOf(await api.caller().maker.createMany([{ name: "A" }])).is<{ type: "maker"; id: string; name: string }[]>();
typeOf((await attempt(client.item.createMany([]))).error?.fields.code).is<string[] | undefined>();
await db.tag.createMany([{}]);
// error: 'code' is missing
await client.item.createMany([{ code: "a" }, { stock: 1 }]);
// error: Property 'createMany' does not exist
await client.tag.createMany([{}]);
// error: "ifMatch" is not an option of this call
await client.item.createMany([], { ifMatch: 1 });

// Upserts.
typeOf(await client.item.upsert({ code: "a" }, { on: ["code"], select, timeout: 1 })).is<Coded>();
typeOf((await api.caller().item.upsert({ code: "a" }, { on: ["code"] })).stock).is<number>();
typeOf(await db.maker.upsert({ id: "1", name: "A" }, { on: ["id"], select: {} })).is<{ type: "maker"; id: string }>();
// error: '"cdoe"' is not assignable
await client.item.upsert({ code: "a" }, { on: ["cdoe"] });
// error: '"tags"' is not assignable
await client.item.upsert({ code: "a" }, { on: ["tags"] });
// error: 'on' is missing
await client.item.upsert({ code: "a" }, { select });
// error: item has no field "cdoe"
await client.item.upsert({ code: "a" }, { on: ["code"], select: { cdoe: true } });
// error: not assignable to type 'number'
await client.item.upsert({ code: "a", stock: { increment: 1 } }, { on: ["code"] });
// error: Property 'upsert' does not exist
await api.caller().maker.upsert({ name: "A" }, { on: ["id"] });
// error: Property 'upsert' does not exist
await client.rate.upsert({ id: "a" }, { on: ["id"] });

// Updates by filter.
typeOf(await client.item.updateMany({ where: { stock: 0 } }, { maker: null })).is<{ count: number }>();
await client.item.updateMany({ where: { maker: { name: "A" } }, timeout: 1 }, { stock: { increment: 1 } });
await client.rate.updateMany({ where: { id: "a" } }, {});
await db.maker.updateMany({ where: { name: "A" } }, { name: "B" });
// error: item has no field "stok"
await client.item.updateMany({ where: { stok: 0 } }, {});
// error: item.tags cannot be set by updateMany
await client.item.updateMany({ where: { stock: 0 } }, { tags: [] });
// error: 'ifMatch' does not exist
await client.item.updateMany({ where: { stock: 0 }, ifMatch: 1 }, {});
// error: Property 'updateMany' does not exist
await client.maker.updateMany({ where: { name: "A" } }, {});

// Increments.
await client.item.update("1", { stock: { increment: -1 }, weight: { increment: 0.5 } });
await client.item.update("1", { price: { increment: "0.10" }, views: { increment: 1n } });
await db.item.update("1", { sold: { increment: 1 } });
// error: not assignable to type 'bigint'
await client.item.update("1", { views: { increment: 1 } });
// error: 'null' is not assignable
await client.item.update("1", { weight: { increment: null } });
// error: not assignable to type 'string'
await client.item.update("1", { code: { increment: "a" } });
// error: item.sold is read-only
await client.item.update("1", { sold: { increment: 1 } });
// error: item.batch cannot be changed once it is set
await db.item.update("1", { batch: { increment: 1 } });

// What a program reads has no increments.
declare const change: UpdateInput<typeof api, "item">;
typeOf(change.stock).is<number | undefined>();
await client.item.update("1", change);
api.before("item", "update", ({ data }) => typeOf(data.stock).is<number | undefined>());
api.validate("item", ({ data }) => typeOf(data.views).is<bigint | undefined>());

// Atomic steps.
const steps = await client.atomic((tx) => {
  const item = tx.item.upsert({ code: "a", maker: tx.maker.create({ name: "A" }) }, { on: ["code"], select });
  // error: Property 'upsert' does not exist
  tx.maker.upsert({ name: "A" }, { on: ["id"] });
  return [item, tx.item.update(item, { stock: { increment: 1 } }, { select })];
});
typeOf(steps).is<[Coded, Coded]>();

// Mutations.
const cache = new QueryClient();
const q = queryHelpers(client, cache);
typeOf(await new MutationObserver(cache, q.item.createMany.mutationOptions({ select })).mutate([])).is<Coded[]>();
typeOf(await q.item.upsert.mutationOptions({ on: ["code"], select }).mutationFn({ code: "a" })).is<Coded>();
typeOf(await q.item.updateMany.mutationOptions().mutationFn({ where: { stock: 0 }, data: {} })).is<{ count: number }>();
await q.item.update.mutationOptions({ increments: true }).mutationFn({ id: "1", data: { stock: { increment: 1 } } });
new MutationObserver(cache, {
  ...q.item.update.mutationOptions(),
  onMutate: ({ data }) => typeOf(data.stock).is<number | undefined>(),
});

// An action keeps its name.
const output = t.String();
const named = api
  .action("item", "upsert", { on: "item", output }, () => "")
  .action("item", "createMany", { on: "collection", output }, () => "")
  .action("item", "updateMany", { on: "collection", output }, () => "");
const own = createClient<typeof named>("http://localhost");
typeOf(await own.item.upsert("1")).is<string>();
typeOf(await own.item.createMany()).is<string>();
typeOf(await named.caller().item.updateMany()).is<string>();
typeOf(await queryHelpers(own, cache).item.createMany.mutationOptions().mutationFn()).is<string>();
await own.maker.createMany([]);
// error: 'code' does not exist
await own.item.upsert({ code: "a" }, { on: ["code"] });

// A plugin is written for any schema.
definePlugin((plugin) =>
  plugin.after("item", "create", async ({ db }) => {
    await db.total?.upsert({ name: "items" }, { on: ["name"] });
    await db.total?.updateMany({ where: { name: "items" } }, { count: { increment: 1 } });
  }),
);
