import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { jsonapi, resource, schema, t } from "elysia-jsonapi";
import { prismaSchema, prismaStore, sqlite } from "elysia-jsonapi/prisma";
import { migrationSql } from "../../src/cli/schema-engine.ts";
import { blog, openBlog } from "../support/blog.ts";
import { openDatabase, providers } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";

setDefaultTimeout(SLOW);

const squeezed = (graph, provider, options = {}) => prismaSchema(graph, { provider, ...options }).replace(/ +/g, " ");

describe("the printed schema", () => {
  test.each([
    'id Int @id @default(autoincrement()) @map("user_id")',
    'name String @map("full_name")',
    "email String @unique",
    'role String @default("reader")',
    "views BigInt @default(0)",
    'keywords Json @default("[]")',
    "updatedAt DateTime @default(now()) @updatedAt",
    "userId Int @unique",
    "post Post @relation(fields: [postId], references: [id], onDelete: Cascade)",
    'editor User? @relation("post.editor", fields: [editorId], references: [id], onDelete: SetNull)',
    "@@index([title])",
    "@@id([postId, tagId])",
    '@@map("app_users")',
  ])("has %s", (line) => {
    expect(squeezed(blog, "sqlite")).toContain(` ${line}\n`);
    expect(squeezed(blog, "postgresql")).toContain(` ${line}\n`);
  });

  test("has native types on PostgreSQL alone", () => {
    for (const type of ["@db.Uuid", "@db.Date", "@db.Decimal(10, 2)"])
      expect(squeezed(blog, "postgresql")).toContain(type);
    expect(squeezed(blog, "sqlite")).not.toContain("@db.");
  });

  test("has an index that starts with each foreign key", async () => {
    const ddl = await migrationSql("postgresql", undefined, prismaSchema(blog, { provider: "postgresql" }));
    const keys = [...ddl.matchAll(/ALTER TABLE "(\w+)" ADD CONSTRAINT \S+ FOREIGN KEY \("(\w+)"\)/g)];
    expect(keys).toHaveLength(12);
    for (const [, table, column] of keys)
      expect(ddl).toMatch(new RegExp(`(INDEX \\S+ ON "${table}"|"${table}_pkey" PRIMARY KEY )\\("${column}"`));
  });

  test("names the same tables and columns whatever the order of declaration", () => {
    const [left, right] = [
      resource("left").manyToMany("rights", "right"),
      resource("right").manyToMany("lefts", "left"),
    ];
    const models = (graph) =>
      squeezed(graph, "sqlite")
        .split("\n\nmodel ")
        .map((text) => text.trim())
        .sort();
    expect(models(schema(left, right))).toEqual(models(schema(right, left)));
  });

  test("leaves external resources out, and keeps their keys as plain columns", () => {
    const graph = schema(
      resource("city").belongsTo("weather", "weather"),
      resource("weather", { external: true }).id("string"),
    );
    expect(squeezed(graph, "sqlite")).toContain("weatherId String\n");
    expect(squeezed(graph, "sqlite")).not.toContain("Weather");
    expect(squeezed(graph, "sqlite", { only: ["weather"] })).not.toContain("City");
  });
});

const text = 'a "quote", a \\ and\na line } */ model X { é 🎵';
const awkward = schema(
  resource("string", { table: "select", description: text })
    .attr("first-name", t.String({ description: text }), { default: text })
    .attr("first_name", t.Nullable(t.String()), { column: "from here" })
    .attr("OR", t.Enum(["it's", text]), { default: "it's" })
    .attr("tiny", t.Number(), { default: 1e-9 })
    .attr("when", t.DateTime(), { default: new Date(0) })
    .attr("cost", t.Decimal(), { default: "0.10" })
    .manyToMany("strings", "string")
    .hasOne("prisma", "prisma"),
  resource("prisma").id("uuid", { column: "the key" }).attr("string", t.Boolean(), { default: true }),
);

describe.each(providers)("on %s", (provider) => {
  test("awkward names, descriptions and defaults stay text, and work", async () => {
    const { store, prisma } = await openDatabase(provider, awkward);
    const caller = jsonapi(awkward, { store, defaultAccess: "allow" }).caller();
    const [first, other] = [await caller.string.create({}), await caller.prisma.create({})];
    const select = { "first-name": true, first_name: true, strings: { select: {} }, prisma: true };
    expect(await caller.string.create({ first_name: "x", strings: [first], prisma: other }, { select })).toMatchObject({
      "first-name": text,
      first_name: "x",
      strings: [{ id: "1" }],
      prisma: other,
    });
    // A row that plain Prisma writes gets the same defaults.
    await prisma.string_.create({ data: { tiny: 1e-9 } });
    expect(await caller.string.get("3")).toEqual({ ...first, id: "3" });
  });

  test("a client that lacks a model or a column is refused at start-up", async () => {
    const { store } = await openBlog(provider);
    const start = (declared) => () => jsonapi(schema(declared), { store, defaultAccess: "allow" }).plugin();
    expect(start(resource("invoice"))).toThrow('no model for the table "Invoice"');
    expect(start(resource("post").attr("subtitle", t.String()))).toThrow('no column "subtitle" for post.subtitle');
  });
});

test("the store refuses a provider, a file or a precision that cannot work", async () => {
  const { prisma, store } = await openBlog("sqlite");
  expect(() => prismaStore(prisma, { provider: "mongodb" })).toThrow('"mongodb" is not a provider');
  expect(() => prismaStore(prisma, { provider: "postgresql" })).toThrow('generated for "sqlite"');
  expect(() => sqlite("postgres://localhost/db")).toThrow("needs a file");
  const exact = schema(resource("post").attr("price", t.Decimal({ precision: 20 })));
  expect(() => jsonapi(exact, { store, defaultAccess: "allow" }).plugin()).toThrow("keeps only 15 exactly");
});
