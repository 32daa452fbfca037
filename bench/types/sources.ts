// The same CRUD API and client calls, written three ways, for any number of resources.
// A resource has 15 fields: 12 attributes, and relationships to its neighbours that close into cycles.
// Ours also declares what the other two have no words for: compound keys, and polymorphic keys with their inverses.

const attributes = [
  ["name", "t.String()"],
  ["email", "t.String()"],
  ["note", "t.Nullable(t.String())"],
  ["code", "t.String()"],
  ["count", "t.Integer()"],
  ["rank", "t.Nullable(t.Integer())"],
  ["score", "t.Number()"],
  ["active", "t.Boolean()"],
  ["pinned", "t.Boolean()"],
  ["state", 't.Union([t.Literal("draft"), t.Literal("live")])'],
  ["words", "t.Array(t.String())"],
  ["seenAt", "t.Date()"],
] as const;

/** Names differ from resource to resource, as in a real schema, so the compiler cannot reuse one's types for another. */
const fieldsOf = (at: number): [name: string, schema: string][] =>
  attributes.map(([name, schema]) => [`${name}${at}`, schema]);

function input(at: number, more = ""): string {
  const values = ['"a"', '"a"', "null", '"a"', "1", "null", "1", "true", "false", '"draft"', "[]", "new Date()"];
  return `{ ${fieldsOf(at)
    .map(([name], field) => `${name}: ${values[field]}`)
    .join(", ")}, parent: "1"${more} }`;
}

const each = (count: number, write: (at: number, next: number, previous: number) => string): string =>
  Array.from({ length: count }, (_, at) => write(at, (at + 1) % count, (at + count - 1) % count)).join("\n");

/** What a polymorphic key adds to one resource's declaration, selection, input and used values. */
interface Polymorphism {
  field?: string;
  select?: string;
  input?: string;
  used?: string;
}

/** Every tenth resource has a key to the third and the fifth after it, and those have its inverse. */
function polymorphism(at: number): Polymorphism {
  const owner = at - (at % 10);
  const [first, second] = [owner + 3, owner + 5];
  if (at === owner)
    return {
      field: `.belongsTo("subject", ["r${first}", "r${second}"])`,
      select: `, subject: { on: { r${first}: { select: { name${first}: true } }, r${second}: { select: { code${second}: true } } } }`,
      input: `, subject: { type: "r${first}", id: "1" }`,
      used: `, ...data.map(({ subject }) => (subject?.type === "r${first}" ? subject.name${first} : subject?.code${second}))`,
    };
  if (at !== first && at !== second) return {};
  return {
    field: `.hasMany("remarks", "r${owner}")`,
    select: `, remarks: { select: { name${owner}: true } }`,
    used: `, data[0]?.remarks[0]?.name${owner}`,
  };
}

export const ours = (count: number): string => `
import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { createClient } from "elysia-jsonapi/client";
${each(count, (at, next, previous) => {
  const stored = fieldsOf(at).map(([name, schema]) => `.attr("${name}", ${schema})`);
  return `const r${at} = resource("r${at}")${stored.join("")}
    .belongsTo("parent", "r${next}").hasMany("children", "r${previous}").manyToMany("peers", "r${(at + 7) % count}")
    .unique(["parent", "code${at}"])${polymorphism(at).field ?? ""};`;
})}
const api = jsonapi(schema(${each(count, (at) => `r${at},`)}), { store: memoryStore(), defaultAccess: "deny", context: () => ({ user: "1" }) })
${each(count, (at) => `  .policy("r${at}", { read: ({ user }) => ({ or: [{ active${at}: true }, { parent: { id: user } }] }), write: ({ user }) => user === "1" })`)};
const client = createClient<typeof api>("");
${each(
  count,
  (at, next, previous) => `export async function use${at}(): Promise<(string | undefined)[]> {
  const { data } = await client.r${at}.list({ where: { count${at}: { gt: 1 } }, select: { name${at}: true, parent: { select: { name${next}: true } }, children: { select: { name${previous}: true } }${polymorphism(at).select ?? ""} } });
  const one = await client.r${at}.get("1");
  const made = await client.r${at}.create(${input(at, polymorphism(at).input)});
  const changed = await client.r${at}.update("1", { name${at}: "b" });
  await client.r${at}.delete("1");
  return [data[0]?.parent?.name${next}, data[0]?.children[0]?.name${previous}, one.name${at}, made.name${at}, changed.name${at}${polymorphism(at).used ?? ""}];
}`,
)}`;

