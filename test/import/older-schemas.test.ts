import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { SLOW } from "../support/shared.ts";
import { document, importProjects } from "./project.ts";

setDefaultTimeout(SLOW);

const newProject = importProjects();

const datasource = (provider: string, more = "") => `datasource db {\n  provider = "${provider}"\n${more}}\n`;

describe("importing a product's Prisma schema", () => {
  test("the printed next step serves one of Prisma 6, with its older generator and a feature that has gone", async () => {
    const { write, run, sql, serve, file, folder } = newProject();
    const original = `generator client {\n  provider = "prisma-client-js"\n  previewFeatures = ["metrics", "views"]\n}
      ${datasource("sqlite", '  url = env("DATABASE_URL")\n')}
      model Note {\n  id Int @id @default(autoincrement())\n  text String\n}\n`;
    await write("prisma/schema.prisma", original);
    sql("CREATE TABLE Note (id INTEGER PRIMARY KEY, text TEXT NOT NULL)");
    const { code, output } = await run("import");
    expect([code, output.trim().split("\n").at(-1)]).toEqual([
      0,
      expect.stringMatching(/^Next: with the database's URL in DATABASE_URL, run /),
    ]);
    const { api } = await serve(`file:${folder}/dev.db`);
    expect((await api.post("/notes", document("note", { text: "Hello" }))).status).toBe(201);
    expect(await file("prisma/schema.prisma").text()).toBe(original);
  });

  test("knows a secret by its model too, takes no digest of content for one, and leaves out other generators' settings", async () => {
    const { write, run } = newProject();
    const model = (name: string, lines: string) => `model ${name} {\n  id Int @id\n${lines}\n}\n`;
    await write(
      "schema.prisma",
      datasource("postgresql") +
        model("BackupCode", "code String") +
        model("SecretStore", "value String\nlabel String") +
        model("Country", "code String") +
        model(
          "Document",
          "contentHash String\npasswordHash String?\nsecretFileHash String?\n/// The title. @zod.string.max(9)\n/// @zod.string.min(1)\ntitle String\n/// @DtoReadOnly\n/// [Settings]\nsettings Json",
        ) +
        model("Commit", "hash String"),
    );
    const { output, errors } = await run("import", "--print");
    expect(errors.match(/\S+(?= is left out: it looks like a secret)/g)).toEqual([
      "BackupCode.code",
      "SecretStore.value",
      "Document.passwordHash",
      "Document.secretFileHash",
    ]);
    expect(output.match(/description: .*"/g)).toEqual(['description: "The title."']);
  });

  test("takes no partial unique index for one that holds for every row", async () => {
    const { write, run } = newProject();
    await write(
      "schema.prisma",
      `generator client {\n  provider = "prisma-client"\n  output = "./g"\n  previewFeatures = ["partialIndexes"]\n}\n${datasource("postgresql")}
      model Page {\n  id Int @id\n  slug String @unique(where: { live: true, kind: { not: "a: b" } })\n  live Boolean\n  kind String\n}\n`,
    );
    const { output } = await run("import", "--print");
    expect(output).toContain('.unique(["slug"], { where: { live: true, kind: { ne: "a: b" } } })');
    expect(output).not.toContain("unique: true");
  });
});
