import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { refusal } from "../cli/project.ts";
import { SLOW } from "../support/shared.ts";
import { importProjects } from "./project.ts";

setDefaultTimeout(SLOW);
const newProject = importProjects();
const datasource = (provider: string, rest = "") => `datasource db {\n  provider = "${provider}"\n  ${rest}\n}\n`;
const GENERATOR = 'generator client {\n  provider = "prisma-client"\n  output = "../lib/db"\n}\n';
const NOTE = "model Note {\n  id Int @id @default(autoincrement())\n}\n";
const ACCENTED = `${datasource("sqlite")}/// Un café. \nmodel A {\n  id Int @id\n  name String @default("Zoë")\n}\n`;

describe.concurrent("import", () => {
  test("overwrites the resources only when told, and the API never", async () => {
    const { write, run, file } = newProject();
    await write("prisma/schema.prisma", GENERATOR + datasource("sqlite") + NOTE);
    expect((await run("import")).code).toBe(0);
    expect(await file("src/api.ts").text()).toContain('from "../lib/db/client.ts"');
    const written = await file("src/resources.ts").text();

    await Promise.all([write("src/resources.ts", "// edited"), write("src/api.ts", "// policies")]);
    expect(await run("import")).toEqual(refusal("would overwrite src/resources.ts"));
    expect((await run("import", "--print")).output).toBe(written);
    expect(await file("src/resources.ts").text()).toBe("// edited");

    expect((await run("import", "--force")).output).toContain("kept    src/api.ts");
    expect([await file("src/resources.ts").text(), await file("src/api.ts").text()]).toEqual([written, "// policies"]);
  });

  test("reads a schema from before Prisma 7, and passes over its copy beside the client", async () => {
    const { write, run } = newProject();
    const text = datasource("postgresql", 'url = "postgres://me:hunter2@localhost/app"') + NOTE;
    await Promise.all(
      ["schema.prisma", "client/schema.prisma", "client/runtime/a.js"].map((path) => write(`prisma/${path}`, text)),
    );
    const { output, errors } = await run("import", "--print");
    expect(output).toContain('resource("note")');
    expect(errors).toContain("needs a client of Prisma 7");
    expect(output + errors).not.toContain("hunter2");
  });

  test.each([
    ["UTF-8 with a mark and CRLF", "schema.prisma", `\ufeff${ACCENTED.replaceAll("\n", "\r\n")}`],
    ["UTF-16", "schema.prisma", Buffer.from(`\ufeff${ACCENTED}`, "utf16le")],
    ["a name in capitals", "prisma/SCHEMA.PRISMA", ACCENTED],
  ])("reads a schema with %s", async (_, path, content) => {
    const { write, run } = newProject();
    await write(path, content);
    expect((await run("import", "--print")).output).toMatch(/description: "Un café\.".*default: "Zoë"/s);
  });

  test.each([
    ["a code page", Buffer.from(ACCENTED, "latin1"), "Line 5 of schema.prisma is not valid UTF-8"],
    ["mongodb", datasource("mongodb"), "is for mongodb. The providers that work are sqlite, postgresql, mysql."],
    ["sqlserver", datasource("sqlserver") + NOTE, "is for sqlserver."],
    ["cockroachdb", datasource("cockroachdb") + NOTE, "is for cockroachdb."],
    ["a mistake", `${datasource("sqlite")}model A {\n  id Innt @id\n}`, "schema.prisma:6"],
    ["no datasource", NOTE, "name their folder"],
    ["no models", datasource("sqlite"), "has nothing that can be a resource"],
  ])("refuses a schema with %s", async (_, text, message) => {
    const { write, run, file } = newProject();
    await write("schema.prisma", text);
    expect(await run("import")).toEqual(refusal(message));
    expect(await file("src/resources.ts").exists()).toBe(false);
  });

  test.each([
    [[], "There is no prisma folder or schema.prisma here"],
    [["notes.txt"], "is not a .prisma file"],
    [["postgres://me:hunter2@127.0.0.1:1/app"], "error: Could not connect to postgres://127.0.0.1:1/app: "],
    [["notes.txt", "--force", "--resources", "notes.txt"], "--resources names a .ts file"],
  ])("refuses the arguments %j", async (args, message) => {
    const { write, run } = newProject();
    await write("notes.txt", "text");
    expect(await run("import", ...args)).toEqual(refusal(message));
  });
});
