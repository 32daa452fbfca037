import { expect, test } from "bun:test";
import { prismaGenerate } from "../../src/cli/prisma-generate.ts";
import { emptyDatabase, runScript, sqlKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { document, importProjects, walk } from "./project.ts";

const newProject = importProjects();

const SCHEMA = `
generator client {
  provider = "prisma-client"
  output   = "./generated"
}
datasource db {
  provider = "mysql"
}
enum Size {
  SMALL @map("s")
  LARGE @map("l")
}
model Crate {
  id     Int       @id @default(autoincrement())
  name   String
  size   Size      @default(SMALL)
  count  Int       @db.UnsignedTinyInt
  weight Float     @db.Float
  price  Decimal   @db.Decimal(8, 3)
  packed DateTime  @default(now()) @db.DateTime(6)
  opens  DateTime? @db.Time(0)
  labels Label[]
}
model Label {
  id     String  @id @default(uuid())
  crates Crate[]
}`;

const TABLES = `
CREATE TABLE Crate (id INT PRIMARY KEY AUTO_INCREMENT, name VARCHAR(191) NOT NULL, size ENUM('s', 'l') NOT NULL,
  count TINYINT UNSIGNED NOT NULL, weight FLOAT NOT NULL, price DECIMAL(8, 3) NOT NULL, packed DATETIME(6) NOT NULL, opens TIME);
CREATE TABLE Label (id VARCHAR(191) PRIMARY KEY);
CREATE TABLE _CrateToLabel (A INT NOT NULL, B VARCHAR(191) NOT NULL, UNIQUE (A, B));
INSERT INTO Crate VALUES (1, 'a', 'l', 1, 0.1, 1, '2020-01-01 00:00:00.000900', NULL), (2, 'b', 's', 1, 0.1, 1, '2020-01-01 00:00:00.000100', NULL)`;

test(
  "a MySQL schema imports and type-checks, and is served where there is a server",
  async () => {
    const project = newProject();
    await project.write("prisma/schema.prisma", SCHEMA);
    const [{ output }] = await Promise.all([
      project.run("import"),
      prismaGenerate(`${project.folder}/prisma/schema.prisma`),
    ]);
    expect(output).toContain("Crate.opens is left out");
    expect(await project.typeErrors()).toEqual([]);
    if (!sqlKinds.includes("mysql")) return;

    const url = await emptyDatabase("mysql");
    await runScript("mysql", url, TABLES);
    const { api, prisma } = await project.serve(url);
    const label = await prisma.label.create({ data: {} });
    const values = { name: "c", size: "l", count: 255, weight: 0.3, price: "1.250" };
    const { data } = (await api.post("/crates", document("crate", values, { labels: [["label", label.id]] }))).body;
    expect(data.attributes).toMatchObject(values);
    expect(await prisma.crate.findUnique({ where: { id: 3 }, include: { labels: true } })).toMatchObject({
      size: "LARGE",
      packed: new Date(data.attributes.packed),
      labels: [label],
    });
    expect((await api.get("/crates?filter[weight]=0.1")).ids).toEqual(["1", "2"]);
    expect(await walk(api, "/crates?sort=packed,id", 1)).toEqual(["2", "1", "3"]);
    const tooMuch = await api.post("/crates", document("crate", { ...values, count: 256, name: "x".repeat(192) }));
    expect(tooMuch.body.errors).toHaveLength(2);
  },
  SLOW,
);
