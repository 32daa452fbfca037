import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { SLOW } from "../support/shared.ts";
import { projects, refusal } from "./project.ts";

setDefaultTimeout(SLOW);
const newProject = projects();

const seat = 'resource("seat").attr("hall", t.String()).attr("place", t.Integer())';
const note = '.attr("note", t.Nullable(t.String()))';
/** A required column makes SQLite rebuild the table. */
const rebuilt = '.attr("price", t.Integer(), { default: 0 })';
const updated = { code: 0, output: "Updated dev.db.\n", errors: "" };

const table = (...more: string[]) =>
  `CREATE TABLE Seat (id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, place INTEGER NOT NULL, note TEXT, hall TEXT NOT NULL ${more.join()})`;

function made(...statements: string[]) {
  const project = newProject();
  if (statements.length > 0) project.sql(...statements);
  async function push(resources: string, ...flags: string[]) {
    await project.declare(resources);
    return project.run("push", ...flags);
  }
  return { ...project, push, state: () => project.sql("SELECT type, name, sql FROM sqlite_schema ORDER BY name") };
}

const named = ({ errors }) => [...errors.matchAll(/^ {2}- (.*)/gm)].map(([, line]) => line).sort();

describe("push, with things made by hand", () => {
  test("drops a unique index only with consent, with or without a rebuild", async () => {
    const { push, state } = made(
      table(),
      'CREATE UNIQUE INDEX "Seat_hall_place_key" ON "Seat"("hall", "place")',
      "CREATE UNIQUE INDEX one_note ON Seat (note)",
    );
    const before = state();
    const lost = [
      "the unique index Seat_hall_place_key on Seat (hall, place)",
      "the unique index one_note on Seat (note)",
    ];
    for (const resources of [seat + note, seat + note + rebuilt]) {
      const outcome = await push(resources);
      expect([outcome.code, named(outcome), state()]).toEqual([1, lost, before]);
    }
    expect((await push(seat + note, "--accept-data-loss")).output).toContain(lost[0]);
    expect(state().filter(({ type }) => type === "index")).toEqual([]);
  });

  test("refuses to drop the compound key of an import whose mark is in another file", async () => {
    const { run, write, sql } = made(table("", "UNIQUE (hall, place)"));
    expect((await run("import", "dev.db", "--resources", "db/imported.ts", "--schema", "db/own.prisma")).code).toBe(0);
    await write("src/resources.ts", 'export * from "../db/imported.ts";');
    expect(await run("push")).toEqual(refusal("the unique constraint on Seat (hall, place)"));
    expect(() => sql("INSERT INTO Seat (hall, place) VALUES ('a', 1), ('a', 1)")).toThrow("UNIQUE");
  });

  test("names each clause that a rebuild would lose, along with the data", async () => {
    const { push, state } = made(
      "CREATE TABLE Hall (name TEXT PRIMARY KEY, floor INTEGER)",
      `CREATE TABLE Seat (
        id INTEGER PRIMARY KEY, -- CHECK (nothing), at all
        hall TEXT NOT NULL ON CONFLICT IGNORE COLLATE NOCASE REFERENCES Hall ON DELETE CASCADE,
        [place] INTEGER NOT NULL check(place IN (1, 2)), note TEXT DEFAULT 'CHECK (x), COLLATE y',
        twice INTEGER GENERATED ALWAYS AS (place * 2), CONSTRAINT named CHECK (hall <> ')')
      ) STRICT`,
      "INSERT INTO Hall VALUES ('a', 1)",
    );
    const before = state();
    expect(named(await push(`${seat}${note}${rebuilt}, resource("hall").id("string", { column: "name" })`))).toEqual([
      "COLLATE NOCASE on Seat.hall",
      "CONSTRAINT named CHECK (hall <> ')') on Seat",
      "ON CONFLICT IGNORE on Seat.hall",
      "STRICT on Seat",
      "check (place IN (1, 2)) on Seat.place",
      "the column Hall.floor, with 1 value",
      "the foreign key from Seat (hall) to Hall, with ON DELETE CASCADE",
      "the generated column Seat.twice",
    ]);
    expect(state()).toEqual(before);
  });

  test("refuses to replace a primary key", async () => {
    const { push } = made("CREATE TABLE Seat (hall TEXT NOT NULL, place INTEGER NOT NULL, PRIMARY KEY (hall, place))");
    expect(named(await push(seat))).toEqual(["the primary key of Seat (hall, place)"]);
  });

  test("keeps a check while its table is not rebuilt, and partial and expression indexes when it is", async () => {
    const checked = made(table("CHECK (hall <> '')"));
    expect(await checked.push(`${seat}${note}.attr("row", t.Nullable(t.Integer()))`)).toEqual(updated);
    expect(() => checked.sql("INSERT INTO Seat (hall, place) VALUES ('', 1)")).toThrow("CHECK");

    const { push, sql } = made(
      table(),
      "CREATE UNIQUE INDEX one_first ON Seat (hall) WHERE place = 1",
      'CREATE UNIQUE INDEX any_case ON Seat (place, lower("note"))',
    );
    expect(await push(seat + note + rebuilt)).toEqual(updated);
    expect(() => sql("INSERT INTO Seat (hall, place) VALUES ('a', 1), ('a', 1)")).toThrow("UNIQUE");
    expect(() => sql("INSERT INTO Seat (hall, place, note) VALUES ('a', 2, 'x'), ('b', 2, 'X')")).toThrow("any_case");
    expect(named(await push(seat + rebuilt))).toEqual(["the unique index any_case on Seat"]);
  });

  test("drops a trigger or a view that needs what goes, but only with consent", async () => {
    const { push, state } = made(
      table(),
      "CREATE TABLE Log (text TEXT)",
      "CREATE TRIGGER sealed BEFORE DELETE ON Log BEGIN SELECT raise(ABORT, 'no'); END",
      "CREATE TRIGGER logged AFTER INSERT ON Seat BEGIN INSERT INTO Log VALUES (new.hall); END",
      "CREATE TRIGGER sound AFTER INSERT ON Seat BEGIN SELECT new.hall; END",
      "CREATE TRIGGER noted BEFORE UPDATE ON Seat WHEN new.note = '' BEGIN SELECT raise(ABORT, 'no'); END",
      "CREATE VIEW notes AS SELECT note FROM Seat",
      'CREATE VIEW quoted AS SELECT "note" FROM "Seat"',
      "CREATE VIEW halls AS SELECT hall FROM Seat",
    );
    const before = state();
    expect(named(await push(seat)).map((line) => line.split(",")[0])).toEqual([
      ...["the trigger logged", "the trigger noted", "the trigger sealed"],
      ...["the view notes", "the view quoted"],
    ]);
    expect(state()).toEqual(before);
    expect((await push(seat, "--accept-data-loss")).output).toContain("the view notes");
    expect(state().map(({ name }) => name)).toEqual(["Seat", "halls", "sound", "sqlite_sequence"]);
    expect((await push(seat, "--reset")).output).toBe("Reset dev.db.\n");
  });

  test("asks nothing where the resources declare the same, and says that it drops a plain index", async () => {
    const { push } = made(
      "CREATE TABLE Hall (id INTEGER PRIMARY KEY)",
      "CREATE TABLE Seat (id INTEGER PRIMARY KEY, code TEXT NOT NULL UNIQUE, hallId INTEGER NOT NULL REFERENCES Hall, old INT CHECK (old > 0))",
      "CREATE INDEX quick ON Seat (hallId, code)",
    );
    const declared =
      'resource("hall"), resource("seat").attr("code", t.String(), { unique: true }).belongsTo("hall", "hall")';
    expect((await push(declared)).output).toBe(
      "Updated dev.db, and lost:\n  - the index quick on Seat (hallId, code)\n",
    );
  });

  test("asks nothing when the resources give up their own unique, index, key or id", async () => {
    const { push } = made();
    const resources = (options: string, rest: string) =>
      `resource("hall"), resource("seat").attr("code", t.String(), ${options}).attr("place", t.Integer(), ${options})${rest}`;
    await push(resources("{ unique: true }", '.belongsTo("hall", "hall", { onDelete: "cascade" })'));
    expect(await push(resources("{ index: true }", '.belongsTo("hall", "hall").id(["code", "place"])'))).toEqual(
      updated,
    );
    expect(await push(resources("{}", '.attr("hallId", t.Integer())'))).toEqual(updated);
  });
});
