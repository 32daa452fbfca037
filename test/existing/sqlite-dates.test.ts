import { beforeAll, describe, expect, test } from "bun:test";
import { resource, schema, t } from "elysia-jsonapi";
import { checkDatabase, prismaSchema, prismaStore, sqlite } from "elysia-jsonapi/prisma";
import { ids } from "../client/connect.ts";
import { atEnd, clientClass, emptyDatabase, runScript } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { serve, walk } from "./depot.ts";

const declared = (options = {}) =>
  schema(resource("event").attr("at", t.Nullable(t.DateTime()), options).attr("day", t.Nullable(t.Date()), options));

/** As stored, and as meant. Neither the text nor the rows are in the order of time. */
const stored = [
  ["'2024-05-01T12:00:00.000+00:00'", "2024-05-01T12:00:00Z"],
  ["'2024-05-02T01:00:00+14:00'", "2024-05-01T11:00:00Z"],
  ["'2024-05-01 12:00:00'", "2024-05-01T12:00:00Z"],
  ["1714564800001", "2024-05-01T12:00:00.001Z"],
  ["'2024-04-30T23:30:00-13:00'", "2024-05-01T12:30:00Z"],
  ["NULL", null],
  ["'2024-05-01T11:59:59.999Z'", "2024-05-01T11:59:59.999Z"],
  ["1714564800000", "2024-05-01T12:00:00Z"],
  ["'2024-05-01T12:15:00'", "2024-05-01T12:15:00Z"],
  ["'2024-05-02'", "2024-05-02T00:00:00Z"],
  ["-86399999", "1969-12-31T00:00:00.001Z"],
  ["'2024-05-01 12:00:00.250000'", "2024-05-01T12:00:00.250Z"],
  ["0", "1970-01-01T00:00:00Z"],
  ["''", null],
  ["'-'", null],
];
const events = stored.map(([, meant], at) => ({ id: String(at + 1), at: meant && new Date(meant) }));
const noon = new Date("2024-05-01T12:00:00Z");
const where = (passes) => ids(events.filter(({ at }) => at && passes(+at)));

async function open(type: string) {
  const url = await emptyDatabase("sqlite");
  await runScript(
    "sqlite",
    url,
    `CREATE TABLE Event (id INTEGER PRIMARY KEY, at ${type}, day ${type}); CREATE INDEX by_time ON Event (at);
     INSERT INTO Event (at, day) VALUES ${stored.map(([value]) => `(${value}, ${value})`)}`,
  );
  const prisma = new (await clientClass(prismaSchema(declared(), { provider: "sqlite" })))({ adapter: sqlite(url) });
  atEnd(() => prisma.$disconnect());
  return prisma;
}

describe.each([
  ["DATETIME", {}],
  ["TEXT", {}],
  ["DATETIME", { index: true, irregular: true }],
])("times in mixed forms, in a %s column declared with %j", (type, options) => {
  let event: any;
  beforeAll(async () => {
    event = serve(declared(options), prismaStore(await open(type), { provider: "sqlite" })).client.event;
  }, SLOW);

  test("are read as instants, and as days in UTC", async () => {
    const { data } = await event.list();
    expect(data.map(({ id, at }) => ({ id, at }))).toEqual(events);
    expect(data.map(({ day }) => day)).toEqual(events.map(({ at }) => at && new Date(at.toISOString().slice(0, 10))));
  });

  test("filter by time", async () => {
    const found = async (filter) => ids(await event.list({ where: filter }));
    expect(await found({ at: noon })).toEqual(["1", "3", "8"]);
    expect(await found({ at: { gt: noon } })).toEqual(where((at) => at > +noon));
    expect(await found({ at: { le: noon } })).toEqual(where((at) => at <= +noon));
    expect(await found({ at: { in: [events[3].at, events[4].at] } })).toEqual(["4", "5"]);
    expect(await found({ at: null })).toEqual(["6", "14", "15"]);
    expect(await found({ day: { ne: new Date("2024-05-01") } })).toEqual(["6", "10", "11", "13", "14", "15"]);
  });

  test("sort and page by time", async () => {
    const time = ({ at }) => (at ? +at : Number.MAX_SAFE_INTEGER);
    expect(ids(await walk(event, { sort: "at" }))).toEqual(ids(events.toSorted((a, b) => time(a) - time(b))));
    expect(ids(await walk(event, { sort: "-at" }))).toEqual(ids(events.toSorted((a, b) => time(b) - time(a))));
  });

  test("take their place beside times that the API writes", async () => {
    const { id } = await event.create({ at: noon });
    await event.update("4", { at: noon });
    expect(ids(await event.list({ where: { at: noon } }))).toEqual(["1", "3", "4", "8", id]);
  });
});

test(
  "the check finds other forms where times are compared as stored",
  async () => {
    const prisma = await open("DATETIME");
    const warnings = async (resources) => (await checkDatabase(resources, prisma, { provider: "sqlite" })).warnings;
    expect(await warnings(declared({ index: true }))).toEqual([
      expect.stringMatching(/^event\.at is indexed and holds times such as ".+`irregular: true`/),
      expect.stringMatching(/^event\.day is indexed/),
    ]);
    expect(await warnings(declared())).toEqual([]);
    expect(await warnings(declared({ index: true, irregular: true }))).toEqual([]);
    const keyed = resource("event").attr("at", t.DateTime()).attr("day", t.Date()).id(["at", "day"]);
    expect(await warnings(schema(keyed))).toContainEqual(expect.stringMatching(/^event\.at is part of the id/));
    await prisma.event.updateMany({ where: { id: { not: 6 } }, data: { at: noon, day: new Date("2024-05-01") } });
    expect(await warnings(declared({ index: true }))).toEqual([]);
  },
  SLOW,
);
