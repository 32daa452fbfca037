import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { SLOW } from "../support/shared.ts";
import { add, type Cabinet, openCabinet, operationOf, remove, setupsOf, update } from "./cabinet.ts";
import { events, trigger } from "./triggers.ts";

// A write that touched no row is never a success.

setDefaultTimeout(SLOW);

async function expectForbidden(site: Cabinet, write) {
  const before = await site.notes();
  const answers = await site.everyWay(write);
  expect(answers.map(({ status, error }) => `${status} ${error?.code}`)).toEqual(Array(6).fill("403 forbidden"));
  expect(await site.notes()).toEqual(before);
}

async function expectBatchForbidden(site: Cabinet, writes) {
  const before = await site.notes();
  const { status, error } = await site.atomic(writes.map(operationOf));
  expect([status, error?.source?.pointer]).toEqual([403, expect.stringMatching(/^\/atomic:operations\/1\b/)]);
  expect(await site.notes()).toEqual(before);
}

describe.each(setupsOf("postgresql"))("on %s through %s, row-level security", (provider, driver) => {
  /** Every note can be read, and all but the first can be written. */
  const script = `ALTER TABLE notes ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
    CREATE POLICY reading ON notes FOR SELECT USING (true);
    CREATE POLICY updating ON notes FOR UPDATE USING (id > 1);
    CREATE POLICY deleting ON notes FOR DELETE USING (id > 2)`;

  test("that lets a DELETE match no row is a 403", async () => {
    await using site = await openCabinet(provider, driver, { script });
    await expectForbidden(site, remove(2));
    await expectForbidden(site, remove(1));
    await expectBatchForbidden(site, [remove(3), remove(2), remove(4)]);
    expect((await site.delete("/notes/99")).status).toBe(404);
  });

  test("that lets an UPDATE match no row is a 403", async () => {
    await using site = await openCabinet(provider, driver, { script });
    await expectForbidden(site, update(1, { slot: 9 }));
    await expectBatchForbidden(
      site,
      [2, 1, 3].map((id) => update(id, { slot: 9 })),
    );
  });

  test("that keeps a link is a 403", async () => {
    await using site = await openCabinet(provider, driver, {
      script: `INSERT INTO note_labels VALUES (1, 1);
        ALTER TABLE note_labels ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
        CREATE POLICY reading ON note_labels FOR SELECT USING (true)`,
    });
    const { status } = await site.delete("/notes/1/relationships/labels", { data: [{ type: "label", id: "1" }] });
    expect([status, (await site.get("/notes/1/labels")).ids]).toEqual([403, ["1"]]);
  });
});

describe.each(setupsOf("postgresql", "sqlite"))("on %s through %s, a trigger", (provider, driver) => {
  const skipping = (event: string) => {
    const row = event === "INSERT" ? "NEW" : "OLD";
    const body =
      provider === "sqlite"
        ? `SELECT RAISE(IGNORE) WHERE ${row}.slot = 1`
        : `IF ${row}.slot = 1 THEN RETURN NULL; END IF`;
    return trigger(provider, `BEFORE ${event}`, body);
  };
  const writes = {
    INSERT: (slot: number) => add({ slot }),
    UPDATE: (id: number) => update(id, { title: "New" }),
    DELETE: (id: number) => remove(id),
  };

  test.each(events)("that skips the row of an %s is a 403", async (event) => {
    await using site = await openCabinet(provider, driver, { script: skipping(event) });
    await expectForbidden(site, writes[event](1));
    await expectBatchForbidden(
      site,
      [2, 1, 3].map((each) => writes[event](each)),
    );
  });
});
