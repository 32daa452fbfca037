import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { jsonapi, resource, schema, t } from "elysia-jsonapi";
import { postgres, prismaSchema, prismaStore, sqlite } from "elysia-jsonapi/prisma";
import { record } from "../concurrency/desk.ts";
import { atEnd, clientClass, openDatabase, providers, runScript } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";

// On this package's adapters, statements go straight to the driver, in a transaction too.

setDefaultTimeout(SLOW);

const memos = schema(resource("memo").attr("text", t.String()));
const add = (text) => ({ op: "add", ...record("memo", undefined, { text }) });
const missing = { op: "remove", ref: { type: "memo", id: "999999" } };

describe.each(providers)("%s", (provider) => {
  /** `throughPrisma` gets the SQL that Prisma sends for rows. */
  async function open({ poolSize = 5, options = {}, transactionTimeout = 20_000 } = {}) {
    const { url, prisma: outside } = await openDatabase(provider, memos);
    const adapter = provider === "sqlite" ? sqlite(url) : postgres(url, { poolSize });
    const throughPrisma: string[] = [];
    const watch = (queryable) => {
      const query = queryable.queryRaw.bind(queryable);
      queryable.queryRaw = (statement) => {
        throughPrisma.push(statement.sql);
        return query(statement);
      };
      return queryable;
    };
    const { connect } = adapter;
    adapter.connect = async () => {
      const connected = watch(await connect());
      const start = connected.startTransaction.bind(connected);
      connected.startTransaction = (level) => start(level).then(watch);
      return connected;
    };
    const prisma = new (await clientClass(prismaSchema(memos, { provider })))({ adapter, ...options });
    atEnd(() => prisma.$disconnect());
    await prisma.$connect();
    const store = prismaStore(prisma, { provider, transactionTimeout });
    const api = jsonapi(memos, { store, defaultAccess: "allow", logError() {} });
    const texts = async () => (await outside.memo.findMany()).map(({ text }) => text).sort();
    return { ...http(api), url, prisma, store, memo: memos.resources.get("memo"), throughPrisma, texts };
  }

  test("statements skip Prisma, inside a transaction and outside", async () => {
    const { atomic, get, throughPrisma } = await open();
    expect((await atomic([add("a"), add("b")])).status).toBe(200);
    expect([(await get("/memos")).body.data.length, throughPrisma]).toEqual([2, []]);
  });

  test("they do not on a client that comments on its queries", async () => {
    const { atomic, get, throughPrisma } = await open({ options: { comments: [() => ({ application: "desk" })] } });
    for (const send of [() => atomic([add("a")]), () => get("/memos")]) {
      expect((await send()).status).toBe(200);
      expect(throughPrisma.splice(0)).toContainEqual(expect.stringMatching(/Memo.*application='desk'/s));
    }
  });

  test("a store on the client of a Prisma transaction reads and writes inside it", async () => {
    const { prisma, texts } = await open();
    const undone = prisma.$transaction(async (client) => {
      const { id } = await client.memo.create({ data: { text: "a" } });
      const store = prismaStore(client, { provider });
      const { get, post, atomic } = http(jsonapi(memos, { store, defaultAccess: "allow" }));
      expect((await get(`/memos/${id}`)).status).toBe(200);
      expect((await post("/memos", record("memo", undefined, { text: "b" }))).status).toBe(201);
      expect((await atomic([add("c")])).status).toBe(200);
      expect((await atomic([add("d"), missing])).status).toBe(404);
      expect((await get("/memos")).body.data.map(({ attributes }) => attributes.text)).toEqual(["a", "b", "c"]);
      throw new Error("Undo it all.");
    });
    await expect(undone).rejects.toThrow("Undo it all.");
    expect(await texts()).toEqual([]);
  });

  test("each of many transactions that start together keeps or loses its own writes", async () => {
    const { atomic, texts } = await open();
    const names = [..."abcdefghijklmnopqrst"];
    const answers = await Promise.all(
      names.map((name, at) => atomic([add(`${name}1`), add(`${name}2`), ...(at % 2 ? [missing] : [])])),
    );
    expect(answers.map(({ status }) => status)).toEqual(names.map((_, at) => (at % 2 ? 404 : 200)));
    expect(await texts()).toEqual(names.flatMap((name, at) => (at % 2 ? [] : [`${name}1`, `${name}2`])));
  });

  test("the store of an ended transaction cannot write in the connection's next one", async () => {
    const { store, memo, texts } = await open({ poolSize: 1 });
    const ended = await store.transaction(async (inner) => inner);
    await store.transaction(async (inner) => {
      await inner.save(memo, { text: "own" });
      await expect(ended.save(memo, { text: "stray" })).rejects.toMatchObject({ status: 503 });
    });
    expect(await texts()).toEqual(["own"]);
  });

  test("nothing is written by a transaction whose client disconnects midway", async () => {
    // On SQLite, disconnecting waits for the transaction, which therefore runs into its time limit.
    const { prisma, store, memo, texts } = await open({ transactionTimeout: 1500 });
    const writing = store.transaction(async (inner) => {
      await inner.save(memo, { text: "before" });
      await prisma.$disconnect();
      await inner.save(memo, { text: "after" });
    });
    await expect(writing).rejects.toMatchObject({ status: 503 });
    expect(await texts()).toEqual([]);
  });

  if (provider !== "postgresql") return;

  test("statements go on working when a migration changes a column's type", async () => {
    const { url, atomic, get } = await open({ poolSize: 1 });
    const statuses = async () => [(await atomic([add("a")])).status, (await get("/memos")).status];
    for (let times = 0; times < 3; times++) await statuses();
    for (const type of ["varchar(50)", "text"]) {
      await runScript(provider, url, `ALTER TABLE "Memo" ALTER COLUMN text TYPE ${type}`);
      for (let times = 0; times < 3; times++) expect(await statuses()).toEqual([200, 200]);
    }
  });
});
