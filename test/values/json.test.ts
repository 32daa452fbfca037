import { describe, expect, test } from "bun:test";
import { jsonapi, resource, schema, t } from "elysia-jsonapi";
import { prismaSchema } from "elysia-jsonapi/prisma";
import { openDatabase, storeKinds } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { walk } from "./tables.ts";

const diary = schema(
  resource("slot")
    .attr("minutes", t.Nullable(t.Union([t.Literal(5), t.Literal(15), t.Literal(100)])))
    .attr("extra", t.Nullable(t.Json()))
    .attr("ratio", t.Nullable(t.Number())),
);

test("a union of numbers is stored as JSON", () => {
  expect(prismaSchema(diary, { provider: "postgresql" })).toMatch(/minutes +Json\?/);
});

describe.each(storeKinds)("on %s", (kind) => {
  async function open() {
    const { store, prisma } = await openDatabase(kind, diary);
    const api = jsonapi(diary, { store, defaultAccess: "allow" });
    const served = http(api);
    const create = (attributes: string) =>
      served.post("/slots", `{"data":{"type":"slot","attributes":{${attributes}}}}`);
    return { ...served, create, prisma, db: api.caller() };
  }

  test(
    "a union of numbers is filtered and sorted by as numbers",
    async () => {
      const { get, create, db } = await open();
      for (const minutes of [100, 5, null, 15, 5]) await create(`"minutes":${minutes}`);
      const found = async (query: string) => (await get(`/slots?${query}`)).ids.join();
      expect(await found("filter[minutes]=5")).toBe("2,5");
      expect(await found("filter[minutes]=15,100")).toBe("1,4");
      expect(await found("filter[minutes][gt]=9")).toBe("1,4");
      expect(await found("filter[minutes]=null")).toBe("3");
      for (const side of ["after", "before"] as const)
        expect((await walk(get, "/slots?sort=minutes", side)).join()).toBe("2,5,4,1,3");
      expect((await db.slot.list({ where: { minutes: { ge: 15 } }, sort: "-minutes" })).data).toMatchObject([
        { minutes: 100 },
        { minutes: 15 },
      ]);
      expect((await create('"minutes":6')).status).toBe(422);
    },
    SLOW,
  );

  test(
    "an integer that would be rounded is refused, with its place",
    async () => {
      const { get, create } = await open();
      const { status, error } = await create('"extra":{"a/b":[1,-9007199254740993]}');
      expect([status, error.source.pointer]).toEqual([422, "/data/attributes/extra/a~1b/1"]);
      expect((await create('"extra":{"n":9223372036854775808}')).status).toBe(422);
      expect((await get('/slots?filter[extra][jsonb_contains]={"n":9007199254740993}')).status).toBe(400);
      const kept = await create(
        '"ratio":9223372036854775808,"extra":{"n":9007199254740992,"s":" 9007199254740993","f":0.10000000000000001}',
      );
      expect(kept.body.data.attributes).toMatchObject({
        ratio: 2 ** 63,
        extra: { n: 2 ** 53, s: " 9007199254740993", f: 0.1 },
      });
    },
    SLOW,
  );

  test.if(kind !== "memory")(
    "a long integer that SQL put into JSON keeps its digits",
    async () => {
      const { app, create, prisma } = await open();
      await create("");
      const stored = '{"a":[9007199254740993],"n":-123456789012345678901234567890}';
      await prisma.$executeRawUnsafe(`UPDATE ${kind === "mysql" ? "Slot" : '"Slot"'} SET extra = '${stored}'`);
      expect(await (await app.handle(new Request("http://localhost/slots"))).text()).toContain(stored);
    },
    SLOW,
  );

  test(
    "a cursor with a made-up stored value is never an error of the server",
    async () => {
      const { get, create } = await open();
      await create('"ratio":1');
      const { cursor } = (await get("/slots?sort=ratio&page[after]=")).body.data[0].meta.page;
      const [signature] = JSON.parse(Buffer.from(cursor, "base64url").toString());
      for (const stored of ["", "'", "x'); --", "\0", "X'zz'"]) {
        const forged = Buffer.from(JSON.stringify([signature, { stored }, { stored }])).toString("base64url");
        expect([200, 400]).toContain((await get(`/slots?sort=ratio&page[after]=${forged}`)).status);
      }
    },
    SLOW,
  );
});
