import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { jsonapi, resource, schema, sql, t } from "elysia-jsonapi";
import { prismaSchema, prismaStore, sqlite } from "elysia-jsonapi/prisma";
import { record } from "../concurrency/desk.ts";
import { atEnd, clientClass, openDatabase } from "../support/databases.ts";
import { http, json } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";

setDefaultTimeout(SLOW);

const shelves = schema(
  resource("shelf", { bulkDelete: true }).attr("name", t.String(), { unique: true }).hasMany("books", "book"),
  resource("book").attr("title", t.String()).belongsTo("shelf", "shelf", { onDelete: "cascade" }),
);

/** True for every row, once SQLite has counted to the value. */
const counting = ({ value }) =>
  sql`(WITH RECURSIVE n(i) AS (VALUES (1) UNION ALL SELECT i + 1 FROM n WHERE i < ${value}) SELECT max(i) FROM n) > 0`;

const LONG = 3_000_000;

describe.each([
  ["a plain client", {}],
  ["a client that logs", { log: [{ emit: "event", level: "query" }] }],
])("slow work on SQLite, with %s", (_, clientOptions) => {
  async function open(storeOptions = {}, extend = (api) => api) {
    const { url, prisma: outside } = await openDatabase("sqlite", shelves);
    const PrismaClient = await clientClass(prismaSchema(shelves, { provider: "sqlite" }));
    const prisma = new PrismaClient({ adapter: sqlite(url), ...clientOptions });
    atEnd(() => prisma.$disconnect());
    await outside.shelf.create({ data: { name: "First", books: { create: { title: "One" } } } });
    const store = prismaStore(prisma, { provider: "sqlite", ...storeOptions });
    const api = jsonapi(shelves, { store, defaultAccess: "allow", paging: { count: false }, logError() {} })
      .filter("shelf", "slow", t.Integer(), counting)
      .filter("book", "slow", t.Integer(), counting);
    const site = http(extend(api));
    await site.get("/books/1");

    /** The answer to a request, and whether twenty reads in turn were answered between two timers while it ran. */
    async function beside(request: Promise<any>) {
      let [isOver, reads] = [false, 0];
      const answer = request.finally(() => {
        isOver = true;
      });
      for (; reads < 20 && !isOver; reads++) {
        await Bun.sleep(1);
        expect((await site.get("/books/1")).status).toBe(200);
      }
      return { othersWentOn: !isOver, ...(await answer) };
    }
    return { ...site, beside, outside, prisma };
  }

  const slowInclude = `include=books&includeFilter[books]=${json([{ name: "slow", op: "eq", val: LONG }])}`;

  test("a read lets others go on, each time", async () => {
    const site = await open();
    for (const _time of [1, 2])
      expect(await site.beside(site.get(`/shelves?filter[slow]=${LONG}`))).toMatchObject({
        othersWentOn: true,
        ids: ["1"],
      });
  });

  test("a read that was quick with other values holds others up once at most", async () => {
    const site = await open();
    for (const value of [1, 1, LONG, 1, 1, 1]) await site.get(`/shelves?filter[slow]=${value}`);
    expect((await site.beside(site.get(`/shelves?filter[slow]=${LONG}`))).othersWentOn).toBe(true);
  });

  test("more slow reads than there are workers leave one for a new, quick read", async () => {
    const site = await open();
    const slow = () => site.get(`/shelves?filter[slow]=${LONG}`);
    await slow();
    const all = Array.from({ length: 5 }, slow);
    await Bun.sleep(1);
    expect((await Promise.race([site.get("/books?sort=-title"), ...all])).body.data[0].type).toBe("book");
    expect((await Promise.all(all)).map(({ status }) => status)).toEqual([200, 200, 200, 200, 200]);
  });

  test("a read with hooks, which is in a transaction, lets others go on", async () => {
    const site = await open({}, (api) => api.before("shelf", "list", () => {}));
    expect(await site.beside(site.get(`/shelves?filter[slow]=${LONG}`))).toMatchObject({ othersWentOn: true });
  });

  test("the answer to a write sees that write, and lets others go on", async () => {
    const site = await open();
    const data = { ...record("shelf", undefined, { name: "Second" }).data };
    const body = { data: { ...data, relationships: { books: { data: [{ type: "book", id: "1" }] } } } };
    const answer = await site.beside(site.post(`/shelves?${slowInclude}`, body));
    expect(answer).toMatchObject({ status: 201, othersWentOn: true, body: { included: [{ id: "1" }] } });
    expect(await site.outside.book.findMany()).toMatchObject([{ shelfId: 2 }]);
  });

  test("such a write keeps its constraints, and is undone whole", async () => {
    const site = await open();
    const add = (name) => ({ op: "add", ...record("shelf", undefined, { name }) });
    const { error } = await site.atomic([add("Second"), add("First")], "?withCount=books");
    expect(error).toMatchObject({ status: "409", source: { pointer: "/atomic:operations/1/data/attributes/name" } });
    expect((await site.delete("/shelves?filter[name]=First")).status).toBe(204);
    expect([await site.outside.shelf.count(), await site.outside.book.count()]).toEqual([0, 0]);
  });

  test("a read past statementTimeout is a 503", async () => {
    const site = await open({ statementTimeout: 150 });
    expect((await site.get(`/shelves?filter[slow]=${3 * LONG}`)).status).toBe(503);
  });

  test("operations that pass transactionTimeout together are a 503, and are undone", async () => {
    const seen: string[] = [];
    const site = await open({ transactionTimeout: 300 }, (api) =>
      api.after("shelf", "create", ({ id }) => {
        seen.push(id);
        Bun.sleepSync(100);
      }),
    );
    const adds = Array.from({ length: 20 }, (_, at) => ({
      op: "add",
      ...record("shelf", undefined, { name: `${at}` }),
    }));
    expect((await site.atomic(adds)).status).toBe(503);
    expect([seen.length <= 3, await site.outside.shelf.count()]).toEqual([true, 1]);
  });

  test("a transaction whose last step passes the limit is not committed", async () => {
    const site = await open({ transactionTimeout: 200 }, (api) =>
      api.after("shelf", "delete", () => Bun.sleepSync(250)),
    );
    expect([(await site.delete("/shelves/1")).status, await site.outside.shelf.count()]).toEqual([503, 1]);
  });

  test("what an app has put on its own connection is still seen", async () => {
    const site = await open({}, (api) =>
      api.filter("shelf", "listed", t.Boolean(), ({ column }) => sql`${column("id")} IN (SELECT id FROM listed)`),
    );
    await site.prisma.$executeRawUnsafe("CREATE TEMP TABLE listed AS SELECT 1 AS id");
    expect((await site.get("/shelves?filter[listed]=true")).ids).toEqual(["1"]);
  });
});
