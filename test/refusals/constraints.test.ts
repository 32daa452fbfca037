import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { SLOW } from "../support/shared.ts";
import { add, openCabinet, remove, setups, setupsOf, update } from "./cabinet.ts";
import { expectRefused } from "./expectations.ts";
import { triggerFunction } from "./triggers.ts";

setDefaultTimeout(SLOW);

const invalid = "422 invalid_value";
const referenced = "409 still_referenced";

describe.each(setups)("on %s through %s", (provider, driver) => {
  const open = (tables) => openCabinet(provider, driver, tables);

  test("a unique key and a foreign key are 409s, and are not logged", async () => {
    await using site = await open({ columns: { slot: "INTEGER UNIQUE", key: "ON DELETE RESTRICT" } });
    for (const write of [add({ slot: 1 }), update(2, { slot: 1 })])
      await expectRefused(site, write, { answer: "409 unique_violation" });
    await expectRefused(site, remove(1, "folder"), { answer: referenced });
  });

  test("a value that other rows refer to cannot change", async () => {
    await using site = await open({
      columns: { slot: "INTEGER UNIQUE" },
      script: `CREATE TABLE pins (slot INTEGER, FOREIGN KEY (slot) REFERENCES notes (slot) ON UPDATE RESTRICT);
        INSERT INTO pins VALUES (1)`,
    });
    await expectRefused(site, update(1, { slot: 9 }), { answer: referenced });
  });

  test("a CHECK is a 422", async () => {
    await using site = await open({ columns: { more: "CONSTRAINT small_slot CHECK (slot < 10)" } });
    for (const write of [add({ slot: 10 }), update(1, { slot: 10 })])
      await expectRefused(site, write, { answer: invalid, pointer: "/data", logs: /small_slot/ });
  });

  test("NOT NULL on a declared field is a 422 that points to it", async () => {
    await using site = await open({ columns: { title: "VARCHAR(99) NOT NULL" } });
    const [pointer, logs] = ["/data/attributes/title", /null value|NOT NULL|cannot be null|Null constraint/];
    for (const write of [add({ title: null }), update(1, { title: null })])
      await expectRefused(site, write, { answer: invalid, pointer, logs });
    for (const { status, error } of await site.everyWay(add({ slot: 7 })))
      expect([status, error.source.pointer]).toEqual([422, expect.stringContaining(pointer)]);
  });

  test("NOT NULL on a column that the resource lacks is the server's fault", async () => {
    await using site = await open({
      script: `DROP TABLE permits; CREATE TABLE permits (id INTEGER DEFAULT 1, holder TEXT, folder INTEGER, since INTEGER NOT NULL)`,
    });
    const relationships = { folder: { data: { type: "folder", id: "1" } } };
    const answer = await site.post("/permits", {
      data: { type: "permit", attributes: { holder: "a" }, relationships },
    });
    expect([answer.status, Bun.inspect(site.logged, { depth: 9 })]).toEqual([500, expect.stringContaining("since")]);
  });

  test("a missing table is the server's fault", async () => {
    await using site = await open({ script: "DROP TABLE notes" });
    expect((await site.everyWay(add({ slot: 7 }))).map(({ status }) => status)).toEqual(Array(6).fill(500));
  });

  test("a value for a generated column is a 403 that points to it", async () => {
    await using site = await open({
      script: `ALTER TABLE notes DROP COLUMN slot;
        ALTER TABLE notes ADD COLUMN slot INTEGER GENERATED ALWAYS AS (length(title)) ${provider === "sqlite" ? "VIRTUAL" : "STORED"}`,
    });
    const refusal = { answer: "403 forbidden", pointer: "/data/attributes/slot", logs: /generated column|DEFAULT/ };
    for (const write of [add({ slot: 9 }), update(1, { slot: 9 })]) await expectRefused(site, write, refusal);
  });

  test("the root of a deep tree is deleted, or is a 409 that says why", async () => {
    const rows = Array.from({ length: provider === "sqlite" ? 1100 : 20 }, (_, at) => `(${at + 3}, ${at + 2})`);
    await using site = await open({ script: `INSERT INTO folders (id, parent) VALUES ${rows}` });
    if (provider === "postgresql") {
      expect([(await site.delete("/folders/2")).status, await site.outside.folder.count()]).toEqual([204, 1]);
      return;
    }
    const logs = /Got error 193|max depth|trigger recursion|nested too deep/;
    for (const { error } of await expectRefused(site, remove(2, "folder"), { answer: referenced, logs }))
      expect(error.detail).toContain("cascades through more levels");
  });
});

