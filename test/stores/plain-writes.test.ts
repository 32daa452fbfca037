import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { jsonapi, resource, schema, t } from "elysia-jsonapi";
import { prismaStore } from "elysia-jsonapi/prisma";
import * as fc from "fast-check";
import { record } from "../concurrency/desk.ts";
import { accounts, openLegacy } from "../existing/legacy.ts";
import { runs } from "../properties/arbitraries.ts";
import {
  adapterFor,
  atEnd,
  clientClass,
  emptyDatabase,
  openDatabase,
  providers,
  runScript,
} from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";

// On this package's adapters, a plain write is SQL of our own. It must leave what Prisma's models would.

setDefaultTimeout(SLOW);

const samples = schema(
  resource("sample", { table: "odd table" })
    .attr("text", t.Nullable(t.String()), { column: "order" })
    .attr("small", t.Nullable(t.Integer()))
    .attr("big", t.Nullable(t.BigInt()))
    .attr("ratio", t.Nullable(t.Number()))
    .attr("price", t.Nullable(t.Decimal({ precision: 12, scale: 2 })))
    .attr("flag", t.Nullable(t.Boolean()))
    .attr("state", t.Nullable(t.Enum(["new", "worn"])))
    .attr("at", t.Nullable(t.DateTime()))
    .attr("day", t.Nullable(t.Date()))
    .attr("notes", t.Nullable(t.Array(t.String()))),
);

const instant = fc.date({ min: new Date("0001-01-01"), max: new Date("9999-12-31"), noInvalidDate: true });
const kinds = {
  text: fc.oneof(
    fc.string({ unit: "grapheme" }),
    fc.constantFrom("007", "1e3", "null", "2024-01-01T00:00:00Z", "$1 ?", "'); --", '{"prisma__type":"date"}'),
  ),
  small: fc.integer(),
  big: fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }).map(String),
  ratio: fc.oneof(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.integer()),
  price: fc.integer().map((cents) => (cents / 100).toFixed(2)),
  flag: fc.boolean(),
  state: fc.constantFrom("new", "worn"),
  at: instant.map((date) => date.toISOString()),
  day: instant.map((date) => date.toISOString().slice(0, 10)),
};
const attributes = fc.record(
  Object.fromEntries(Object.entries(kinds).map(([name, values]) => [name, fc.option(values)])),
  { requiredKeys: ["flag"] },
);

describe.each(providers)("%s", (provider) => {
  /** `writes` gets the first word of each statement that writes. */
  function serve(resources, prisma) {
    const writes: string[] = [];
    const api = jsonapi(resources, { store: prismaStore(prisma, { provider }), defaultAccess: "allow", logError() {} });
    const watched = api.onEvent(({ text = "" }: any) => writes.push(...(text.match(/^(prisma|INSERT|UPDATE)/g) ?? [])));
    return { ...http(watched), writes };
  }

  test("random values are stored as Prisma's models store them, in a transaction too", async () => {
    const { prisma } = await openDatabase(provider, samples);
    const [own, models] = [serve(samples, prisma), serve(samples, prisma.$extends({}))];
    const columns = ["order", ...Object.keys(kinds).slice(1), "notes"].map((name) =>
      provider === "sqlite" ? `quote("${name}") AS "${name}"` : `"${name}"::text`,
    );
    const stored = async ({ body }) => {
      const { id, attributes } = body.data ?? body["atomic:results"][0].data;
      const [row] = await prisma.$queryRawUnsafe(`SELECT ${columns} FROM "odd table" WHERE id = ${id}`);
      return { id, attributes, row };
    };
    const ways = [
      (method, path, document) => models.request(method, path, document),
      (method, path, document) => own.request(method, path, document),
      (method, _, { data }) => own.atomic([{ op: method === "POST" ? "add" : "update", data }]),
    ];
    const agree = fc.asyncProperty(attributes, attributes, async (first, second) => {
      const outcomes = [];
      for (const send of ways) {
        const { id, ...created } = await stored(await send("POST", "/samples", record("sample", undefined, first)));
        const { id: _, ...updated } = await stored(await send("PATCH", `/samples/${id}`, record("sample", id, second)));
        outcomes.push({ created, updated });
      }
      expect(outcomes.slice(1)).toEqual([outcomes[0], outcomes[0]]);
    });
    await fc.assert(agree, runs(100));
    expect([new Set(own.writes), new Set(models.writes)]).toEqual([new Set(["INSERT", "UPDATE"]), new Set(["prisma"])]);
  });

  test("Prisma still sets an @updatedAt that is not declared", async () => {
    const prisma = await openLegacy(provider);
    const { key } = await prisma.account.create({ data: { name: "Ada", touched: new Date(0) } });
    const { request } = serve(accounts, prisma);
    expect((await request("PATCH", `/accounts/${key}`, record("account", key, { name: "Bo" }))).status).toBe(200);
    expect((await prisma.account.findFirstOrThrow()).touched.getTime()).toBeGreaterThan(0);
  });

  async function openNotes() {
    const url = await emptyDatabase(provider);
    const PrismaClient = await clientClass(`
      generator client {
        provider = "prisma-client"
        output   = "./generated"
      }
      datasource db {
        provider = "${provider}"
      }
      model Note {
        id     String @id
        parent String?
        model  String @map("http://origin") @default( "Prisma" )
      }`);
    await runScript(
      provider,
      url,
      `CREATE TABLE "Note" (id TEXT PRIMARY KEY, "http://origin" TEXT,
         parent TEXT REFERENCES "Note" (id) DEFERRABLE INITIALLY DEFERRED)`,
    );
    const prisma = new PrismaClient({ adapter: adapterFor(provider, url) });
    atEnd(() => prisma.$disconnect());
    await prisma.$connect();
    const note = resource("note").id("string", { clientGenerated: true }).attr("parent", t.Nullable(t.String()));
    return { prisma, ...serve(schema(note), prisma) };
  }

  test("Prisma still gives a default that the database lacks", async () => {
    const { prisma, post } = await openNotes();
    await post("/notes", record("note", "a", {}));
    expect(await prisma.note.findMany()).toEqual([{ id: "a", parent: null, model: "Prisma" }]);
  });

  test("a write that returns its row and then fails to commit is not acknowledged", async () => {
    const { prisma, request, writes } = await openNotes();
    await prisma.note.create({ data: { id: "a" } });
    const { status } = await request("PATCH", "/notes/a", record("note", "a", { parent: "missing" }));
    expect([status >= 400, writes[0]]).toEqual([true, "UPDATE"]);
    expect((await prisma.note.findFirstOrThrow()).parent).toBeNull();
  });
});
