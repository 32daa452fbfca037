import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { SLOW } from "../support/shared.ts";
import { projects, refusal } from "./project.ts";

setDefaultTimeout(SLOW);
const newProject = projects();

const user = 'resource("user").attr("name", t.String()).attr("bio", t.Nullable(t.String()))';
const post = 'resource("post").belongsTo("author", "user", { onDelete: "cascade" })';

/** A pushed database with two users of one name, and a post. */
async function filled() {
  const project = newProject();
  await project.declare(`${user}, ${post}`);
  expect(await project.run("push")).toEqual({ code: 0, output: "Created dev.db.\n", errors: "" });
  project.sql("INSERT INTO User VALUES (1, 'Ada', 'Counts'), (2, 'Ada', NULL)", "INSERT INTO Post VALUES (1, 1)");
  const state = () => ["sqlite_schema", "User", "Post"].map((table) => project.sql(`SELECT * FROM ${table}`));
  async function pushOf(resources: string, ...flags: string[]) {
    await project.declare(resources);
    return project.run("push", ...flags);
  }
  return { ...project, state, pushOf };
}

describe.concurrent("push", () => {
  test("fills old rows with defaults of every kind, and then has nothing to do", async () => {
    const { sql, pushOf, run } = await filled();
    const added = `.attr("motto", t.String(), { default: "it's; -- \\"so\\"" }).attr("tags", t.Array(t.String()), { default: ["o'k"] })
      .attr("prefs", t.Object({}), { default: {} }).attr("born", t.DateTime(), { default: new Date(1500) })
      .attr("seen", t.DateTime(), { timestamp: "created" })`;
    expect(await pushOf(`${user}${added}, ${post}`)).toEqual({ code: 0, output: "Updated dev.db.\n", errors: "" });
    expect(sql("SELECT * FROM User")[0]).toEqual({
      ...{ id: 1, name: "Ada", bio: "Counts", motto: `it's; -- "so"`, tags: `["o'k"]`, prefs: "{}" },
      born: "1970-01-01T00:00:01.500+00:00",
      seen: expect.stringMatching(/^\d{4}-\d\d-\d\dT[\d:]{8}\.000\+00:00$/),
    });
    expect((await run("push")).output).toBe("The database is up to date.\n");
  });

  test("rebuilds a table without a cascade, a reused id, or a lost trigger or view", async () => {
    const { sql, pushOf } = await filled();
    sql(
      "DELETE FROM User WHERE id = 2",
      "CREATE VIEW names AS SELECT id, name FROM User",
      "CREATE TRIGGER shout AFTER INSERT ON User BEGIN UPDATE User SET name = upper(name) WHERE id = new.id; END",
    );
    expect((await pushOf(`${user}.attr("age", t.Integer(), { default: 0 }), ${post}`)).errors).toBe("");
    expect(sql("SELECT id FROM Post")).toEqual([{ id: 1 }]);
    expect(sql("INSERT INTO User (name) VALUES ('bo')", "SELECT * FROM names")).toEqual([
      { id: 1, name: "Ada" },
      { id: 3, name: "BO" },
    ]);
  });

  test("names all that would be lost, and loses it only when told", async () => {
    const { state, pushOf, sql } = await filled();
    const before = state();
    const smaller = 'resource("user").attr("name", t.Integer())';
    const { errors, code } = await pushOf(smaller);
    expect(errors).toContain("the table Post, with 1 row\n");
    expect(errors).toContain("the column User.bio, with 1 value\n");
    expect(errors).toContain("the type of User.name (TEXT becomes INTEGER), with 2 values\n");
    expect([code, state()]).toEqual([1, before]);
    expect((await pushOf('resource("user")', "--accept-data-loss")).output).toContain("and lost:");
    expect(sql("SELECT * FROM User")).toEqual([{ id: 1 }, { id: 2 }]);
  });

  test("drops what holds nothing without asking, and takes a change of case for a loss", async () => {
    const { pushOf, sql } = await filled();
    expect(await pushOf(`${user.replace('"name"', '"naMe"')}, ${post}`, "--accept-data-loss")).toEqual(
      refusal("user.naMe is required"),
    );
    sql("DELETE FROM Post", "UPDATE User SET bio = NULL");
    expect((await pushOf('resource("user").attr("name", t.String())')).output).toBe("Updated dev.db.\n");
  });

  test("says what to do about required fields that old rows lack", async () => {
    const { state, pushOf, sql, run } = await filled();
    const before = state();
    const stricter = `resource("user").attr("name", t.String()).attr("bio", t.String()).attr("age", t.Integer())
      .attr("key", t.String(), { default: () => "k" }).belongsTo("best", "post"), resource("post")`;
    const { errors } = await pushOf(stricter, "--accept-data-loss");
    expect(errors).toContain("user.age is required, but the database has 2 rows without it. Give it a { default");
    expect(errors).toContain("user.bio is required, but the database has 1 row without it.");
    expect(errors).toMatch(/user\.key .* Make its default a plain value/);
    expect(errors).toMatch(/user\.best .* \{ optional: true \}/);
    expect(state()).toEqual(before);
    expect((await run("push", "--reset")).output).toBe("Reset dev.db.\n");
    expect(sql("SELECT count(age) AS count FROM User")).toEqual([{ count: 0 }]);
  });

  test("undoes everything when a late step fails", async () => {
    const { state, pushOf } = await filled();
    const before = state();
    const unique = `${user.replace("t.String()", "t.String(), { unique: true }")}, ${post}, resource("tag")`;
    expect(await pushOf(unique)).toEqual(refusal("UNIQUE constraint failed: User.name"));
    expect(await pushOf(`${user}, ${post.replace('"user"', '"team"')}, resource("team")`)).toEqual(
      refusal("rows of Post would refer to rows that Team does not have"),
    );
    expect(state()).toEqual(before);
  });

  test("changes nothing in a dry run, or in a database of Prisma Migrate's", async () => {
    const { state, pushOf, sql, run } = await filled();
    const before = state();
    expect((await pushOf(user, "--dry-run")).output).toContain('DROP TABLE "Post"');
    expect(state()).toEqual(before);
    sql("CREATE TABLE _prisma_migrations (id TEXT)");
    expect(await run("push", "--reset")).toEqual(refusal("managed by Prisma Migrate"));
  });

  test("takes the database from .env, and refuses what is not a SQLite file", async () => {
    const { declare, write, run, file } = newProject();
    await declare(user);
    await write(".env", "DATABASE_URL=file:data/app.db");
    expect((await run("push")).output).toBe("Created data/app.db.\n");
    expect(await file("dev.db").exists()).toBe(false);
    expect(await run("push", "--url", ".env")).toEqual(refusal("not a database"));
    await write("prisma/schema.prisma", 'datasource db {\n  provider = "postgresql"\n}');
    expect(await run("push")).toEqual(refusal("is for postgresql, and the URL is for sqlite"));
  });
});
