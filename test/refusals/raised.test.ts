import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { add, openCabinet, operationOf, remove, setups, setupsOf, update } from "./cabinet.ts";
import { expectRefused } from "./expectations.ts";
import { events, raise, trigger } from "./triggers.ts";

setDefaultTimeout(SLOW);

const invalid = "422 invalid_value";
const logs = /ledger 7 is closed/;

describe.each(setups)("on %s through %s, a trigger", (provider, driver) => {
  const open = (script: string) => openCabinet(provider, driver, { script });
  const refuse = raise(provider, logs.source);

  test.each(["BEFORE", "AFTER"])("that raises an error %s the write is a 422", async (timing) => {
    await using site = await open(events.map((event) => trigger(provider, `${timing} ${event}`, refuse)).join(""));
    for (const write of [add({ slot: 7 }), update(1, { slot: 7 }), remove(1)])
      await expectRefused(site, write, { answer: invalid, logs });
  });

  test.each(["pool timeout", "FOREIGN KEY is wrong", "no such table: x"])("may say %p", async (text) => {
    await using site = await open(trigger(provider, "BEFORE INSERT", raise(provider, text)));
    await expectRefused(site, add({ slot: 7 }), { answer: invalid, logs: new RegExp(text) });
  });

  test("on a join table refuses a link with a 422", async () => {
    await using site = await open(trigger(provider, "BEFORE INSERT", refuse, "note_labels"));
    const { status } = await site.post("/notes/1/relationships/labels", { data: [{ type: "label", id: "1" }] });
    expect([status, site.logged.map(String)]).toEqual([422, [expect.stringMatching(logs)]]);
  });

  test("that refuses one atomic operation undoes all, and the error points to that one", async () => {
    await using site = await open(trigger(provider, "BEFORE DELETE", refuse));
    const { status, error } = await site.atomic([add({ slot: 7 }), remove(1)].map(operationOf));
    expect([status, error.source.pointer, (await site.notes()).length]).toEqual([422, "/atomic:operations/1", 6]);
  });

  test("that refuses a hook's write lets the hook go on", async () => {
    await using site = await open(trigger(provider, "BEFORE DELETE", refuse));
    const { post } = http(
      site.api.after("note", "create", async ({ db }) => {
        const status = await db.note.delete("1").catch((error) => error.status);
        await db.note.update("1", { slot: status });
      }),
    );
    expect((await post("/notes", { data: { type: "note" } })).status).toBe(201);
    expect((await site.notes()).map(({ slot }) => slot)).toEqual([422, 2, 3, 4, 5, 6, null]);
  });

  test("that uses a missing table is the server's fault", async () => {
    await using site = await open(trigger(provider, "BEFORE INSERT", "DELETE FROM nowhere"));
    await expectRefused(site, add({ slot: 7 }), { answer: "500 internal_error", logs: /nowhere|TableDoesNotExist/ });
  });
});

describe.each(setupsOf("sqlite"))("on %s through %s", (provider, driver) => {
  test.each(["FAIL", "ROLLBACK"])("RAISE(%s) after the write is a 422, and stores nothing", async (how) => {
    const script = trigger(provider, "AFTER INSERT", `SELECT RAISE(${how}, '${logs.source}')`);
    await using site = await openCabinet(provider, driver, { script });
    await expectRefused(site, add({ slot: 7 }), { answer: invalid, logs });
  });
});

describe.each(setupsOf("postgresql"))("on %s through %s", (provider, driver) => {
  test("a trigger may choose its SQLSTATE", async () => {
    const body = `RAISE '${logs.source}' USING ERRCODE = NEW.title`;
    await using site = await openCabinet(provider, driver, { script: trigger(provider, "BEFORE INSERT", body) });
    for (const title of ["P0002", "P0004", "U0001", "45012", "P2025", "LIMIT", "22023", "23000", "23514", "27000"])
      await expectRefused(site, add({ title }), { answer: invalid, logs });
    await expectRefused(site, add({ title: "42501" }), { answer: "403 forbidden", logs });
    await expectRefused(site, add({ title: "23P01" }), { answer: "409 conflict", logs });
    await expectRefused(site, add({ title: "23505" }), { answer: "409 unique_violation" });
  });
});

describe.each(setupsOf("mysql"))("on %s through %s", (provider, driver) => {
  test.each(["'45000' SET MYSQL_ERRNO = 30001,", "'45000' SET MYSQL_ERRNO = 1053,", "'23000' SET", "'02000' SET"])(
    "SIGNAL SQLSTATE %s … is a 422",
    async (signal) => {
      const script = trigger(provider, "BEFORE INSERT", `SIGNAL SQLSTATE ${signal} MESSAGE_TEXT = '${logs.source}'`);
      await using site = await openCabinet(provider, driver, { script });
      await expectRefused(site, add({ slot: 7 }), { answer: invalid, logs });
    },
  );
});
