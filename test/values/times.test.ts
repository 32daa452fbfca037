import { describe, expect, test } from "bun:test";
import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import * as fc from "fast-check";
import { runs } from "../properties/arbitraries.ts";
import { openDatabase, runScript, sqlKinds } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";

const DAY = 86_400_000;

/** Each day of some years. A century is a leap year only if 400 divides it. */
const daysOf = (...years: string[]) =>
  years.flatMap((year) =>
    Array.from({ length: 366 }, (_, n) => new Date(Date.parse(`${year}-01-01T00:00Z`) + n * DAY)),
  );

test("a time is written as toISOString would, in any year", async () => {
  let times: Date[] = [];
  const names = Array.from({ length: 61 }, (_, at) => `t${at}`);
  const clock = names.reduce(
    (built, name, at) => built.computed(name, t.Nullable(t.DateTime()), [], () => times[at] ?? null),
    resource("clock"),
  );
  const api = jsonapi(schema(clock), { store: memoryStore(), defaultAccess: "allow" });
  await api.caller().clock.create({});
  const { get } = http(api);
  async function check(given: Date[]) {
    times = given;
    const written = Object.values((await get("/clocks/1")).body.data.attributes);
    expect(written.slice(0, given.length)).toEqual(given.map((time) => time.toISOString()));
  }
  const days = daysOf("0000", "0001", "1900", "1969", "2000", "2023", "2024", "2100", "9999");
  for (const all of [days, days.map((day) => new Date(day.getTime() - 1))])
    for (let at = 0; at < all.length; at += names.length) await check(all.slice(at, at + names.length));
  const time = fc.date({ min: new Date("-001000-01-01"), max: new Date("+011000-01-01"), noInvalidDate: true });
  await fc.assert(fc.asyncProperty(fc.array(time, { minLength: 61, maxLength: 61 }), check), runs(100));
});

const events = schema(resource("event").attr("at", t.DateTime(), { index: true }));

describe.each(sqlKinds)("on %s", (kind) => {
  test(
    "each day of a year is read as it was written",
    async () => {
      const { store } = await openDatabase(kind, events);
      const db = jsonapi(events, { store, defaultAccess: "allow" }).caller();
      const times = daysOf("1900", "2000", "2023").map((day, n) => new Date(day.getTime() + ((n * 7_919_777) % DAY)));
      for (const some of [times.slice(0, 600), times.slice(600)]) await db.event.createMany(some.map((at) => ({ at })));
      expect(await Array.fromAsync(db.event.all(), ({ at }) => at)).toEqual(times);
    },
    SLOW,
  );
});

test("on SQLite, a day that its month lacks is read as Date reads it", async () => {
  const { store, url } = await openDatabase("sqlite", events);
  const texts = ["2023-02-29", "2023-02-31", "2024-04-31"].map((day) => `${day}T10:00:00.000+00:00`);
  await runScript("sqlite", url as string, `INSERT INTO Event (at) VALUES ${texts.map((text) => `('${text}')`)}`);
  const { body } = await http(jsonapi(events, { store, defaultAccess: "allow" })).get("/events");
  expect(body.data.map(({ attributes }) => attributes.at)).toEqual(texts.map((text) => new Date(text).toISOString()));
});
