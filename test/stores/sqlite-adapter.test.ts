import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { PrismaLibSql } from "@prisma/adapter-libsql";
import { jsonapi } from "elysia-jsonapi";
import { prismaSchema, prismaStore, sqlite } from "elysia-jsonapi/prisma";
import { contractSchema, testStoreContract } from "elysia-jsonapi/testing";
import { migrationSql } from "../../src/cli/schema-engine.ts";
import { blog, seedBlog } from "../support/blog.ts";
import { atEnd, clientClass, emptyDatabase, runScript } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";

setDefaultTimeout(SLOW);

const adapters = {
  ours: (url, options?) => sqlite(url, options),
  libsql: (url) => new PrismaLibSql({ url, intMode: "bigint" }),
};

/** A new file with a schema's tables, and a function that opens a Prisma client on it. */
async function newFile(schema = blog) {
  const text = prismaSchema(schema, { provider: "sqlite" });
  const [PrismaClient, url] = [await clientClass(text), await emptyDatabase("sqlite")];
  await runScript("sqlite", url, await migrationSql("sqlite", undefined, text));
  return (adapter = adapters.ours, options?) => {
    const prisma = new PrismaClient({ adapter: adapter(url, options) });
    atEnd(() => prisma.$disconnect());
    return prisma;
  };
}

const storeOn = (prisma) => prismaStore(prisma, { provider: "sqlite" });
const names = async (prisma) => (await prisma.group.findMany({ orderBy: { name: "asc" } })).map((group) => group.name);

/** Starts a transaction that writes a row and stays open until `end` is called. */
async function openTransaction(prisma) {
  const [written, ending] = [Promise.withResolvers(), Promise.withResolvers()];
  const done = prisma.$transaction(async (transaction) => {
    written.resolve(await transaction.group.create({ data: { name: "inside" } }));
    if ((await ending.promise) === "rollback") throw new Error("rolled back");
  });
  const settled = done.then(
    () => "committed",
    (error) => error.message,
  );
  await written.promise;
  return (how) => {
    ending.resolve(how);
    return settled;
  };
}

describe("the store contract on Prisma's libsql adapter", () => {
  testStoreContract({ test, open: async () => storeOn((await newFile(contractSchema))(adapters.libsql)) });
});

test.each([
  ["libsql", "ours"],
  ["ours", "libsql"],
])("a file that %s wrote reads the same through %s, by the API and by Prisma's models", async (writer, reader) => {
  const open = await newFile();
  const readAll = async (prisma) => {
    const db = jsonapi(blog, { store: storeOn(prisma), defaultAccess: "allow" }).caller();
    const late = await db.post.list({ where: { publishedAt: { gt: new Date("2024-01-01T11:00:00Z") } } });
    const totals = await prisma.post.aggregate({
      _sum: { price: true, views: true },
      _avg: { rating: true },
      _max: { publishedAt: true },
      _count: true,
    });
    return [
      late,
      await db.post.list(),
      await db.profile.list(),
      await prisma.post.findMany(),
      await prisma.profile.findMany(),
      totals,
    ];
  };
  const first = open(adapters[writer]);
  await seedBlog(storeOn(first));
  const expected = await readAll(first);
  await first.$disconnect();
  expect(expected[0].data).toHaveLength(2);
  expect(await readAll(open(adapters[reader]))).toEqual(expected);
});

test("a write made during another request's transaction survives that transaction's rollback", async () => {
  const prisma = (await newFile())();
  const end = await openTransaction(prisma);
  const plain = prisma.group.create({ data: { name: "outside" } }).then(({ name }) => name);
  // The read does not wait for the transaction, and does not see into it.
  expect(await names(prisma)).toEqual([]);
  expect([await end("rollback"), await plain]).toEqual(["rolled back", "outside"]);
  expect(await names(prisma)).toEqual(["outside"]);
});

test("so does a write through the API, which skips Prisma", async () => {
  const prisma = (await newFile())();
  const end = await openTransaction(prisma);
  const { post } = http(jsonapi(blog, { store: storeOn(prisma), defaultAccess: "allow" }));
  const plain = post("/teams", { data: { type: "group", attributes: { name: "outside" } } });
  await Bun.sleep(20);
  expect([await end("rollback"), (await plain).status]).toEqual(["rolled back", 201]);
  expect(await names(prisma)).toEqual(["outside"]);
});

test("a second client on the file waits for the first without blocking it, and gives up after its timeout", async () => {
  const open = await newFile();
  const [first, patient, hasty] = [open(), open(), open(adapters.ours, { busyTimeout: 20 })];
  await Promise.all([names(first), names(patient), names(hasty)]);
  const end = await openTransaction(first);
  const waiting = patient.group.create({ data: { name: "waited" } }).then(({ name }) => name);
  expect(await hasty.group.create({ data: { name: "lost" } }).catch((error) => error.code)).toBe("P1008");
  expect([await end("commit"), await waiting]).toEqual(["committed", "waited"]);
  expect(await names(hasty)).toEqual(["inside", "waited"]);
});

test("the file is in WAL mode with foreign keys on, and a delete counts only its own rows", async () => {
  const prisma = (await newFile())();
  await seedBlog(storeOn(prisma));
  expect(await prisma.$queryRaw`PRAGMA journal_mode`).toEqual([{ journal_mode: "wal" }]);
  expect(await prisma.post.deleteMany({ where: { id: 1 } })).toEqual({ count: 1 });
  expect(await prisma.comment.count()).toBe(1);
});

test("a transaction that raw SQL opens does not take in later writes", async () => {
  const open = await newFile();
  const prisma = open();
  await prisma.$executeRaw`BEGIN`;
  await prisma.group.create({ data: { name: "kept" } });
  expect(await names(open())).toEqual(["kept"]);
});

test("a database in memory keeps its data over transactions", async () => {
  const prisma = (await newFile())(() => sqlite(":memory:"));
  await prisma.$executeRaw`CREATE TABLE "Group" (id INTEGER PRIMARY KEY, name TEXT)`;
  expect(await (await openTransaction(prisma))("commit")).toBe("committed");
  expect(await names(prisma)).toEqual(["inside"]);
});

test("on libsql, a write that meets a locked file does not make later ones get lost", async () => {
  const open = await newFile();
  const ours = open(adapters.libsql);
  const site = http(jsonapi(blog, { store: storeOn(ours), defaultAccess: "allow", logError() {} }));
  const add = async (name) => (await site.post("/teams", { data: { type: "group", attributes: { name } } })).status;
  const [{ file }] = await ours.$queryRawUnsafe("SELECT file FROM pragma_database_list");
  // Two builds of SQLite in one process do not see each other's locks.
  const inAnotherProcess = (script) =>
    Bun.spawn(
      [process.execPath, "-e", `const db = new (require("bun:sqlite").Database)(process.env.FILE); ${script}`],
      {
        env: { FILE: file },
        stdin: "pipe",
      },
    );
  const rival = inAnotherProcess('db.run("BEGIN IMMEDIATE"); console.log("locked"); await Bun.stdin.text()');
  await rival.stdout.getReader().read();
  const refused = await add("refused");
  rival.stdin.end();
  await rival.exited;
  const later = await add("later");
  const stored = await inAnotherProcess(
    'console.log(db.query(`SELECT name FROM "Group"`).values().join())',
  ).stdout.text();
  expect([refused, later, stored.trim()]).toEqual([503, 201, "later"]);
});
