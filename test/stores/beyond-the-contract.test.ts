import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { ConflictError, jsonapi, resource, schema, t } from "elysia-jsonapi";
import { prismaSchema, prismaStore } from "elysia-jsonapi/prisma";
import { adapterFor, clientClass, emptyDatabase, openDatabase, providers, runScript } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";

setDefaultTimeout(SLOW);

const shelf = schema(
  resource("writer").attr("name", t.String()),
  resource("book").attr("title", t.String()).belongsTo("writer", "writer"),
);

const book = {
  data: { type: "book", attributes: { title: "T" }, relationships: { writer: { data: { type: "writer", id: "1" } } } },
};

const wrappings = {
  "an object that inherits from it": (store, methods) => Object.assign(Object.create(store), methods),
  "a proxy": (store, methods) => new Proxy(store, { get: (target, name) => methods[name] ?? target[name] }),
};

describe.each(providers)("on %s", (provider) => {
  test.each(Object.keys(wrappings))("a store in %s is asked for every read and write", async (name) => {
    const { store, prisma } = await openDatabase(provider, shelf);
    await prisma.writer.create({ data: { name: "W" } });
    const seen: string[] = [];
    const wrapped = wrappings[name](store, {
      find: (query) => store.find(query).finally(() => seen.push(`find ${query.resource.type}`)),
      save: (type, ...rest) => (store as any).save(type, ...rest).finally(() => seen.push(`save ${type.type}`)),
    });
    const { get, post } = http(jsonapi(shelf, { store: wrapped, defaultAccess: "allow" }));
    expect((await post("/books", book)).status).toBe(201);
    expect((await get("/books?include=writer")).body.included).toHaveLength(1);
    expect(seen).toEqual(["save book", "find book", "find writer"]);
  });

  async function openWith(script: string) {
    const [PrismaClient, url] = await Promise.all([
      clientClass(prismaSchema(shelf, { provider })),
      emptyDatabase(provider),
    ]);
    await runScript(provider, url, script);
    const prisma = new PrismaClient({ adapter: adapterFor(provider, url) });
    const api = jsonapi(shelf, { store: prismaStore(prisma, { provider }), defaultAccess: "allow" });
    return { api, prisma, [Symbol.asyncDispose]: () => prisma.$disconnect() };
  }

  test("a key is included though its column has another type than its target's", async () => {
    await using site = await openWith(`CREATE TABLE "Writer" (id integer PRIMARY KEY, name text);
      CREATE TABLE "Book" (id integer PRIMARY KEY, title text, "writerId" varchar(9));
      INSERT INTO "Writer" VALUES (1, 'W'); INSERT INTO "Book" VALUES (1, 'T', '1')`);
    for (const path of ["/books?include=writer", "/books/1?include=writer"])
      expect((await http(site.api).get(path)).body.included).toMatchObject([{ id: "1", attributes: { name: "W" } }]);
  });

  test("a write through a model is undone with the statements around it", async () => {
    const insert = "INSERT INTO writers (id, name) VALUES (NEW.id, NEW.name)";
    const serial = provider === "sqlite" ? "integer" : "serial";
    await using site = await openWith(`CREATE TABLE writers (id ${serial} PRIMARY KEY, name text);
      CREATE VIEW "Writer" AS SELECT * FROM writers; CREATE TABLE "Book" (id ${serial} PRIMARY KEY, title text, "writerId" integer);
      INSERT INTO writers (name) VALUES ('W');
      ${provider === "sqlite" ? `CREATE TRIGGER adding INSTEAD OF INSERT ON "Writer" BEGIN ${insert}; END` : ""}`);
    let refuses = true;
    const { post } = http(
      site.api.after("book", "create", async ({ db }) => {
        await db.writer.create({ name: "New" });
        if (refuses) throw new ConflictError("No.");
      }),
    );
    const counts = async () => [await site.prisma.book.count(), await site.prisma.writer.count()];
    expect([(await post("/books", book)).status, ...(await counts())]).toEqual([409, 0, 1]);
    refuses = false;
    expect([(await post("/books", book)).status, ...(await counts())]).toEqual([201, 1, 2]);
  });
});
