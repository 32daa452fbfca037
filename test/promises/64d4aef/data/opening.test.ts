import { beforeAll, describe, expect, test } from "bun:test";
import { checkDatabase } from "elysia-jsonapi/prisma";
import type { Store } from "elysia-jsonapi/store";
import { newDatabase, providers, rawRows } from "../../machine.ts";
import { one, record, type Send } from "../http.ts";
import { Paper, press } from "../resources.ts";
import { frozen, openApi, prismaAt, storeAt } from "../stores.ts";
import { essence, type Kept, keyedRequests, pressAt, samples, slot, UUID } from "./history.ts";

const SLOT_ID = `a~1b~2c~0d/é f_2024-03-01_2024-03-01T09:30:00.250Z_9.90_9007199254740993_-4_true_west_${UUID}`;

describe.each([...providers])("what the release stored in %s", (provider) => {
  let url: string;
  let store: Store;
  let send: Send;
  let kept: Kept;

  beforeAll(async () => {
    url = await newDatabase(provider, await frozen(provider, "tables.sql"), await frozen(provider, "rows.sql"));
    store = await storeAt(provider, url);
    send = pressAt(store);
    kept = JSON.parse(await frozen(provider, "kept.json"));
  }, 60_000);

  test("fits the resources", async () => {
    expect(await checkDatabase(press, await prismaAt(provider, url), { provider })).toEqual({
      errors: [],
      warnings: [],
    });
  });

  test("has every kind of attribute, as it was sent", async () => {
    const empty = Object.fromEntries(Object.keys(samples[0] ?? {}).map((name) => [name, null]));
    const { body } = await send("GET /api/samples");
    expect(body.data.map((each: any) => each.attributes)).toEqual(samples.map((each) => ({ ...empty, ...each })));
  });

  test("has the values that code expects", async () => {
    expect(await openApi(store).caller().sample.get("1")).toMatchObject({
      paper: Paper.Gloss,
      instant: new Date("2024-02-29T23:59:58.123Z"),
      day: new Date("2024-02-29T00:00:00Z"),
      big: 9223372036854775807n,
      money: "123456789.120",
      nested: { at: new Date("2001-02-03T04:05:06.007Z"), on: new Date("2001-02-03"), big: 9007199254740993n },
      pair: [7, new Date("1999-12-31T23:59:59.999Z")],
    });
  });

  test("is found by each of its values", async () => {
    const scalars = [
      "text",
      "whole",
      "real",
      "flag",
      "paper",
      "side",
      "instant",
      "day",
      "big",
      "money",
      "ratio",
      "key",
    ];
    for (const [at, sample] of samples.slice(0, 2).entries()) {
      for (const [name, val] of Object.entries(sample).filter(([each]) => scalars.includes(each))) {
        const filter = encodeURIComponent(JSON.stringify([{ name, op: "eq", val }]));
        expect((await send(`GET /api/samples?filter=${filter}`)).ids, name).toEqual([String(at + 1)]);
      }
    }
    expect((await send("GET /api/samples?filter[words][in]=ü")).ids).toEqual(["1"]);
    expect((await send('GET /api/samples?filter[counts][jsonb_contains]={"x":1}')).ids).toEqual(["1"]);
    expect((await send("GET /api/samples?filter[json][is_]=null")).ids).toEqual(["3", "4"]);
  });

  test.each([
    ["people", "2", { name: "Bo", email: "bo@example.com", home_town: null, hasPassword: false }],
    ["people", "1", { home_town: "London", hasPassword: true }],
    ["log-entries", "9007199254740993", { text: "Past the safe integers" }],
    ["profiles", UUID, { bio: "Nothing yet." }],
    ["notes", "note-1", { text: "First", revision: 2, createdAt: expect.stringMatching(/^2026-12-21T16:.*Z$/) }],
    ["ratings", "2_1", { stars: 4 }],
    ["slots", SLOT_ID, slot],
  ])("has %s under the id %s", async (path, id, attributes) => {
    expect((await send(`GET /api/${path}/${encodeURIComponent(id)}`)).body.data).toMatchObject({ id, attributes });
  });

  test("has every kind of link, from both sides", async () => {
    const links = {
      "people/2/mentor": ["1"],
      "people/2/follows": ["1"],
      "people/1/follows": [],
      "people/1/profile": [UUID],
      "people/1/articles": ["1", "2"],
      "people/1/notes": ["note-1"],
      "articles/1/editor": ["2"],
      "articles/1/tags": ["math", "ü/ b,c"],
      "articles/2/ratings": ["2_1", "2_2"],
      "ratings/2_1/reader": ["1"],
      "tags/math/articles": ["1", "2"],
      "tags/%C3%BC%2F%20b%2Cc/articles": ["1"],
    };
    for (const [path, ids] of Object.entries(links)) expect((await send(`GET /api/${path}`)).ids, path).toEqual(ids);
  });

  test("goes on from each cursor that a client kept, in both directions", async () => {
    expect(kept.walks["/api/articles?sort=-views,title"]?.ids).toEqual(["1", "4", "3", "2"]);
    for (const [list, { ids, cursors }] of Object.entries(kept.walks)) {
      for (const [at, cursor] of cursors.entries()) {
        const [after, before] = [`${list}&page[after]=${cursor}`, `${list}&page[before]=${cursor}`];
        expect(await send(`GET ${after}`), after).toMatchObject({ status: 200, ids: ids.slice(at + 1) });
        expect(await send(`GET ${before}`), before).toMatchObject({ status: 200, ids: ids.slice(0, at) });
      }
    }
  });

  test("replays the answer of each idempotency key, and writes nothing", async () => {
    const rows = () => Promise.all(["Article", "LogEntry", "Tag"].map((table) => rawRows(provider, url, table)));
    const before = await rows();
    for (const [key, repeat] of Object.entries(keyedRequests(store))) {
      const answer = await repeat();
      expect(answer.headers.get("idempotent-replayed"), key).toBe("true");
      expect<unknown>(essence(answer), key).toEqual(kept.answers[key]);
      if (key === "update") expect(answer.headers.get("etag")).toStartWith('"2-');
    }
    const other = await send("POST /api/tags", one("tag", "other"), { "x-user": "zoë", "idempotency-key": "create" });
    expect(other.outcome).toBe("422 idempotency_key_reused");
    expect(await rows()).toEqual(before);
  });

  // The tests from here on change the rows.

  test("takes a kept ETag in If-Match, once", async () => {
    expect((await send("GET /api/articles/3")).body.data.attributes.version).toBe(3);
    const update = () =>
      send("PATCH /api/articles/3", record("article", "3", { views: 21 }), { "if-match": kept.etag });
    expect((await update()).outcome).toBe("200");
    expect((await update()).outcome).toBe("412 stale_version");
  });

  test("is changed and deleted by its ids, and new rows are numbered after it", async () => {
    const path = `/api/slots/${encodeURIComponent(SLOT_ID)}`;
    expect((await send("POST /api/slots", record("slot", undefined, slot))).outcome).toBe("409 unique_violation");
    const changed = await send(`PATCH ${path}`, record("slot", SLOT_ID, { remark: "Moved" }));
    expect(changed.body.data.attributes.remark).toBe("Moved");
    expect((await send(`DELETE ${path}`)).outcome).toBe("204");
    expect((await send("GET /api/slots")).ids).toHaveLength(1);
    expect((await send("POST /api/samples", record("sample", undefined, {}))).ids).toEqual(["5"]);
    const entry = await openApi(store).caller().$bypassPolicies().logEntry.create({ text: "Next" });
    expect(entry.id).toBe("9007199254740995");
  });
});
