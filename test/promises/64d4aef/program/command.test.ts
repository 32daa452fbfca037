import { expect, setDefaultTimeout, test } from "bun:test";
import { existsSync } from "node:fs";
import { clientFile, command, newDatabase, newProject, rawRows, runScript, startCommand } from "../../machine.ts";
import { frozen } from "../stores.ts";

setDefaultTimeout(120_000);

const notes = (more = ""): string => `import { resource, schema, t } from "elysia-jsonapi";
export const notes = schema(resource("note").attr("text", t.String())${more});`;

/** A project with these files. `run` returns the output of a command that must succeed. */
async function projectWith(files: Record<string, string>) {
  const folder = newProject();
  const write = (path: string, text: string) => Bun.write(`${folder}/${path}`, text);
  for (const [path, text] of Object.entries(files)) await write(path, text);
  return {
    folder,
    write,
    read: (path: string) => Bun.file(`${folder}/${path}`).text(),
    has: (path: string) => existsSync(`${folder}/${path}`),
    code: async (...args: string[]) => (await command(folder, ...args)).code,
    async run(...args: string[]): Promise<string> {
      const { code, output, errors } = await command(folder, ...args);
      expect(code, `${args.join(" ")}: ${errors}`).toBe(0);
      return output;
    },
  };
}

test("--version and --help answer, and run runs a file", async () => {
  const { run } = await projectWith({ "job.ts": "console.log(process.argv.slice(2).join());" });
  expect(await run("--version")).toMatch(/^\d+\.\d+\.\d+/);
  expect(await run("push", "--help")).toContain("--url");
  expect(await run("run", "job.ts", "a", "--", "--b")).toBe("a,--b\n");
});

test("init writes a project", async () => {
  const { run, read, has } = await projectWith({});
  expect(await run("init", "--from", "./library.tgz", "--package-manager", "pnpm", "--no-install")).toContain("pnpm");
  const manifest = JSON.parse(await read("package.json"));
  expect(manifest.dependencies["elysia-jsonapi"]).toBe("./library.tgz");
  expect(manifest.scripts).toContainKeys(["dev", "start", "client", "check"]);
  expect(["src/resources.ts", "src/api.ts", "src/server.ts", "node_modules"].map(has)).toEqual([
    true,
    true,
    true,
    false,
  ]);
});

test("routes lists the routes", async () => {
  const api = `${notes()} import { jsonapi, memoryStore } from "elysia-jsonapi";
    export default jsonapi(notes, { store: memoryStore(), defaultAccess: "allow" }).route("GET", "/up", () => ({}));`;
  const { run } = await projectWith({ "src/api.ts": api, "other.ts": api });
  expect(await run("routes")).toMatch(/^PATCH +\/notes\/\{id\}/m);
  const listed = JSON.parse(await run("routes", "--api", "other.ts", "--prefix", "/v1", "--json"));
  for (const [method, path] of [
    ["POST", "/v1/notes"],
    ["POST", "/v1/operations"],
    ["GET", "/v1/up"],
  ])
    expect(listed).toContainEqual(expect.objectContaining({ method, path, does: expect.any(String) }));
});

test("push changes a database, and loses data only with consent", async () => {
  const { folder, run, code, write } = await projectWith({ "src/resources.ts": notes('.attr("stars", t.Integer())') });
  const url = `file:${folder}/dev.db`;
  await run("push");
  await runScript("sqlite", url, `INSERT INTO "Note" VALUES (1, 'Kept', 5)`);
  await write("less.ts", notes());
  const push = ["push", "--resources", "less.ts", "--schema", "db/own.prisma", "--url", url];
  expect(await run(...push, "--dry-run")).toContain('"Note"');
  expect(await code(...push)).toBe(1);
  expect(await rawRows("sqlite", url, "Note")).toEqual([{ id: 1n, text: "Kept", stars: 5n }]);
  await run(...push, "--accept-data-loss");
  expect(await rawRows("sqlite", url, "Note")).toEqual([{ id: 1n, text: "Kept" }]);
  await run(...push, "--reset");
  expect(await rawRows("sqlite", url, "Note")).toEqual([]);
});

