import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { readdirSync } from "node:fs";
import { SLOW } from "../support/shared.ts";
import { projects, refusal } from "./project.ts";

setDefaultTimeout(SLOW);
const newProject = projects();

describe.concurrent("init", () => {
  test("keeps the user's files, and only adds to package.json", async () => {
    const { write, run, file } = newProject();
    const manifest = {
      name: "mine",
      scripts: { dev: "vite" },
      dependencies: { elysia: "^1.4.1" },
      devDependencies: { "elysia-jsonapi": "file:../a.tgz", prisma: "7.10.0" },
    };
    const mine = { "src/server.ts": "// mine", "tsconfig.json": "{}", ".gitignore": "/node_modules\n.env\n" };
    for (const [path, text] of Object.entries(mine)) await write(path, text);
    await write("package.json", JSON.stringify(manifest, null, "\t"));
    await write("package-lock.json", "{}");

    const { output } = await run("init", "--no-install");
    expect(output).toContain("kept     src/server.ts\n");
    expect(output).toContain("Add to your .gitignore: prisma/generated/ *.db *.db-*\n");
    expect(output).toEndWith("npm run api:dev\n");
    for (const [path, text] of Object.entries(mine)) expect(await file(path).text()).toBe(text);
    const text = await file("package.json").text();
    expect(text).toStartWith('{\n\t"name"');
    const after = JSON.parse(text);
    expect(after).toMatchObject(manifest);
    expect(after.scripts["api:dev"]).toBe("elysia-jsonapi dev");
    expect(after.dependencies["@prisma/client"]).toBe("7.10.0");
    expect([after.type, after.dependencies["elysia-jsonapi"]]).toEqual([undefined, undefined]);

    expect((await run("init", "--no-install")).output).not.toMatch(/created|extended/);
  });

  test("writes nothing until it knows where the package comes from", async () => {
    const { run, file, folder } = newProject();
    expect(await run("init")).toEqual(refusal("--from"));
    expect(readdirSync(folder)).toEqual([]);
    const from = 'file:../a "b" $&.tgz';
    await run("init", "--no-install", "--from", from);
    expect((await file("package.json").json()).dependencies["elysia-jsonapi"]).toBe(from);
  });

  test.each(["{", "[]"])("refuses %p as a package.json", async (text) => {
    const { run, write, folder } = newProject();
    await write("package.json", text);
    expect(await run("init", "--from", "a.tgz")).toEqual(refusal("error: package.json"));
    expect(readdirSync(folder)).toEqual(["package.json"]);
  });
});

describe.concurrent("the command", () => {
  test("suggests a command for a misspelt one", async () => {
    expect(await newProject().run("puhs")).toEqual(refusal("Did you mean push?"));
  });

  test("is documented with every command and option that its help has", async () => {
    const { run } = newProject();
    const page = await Bun.file(`${import.meta.dir}/../../docs/cli.md`).text();
    const migrations = await Bun.file(`${import.meta.dir}/../../docs/migrations.md`).text();
    for (const name of ["new", "up", "status", "adopt"]) {
      const flags = (await run("migrate", name, "--help")).output.match(/(?<=^ {2})--[\w-]+/gm);
      expect(flags.filter((flag) => !(page + migrations).includes(`\`${flag}`))).toEqual([]);
    }
    for (const name of ["init", "dev", "generate", "push", "routes", "run"]) {
      expect(page).toContain(`\n## \`${name}\`\n`);
      const flags = (await run(name, "--help")).output.match(/(?<=^ {2})--[\w-]+/gm) ?? [];
      expect(flags.filter((flag) => !page.includes(`\`${flag}`))).toEqual([]);
    }
  });

  test("run hands on arguments and the exit code", async () => {
    const { run, write } = newProject();
    await write("a.ts", "console.log(Bun.argv.slice(2).join()); process.exit(7 as number)");
    expect(await run("run", "a.ts", "--", "b c", "--d")).toEqual({ code: 7, output: "b c,--d\n", errors: "" });
  });
});
