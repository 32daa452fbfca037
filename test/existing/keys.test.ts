import { beforeEach, describe, expect, test } from "bun:test";
import { resource, schema, t } from "elysia-jsonapi";
import { failureOf, ids } from "../client/connect.ts";
import { storeKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { openDepot, walk } from "./depot.ts";

describe.each(storeKinds)("on %s", (kind) => {
  let depot: any;
  beforeEach(async () => {
    depot = await openDepot(kind);
  }, SLOW);

  test("bigint ids that one float would stand for stay apart", async () => {
    const { order, product } = depot.client;
    expect((await order.create({})).id).toBe("1");
    await order.delete("1");
    const given = ["-9223372036854775808", "9", "9007199254740992", "9007199254740993"];
    for (const id of given) await order.create({ id });
    const next = (await order.create({})).id;
    expect(next).toBe("9007199254740994");
    expect(ids(await walk(order, {}, 1))).toEqual([...given, next]);
    expect((await depot.get(`/orders?filter[id]=${given[3]},9`)).ids).toEqual(["9", given[3]]);
    expect((await depot.get(`/orders?filter[id][gt]=${given[2]}`)).ids).toEqual([given[3], next]);
    await product.create({ id: "p", watchers: [given[2], given[3]] });
    await product.unlink("p", "watchers", [given[2]]);
    const { data } = await order.list({ select: { watched: { count: true } } });
    expect(data.map((each) => [each.watched.length, each._count.watched].join())).toEqual([
      "0,0",
      "0,0",
      "0,0",
      "1,1",
      "0,0",
    ]);
    await order.delete(given[2]);
    expect(ids(await product.related("p", "watchers"))).toEqual([given[3]]);
    expect((await depot.get("/orders/9223372036854775808")).status).toBe(404);
  });

  test('clientGenerated: "required" takes no create without an id', async () => {
    const { status, error } = await depot.post("/vouchers", { data: { type: "voucher" } });
    expect([status, error.code, error.source]).toEqual([422, "missing_field", { pointer: "/data/id" }]);
    expect((await depot.client.voucher.create({ id: "41" })).id).toBe("41");
    expect((await failureOf(depot.client.voucher.create({ id: "41" }))).status).toBe(409);
  });

  describe("a key to another column than the id", () => {
    // The codes look like the ids of other countries, and sort the other way round.
    beforeEach(async () => {
      const { country, product } = depot.client;
      for (const code of ["2", "1", null]) await country.create({ code });
      for (const [id, origin] of [
        ["a", "2"],
        ["b", "1"],
        ["c", null],
        ["d", "2"],
      ])
        await product.create({ id, origin });
    }, SLOW);
    const origins = async () =>
      (await depot.get("/products")).body.data.map(({ relationships }) => relationships.origin.data?.id ?? null);

    test("is the target's id in linkage, includes and counts", async () => {
      const { country, product } = depot.client;
      expect(await origins()).toEqual(["2", "1", null, "2"]);
      const { data } = await product.list({ select: { origin: true } });
      expect(data.map(({ origin }) => origin?.code)).toEqual(["1", "2", undefined, "1"]);
      const countries = await country.list({ select: { products: { sort: "-id", limit: 1, count: true } } });
      expect(countries.data.map((each) => [...ids(each.products), each._count.products])).toEqual([
        ["b", 1],
        ["d", 2],
        [0],
      ]);
      expect((await depot.get("/countries/2/products")).ids).toEqual(["a", "d"]);
      expect((await product.related("b", "origin")).id).toBe("1");
    });

    test("filters and sorts", async () => {
      const expected = {
        "/products?filter[origin]=2": "a d",
        "/products?filter[origin]=1,3": "b",
        "/products?filter[origin][ne]=2": "b c",
        "/products?filter[origin][is_]=null": "c",
        "/products?filter[origin.code]=2": "b",
        "/products?sort=origin.id": "b a d c",
        "/products?sort=origin.code": "a d b c",
        "/countries?filter[products]=b": "1",
        "/countries?filter[products][is_]=null": "3",
        "/countries?filter[products.origin.products.id]=d": "2",
        "/countries?sort=-products.count": "2 1 3",
      };
      for (const [path, found] of Object.entries(expected))
        expect([path, (await depot.get(path)).ids.join(" ")]).toEqual([path, found]);
      expect(ids(await walk(depot.client.product, { sort: "-origin.id" }, 1))).toEqual(["c", "a", "d", "b"]);
    });

    test("is written from either side, and cleared when its target goes", async () => {
      const { country, product } = depot.client;
      await product.update("c", { origin: "1" });
      await country.link("1", "products", ["a"]);
      await country.unlink("1", "products", ["b"]);
      expect(await origins()).toEqual(["1", null, "1", "2"]);
      await country.delete("1");
      expect(await origins()).toEqual([null, null, null, "2"]);
      expect((await failureOf(product.update("a", { origin: "9" }))).status).toBe(404);
    });

    test("follows a change of that column", async () => {
      await depot.client.country.update("2", { code: "SE" });
      expect(await origins()).toEqual(["2", "1", null, "2"]);
    });

    test("cannot point at a record that has no value there", async () => {
      expect((await failureOf(depot.client.product.update("a", { origin: "3" }))).status).toBe(404);
    });
  });
});

test("references has to name a unique attribute", () => {
  const country = resource("country").attr("name", t.String());
  for (const references of ["name", "code"])
    expect(() => schema(country, resource("city").belongsTo("country", "country", { references }))).toThrow(
      `city.country references "${references}", which is not a unique attribute of country.`,
    );
});
