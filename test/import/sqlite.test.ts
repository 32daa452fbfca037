import { Database } from "bun:sqlite";
import { beforeAll, describe, expect, setDefaultTimeout, test } from "bun:test";
import { refusal } from "../cli/project.ts";
import type { Http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { document, importProjects, walk } from "./project.ts";

setDefaultTimeout(SLOW);
const newProject = importProjects();

const TABLES = `
  CREATE TABLE authors (handle TEXT PRIMARY KEY, "pen name" TEXT, 名前 TEXT, password TEXT NOT NULL DEFAULT '');
  CREATE TABLE posts (
    id INTEGER PRIMARY KEY, author_id REFERENCES AUTHORS (Handle), type, extra JSON, day DATE, seen INTEGER, at DATETIME,
    made TEXT DEFAULT CURRENT_TIMESTAMP, slug TEXT DEFAULT ('a' || 'bc'), twice INT GENERATED ALWAYS AS (id * 2)
  );
  CREATE UNIQUE INDEX one_poem_each ON posts (author_id) WHERE type = 'poem';
  CREATE INDEX posts_at ON posts (at);
  CREATE TABLE votes (post_id INT REFERENCES posts, voter TEXT, stars INT, PRIMARY KEY (post_id, voter));
  CREATE TABLE codes (code INTEGER PRIMARY KEY) WITHOUT ROWID;
  CREATE TABLE lines (text TEXT);
  CREATE VIRTUAL TABLE search USING fts5(text);
  CREATE VIEW tallies AS SELECT post_id AS id, sum(stars) AS stars FROM votes GROUP BY post_id;
  CREATE VIEW broken AS SELECT * FROM gone;
  INSERT INTO authors (handle, "pen name", 名前) VALUES ('ada', 'A. L.', '艾');
  INSERT INTO posts (author_id, type, extra, day, seen, at) VALUES
    ('ada', 'poem', '[1]', '2024-03-01', 1709251200000, '2024-03-01 12:00:00'),
    ('ada', 'note', NULL, NULL, 5, 1709290800000),
    (NULL, NULL, '{}', NULL, NULL, '2024-03-01T12:30:00+02:00');
  INSERT INTO votes VALUES (1, 'x', 2), (1, 'y', 3);`;

describe("a SQLite file that Prisma did not make", () => {
  const project = newProject();
  let imported: any;
  let api: Http;

  beforeAll(async () => {
    // The writer stays open, so all that the import sees is still in the write-ahead log.
    using writer = new Database(`${project.folder}/dev.db`);
    writer.run(`PRAGMA journal_mode = WAL; ${TABLES}`);
    imported = await project.run("import", "dev.db");
    ({ api } = await project.serve(`file:${project.folder}/dev.db`));
  }, SLOW);

  test("has every table and column imported or listed", async () => {
    const listed = [...imported.output.matchAll(/^ {2}- (\S+)/gm)].map(([, subject]) => subject);
    const shadows = ["config", "content", "data", "docsize", "idx"].map((name) => `search_${name}`);
    expect(listed).toEqual([
      ...["lines", "broken", "search", ...shadows],
      ...["authors.password", "posts.twice", "tallies.id"],
    ]);
    expect([...(await project.resources()).keys()]).toEqual(["author", "code", "post", "vote", "tally"]);
    expect(await project.file("src/resources.ts").text()).not.toContain("description");
    expect(await project.typeErrors()).toEqual([]);
  });

  test("takes the types of its columns from their rows", async () => {
    const { data, included } = (await api.get("/posts/1?include=author")).body;
    expect(data.attributes).toMatchObject({ postType: "poem", extra: [1], day: "2024-03-01", seen: "1709251200000" });
    expect(included.map(({ id, attributes }) => [id, attributes])).toEqual([
      ["ada", { penName: "A. L.", column: "艾" }],
    ]);
    expect((await api.get("/tallies")).body.data).toMatchObject([{ id: "1", attributes: { stars: 5 } }]);
  });

  test("does not take a partial unique index for a one-to-one", async () => {
    expect(await walk(api, "/authors/ada/posts?sort=id", 1)).toEqual(["1", "2"]);
  });

  test("sorts an indexed time that is stored in three forms", async () => {
    expect(await walk(api, "/posts?sort=at", 1)).toEqual(["3", "2", "1"]);
  });

  test("leaves defaults that are expressions to the database", async () => {
    const { attributes } = (await api.post("/posts", document("post", {}, { author: ["author", "ada"] }))).body.data;
    expect(attributes).toMatchObject({ slug: "abc", made: expect.stringMatching(/^\d{4}-\d\d-\d\d /) });
  });

  test("writes tables whose keys lack NOT NULL, or do not number themselves", async () => {
    const { id } = (await api.post("/votes", document("vote", { voter: "z_" }, { post: ["post", "2"] }))).body.data;
    await api.patch(`/votes/${id}`, document("vote", { stars: 4 }, {}, id));
    expect(project.sql("SELECT * FROM votes WHERE post_id = 2")).toEqual([{ post_id: 2, voter: "z_", stars: 4 }]);
    expect((await api.post("/codes", document("code"))).status).toBe(422);
    expect((await api.post("/codes", document("code", {}, {}, "7"))).status).toBe(201);
  });
});

test("names and keys that Prisma's introspection trips over cost no other table its import", async () => {
  const { sql, run, resources } = newProject();
  sql(
    'CREATE TABLE 表 (id INTEGER PRIMARY KEY, "2fa" INT UNIQUE, "a-b" INT, a_b INT)',
    'CREATE TABLE "String" (id INTEGER PRIMARY KEY, owner_id INT NOT NULL REFERENCES 表 ON DELETE SET NULL, loose INT REFERENCES 表 (a_b))',
    'CREATE TABLE "a""b" (id INTEGER PRIMARY KEY)',
  );
  const { output } = await run("import", "dev.db");
  expect([...output.matchAll(/^ {2}- (\S+)/gm)].map(([, subject]) => subject)).toEqual(['a"b', "string.loose"]);
  const stored = [...(await resources()).values()].map(({ table, columns }) => [
    table,
    ...columns.map(({ column }) => column),
  ]);
  expect(stored).toEqual([
    ["String", "loose", "owner_id"],
    ["表", "2fa", "a-b", "a_b"],
  ]);
});

test("a Prisma schema that is there is not overwritten, and then nothing is written", async () => {
  const { sql, write, run, file } = newProject();
  sql("CREATE TABLE notes (id INTEGER PRIMARY KEY)");
  await write("prisma/schema.prisma", "// mine");
  expect(await run("import", "dev.db")).toEqual(refusal("would overwrite prisma/schema.prisma."));
  expect([await file("prisma/schema.prisma").text(), await file("src/resources.ts").exists()]).toEqual([
    "// mine",
    false,
  ]);
});

test("a damaged file and an empty one are refused", async () => {
  const { sql, write, run } = newProject();
  await write("bad.db", `SQLite format 3\0${"x".repeat(500)}`);
  sql("CREATE TABLE a (b)", "DROP TABLE a");
  expect(await Promise.all([run("import", "bad.db"), run("import", "dev.db")])).toEqual([
    refusal("Could not read bad.db"),
    refusal("has no tables"),
  ]);
});
