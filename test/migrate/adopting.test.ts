import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { rmSync } from "node:fs";
import { bindMigrationAwareSqlAdapterFactory } from "@prisma/driver-adapter-utils";
import { sqlite } from "elysia-jsonapi/prisma";
import { engineAdapter } from "../../src/cli/engine-adapter.ts";
import { loadEngine } from "../../src/cli/schema-engine.ts";
import { connectPostgres } from "../../src/migrate/postgres/connection.ts";
import { refusal } from "../cli/project.ts";
import { emptyDatabase, providers } from "../support/databases.ts";
import { rowsOf } from "../support/raw.ts";
import { SLOW } from "../support/shared.ts";
import { migratedProjects } from "./project.ts";

setDefaultTimeout(SLOW * 2);
const newProject = migratedProjects();

const note = 'resource("note").attr("text", t.String())';
const renamed = ['resource("note").attr("body", t.String())', "--rename", "note.text=body"] as const;

/** What `prisma migrate deploy` does, by Prisma's own engine. */
async function deployByPrisma(provider, { url, names, file }): Promise<string[]> {
  await using database = provider === "sqlite" ? undefined : await connectPostgres(url);
  const adapter = database ? await engineAdapter(database) : bindMigrationAwareSqlAdapterFactory(sqlite(url));
  const datamodels = [["schema.prisma", await file("prisma/schema.prisma").text()]];
  const engine = await (await loadEngine()).new({ datamodels }, () => {}, adapter);
  const migrationDirectories = await Promise.all(
    names().map(async (path) => ({
      path,
      migrationFile: {
        path: "migration.sql",
        content: { tag: "ok", value: await file(`prisma/migrations/${path}/migration.sql`).text() },
      },
    })),
  );
  const lockfile = { path: "migration_lock.toml", content: await file("prisma/migrations/migration_lock.toml").text() };
  const migrationsList = { baseDir: "migrations", lockfile, shadowDbInitScript: "", migrationDirectories };
  const filters = { externalTables: [], externalEnums: [] };
  const found = await engine.diagnoseMigrationHistory({ migrationsList, optInToShadowDatabase: false, filters });
  expect([found.editedMigrationNames, found.failedMigrationNames]).toEqual([[], []]);
  return (await engine.applyMigrations({ migrationsList, filters })).appliedMigrationNames;
}

describe.concurrent.each(providers)("on %s", (provider) => {
  test("a database that push made is adopted with its rows", async () => {
    const { declare, succeed, exec, rows, run, change } = await newProject(provider);
    await declare(note);
    await succeed("push");
    await exec(`INSERT INTO "Note" (text) VALUES ('kept')`);
    await declare(`${note}.index(["text"])`);
    expect(await run("migrate", "adopt", "--provider", provider)).toEqual(refusal("Note_text_idx"));
    await declare(note);
    expect(await succeed("migrate", "adopt", "--provider", provider)).toMatch(/^Wrote .*_init\.\nMarked/);
    await change(...renamed);
    expect(await rows('SELECT body FROM "Note"')).toEqual([{ body: "kept" }]);
    expect(await run("push", "--reset")).toEqual(refusal("Write a migration instead"));
  });

  test("a colleague's older database is adopted at the migration that it has", async () => {
    const { draft, byHand, succeed, exec, rows, run, names } = await newProject(provider);
    await draft(note);
    await succeed("push");
    await exec(`INSERT INTO "Note" (text) VALUES ('kept')`);
    await byHand(`UPDATE "Note" SET text = upper(text);`);
    await draft(...renamed);
    expect(await run("migrate", "up")).toEqual(refusal("migrate adopt"));
    expect(await succeed("migrate", "adopt")).toContain(`up to ${names()[0]}.`);
    await succeed("migrate", "up");
    expect(await rows('SELECT body FROM "Note"')).toEqual([{ body: "KEPT" }]);
  });

  test("an imported database is adopted, and migrations then follow its Prisma schema", async () => {
    const { exec, succeed, url, file, write, rows, run } = await newProject(provider);
    await exec(`CREATE TABLE old_notes (id integer PRIMARY KEY, txt text NOT NULL); INSERT INTO old_notes VALUES (1, 'kept');
      CREATE VIEW shouted AS SELECT upper(txt) AS loud FROM old_notes`);
    await succeed("import", url.replace(/^file:/, ""));
    await succeed("migrate", "adopt");
    const edit = async (path) => write(path, (await file(path).text()).replaceAll("txt", "body"));
    await edit("src/resources.ts");
    expect(await run("migrate", "new", "body")).toEqual(refusal("lacks columns that the resources need"));
    await edit("prisma/schema.prisma");
    await succeed("migrate", "new", "body", "--rename", "oldNote.txt=body");
    await succeed("migrate", "up");
    expect(await rows("SELECT body, loud FROM old_notes, shouted")).toEqual([{ body: "kept", loud: "KEPT" }]);
    const fresh = await emptyDatabase(provider);
    await succeed("migrate", "up", "--url", fresh);
    expect(await rowsOf(provider, fresh, "SELECT body FROM old_notes")).toEqual([]);
  });

  test("Prisma Migrate continues our history, and we continue its", async () => {
    const project = await newProject(provider);
    const { change, draft, names, folder, run, succeed, exec, rows } = project;
    await change(note);
    await exec(`INSERT INTO "Note" (text) VALUES ('kept')`);
    await draft(...renamed);
    expect(await deployByPrisma(provider, project)).toEqual([names()[1]]);
    rmSync(`${folder}/prisma/migrations/${names()[1]}/snapshot.json`);
    expect(await run("migrate", "new", "next")).toEqual(refusal("migrate adopt"));
    await succeed("migrate", "adopt");
    await change(note, "--rename", "note.body=text");
    expect(await deployByPrisma(provider, project)).toEqual([]);
    expect(await rows('SELECT text FROM "Note"')).toEqual([{ text: "kept" }]);
  });
});
