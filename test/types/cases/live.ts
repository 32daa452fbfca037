import { QueryClient } from "@tanstack/query-core";
import { idempotencyKeys, jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import type { ListResult } from "elysia-jsonapi/client";
import { createLiveClient } from "elysia-jsonapi/live";
import { tracing } from "elysia-jsonapi/opentelemetry";
import { queryHelpers } from "elysia-jsonapi/tanstack";
import { typeOf } from "./fixture.ts";

const page = resource("page").attr("title", t.String()).attr("version", t.Integer(), { version: "required" });
const inbox = resource("inbox", { operations: ["create", "get"] });

const api = jsonapi(schema(page, inbox, idempotencyKeys), {
  store: memoryStore(),
  defaultAccess: "allow",
  context: () => ({ user: "ada" }),
  live: true,
  idempotency: { scope: ({ user }) => user },
})
  .use(tracing())
  .action("page", "sign", { on: "item" }, () => {})
  .onEvent((event, context) => {
    typeOf(context.user).is<string>();
    typeOf(event.kind === "statement" ? event.text : event.operation).is<string>();
    // error: Property 'text' does not exist
    event.text;
  });

const client = createLiveClient<typeof api>("http://localhost");
const select = { title: true } as const;
type Titled = { type: "page"; id: string; title: string };

// Watches.
for await (const result of client.page.watch({ select, sort: "title" })) typeOf(result).is<ListResult<Titled>>();
for await (const result of client.page.watchOne("1", { select })) typeOf(result).is<Titled>();
for await (const result of client.page.watchOne("1")) typeOf(result.version).is<number>();
// error: titel
client.page.watch({ select: { titel: true } });
// error: Property 'watch' does not exist
client.inbox.watch();

// Versions and keys.
await client.page.update("1", { title: "New" }, { ifMatch: 1, idempotencyKey: true });
await client.page.sign("1", {}, { ifMatch: 1 });
await client.atomic((tx) => [tx.page.delete("1", { ifMatch: 1 })]);
await api.caller({ user: "ada" }).page.delete("1", { ifMatch: 1 });
// error: version
await client.page.create({ title: "New", version: 2 });
// error: not assignable to type 'number
await client.page.delete("1", { ifMatch: "1" });
// error: Property 'idempotency-key' does not exist
client["idempotency-key"];

// TanStack Query.
const cache = new QueryClient();
const q = queryHelpers(client, cache);
typeOf(await cache.fetchQuery(q.page.get.queryOptions("1", { select, live: true }))).is<Titled>();
await q.page.update.mutationOptions().mutationFn({ id: "1", data: {}, ifMatch: 1 });
await q.page.delete.mutationOptions().mutationFn({ id: "1", ifMatch: 1 });
// error: live
q.page.list.infiniteQueryOptions({ live: true });