describe.each(setupsOf("postgresql", "sqlite"))("on %s through %s", (provider, driver) => {
  const open = (tables) => openCabinet(provider, driver, tables);

  test("ON DELETE SET NULL on a column that is NOT NULL is a 409", async () => {
    await using site = await open({
      script: `CREATE TABLE pins (note INTEGER NOT NULL REFERENCES notes (id) ON DELETE SET NULL); INSERT INTO pins VALUES (1)`,
    });
    await expectRefused(site, remove(1), { answer: referenced, logs: /null/i });
  });

  test("a deferred foreign key refuses at the commit, and the next write is stored", async () => {
    const deferred = "DEFERRABLE INITIALLY DEFERRED";
    await using site = await open({
      script: `CREATE TABLE pins (note INTEGER REFERENCES notes (id) ${deferred}); INSERT INTO pins VALUES (1);
        ALTER TABLE notes DROP COLUMN slot; ALTER TABLE notes ADD COLUMN slot INTEGER REFERENCES labels (id) ${deferred}`,
    });
    const before = await site.notes();
    const statuses = async (write) => (await site.everyWay(write)).map(({ status }) => status);
    expect(await statuses(remove(1))).toEqual(Array(6).fill(409));
    // SQLite does not say which end of the key is missing.
    for (const status of await statuses(add({ slot: 9 })))
      expect(provider === "sqlite" ? [404, 409] : [404]).toContain(status);
    expect([await site.notes(), site.logged]).toEqual([before, []]);
    await site.everyWay(add({ slot: 1 }));
    expect(await site.notes()).toHaveLength(12);
  });
});

describe.each(setupsOf("sqlite"))("on %s through %s", (provider, driver) => {
  test("a value of the wrong type for a STRICT table is a 422", async () => {
    await using site = await openCabinet(provider, driver, {
      script: `DROP TABLE notes;
        CREATE TABLE notes (id INTEGER PRIMARY KEY, title INTEGER, owner TEXT, slot INTEGER, folder INTEGER) STRICT`,
    });
    await expectRefused(site, add({ title: "Words" }), { answer: invalid, logs: /cannot store TEXT/ });
  });

  test("a value that is too big is a 422", async () => {
    await using site = await openCabinet(provider, driver, { columns: { more: "CHECK (zeroblob(slot) IS NOT NULL)" } });
    await expectRefused(site, add({ slot: 2_147_483_647 }), { answer: invalid, logs: /too big/ });
  });
});

describe.each(setupsOf("postgresql", "mysql"))("on %s through %s", (provider, driver) => {
  test("a value that does not fit its column is a 422", async () => {
    await using site = await openCabinet(provider, driver, { columns: { title: "VARCHAR(3)", slot: "SMALLINT" } });
    await expectRefused(site, add({ title: "Long" }), { answer: invalid, logs: /too long/ });
    await expectRefused(site, update(1, { slot: 70_000 }), { answer: invalid, logs: /out of range/i });
  });

  test("a view's CHECK OPTION is a 422", async () => {
    await using site = await openCabinet(provider, driver, {
      script: `ALTER TABLE notes RENAME TO all_notes;
        CREATE VIEW notes AS SELECT * FROM all_notes WHERE slot < 10 WITH CHECK OPTION`,
    });
    for (const write of [add({ slot: 10 }), update(1, { slot: 10 })])
      await expectRefused(site, write, { answer: invalid, logs: /check option/i });
  });
});

describe.each(setupsOf("postgresql"))("on %s through %s", (provider, driver) => {
  const open = (tables) => openCabinet(provider, driver, tables);

  test.each(["", "DEFERRABLE INITIALLY DEFERRED"])("an exclusion constraint %s is a 409", async (timing) => {
    await using site = await open({
      columns: { more: `CONSTRAINT no_overlap EXCLUDE USING gist (int4range(slot, slot + 1) WITH &&) ${timing}` },
    });
    for (const write of [add({ slot: 1 }), update(2, { slot: 1 })])
      await expectRefused(site, write, { answer: "409 conflict", logs: /no_overlap/ });
  });

  test("a deferred unique key is a 409", async () => {
    await using site = await open({ columns: { slot: "INTEGER UNIQUE DEFERRABLE INITIALLY DEFERRED" } });
    for (const write of [add({ slot: 1 }), update(2, { slot: 1 })])
      await expectRefused(site, write, { answer: "409 unique_violation" });
  });

  test("a deferred constraint trigger is a 422", async () => {
    await using site = await open({
      script: `${triggerFunction("balance", "RAISE 'the ledger is off'")}
        CREATE CONSTRAINT TRIGGER balance AFTER INSERT OR UPDATE OR DELETE ON notes DEFERRABLE INITIALLY DEFERRED
        FOR EACH ROW EXECUTE FUNCTION balance()`,
    });
    for (const write of [add({ slot: 7 }), update(1, { slot: 7 }), remove(1)])
      await expectRefused(site, write, { answer: invalid, logs: /the ledger is off/ });
  });

  test("a value that an enum lacks is a 422, even if it reads like an outage", async () => {
    await using site = await open({
      script: `CREATE TYPE age AS ENUM ('Old'); ALTER TABLE notes ALTER title TYPE age USING title::age`,
    });
    const answer = await site.post("/notes", { data: { type: "note", attributes: { title: "pool timeout" } } });
    expect([answer.status, answer.error.code]).toEqual([422, "invalid_value"]);
  });
});