/** What tRPC and Eden both need: a schema and a type for each resource, and a database to call. */
const models = (count: number): string =>
  each(
    count,
    (at, next, previous) => `const input${at} = t.Object({ ${fieldsOf(at)
      .map(([name, schema]) => `${name}: ${schema}`)
      .join(", ")}, parent: t.String() });
type R${at} = Omit<typeof input${at}.static, "parent"> & { id: string };
declare const db${at}: Table<R${at}, R${at} & { parent: R${next} | null; children: R${previous}[]; peers: R${(at + 7) % count}[] }>;`,
  ) +
  "\ninterface Table<Row, Joined> { list(user: string, query: object): Promise<Joined[]>; one(user: string, query: object): Promise<Row> }";

export const trpc = (count: number): string => `
import { createTRPCClient } from "@trpc/client";
import { initTRPC } from "@trpc/server";
import { type TSchema, Type } from "@sinclair/typebox";
import { Value } from "@sinclair/typebox/value";
const t = Object.assign({}, Type, { Nullable: <S extends TSchema>(schema: S) => Type.Union([schema, Type.Null()]) });
const parser = <S extends TSchema>(schema: S) => (value: unknown) => Value.Parse(schema, value);
const { router, procedure } = initTRPC.context<{ user: string }>().create();
const byId = parser(t.Object({ id: t.String() }));
${models(count)}
const app = router({
${each(
  count,
  (at) => `  r${at}: router({
    list: procedure.input(parser(t.Object({ count${at}: t.Optional(t.Integer()) }))).query(({ ctx, input }) => db${at}.list(ctx.user, input)),
    get: procedure.input(byId).query(({ ctx, input }) => db${at}.one(ctx.user, input)),
    create: procedure.input(parser(input${at})).mutation(({ ctx, input }) => db${at}.one(ctx.user, input)),
    update: procedure.input(parser(t.Object({ id: t.String(), data: t.Partial(input${at}) }))).mutation(({ ctx, input }) => db${at}.one(ctx.user, input)),
    delete: procedure.input(byId).mutation(async ({ ctx, input }) => void (await db${at}.one(ctx.user, input))),
  }),`,
)}
});
const client = createTRPCClient<typeof app>({ links: [] });
${each(
  count,
  (at, next, previous) => `export async function use${at}(): Promise<(string | undefined)[]> {
  const data = await client.r${at}.list.query({ count${at}: 1 });
  const one = await client.r${at}.get.query({ id: "1" });
  const made = await client.r${at}.create.mutate(${input(at)});
  const changed = await client.r${at}.update.mutate({ id: "1", data: { name${at}: "b" } });
  await client.r${at}.delete.mutate({ id: "1" });
  return [data[0]?.parent?.name${next}, data[0]?.children[0]?.name${previous}, one.name${at}, made.name${at}, changed.name${at}];
}`,
)}`;

/** The plugins are added ten at a time, since one long chain passes the compiler's depth limit. */
export const eden = (count: number): string => `
import { treaty } from "@elysiajs/eden";
import { Elysia, t } from "elysia";
${models(count)}
${each(
  count,
  (at) => `const r${at} = new Elysia({ prefix: "/r${at}" }).decorate("user", "1")
  .get("/", ({ user, query }) => db${at}.list(user, query), { query: t.Object({ count${at}: t.Optional(t.Integer()) }) })
  .get("/:id", ({ user, params }) => db${at}.one(user, params))
  .post("/", ({ user, body }) => db${at}.one(user, body), { body: input${at} })
  .patch("/:id", ({ user, body }) => db${at}.one(user, body), { body: t.Partial(input${at}) })
  .delete("/:id", async ({ user, params }) => void (await db${at}.one(user, params)));`,
)}
${each(count / 10, (group) => `const group${group} = new Elysia()${each(10, (at) => `.use(r${group * 10 + at})`)};`)}
const app = new Elysia()${each(count / 10, (group) => `.use(group${group})`)};
const client = treaty<typeof app>("");
${each(
  count,
  (at, next, previous) => `export async function use${at}(): Promise<(string | undefined)[]> {
  const { data } = await client.r${at}.get({ query: { count${at}: 1 } });
  const one = await client.r${at}({ id: "1" }).get();
  const made = await client.r${at}.post(${input(at)});
  const changed = await client.r${at}({ id: "1" }).patch({ name${at}: "b" });
  await client.r${at}({ id: "1" }).delete();
  return [data?.[0]?.parent?.name${next}, data?.[0]?.children[0]?.name${previous}, one.data?.name${at}, made.data?.name${at}, changed.data?.name${at}];
}`,
)}`;
