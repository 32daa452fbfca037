import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { atEnd, runScript } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { add, openCabinet, remove, setups, setupsOf, update } from "./cabinet.ts";
import { expectRefused } from "./expectations.ts";

setDefaultTimeout(SLOW);

const answer = "403 forbidden";
const writes = [add({ slot: 7 }), update(1, { slot: 7 }), remove(1)];

describe.each(setups)("on %s through %s", (provider, driver) => {
  test("a write to a view that takes none is a 403", async () => {
    const script = `ALTER TABLE notes RENAME TO all_notes;
      CREATE VIEW notes AS SELECT id, title, owner, slot, folder FROM all_notes LIMIT 99`;
    await using site = await openCabinet(provider, driver, { script });
    for (const write of writes)
      await expectRefused(site, write, { answer, logs: /view|is not (insertable|updatable)/ });
  });
});

describe.each(setupsOf("postgresql"))("on %s through %s", (provider, driver) => {
  const open = (script: string) => openCabinet(provider, driver, { script });

  test("row-level security that refuses the new row is a 403", async () => {
    await using site = await open(`ALTER TABLE notes ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
      CREATE POLICY small ON notes USING (true) WITH CHECK (slot < 7)`);
    for (const write of writes.slice(0, 2)) await expectRefused(site, write, { answer, logs: /row-level security/ });
  });

  test("a missing privilege to write is a 403", async () => {
    await using site = await open("REVOKE INSERT, UPDATE, DELETE ON notes FROM current_user");
    for (const write of writes) await expectRefused(site, write, { answer, logs: /permission denied/ });
    expect((await site.get("/notes")).status).toBe(200);
  });

  test("a missing privilege to read is a 403", async () => {
    await using site = await open("REVOKE SELECT ON notes FROM current_user");
    for (const path of ["/notes", "/notes/1", "/folders?include=notes", "/folders?filter[notes.slot]=1"]) {
      const { status, body } = await site.get(path);
      expect([status, String(site.logged.splice(0))]).toEqual([403, expect.stringContaining("permission denied")]);
      expect(JSON.stringify(body)).not.toContain("denied");
    }
    await expect(site.api.caller().note.list()).rejects.toMatchObject({ status: 403 });
  });

  test("a read-only database is a 403", async () => {
    await using site = await open(`DO $$ BEGIN
      EXECUTE format('ALTER DATABASE %I SET default_transaction_read_only = on', current_database()); END $$`);
    for (const write of writes) await expectRefused(site, write, { answer, logs: /read-only transaction/ });
  });
});

describe.each(setupsOf("sqlite"))("on %s through %s", (provider, driver) => {
  test("a connection that may only read is a 403", async () => {
    await using site = await openCabinet(provider, driver);
    if (driver === "Prisma's adapter") {
      // libsql opens a connection for each transaction. SQLite only reads a file whose header names a later version.
      await site.prisma.$queryRawUnsafe("PRAGMA journal_mode = DELETE");
      await site.prisma.$disconnect();
      const file = Bun.file(site.url.slice("file:".length));
      await file.write((await file.bytes()).fill(3, 18, 19));
      const statuses = (await site.everyWay(writes[0])).map(({ status }) => status);
      expect([statuses, String(site.logged[0])]).toEqual([Array(6).fill(403), expect.stringMatching(/readonly/)]);
      return;
    }
    await site.prisma.$executeRawUnsafe("PRAGMA query_only = ON");
    await expectRefused(site, writes[0], { answer, logs: /readonly database/ });
  });
});

const mysqlUrl = process.env.TEST_MYSQL_URL;
const user = `jsonapi_${crypto.randomUUID().slice(0, 8)}`;
const hasUser =
  mysqlUrl !== undefined &&
  (await runScript("mysql", mysqlUrl, `CREATE USER ${user} IDENTIFIED BY '${user}'`).then(
    () => true,
    () => false,
  ));
if (hasUser) atEnd(() => runScript("mysql", mysqlUrl, `DROP USER ${user}`));
else if (mysqlUrl) console.log("Skipping MySQL's privileges: the user of TEST_MYSQL_URL may not create users.");

describe.if(hasUser)("on mysql", () => {
  const open = (grants: string[]) =>
    openCabinet("mysql", "Prisma's adapter", {
      script: grants.map((grant) => `GRANT ${grant} TO ${user};`).join(""),
      connectAs: (url) => Object.assign(new URL(url), { username: user, password: user }).href,
    });

  test("a missing privilege to write is a 403", async () => {
    await using site = await open(["SELECT ON *", "UPDATE (title) ON notes"]);
    for (const write of writes) await expectRefused(site, write, { answer, logs: /command denied/ });
  });

  test("a missing privilege to read is a 403", async () => {
    await using site = await open(["SELECT ON folders", "SELECT (id) ON notes"]);
    for (const path of ["/permits", "/notes", "/folders?include=notes"])
      expect([(await site.get(path)).status, String(site.logged.pop())]).toEqual([
        403,
        expect.stringMatching(/denied/),
      ]);
  });
});