test("generate writes a schema and its client, and dev serves with them", async () => {
  const server = `import { jsonapi } from "elysia-jsonapi";
    import { prismaStore, sqlite } from "elysia-jsonapi/prisma";
    import { PrismaClient } from "./db/generated/client.ts";
    import { notes } from "./notes.ts";
    const prisma = new PrismaClient({ adapter: sqlite(process.env.DATABASE_URL) });
    const api = jsonapi(notes, { store: prismaStore(prisma, { provider: "sqlite" }), defaultAccess: "allow" });
    await api.caller().note.create({ text: "Served" });
    console.log("The server has run.");`;
  const { folder, run, read, has } = await projectWith({ "notes.ts": notes(), "main.ts": server });
  const files = ["--resources", "notes.ts", "--schema", "db/notes.prisma"];
  expect(await run("generate", ...files, "--provider", "mysql", "--print")).toContain('provider = "mysql"');
  expect(has("db")).toBe(false);
  await run("generate", ...files);
  expect(await read("db/notes.prisma")).toContain("model Note {");
  expect(has("db/generated/client.ts")).toBe(true);

  const dev = startCommand(folder, ["dev", ...files, "--server", "main.ts", "--url", "file:own.db"]);
  const stop = () => process.kill(-dev.pid, "SIGKILL");
  const givingUp = setTimeout(stop, 50_000);
  let output = "";
  for await (const chunk of dev.stdout) {
    output += Buffer.from(chunk);
    if (!output.includes("The server has run.")) continue;
    stop();
    break;
  }
  clearTimeout(givingUp);
  expect(output, await new Response(dev.stderr).text()).toContain("The server has run.");
  expect(await rawRows("sqlite", `file:${folder}/own.db`, "Note")).toEqual([{ id: 1n, text: "Served" }]);
  await run("check", ...files, "--url", "file:own.db");
});

test("check fails on errors and, if it is strict, on warnings", async () => {
  const { code } = await projectWith({});
  const client = await clientFile(await frozen("sqlite", "schema.prisma"));
  const ddl = (await frozen("sqlite", "tables.sql")).replace(/,\n +CONSTRAINT .* FOREIGN KEY .*[^,\n]/g, "");
  const [keyless, broken] = [await newDatabase("sqlite", ddl), await newDatabase("sqlite", `${ddl} DROP TABLE "Tag";`)];
  const check = (url: string, ...flags: string[]) =>
    code("check", "--resources", `${import.meta.dir}/../resources.ts`, "--client", client, "--url", url, ...flags);
  const runs = [
    check(keyless),
    check(keyless, "--strict"),
    check(keyless, "--strict", "--no-foreign-keys"),
    check(broken),
  ];
  expect(await Promise.all(runs)).toEqual([0, 1, 0, 1]);
});

test("import writes resources from a Prisma schema or a SQLite file", async () => {
  const source = `datasource db {\n provider = "sqlite"\n}\nmodel Book {\n id Int @id @default(autoincrement())\n title String\n}`;
  const { folder, run, code, read, has } = await projectWith({
    "prisma/schema.prisma": source,
    "own/all.ts": "// Mine",
  });
  expect(await run("import", "--print")).toContain('resource("book"');
  expect(has("src")).toBe(false);
  await runScript("sqlite", `file:${folder}/old.db`, "CREATE TABLE shelf (id INTEGER PRIMARY KEY, name TEXT NOT NULL)");
  const importing = ["import", "old.db", "--resources", "own/all.ts", "--schema", "own/old.prisma"];
  expect([await code(...importing), await read("own/all.ts")]).toEqual([1, "// Mine"]);
  await run(...importing, "--force");
  expect(await read("own/all.ts")).toContain('resource("shelf"');
  expect(["own/old.prisma", "own/api.ts", "own/server.ts"].map(has)).toEqual([true, true, true]);
});

test("push leaves the database of resources that the release imported alone", async () => {
  const mark =
    "// elysia-jsonapi: imported. While this line is here, generate, push and dev leave the schema and the database alone.";
  const { code, has } = await projectWith({ "src/resources.ts": `${mark}\n${notes()}` });
  expect([await code("push"), has("dev.db")]).toEqual([1, false]);
});
