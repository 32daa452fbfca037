import { Database } from "bun:sqlite";
import { describe, expect, test } from "bun:test";
import { Elysia } from "elysia";
import { jsonapi, resource, schema, t } from "elysia-jsonapi";
import { createLiveClient } from "elysia-jsonapi/live";
import {
  type CheckReport,
  checkDatabase,
  type PostgresOptions,
  type PrismaClientLike,
  type PrismaSchemaOptions,
  type PrismaStoreOptions,
  postgres,
  postgresFeed,
  prismaSchema,
  prismaStore,
  type SqliteOptions,
  sqlite,
} from "elysia-jsonapi/prisma";
import { newDatabase, prismaClient, providers, rawRows } from "../../machine.ts";
import { one, record, serve } from "../http.ts";
import { press } from "../resources.ts";
import { frozen, openApi, prismaAt, storeAt } from "../stores.ts";

test("a Prisma schema has the output and the types that are asked for", () => {
  const options: PrismaSchemaOptions = { provider: "postgresql", output: "../client", only: ["sample"] };
  const text = prismaSchema(press, options);
  expect(text).toMatch(/output += "..\/client"/);
  expect(text.match(/^model \w+/gm)).toEqual(["model Sample"]);
});

describe("on SQLite", () => {
  const released = async (more = "") => newDatabase("sqlite", (await frozen("sqlite", "tables.sql")) + more);

  test("a write waits for another process only as long as busyTimeout", async () => {
    const [url, options] = [await released(), { busyTimeout: 20, synchronous: "normal" } satisfies SqliteOptions];
    const client: PrismaClientLike = await prismaAt("sqlite", url, sqlite(url, options));
    const store = prismaStore(client, { provider: "sqlite" });
    const send = serve(jsonapi(press, { store, defaultAccess: "allow", logError: () => {} }));
    expect((await send("POST /tags", one("tag", "a"))).outcome).toBe("201");
    using other = new Database(url.slice("file:".length));
    other.run("BEGIN IMMEDIATE");
    // A write that waited as long as it does by default would get through after this.
    const release = setTimeout(() => other.run("ROLLBACK"), 8000);
    const { outcome } = await send("POST /tags", one("tag", "b")).finally(() => clearTimeout(release));
    expect(outcome).toBe("503 unavailable");
    expect((await send("GET /tags")).ids).toEqual(["a"]);
  });

  test("a database in memory works", async () => {
    const prisma = await prismaAt("sqlite", ":memory:");
    await prisma.$executeRawUnsafe('CREATE TABLE "Tag" ("id" TEXT PRIMARY KEY)');
    const db = openApi(prismaStore(prisma, { provider: "sqlite" })).caller();
    await db.tag.create({ id: "a" });
    expect((await db.tag.list()).data).toMatchObject([{ id: "a" }]);
  });

  test("a transaction that outlasts transactionTimeout is undone", async () => {
    const url = await released();
    const options: PrismaStoreOptions = { provider: "sqlite", statementTimeout: 30_000, transactionTimeout: 50 };
    const store = prismaStore(await prismaAt("sqlite", url), options);
    const api = jsonapi(press, { store, defaultAccess: "allow", logError: () => {} });
    const { outcome } = await serve(api.after("tag", "create", () => Bun.sleep(200)))("POST /tags", one("tag", "a"));
    expect([outcome, await rawRows("sqlite", url, "Tag")]).toEqual(["503 unavailable", []]);
  });

  test("without foreign keys, targets are looked up, and the check reports what differs", async () => {
    const ddl = (await frozen("sqlite", "tables.sql")).replace(/,\n +CONSTRAINT .* FOREIGN KEY .*[^,\n]/g, "");
    const prisma = await prismaAt("sqlite", await newDatabase("sqlite", `${ddl} DROP TABLE "Slot";`));
    const options = { provider: "sqlite", foreignKeys: false } as const;
    const orphan = record("profile", undefined, {}, { writer: one("writer", "9") });
    expect((await serve(openApi(prismaStore(prisma, options)))("POST /profiles", orphan)).outcome).toBe(
      "404 related_not_found",
    );
    const report: CheckReport = await checkDatabase(press, prisma, options);
    expect(report).toEqual({ errors: [expect.stringContaining('"Slot"')], warnings: [] });
    expect((await checkDatabase(press, prisma, { provider: "sqlite" })).warnings).not.toBeEmpty();
  });

  test("an irregular time is compared after conversion", async () => {
    const rows = `INSERT INTO "Sample" (instant) VALUES ('2024-05-01 12:00:00'), (1714564800000), ('2024-05-02');`;
    const times = schema(
      resource("sample").attr("instant", t.Nullable(t.DateTime()), { index: true, irregular: true }),
    );
    const send = serve(
      jsonapi(times, { store: await storeAt("sqlite", await released(rows)), defaultAccess: "allow" }),
    );
    expect((await send("GET /samples?filter[instant]=2024-05-01T12:00:00Z")).ids).toEqual(["1", "2"]);
  });
});

