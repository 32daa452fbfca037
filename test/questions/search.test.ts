import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { checkDatabase } from "elysia-jsonapi/prisma";
import { migratedProjects } from "../migrate/project.ts";
import { providers, sqlKinds, storeKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { ledger, openLedger } from "./ledger.ts";

setDefaultTimeout(SLOW);
const newProject = migratedProjects();

describe.each(storeKinds)("a search on %s", (kind) => {
  test("ranks by field, by frequency and by length, and goes with filters, counts, sorts and related lists", async () => {
    const { db, get } = await openLedger(kind);
    const buyer = await db.buyer.create({ name: "Ada" });
    const notes = ["rose and a long tail of other words", "rose", "rose rose rose", "roses"];
    await db.sale.createMany([...notes.map((each, units) => ({ notes: each, units, buyer })), { title: "rose" }]);
    expect((await get("/sales?searchText=rose")).ids).toEqual(["5", "3", "2", "1"]);
    expect((await get("/sales?searchText=rose&sort=id")).ids).toEqual(["1", "2", "3", "5"]);
    const page = await get("/buyers/1/sales?searchText=rose&filter[units][lt]=2&page[size]=1");
    expect([page.ids, page.body.meta.count, (await get(page.body.links.next)).ids]).toEqual([["2"], 2, ["1"]]);
    expect([(await get("/sales?searchText=+")).ids.length, (await get("/sales?searchText=!!")).ids]).toEqual([5, []]);
    expect((await (await openLedger(kind)).delete("/sales?filter[units]=1&searchText=rose")).status).toBe(400);
  });

  // On MySQL, the column's collation decides.
  test.skipIf(kind === "mysql")("ignores case and accents, and splits words at any sign", async () => {
    const { db } = await openLedger(kind);
    await db.sale.create({ title: "L’Été à São-Paulo", notes: "mail ada@example.com, see /docs/intro.html" });
    for (const search of ["ete", "ÉTÉ", "e\u0301te\u0301", "“sao paulo”", "example", "ada@example.com", "intro"])
      expect((await db.sale.list({ search })).data, search).toHaveLength(1);
    expect(await db.sale.first({ search: "paul" })).toBeNull();
  });

  test("follows the writes to a resource whose ids are not integers", async () => {
    const { db } = await openLedger(kind);
    const [one, two] = await db.memo.createMany([{ text: "apple" }, { text: "apple pie" }]);
    await db.memo.update(one, { text: "pear" });
    expect((await db.memo.list({ search: "apple" })).data).toEqual([two]);
    await db.memo.delete(two);
    expect([await db.memo.first({ search: "apple" }), (await db.memo.first({ search: "pear" })).id]).toEqual([
      null,
      one.id,
    ]);
  });
});

test.each(sqlKinds)("check finds the index on %s, and misses one that is not there", async (provider) => {
  const { prisma } = await openLedger(provider);
  expect(await checkDatabase(ledger, prisma, { provider })).toEqual({ errors: [], warnings: [] });
  const other = schema(
    resource("buyer", { operations: ["list"] })
      .attr("name", t.String())
      .searchable(["name"]),
  );
  expect(Object.values(await checkDatabase(other, prisma, { provider })).flat()).toEqual([
    expect.stringContaining("buyer is searchable, but"),
  ]);
});

test.concurrent.each(providers)(
  "push on %s makes the index, keeps it through a change, and removes it",
  async (provider) => {
    const { declare, succeed, exec, rows, structure } = await newProject(provider);
    const note = 'resource("note").attr("text", t.String())';
    const push = (resources) => declare(resources).then(() => succeed("push"));
    await push(note);
    await exec(`INSERT INTO "Note" (text) VALUES ('apple')`);
    const plain = await structure();
    await push(`${note}.searchable(["text"])`);
    expect(await succeed("push")).toBe("The database is up to date.\n");
    await push(`${note}.attr("n", t.Integer(), { default: 1 }).searchable(["text"])`);
    await exec(`INSERT INTO "Note" (text) VALUES ('apple pie')`);
    if (provider === "sqlite") expect(await rows("SELECT rowid FROM _search_Note('apple')")).toHaveLength(2);
    else expect((await structure()).join()).toContain("USING gin");
    await succeed("migrate", "adopt", "--provider", provider);
    await declare(note);
    await succeed("migrate", "new", "plain", "--accept-data-loss");
    await succeed("migrate", "up");
    expect(await structure()).toEqual(plain);
  },
);

test("what cannot be searched is an error at start-up that names it", () => {
  const note: any = resource("note")
    .attr("n", t.Integer())
    .attr("pin", t.String(), { writeOnly: true })
    .attr("text", t.String());
  for (const [names, message] of [
    [["n"], "note.n is not a column of text"],
    [["pin"], "note.pin is write-only"],
    [["txt"], 'Did you mean "text"?'],
    [[], "one or more"],
  ] as const)
    expect(() => schema(note.searchable(names))).toThrow(message);
  const store = Object.assign(memoryStore(), { features: [] });
  expect(() => jsonapi(schema(note.searchable(["text"])), { store, defaultAccess: "allow" }).plugin()).toThrow(
    'lacks the feature "search"',
  );
});
