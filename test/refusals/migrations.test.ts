import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { SQL } from "bun";
import { until } from "../reliability/scale.ts";
import { providers, runScript } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { add, openCabinet, operationOf, update } from "./cabinet.ts";

setDefaultTimeout(SLOW);

const toEnum = "CREATE TYPE age AS ENUM ('Old', 'New'); ALTER TABLE notes ALTER title TYPE age USING title::age";

const migrations = {
  "text to an enum": toEnum,
  "text to a longer text": "ALTER TABLE notes ALTER title TYPE text",
  "a key to a wider one": "ALTER TABLE notes ALTER id TYPE bigint, ALTER slot TYPE bigint",
  "a table to a copy": `ALTER TABLE notes RENAME TO former; CREATE TABLE notes (LIKE former INCLUDING ALL);
    INSERT INTO notes SELECT * FROM former; ${toEnum}`,
};

const note = { data: { type: "note", attributes: { title: "New" } } };
const label = operationOf(add({}, "label"));

describe.if(providers.includes("postgresql"))("on postgresql", () => {
  /** Each request runs its statements often enough to have them prepared, on the one connection that is in use. */
  async function open() {
    const site = await openCabinet("postgresql", "our adapter", { script: "SELECT nextval('labels_id_seq')" });
    let hooks = 0;
    const hooked = http(
      site.api.before("note", "create", async ({ db }) => {
        hooks++;
        await db.folder.update("1", { counter: hooks });
        await db.note.list({ where: { title: "Old" } });
      }),
    );
    const requests = {
      "a read": async () => (await site.get("/notes?filter[title]=Old")).status === 200,
      "a write": async () => (await site.post("/notes", note)).status === 201,
      "a transaction's first statement": async () =>
        (await site.atomic([operationOf(update(1, { title: "New" })), label])).status === 200,
      "a statement after a write": async () => {
        const labels = await site.outside.label.count();
        const { status } = await site.atomic([label, { op: "add", ...note }, label]);
        return status === 200 && (await site.outside.label.count()) === labels + 2;
      },
      "a statement after a hook, which runs once": async () => {
        const expected = hooks + 1;
        const { status } = await hooked.post("/notes", note);
        const { counter } = await site.outside.folder.findUnique({ where: { id: 1 } });
        return status === 201 && hooks === expected && counter === expected;
      },
    };
    return Object.assign(site, { requests });
  }

  const names = [
    "a read",
    "a write",
    "a transaction's first statement",
    "a statement after a write",
    "a statement after a hook, which runs once",
  ];

  describe.each(names)("%s", (name) => {
    test.each(Object.entries(migrations))("outlasts a migration of %s", async (_, script) => {
      await using site = await open();
      for (let times = 0; times < 4; times++) expect(await site.requests[name]()).toBe(true);
      await runScript("postgresql", site.url, script);
      for (let times = 0; times < 4; times++) expect([await site.requests[name](), site.logged]).toEqual([true, []]);
    });

    test("outlasts a migration that commits while it waits for the lock", async () => {
      await using site = await open();
      for (let times = 0; times < 4; times++) await site.requests[name]();
      await using migrator = new SQL(site.url, { max: 1 });
      await migrator.unsafe(`BEGIN; ${toEnum}`);
      const waiting = site.requests[name]();
      await until("the request waits", async () => {
        const locks = await migrator`SELECT 1 FROM pg_locks WHERE NOT granted AND relation = 'notes'::regclass`;
        return locks.length > 0;
      });
      await migrator.unsafe("COMMIT");
      expect([await waiting, site.logged]).toEqual([true, []]);
    });
  });

  test("a statement is checked again after a rollback to a savepoint has given up its lock", async () => {
    await using site = await open();
    let between = async () => {};
    const { post } = http(
      site.api.action("label", "retry", { on: "collection" }, async ({ db }) => {
        await db.label.create({});
        const attempt = db.$transaction(async (inner) => {
          await inner.note.create({ title: "New" });
          throw new Error("Undone.");
        });
        await expect(attempt).rejects.toThrow("Undone.");
        await between();
        await db.note.create({ title: "New" });
      }),
    );
    for (let times = 0; times < 3; times++) await post("/labels/retry");
    between = () => runScript("postgresql", site.url, toEnum);
    expect([(await post("/labels/retry")).status, site.logged]).toEqual([204, []]);
    expect((await site.get("/notes")).ids).toHaveLength(10);
  });

  test("the statements of transactions are prepared, and batches of many sizes leave them so", async () => {
    await using site = await open();
    const prepared = (): Promise<{ name: string; statement: string }[]> =>
      site.prisma.$queryRawUnsafe("SELECT name, statement FROM pg_prepared_statements");
    for (let times = 0; times < 3; times++) await site.atomic([operationOf(update(1, { title: "New" })), label]);
    const before = await prepared();
    expect(before.map(({ statement }) => statement)).toContainEqual(expect.stringContaining('UPDATE "notes"'));
    for (let size = 2; size < 40; size++)
      for (let times = 0; times < 2; times++) await site.atomic(Array(size).fill({ op: "add", ...note }));
    const after = await prepared();
    expect(after).toEqual(expect.arrayContaining(before));
    expect(after.length).toBeLessThan(before.length + 30);
  });

  test("a connection keeps at most 200 statements, and goes on preparing new ones", async () => {
    await using site = await open();
    const fields = ["title", "owner", "slot", "id", "-title", "-owner", "-slot", "-id"];
    const sorts = fields.flatMap((a) => fields.flatMap((b) => fields.map((c) => [a, b, c])));
    for (const sort of sorts.filter((sort) => new Set(sort.map((key) => key.replace("-", ""))).size === 3))
      for (const query of ["", "", "&filter[slot]=1", "&filter[slot]=1"]) await site.get(`/notes?sort=${sort}${query}`);
    for (let times = 0; times < 3; times++) await site.get("/permits");
    const prepared = await site.prisma.$queryRawUnsafe("SELECT statement FROM pg_prepared_statements");
    expect(prepared).toHaveLength(200);
    expect(prepared).toContainEqual({ statement: expect.stringContaining('"permits"') });
  });
});
