import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { existsSync, renameSync, rmSync } from "node:fs";
import { MigrationError, migrate } from "elysia-jsonapi/migrate";
import { refusal } from "../cli/project.ts";
import { providers } from "../support/databases.ts";
import { projectRoot, SLOW } from "../support/shared.ts";
import { migratedProjects } from "./project.ts";

setDefaultTimeout(SLOW * 2);
const newProject = migratedProjects();

const note = 'resource("note").attr("text", t.String())';
const starred = `${note}.attr("stars", t.Integer(), { default: 0 })`;

describe.concurrent.each(providers)("migrate up, on %s", (provider) => {
  test("four processes at once apply each migration once", async () => {
    const { draft, byHand, run, rows, names } = await newProject(provider);
    await draft(note);
    await byHand(`INSERT INTO "Note" (text) VALUES ('once');`);
    await draft(starred);
    const results = await Promise.all([1, 2, 3, 4].map(() => run("migrate", "up")));
    expect(results.map(({ errors, code }) => [errors, code])).toEqual(Array(4).fill(["", 0]));
    expect(results.flatMap(({ output }) => output.match(/\d{14}_\w+/g) ?? []).sort()).toEqual(names());
    expect(await rows('SELECT text, stars FROM "Note"')).toEqual([{ text: "once", stars: 0 }]);
  });

  test("after kill -9 in the middle of a migration, the next run completes it", async () => {
    const { change, byHand, rows, exec, succeed, folder, url } = await newProject(provider);
    await change(note);
    await exec("CREATE TABLE pace (n integer); INSERT INTO pace VALUES (30)");
    const slow =
      provider === "sqlite"
        ? "CREATE TABLE filler AS WITH RECURSIVE c(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM c WHERE i < (SELECT n FROM pace) * 1e6) SELECT count(*) FROM c"
        : "SELECT pg_sleep(n) FROM pace";
    await byHand(`INSERT INTO "Note" (text) VALUES ('first'); ${slow}; INSERT INTO "Note" (text) VALUES ('last');`);
    const child = Bun.spawn([process.execPath, `${projectRoot}/src/cli/bin.js`, "migrate", "up", "--url", url], {
      cwd: folder,
    });
    const isRunning = async () =>
      provider === "sqlite"
        ? existsSync(`${url.slice(5)}-journal`)
        : (await rows("SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep' AND datname = current_database()"))
            .length > 0;
    while (child.exitCode === null && !(await isRunning())) await Bun.sleep(20);
    child.kill("SIGKILL");
    await child.exited;
    expect([child.signalCode, await rows('SELECT * FROM "Note"')]).toEqual(["SIGKILL", []]);
    await exec("UPDATE pace SET n = 0");
    expect(await succeed("migrate", "up")).toMatch(/^Applied \d+_by_hand/);
    expect(await rows('SELECT text FROM "Note" ORDER BY id')).toEqual([{ text: "first" }, { text: "last" }]);
  });

  test("a failing statement is reported with its migration, and nothing has changed", async () => {
    const { change, byHand, rows, structure, url, folder, names, write, last } = await newProject(provider);
    await change(note);
    await byHand(
      `BEGIN; CREATE TABLE extra (n integer); INSERT INTO "Note" (text) VALUES ('a;b'); COMMIT;\nUPDATE nowhere SET n = 1;`,
    );
    const [before, options] = [await structure(), { url, migrations: `${folder}/prisma/migrations` }];
    const error = await migrate(options).catch((caught) => caught);
    expect(error).toBeInstanceOf(MigrationError);
    expect(error.message).toMatch(
      new RegExp(`^The migration ${names()[1]} failed at line 2.*(no such table: nowhere|"nowhere" does not exist)`),
    );
    expect([await structure(), await rows('SELECT * FROM "Note"')]).toEqual([before, []]);
    await write(last(), "CREATE TABLE extra (n integer);");
    expect(await migrate(options)).toEqual({ applied: [names()[1]] });
  });

  test("status tells what lags, and an edited or diverged history is refused", async () => {
    const { draft, run, declare, succeed, file, write, last, folder, names } = await newProject(provider);
    const lag = (text) => ({ code: 1, errors: "", output: expect.stringContaining(text) });
    await draft(note);
    expect(await run("migrate", "status")).toEqual(lag("Run `elysia-jsonapi migrate up`"));
    await succeed("migrate", "up");
    await declare(starred);
    expect(await run("migrate", "status")).toEqual(lag("changes that no migration makes"));
    await draft(starred);
    await succeed("migrate", "up");
    const script = await file(last()).text();
    await write(last(), script.replaceAll("\n", "\r\n"));
    await succeed("migrate", "status");
    await write(last(), `${script}SELECT 1;`);
    expect(await run("migrate", "up")).toEqual(refusal(`${names()[1]} was edited after it was applied`));
    const [applied, other] = [names()[1], "29990101000000_other"].map((name) => `${folder}/prisma/migrations/${name}`);
    renameSync(applied, other);
    expect(await run("migrate", "up")).toEqual(refusal("has diverged"));
    // The release before must still start.
    rmSync(other, { recursive: true });
    expect(await succeed("migrate", "up")).toBe("The database is up to date.\n");
  });
});
