import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { SLOW } from "../support/shared.ts";
import { add, type Cabinet, openCabinet, operationOf, remove, setupsOf, update } from "./cabinet.ts";
import { trigger } from "./triggers.ts";

// Whatever a trigger does with a row, the answer agrees with what is stored.

setDefaultTimeout(SLOW);

/** Checks that each way stores a record with this title, and answers with that record. */
async function expectStored(site: Cabinet, write, title: string) {
  const answers = await site.everyWay(write);
  const first = write(1).op === "add" ? 201 : 200;
  expect(answers.map(({ status }) => status)).toEqual([first, 200, 204, first, 200, 204]);
  const stored = (await site.notes()).filter((note) => note.title === title);
  expect(answers.map(({ record }) => [record.id, record.title, record.slot])).toEqual(
    stored.map(({ id, slot }) => [String(id), title, slot]),
  );
}

const adding = (turn: number) => add({ title: "new", slot: 10 + turn });
const updating = (turn: number) => update(turn, { title: "changed" });

describe.each(setupsOf("postgresql", "mysql"))("on %s through %s", (provider, driver) => {
  test("the answer shows what a BEFORE trigger made of the row", async () => {
    const body = { postgresql: "NEW.title := upper(NEW.title)", mysql: "SET NEW.title = upper(NEW.title)" }[provider];
    const script = ["INSERT", "UPDATE"].map((event) => trigger(provider, `BEFORE ${event}`, body)).join("");
    await using site = await openCabinet(provider, driver, { script });
    await expectStored(site, adding, "NEW");
    await expectStored(site, updating, "CHANGED");
  });
});

describe.each(setupsOf("postgresql", "sqlite"))("on %s through %s", (provider, driver) => {
  const open = (script: string) => openCabinet(provider, driver, { script });
  const afterwards = (change: string, unless: string) =>
    ["INSERT", "UPDATE"]
      .map((event) => trigger(provider, `AFTER ${event}`, `UPDATE notes SET ${change} WHERE id = NEW.id AND ${unless}`))
      .join("");

  test("the answer shows what an AFTER trigger made of the row", async () => {
    await using site = await open(afterwards("title = upper(title)", "title <> upper(title)"));
    await expectStored(site, adding, "NEW");
    await expectStored(site, updating, "CHANGED");
  });

  test("the rule judges what an AFTER trigger made of the row", async () => {
    await using site = await open(afterwards("owner = 'bob'", "owner <> 'bob'"));
    for (const write of [adding, updating])
      expect((await site.everyWay(write)).slice(3).map(({ status }) => status)).toEqual([403, 403, 403]);
    // Three ways have no rule.
    const owners = (await site.notes()).map(({ owner }) => owner);
    expect(owners).toEqual(["bob", "bob", "bob", "ada", "ada", "ada", "bob", "bob", "bob"]);
  });

  test("a view is written through its INSTEAD OF triggers", async () => {
    const returning = provider === "postgresql" ? " RETURNING * INTO NEW" : "";
    const bodies = {
      INSERT: `INSERT INTO all_notes (title, slot) VALUES (upper(NEW.title), NEW.slot)${returning}`,
      UPDATE: `UPDATE all_notes SET title = upper(NEW.title) WHERE id = OLD.id${returning}`,
      DELETE: "DELETE FROM all_notes WHERE id = OLD.id",
    };
    await using site = await open(`ALTER TABLE notes RENAME TO all_notes; CREATE VIEW notes AS SELECT * FROM all_notes;
      ${Object.entries(bodies)
        .map(([event, body]) => trigger(provider, `INSTEAD OF ${event}`, body))
        .join("")}`);
    await expectStored(site, updating, "CHANGED");
    expect((await site.everyWay((turn) => remove(turn))).map(({ status }) => status)).toEqual(Array(6).fill(204));
    expect(await site.notes()).toEqual([]);
    await expectStored(site, adding, "NEW");
  });
});

describe.each(setupsOf("postgresql"))("on %s through %s", (provider, driver) => {
  const script = `CREATE TABLE recent_notes () INHERITS (notes);
    ${trigger(provider, "BEFORE INSERT", "NEW.title := upper(NEW.title); INSERT INTO recent_notes SELECT NEW.*; RETURN NULL")}`;

  test("a row that a trigger moves to a child table is created", async () => {
    await using site = await openCabinet(provider, driver, { script });
    await expectStored(site, adding, "NEW");
  });

  test("so is each row of a batch", async () => {
    await using site = await openCabinet(provider, driver, { script });
    const { status, body } = await site.atomic([1, 2, 3].map(adding).map(operationOf));
    expect(status).toBe(200);
    expect(body["atomic:results"].map(({ data }) => [Number(data.id), data.attributes.slot])).toEqual(
      (await site.notes()).slice(6).map(({ id, slot }) => [id, slot]),
    );
  });
});
