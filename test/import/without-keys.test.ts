import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { prismaGenerate } from "../../src/cli/prisma-generate.ts";
import { emptyDatabase, runScript, sqlKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { document, importProjects } from "./project.ts";

setDefaultTimeout(SLOW);
const newProject = importProjects();

const TABLES = `
  CREATE TABLE shops (id INTEGER PRIMARY KEY);
  CREATE TABLE items (id VARCHAR(9) PRIMARY KEY, shop_id INTEGER NOT NULL);
  INSERT INTO shops VALUES (1);
  INSERT INTO items VALUES ('a', 1);`;

async function expectNoOrphans(api) {
  const item = (id: string, shop: string) => document("item", {}, { shop: ["shop", shop] }, id);
  const answers = [
    await api.post("/items", item("b", "9")),
    await api.patch("/items/a", item("a", "9")),
    await api.patch("/items/a/relationships/shop", { data: { type: "shop", id: "9" } }),
    await api.atomic([{ op: "add", ...item("b", "9") }]),
  ];
  expect(answers.map(({ status, error }) => [status, error?.code])).toEqual(Array(4).fill([404, "related_not_found"]));
  expect((await api.post("/items", item("c", "1"))).status).toBe(201);
  const { data } = (await api.get("/items")).body;
  expect(data.map(({ id, relationships }) => id + relationships.shop.data.id)).toEqual(["a1", "c1"]);
}

describe("a link to a missing parent is 404, and is not stored", () => {
  test.each(sqlKinds)('with relationMode = "prisma" on %s', async (provider) => {
    const { write, run, folder, serve } = newProject();
    await write(
      "prisma/schema.prisma",
      `generator client {\n provider = "prisma-client"\n output = "./generated"\n}
      datasource db {\n provider = "${provider}" // } no keys\n relationMode="prisma"\n}
      model shops {\n id Int @id\n items items[]\n}
      model items {\n id String @id\n shop_id Int\n shop shops @relation(fields: [shop_id], references: [id])\n @@index([shop_id])\n}`,
    );
    const url = await emptyDatabase(provider);
    await runScript(provider, url, TABLES);
    expect((await run("import")).code).toBe(0);
    await prismaGenerate(`${folder}/prisma/schema.prisma`);
    await expectNoOrphans((await serve(url.replace(/^mysql:/, "mariadb:"))).api);
    expect((await run("check", "--url", url)).output).toBe(
      "The tables, columns, types, unique keys, foreign keys and Prisma models fit the resources. Other indexes, checks and triggers are not compared.\n",
    );
  });

  test("in a SQLite file that has some keys, but not this one", async () => {
    const { write, run, folder, serve } = newProject();
    const url = `file:${folder}/dev.db`;
    await runScript(
      "sqlite",
      url,
      `${TABLES} CREATE TABLE tills (id INTEGER PRIMARY KEY, shop_id INTEGER REFERENCES shops);`,
    );
    expect((await run("import", "dev.db")).code).toBe(0);
    await write(
      "src/resources.ts",
      `import { resource, schema } from "elysia-jsonapi";
      export const resources = schema(
        resource("shop", { table: "shops" }),
        resource("item", { table: "items" }).id("string").belongsTo("shop", "shop", { column: "shop_id" }),
      );`,
    );
    await expectNoOrphans((await serve(url)).api);
  });
});
