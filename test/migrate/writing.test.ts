import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { refusal } from "../cli/project.ts";
import { providers } from "../support/databases.ts";
import { projectRoot, SLOW } from "../support/shared.ts";
import { migratedProjects } from "./project.ts";

setDefaultTimeout(SLOW * 2);
const newProject = migratedProjects();

const note = 'resource("note").attr("text", t.String())';

async function withNotes(provider) {
  const project = await newProject(provider);
  await project.change(note);
  await project.exec(
    `INSERT INTO "Note" (text) VALUES ('12'), ('7'), ('gone'); DELETE FROM "Note" WHERE text = 'gone'`,
  );
  return project;
}

describe.concurrent.each(providers)("migrate new, on %s", (provider) => {
  test("one refusal names each loss, each possible rename and each value that is missing", async () => {
    const { draft, names, change, rows, exec } = await withNotes(provider);
    const next = 'resource("note").attr("body", t.String()).attr("stars", t.Integer({ maximum: 5 }))';
    const { errors, code } = await draft(next);
    for (const text of [
      "the column Note.text (note.text)",
      "--rename note.text=body or",
      "--accept-data-loss",
      "--fill note.stars=VALUE",
    ])
      expect(errors).toContain(text);
    expect(await draft(next, "--rename", "note.txt=body")).toEqual(refusal('Did you mean "note.text"?'));
    expect(await draft(next, "--rename", "note.text=body", "--fill", "note.stars=6")).toEqual(
      refusal("--fill note.stars=6: the value"),
    );
    expect([code, names().length]).toEqual([1, 1]);
    await change(next, "--rename", "note.text=body", "--fill", "note.stars=3");
    await exec(`INSERT INTO "Note" (body, stars) VALUES ('new', 1)`);
    expect((await rows('SELECT id, body, stars FROM "Note" ORDER BY id')).map(Object.values)).toEqual([
      [1, "12", 3],
      [2, "7", 3],
      [4, "new", 1],
    ]);
  });

  test("narrowing converts values only when it is accepted, and a fill may read a column that goes", async () => {
    const { draft, change, rows } = await withNotes(provider);
    const numeric = 'resource("note").attr("text", t.Integer(), { unique: true })';
    expect(await draft(numeric)).toEqual(
      refusal("values of Note.text (note.text) that change when TEXT becomes INTEGER"),
    );
    await change(numeric, "--accept-data-loss");
    const added =
      '.attr("at", t.DateTime(), { default: new Date(1500) }).attr("seen", t.DateTime(), { timestamp: "created" })';
    await change(
      `resource("note").attr("twice", t.Integer())${added}`,
      "--fill-sql",
      "note.twice=text * 2",
      "--accept-data-loss",
    );
    const [first, second] = await rows('SELECT * FROM "Note" ORDER BY id');
    expect([first.twice, second.twice, +new Date(first.at)]).toEqual([24, 14, 1500]);
    expect(Math.abs(+new Date(first.seen) - Date.now())).toBeLessThan(600_000);
    if (provider === "sqlite") expect(first.seen).toMatch(/T.*\+00:00$/);
  });

  test("indexes, triggers and views that were added by hand survive renames and rebuilds", async () => {
    const { byHand, change, rows, exec, structure } = await withNotes(provider);
    const trigger =
      provider === "sqlite"
        ? 'CREATE TRIGGER counting AFTER INSERT ON "Note" BEGIN INSERT INTO log VALUES (new.id); END;'
        : `CREATE FUNCTION logged() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN INSERT INTO log VALUES (new.id); RETURN new; END $$;
           CREATE TRIGGER counting AFTER INSERT ON "Note" FOR EACH ROW EXECUTE FUNCTION logged();`;
    await byHand(`CREATE TABLE log (id integer); ${trigger}
      CREATE UNIQUE INDEX lowered ON "Note" (lower(text)); CREATE VIEW texts AS SELECT text AS said FROM "Note";`);
    const flags = ["--rename", "note=memo", "--rename", "memo.text=body", "--fill", "memo.n=1"];
    await change('resource("memo").attr("body", t.String()).attr("n", t.Integer())', ...flags);
    await exec(`INSERT INTO "Memo" (body, n) VALUES ('a', 2)`);
    expect([await rows("SELECT id FROM log"), (await rows("SELECT said FROM texts")).length]).toEqual([[{ id: 4 }], 3]);
    expect((await structure()).join()).toMatch(/UNIQUE INDEX lowered .*lower\(\W*body/);
  });

  test("polymorphic and compound keys follow renames, and can be filled", async () => {
    const { change, rows, exec, draft } = await newProject(provider);
    const all = (
      type,
      rest = "",
    ) => `resource("${type}"), resource("seat").attr("row", t.String()).attr("n", t.Integer()).id(["row", "n"]),
      resource("like").belongsTo("of", ["${type}", "like"], { typeColumn: "ofType" }).unique(["of"])${rest}`;
    await change(all("post"));
    await exec(
      `INSERT INTO "Post" (id) VALUES (1); INSERT INTO "Seat" VALUES ('a_b', 2); INSERT INTO "Like" ("ofType", "ofId") VALUES ('post', 1)`,
    );
    const next = all("story", '.belongsTo("at", "seat").belongsTo("via", ["story", "seat"])');
    expect(await draft(next, "--rename", "post=story")).toEqual(refusal("--fill like.via=VALUE"));
    await change(next, "--rename", "post=story", "--fill", "like.at=a~1b_2", "--fill", "like.via=story:1");
    expect(await rows('SELECT * FROM "Like"')).toMatchObject([
      { ofType: "story", ofId: 1, atRow: "a_b", atN: 2, viaStoryId: 1, viaSeatN: null },
    ]);
  });

  test("a key that gets another target does not keep the old ids", async () => {
    const { change, draft, exec, rows } = await newProject(provider);
    const to = (type) =>
      `resource("a"), resource("b"), resource("c").belongsTo("owner", "${type}", { optional: true })`;
    await change(to("a"));
    await exec('INSERT INTO "A" VALUES (1); INSERT INTO "B" VALUES (1); INSERT INTO "C" VALUES (1, 1)');
    expect(await draft(to("b"))).toEqual(refusal("the column C.ownerId (c.owner)"));
    await change(to("b"), "--accept-data-loss");
    expect(await rows('SELECT * FROM "C"')).toEqual([{ id: 1, ownerId: null }]);
  });
});

test.if(providers.includes("postgresql"))("a table moves to another PostgreSQL schema with its rows", async () => {
  const { change, rows } = await withNotes("postgresql");
  await change(note.replace('"note"', '"note", { dbSchema: "archive" }'));
  expect(await rows('SELECT text FROM archive."Note" ORDER BY id')).toEqual([{ text: "12" }, { text: "7" }]);
  await change(note);
  expect(await rows('SELECT text FROM public."Note"')).toHaveLength(2);
});

test("on a terminal, it asks whether a field was renamed", async () => {
  const { folder, declare, succeed, rows } = await withNotes("sqlite");
  await declare('resource("note").attr("a", t.Nullable(t.String())).attr("body", t.String())');
  let screen = "";
  function data(terminal, bytes) {
    screen += Buffer.from(bytes).toString();
    const [, to] = /renamed to (\w+)\? \(y\/n\) \S*$/.exec(Bun.stripANSI(screen)) ?? [];
    if (to) terminal.write(to === "body" ? "y\n" : "n\n");
    if (to) screen += "\n";
  }
  const child = Bun.spawn([process.execPath, `${projectRoot}/src/cli/bin.js`, "migrate", "new", "asked"], {
    cwd: folder,
    terminal: { data },
    timeout: SLOW,
  });
  expect(await child.exited, screen).toBe(0);
  await succeed("migrate", "up");
  expect(await rows("SELECT a, body FROM Note WHERE id = 1")).toEqual([{ a: null, body: "12" }]);
});

test("for MySQL, the commands say what to use instead", async () => {
  const { run, declare } = await newProject("sqlite");
  await declare(note);
  for (const args of [
    ["migrate", "new", "a", "--provider", "mysql"],
    ["migrate", "up", "--url", "mysql://127.0.0.1:1/a"],
    ["push", "--url", "mysql://127.0.0.1:1/a"],
  ])
    expect(await run(...args)).toEqual(refusal("For MySQL, use Prisma Migrate"));
});
