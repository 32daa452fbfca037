import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { SLOW } from "../support/shared.ts";
import { projects, refusal } from "./project.ts";

setDefaultTimeout(SLOW);
const newProject = projects();
const SCHEMA = "prisma/schema.prisma";

describe.concurrent("generate", () => {
  test("writes the schema and the client once, keeps the provider, and never overwrites an edit", async () => {
    const { declare, run, file, write } = newProject();
    await declare('resource("note").attr("body", t.String())');
    expect((await run("generate", "--provider", "postgresql")).output).toBe(`Wrote ${SCHEMA} and prisma/generated.\n`);
    expect(await file("prisma/generated/models/Note.ts").text()).toContain("body");
    const written = await file(SCHEMA).text();
    expect((await run("generate")).output).toBe("The schema and the client are up to date.\n");

    await write(SCHEMA, written.replaceAll("\n", "\r\n"));
    expect((await run("generate")).code).toBe(0);
    expect(await file(SCHEMA).text()).toBe(written);

    const edited = `${written}\nmodel Mine {\n  id Int @id\n}\n`;
    await write(SCHEMA, edited);
    expect(await run("generate")).toEqual(refusal("has been edited since"));
    expect(await file(SCHEMA).text()).toBe(edited);
  });

  test("leaves a schema of the user's alone, as push does, and can still print", async () => {
    const { declare, run, file, write } = newProject();
    await declare('resource("note")');
    await write(SCHEMA, "model Mine {}");
    for (const command of ["generate", "push"]) expect(await run(command)).toEqual(refusal("was not written by"));
    expect((await run("generate", "--print")).output).toContain("model Note {");
    expect(await file(SCHEMA).text()).toBe("model Mine {}");
  });
});

describe.concurrent("loading the resources", () => {
  const header = 'import { resource, schema } from "elysia-jsonapi";';
  const two = `${header} export const a = schema(resource("a")), b = schema(resource("b"));`;

  test.each([
    [undefined, "There is no src/resources.ts or resources.ts here"],
    ["export const a = 1, b = null;", "is not a file that exports the result of schema()"],
    [two, "exports a and b"],
    [`${header} export default schema(resource("a").belongsTo("b", "c"));`, "error: resources.ts: "],
    ["export const = ;", "Could not load resources.ts"],
  ])("refuses %p", async (source, message) => {
    const { write, run } = newProject();
    if (source) await write("resources.ts", source);
    expect(await run("generate")).toEqual(refusal(message));
  });

  test("takes the default export of the named file, and ends in spite of its timers", async () => {
    const { write, run } = newProject();
    await write("my models.ts", `${two} export default b; setInterval(() => {}, 1000);`);
    const { output, code } = await run("generate", "--print", "--resources", "my models.ts");
    expect([code, output.match(/^model \w+/gm)]).toEqual([0, ["model B"]]);
  });
});
