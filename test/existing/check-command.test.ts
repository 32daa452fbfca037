import { Database } from "bun:sqlite";
import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { projects, refusal } from "../cli/project.ts";
import { clientFolder, sqlKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { legacyDatabase, legacyModels } from "./legacy.ts";

const newProject = projects();

const account = `resource("account", { table: "accounts" })
  .id("string", { column: "account_key" }).attr("name", t.String(), { column: "full_name" })`;

test.each(sqlKinds)(
  "check lists errors, then warnings, for %s",
  async (provider) => {
    const { declare, run } = newProject();
    const [folder, url] = await Promise.all([clientFolder(legacyModels(provider)), legacyDatabase(provider)]);
    await declare(`${account}.attr("nick", t.String()), resource("lost")`);
    const { output, errors, code } = await run("check", "--schema", `${folder}/schema.prisma`, "--url", url);
    expect({ errors, code }).toEqual({ errors: "", code: 1 });
    expect(output).toMatch(
      /^error: The database has no table "Lost".*\nerror: The Prisma client.*\nwarning: account\.nick.*\n2 errors, 1 warning\.\n$/,
    );
  },
  SLOW,
);

test(
  "check fails on warnings only if strict, and leaves a SQLite file as it is",
  async () => {
    const { declare, run, file, folder } = newProject();
    const generated = await clientFolder(legacyModels("sqlite"));
    using source = new Database((await legacyDatabase("sqlite")).slice("file:".length));
    source.run(`VACUUM INTO '${folder}/dev.db'`);
    const before = await file("dev.db").bytes();
    await declare(account);
    expect(await run("check", "--strict", "--schema", generated)).toEqual({
      code: 0,
      errors: "",
      output:
        "The tables, columns, types, unique keys, foreign keys and Prisma models fit the resources. Other indexes, checks and triggers are not compared.\n",
    });
    await declare(`${account}.attr("nick", t.String())`);
    const client = ["--client", `${generated}/generated/client.ts`];
    const results = await Promise.all([run("check", ...client), run("check", "--strict", ...client)]);
    expect(results.map(({ code }) => code)).toEqual([0, 1]);
    expect(await run("check", ...client, "--url", "file:none.db")).toEqual(refusal("There is no database at none.db"));
    expect(await file("dev.db").bytes()).toEqual(before);
    expect(readdirSync(folder).sort()).toEqual(["dev.db", "src"]);
  },
  SLOW,
);

test(
  "check says what it needs",
  async () => {
    const { declare, run, write } = newProject();
    await declare(account);
    await write("own.prisma", legacyModels("sqlite"));
    expect(
      await Promise.all([
        run("check"),
        run("check", "--schema", "own.prisma"),
        run("check", "--url", "mongodb://u:secret@127.0.0.1/x"),
      ]),
    ).toEqual([
      refusal("There is no Prisma schema"),
      refusal("There is no Prisma client for own.prisma. Run `prisma generate`"),
      {
        code: 1,
        output: "",
        errors: 'error: check is for SQLite, PostgreSQL and MySQL, and the URL starts with "mongodb:".\n',
      },
    ]);
  },
  SLOW,
);
