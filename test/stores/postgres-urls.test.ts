import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { PrismaPg } from "@prisma/adapter-pg";
import { jsonapi, resource, schema, t } from "elysia-jsonapi";
import { checkDatabase, postgres, prismaSchema, prismaStore } from "elysia-jsonapi/prisma";
import { atEnd, clientClass, emptyDatabase, providers, runScript } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";

setDefaultTimeout(SLOW);

const memos = schema(resource("memo").attr("text", t.String()).attr("extra", t.Nullable(t.Json())));
const options = { provider: "postgresql" } as const;

describe.if(providers.includes("postgresql"))("a PostgreSQL URL", () => {
  async function open(adapterFor) {
    const url = await emptyDatabase("postgresql");
    const table = (name) => `CREATE TABLE ${name}."Memo" (id serial PRIMARY KEY, text text NOT NULL, extra jsonb);`;
    await runScript("postgresql", url, `CREATE SCHEMA app; ${table("app")} ${table("public")}`);
    const prisma = new (await clientClass(prismaSchema(memos, options)))({ adapter: adapterFor(url) });
    atEnd(() => prisma.$disconnect());
    return prisma;
  }

  test.each([
    ["?schema=app", (url) => postgres(`${url}?schema=app`)],
    ["the adapter's option alone", (url) => postgres(url, { schema: "app" })],
    ["the option of Prisma's own adapter", (url) => new PrismaPg({ connectionString: url }, { schema: "app" })],
    ["a search path", (url) => postgres(`${url}?options=-c search_path=app`)],
    ["an encoded search path", (url) => postgres(`${url}?application_name=x&options=--search_path%3Dapp`)],
  ])("with a schema from %s has every read and write there", async (_, adapterFor) => {
    const prisma = await open(adapterFor);
    const site = http(jsonapi(memos, { store: prismaStore(prisma, options), defaultAccess: "allow" }));
    for (const attributes of [{ text: "a" }, { text: "b", extra: { n: 1 } }, { text: "c" }])
      expect((await site.post("/memos", { data: { type: "memo", attributes } })).status).toBe(201);
    await site.delete("/memos/3");
    expect((await site.get("/memos")).ids).toEqual(["1", "2"]);
    const texts = (name) => prisma.$queryRawUnsafe(`SELECT text FROM ${name}."Memo" ORDER BY id`);
    expect([await texts("app"), await texts("public")]).toEqual([[{ text: "a" }, { text: "b" }], []]);
    await prisma.$executeRawUnsafe('DROP TABLE public."Memo"');
    expect((await checkDatabase(memos, prisma, options)).errors).toEqual([]);
  });

  test("with options keeps the adapter's settings, except for those that it sets itself", async () => {
    const prisma = await open((url) =>
      postgres(`${url}?options=-c search_path=app -c jit=on`, { statementTimeout: 7000 }),
    );
    const names = ["search_path", "jit", "statement_timeout", "idle_in_transaction_session_timeout", "TimeZone"];
    const [row] = await prisma.$queryRawUnsafe(
      `SELECT ${names.map((name) => `current_setting('${name}') AS ${name}`)}`,
    );
    expect(Object.values(row)).toEqual(["app", "on", "7s", "7s", "UTC"]);
  });
});
