import { Elysia } from "elysia";
import {
  definePlugin,
  jsonapi,
  memoryStore,
  type PluginApi,
  resource,
  schema,
  softDelete,
  sql,
  type Token,
  t,
} from "elysia-jsonapi";
import { createClient } from "elysia-jsonapi/client";
import { oauth } from "elysia-jsonapi/oauth";
import { blog, typeOf } from "./fixture.ts";

const store = memoryStore();
const host = new Elysia().decorate("region", "eu" as string).derive(() => ({ session: { id: 1 } }));
const auth = oauth({ verify: () => ({ subject: "1" }) });

const tenancy = definePlugin((api: PluginApi<{ tenant: string }>) =>
  api.restrict("tag", { read: ({ tenant }) => ({ tenant }) }),
);

const api = jsonapi(blog, {
  store,
  host,
  auth,
  defaultAccess: "deny",
  context: ({ session, region, token }) => ({ user: token ? { id: String(session.id) } : undefined, region }),
})
  .guard(() => ({ tenant: "a" as string }))
  .guard("post", "write", ({ user }) => {
    if (!user) throw new Error();
    return { writer: user };
  })
  .guard("tag", () => {})
  .use(tenancy)
  .policy("user", {
    read: ({ user }) => (user ? { or: [{ role: "admin" }, { id: user.id }] } : false),
    fields: { name: { read: ({ user }) => Boolean(user) }, bio: { read: true, write: false } },
  })
  .policy("post", { read: true, write: ({ writer }) => ({ author: { id: writer.id } }) })
  .default("post", "author", ({ writer }) => writer.id)
  .before("post", "create", ({ data, context }) => {
    typeOf(context).is<{
      user: { id: string } | undefined;
      region: string;
      token: Token | undefined;
      tenant: string;
      writer: { id: string };
    }>();
    typeOf([data.author, data.views, data.editor, data.tags] as const).is<
      readonly [string, bigint, string | null, readonly string[] | undefined]
    >();
    return { ...data, title: data.title.trim(), views: 1n };
  })
  .before("post", "update", ({ data, previous }) => ({ ...data, words: previous.words + 1 }))
  .before("post", "list", ({ context }) => {
    // error: Property 'writer' does not exist
    context.writer;
    return { published: true };
  })
  .after("post", "link", ({ relationship }) => typeOf(relationship).is<"author" | "editor" | "tags">())
  .after("user", "update", async ({ record, db }) => {
    typeOf(record.password).is<string>();
    typeOf((await db.user.get("1")).name).is<string | undefined>();
    typeOf((await db.$bypassPolicies().user.get("1")).name).is<string>();
    await db.profile.delete("1");
  })
  .validate("post", ({ record }) => ({
    price: record.published && record.price === null && "A published post has a price.",
  }))
  .handle("post", "list", async ({ next }) => next({ published: true }))
  .handle("post", "create", ({ data, next }) => next(data))
  .operator(
    "longerThan",
    { on: ["string"], value: t.Integer() },
    ({ column, value }) => sql`length(${column}) > ${value}`,
  )
  .filter("post", "since", t.DateTime(), ({ value }) => ({ createdAt: { ge: value } }))
  .sort("post", "newest", ["-createdAt"])
  .action("post", "publish", { on: "item" }, ({ id, db }) => db.post.update(id, { published: true }))
  .action(
    "post",
    "drafts",
    { on: "collection", method: "GET", returns: "post" },
    async ({ db }) => (await db.post.list()).data,
  )
  .action("post", "ping", { on: "collection" }, () => {})
  .action(
    "post",
    "cover",
    {
      on: "item",
      input: t.Object({ at: t.DateTime() }),
      files: { image: {}, thumb: { optional: true } },
      output: t.Object({ size: t.BigInt() }),
    },
    ({ input, files }) => {
      typeOf(input).is<{ at: Date }>();
      typeOf(files).is<{ image: File; thumb?: File }>();
      return { size: BigInt(files.image.size) };
    },
  );

const client = createClient<typeof api>("");

// Types never lie: a ruled field is optional, with what is computed from it, and a ruled target is nullable.
typeOf(await client.user.get("1")).is<{
  type: "user";
  id: string;
  bio: string | null;
  role: "reader" | "admin";
  name?: string;
  initial?: string;
}>();
typeOf((await client.post.get("1", { select: { author: { select: {} } } })).author).is<{
  type: "user";
  id: string;
} | null>();

client.post.create({ title: "a", slug: "a" });
client.post.list({ where: { title: { longerThan: 3 }, since: new Date() }, sort: "-newest" });
// error: "longerThan" is not an operator for the integer field post.words
client.post.list({ where: { words: { longerThan: 3 } } });
// error: Type 'string' is not assignable to type 'Date'
client.post.list({ where: { since: "2024" } });

typeOf((await client.post.publish("1")).views).is<bigint>();
typeOf(await client.post.drafts({}, { select: { title: true } })).is<{ type: "post"; id: string; title: string }[]>();
typeOf(await client.post.ping()).is<undefined>();
typeOf(await client.post.cover("1", { at: new Date(), image: new Blob() })).is<{ size: bigint }>();
// error: Property 'image' is missing
client.post.cover("1", { at: new Date() });
// error: To select fields, give the action a `returns`
client.post.publish("1", {}, { select: {} });

// error: Expected 1 arguments
api.caller();
// error: 'number' is not assignable to type 'string'
api.before("post", "create", ({ data }) => ({ ...data, title: 1 }));
// error: is not assignable
api.policy("post", { read: () => ({ publishd: true }) });
// error: is not assignable
api.policy("post", { read: () => undefined });
// error: Did you mean to write 'title'?
api.policy("post", { fields: { titel: { read: false } } });
// error: 'tenant' is missing
jsonapi(blog, { store, defaultAccess: "allow" }).use(tenancy);

// A resource without a store has the operations that it has handlers for.
const city = resource("city").attr("deletedAt", t.Nullable(t.DateTime()));
const forecast = resource("forecast", { external: true }).id("string").attr("degrees", t.Number());
const weather = jsonapi(schema(city, forecast, resource("street").belongsTo("city", "city")), {
  store,
  defaultAccess: "allow",
})
  .use(softDelete("city"))
  .handle("forecast", "get", ({ id }) => ({ id, degrees: 20 }));
typeOf(await weather.caller().forecast.get("a")).is<{ type: "forecast"; id: string; degrees: number }>();
typeOf((await weather.caller().street.get("1", { select: { city: { select: {} } } })).city).is<{
  type: "city";
  id: string;
} | null>();
// error: Property 'list' does not exist
weather.caller().forecast.list();
// error: 'degrees' is missing
weather.handle("forecast", "list", () => [{ id: "a" }]);
