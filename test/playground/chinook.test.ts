import { beforeAll, describe, expect, setDefaultTimeout, test } from "bun:test";
import { demoToken } from "../../playground/auth.ts";
import { providers } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { chinookPath, openShop } from "../support/shop.ts";

setDefaultTimeout(SLOW);

const countsByType = (included) =>
  Object.fromEntries(
    Object.entries<any>(Object.groupBy(included, (each: any) => each.type)).map(([type, all]) => [type, all.length]),
  );

describe.skipIf(!chinookPath).each(providers)("Chinook on %s", (provider) => {
  let shop: any;
  beforeAll(async () => {
    shop = await openShop(provider);
  });

  test("artist 22 has 14 albums and 114 tracks", async () => {
    const { body } = await shop.get("/artists/22?include=albums.tracks.genre");
    expect(countsByType(body.included)).toEqual({ album: 14, track: 114, genre: 1 });
  });

  test("an include takes no more statements for 275 artists than for one", async () => {
    const counts = [];
    for (const size of [1, 275]) {
      shop.statements.length = 0;
      const { ids } = await shop.get(`/artists?include=albums.tracks.genre&page[size]=${size}`);
      counts.push([ids.length, shop.statements.length]);
    }
    // The page, its count, and one for each of the three relationships. A last page is its own count, and on
    // PostgreSQL every page brings it.
    expect(counts).toEqual([
      [1, provider === "postgresql" ? 4 : 5],
      [275, 4],
    ]);
  });

  test("an include works over more than 999 parents", async () => {
    const { body } = await shop.get("/media-types?include=tracks.playlists,tracks.album");
    expect(countsByType(body.included)).toEqual({ track: 3503, playlist: 14, album: 347 });
    expect(body.included.flatMap((each) => each.relationships.playlists?.data ?? [])).toHaveLength(8715);
  });

  test.each([
    ["filter[name][contains]=%25", 2],
    ["filter[name][icontains]=água", 3],
    ["filter[composer]=Angus Young, Malcolm Young, Brian Johnson", 10],
    ["filter[name][contains]=LOVE", 0],
  ])("%s finds %i tracks", async (filter, count) => {
    const { body, ids } = await shop.get(`/tracks?${filter}`);
    expect([body.meta.count, ids.length]).toEqual([count, count]);
  });

  test("a filter that goes round a cycle of to-many relationships is answered", async () => {
    const { body } = await shop.get(`/tracks?filter[${"playlists.tracks.".repeat(7)}name]=Nothing of the kind`);
    expect(body.meta.count).toBe(0);
  });

  test("revenue adds up to the cent, and a customer gets only their own by every route", async () => {
    const [db, own] = [shop.api.caller({}).$bypassPolicies(), shop.api.caller({ customerId: "2" })];
    const select = { revenue: { sum: "total" }, sales: { count: true } };
    const top = await db.invoice.aggregate({ by: { country: "billingCountry" }, select, sort: "-revenue", limit: 3 });
    expect(top.map(({ country, revenue }) => `${country} ${revenue}`)).toEqual([
      "USA 523.06",
      "Canada 303.96",
      "France 195.10",
    ]);
    expect(await db.invoice.aggregate({ select })).toEqual([{ revenue: "2328.60", sales: 412 }]);
    const expected = { revenue: "37.62", sales: 7 };
    expect(await own.invoice.aggregate({ select })).toEqual([expected]);
    expect(await own.invoice.aggregate({ by: { customer: "customer" }, select })).toEqual([
      { customer: "2", ...expected },
    ]);
    expect(
      (await own.customer.list({ select: { invoices: { aggregate: select } } })).data.map(
        (each) => each._aggregate.invoices,
      ),
    ).toEqual([expected]);
    const lines = { revenue: { sum: "unitPrice" }, sales: { countDistinct: "invoice" } };
    expect(await own.invoiceLine.aggregate({ select: lines })).toEqual([expected]);
    const as = shop.as({ authorization: `Bearer ${await demoToken("customer:2")}` });
    for (const path of ["/invoices", "/customers/2/invoices"])
      expect(
        (await as.get(`${path}?groupMeasure[revenue]=sum(total)&groupMeasure[sales]=count()`)).body.meta.groups,
      ).toEqual([expected]);
    expect((await as.get("/customers/3/invoices?groupMeasure[sales]=count()")).status).toBe(404);
  });

  test("the seed keeps ids, reads an empty text as null and times as UTC", async () => {
    const invoice = await shop.api.caller({}).$bypassPolicies().invoice.get("1");
    expect(invoice).toMatchObject({ billingState: null, total: "1.98", invoiceDate: new Date("2021-01-01T00:00:00Z") });
    expect(
      (await shop.post("/playlists", { data: { type: "playlist", attributes: { name: "New" } } })).body.data.id,
    ).toBe("19");
  });
});