const ownSchema = `generator client {
  provider = "prisma-client"
  output   = "./generated"
}
datasource db {
  provider = "postgresql"
  schemas  = ["shop", "old"]
}
model Item {
  id      String   @id @default(cuid())
  addedAt DateTime @default(now())
  sizes   Int[]
  @@map("items")
  @@schema("shop")
}
model OldItem {
  id      Int     @id @default(autoincrement())
  heirKey String? @unique
  @@map("items")
  @@schema("old")
}
model Likeness {
  item  String
  other Int
  @@id([item, other])
  @@schema("old")
}`;

const ownTables = `CREATE SCHEMA shop; CREATE SCHEMA old;
  CREATE TABLE shop.items (id text PRIMARY KEY, "addedAt" timestamp(3) NOT NULL DEFAULT now(), sizes integer[]);
  CREATE TABLE old.items (id serial PRIMARY KEY, "heirKey" text UNIQUE REFERENCES shop.items);
  CREATE TABLE old."Likeness" (item text REFERENCES shop.items, other integer REFERENCES old.items, PRIMARY KEY (item, other));`;

describe.if(providers.includes("postgresql"))("on PostgreSQL", () => {
  test("an existing database keeps its schemas, models, arrays and defaults", async () => {
    const through = { table: "Likeness", column: "item", targetColumn: "other", dbSchema: "old" };
    const resources = schema(
      resource("item", { table: "items", dbSchema: "shop", model: "Item" })
        .id("string", { generated: true })
        .attr("addedAt", t.DateTime(), { generated: true })
        .attr("sizes", t.Array(t.Integer()), { nativeList: true })
        .hasOne("forerunner", "oldItem", { column: "heirKey", inverse: false, filterable: true, sortable: true })
        .manyToMany("alike", "oldItem", { through, readOnly: false, filterable: true, sortable: true }),
      resource("oldItem", { table: "items", dbSchema: "old", model: "OldItem" }),
    );
    const url = await newDatabase("postgresql", ownTables);
    const store = prismaStore(await prismaClient(ownSchema, postgres(url, { pooled: true })), {
      provider: "postgresql",
    });
    const db = jsonapi(resources, { store, defaultAccess: "allow" }).caller();
    const old = await db.oldItem.create({});
    const item = await db.item.create({ sizes: [1, 2], forerunner: old, alike: [old] });
    expect(item.id).toMatch(/^c\w{20,}$/);
    const select = { addedAt: true, sizes: true, forerunner: true, alike: true } as const;
    expect((await db.item.list({ where: { sizes: { in: [2] } }, select })).data).toMatchObject([
      { addedAt: expect.any(Date), sizes: [1, 2], forerunner: { id: "1" }, alike: [{ id: "1" }] },
    ]);
  }, 60_000);

  test("the adapter has its schema and time limit, and a feed brings another replica's changes", async () => {
    const ddl = await frozen("postgresql", "tables.sql");
    const url = await newDatabase("postgresql", `CREATE SCHEMA app; SET search_path = app; ${ddl}`);
    const options: PostgresOptions = {
      poolSize: 2,
      connectionTimeout: 30_000,
      statementTimeout: 12_345,
      schema: "app",
    };
    const prisma = await prismaAt("postgresql", url, postgres(url, options));
    expect(await prisma.$queryRawUnsafe("SELECT current_setting('statement_timeout') AS limit")).toEqual([
      { limit: "12345ms" },
    ]);
    const replica = () =>
      jsonapi(press, {
        store: prismaStore(prisma, { provider: "postgresql", schema: "app" }),
        defaultAccess: "allow",
        live: { feed: postgresFeed(url, { channel: "press" }) },
      });
    const [reader, writer] = [replica(), replica()];
    const app = new Elysia().use(reader.plugin());
    const client = createLiveClient<typeof reader>("http://localhost", {
      fetch: (to, init) => app.handle(new Request(to, init)),
    });
    const seen: number[] = [];
    for await (const { data } of client.tag.watch()) {
      if (seen.push(data.length) === 3) break;
      await writer.caller().tag.create({ id: `tag ${data.length}` });
    }
    await Promise.all([reader.close(), writer.close()]);
    expect(seen).toEqual([0, 1, 2]);
    expect(await prisma.$queryRawUnsafe('SELECT id FROM app."Tag"')).toHaveLength(2);
    expect([postgresFeed(url).channel, postgresFeed(url, { channel: "press" }).channel]).toEqual([
      "elysia_jsonapi",
      "press",
    ]);
  }, 60_000);
});
