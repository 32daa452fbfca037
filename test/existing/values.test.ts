import { beforeEach, describe, expect, test } from "bun:test";
import { memoryStore } from "elysia-jsonapi";
import { failureOf, ids } from "../client/connect.ts";
import { contractOf, exampleRequest, faultsOf, operationsOf } from "../openapi/contract.ts";
import { storeKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { depot, openDepot, serve, walk } from "./depot.ts";

describe.each(storeKinds)("on %s", (kind) => {
  let product: any;
  let get: any;
  beforeEach(async () => {
    ({
      client: { product },
      get,
    } = await openDepot(kind));
  }, SLOW);

  test("bytes come back as they were sent, and none is not null", async () => {
    const everyByte = Buffer.from(Array.from({ length: 256 }, (_, at) => at)).toString("base64");
    await product.create({ id: "p", photo: "AA==" });
    for (const photo of [everyByte, "", null, "MTIz"]) {
      await product.update("p", { photo });
      expect((await product.get("p")).photo).toBe(photo);
    }
    for (const photo of ["AA", "A A=", "_-8=", 5])
      expect((await failureOf(product.update("p", { photo }))).status).toBe(422);
    for (const query of ["filter[photo]=MTIz", "sort=photo"])
      expect((await get(`/products?${query}`)).status).toBe(400);
  });

  test("a decimal of any scale keeps its digits, and gains no zeros", async () => {
    const weights = ["-2.5", "0", "0.000000000000001", "0.1", "1.23456789012345", "9", "10", "999999999999999"];
    for (const [at, weight] of weights.entries()) await product.create({ id: `p${9 - at}`, weight });
    expect((await walk(product, { sort: "weight" })).map(({ weight }) => weight)).toEqual(weights);
    expect((await get("/products?filter[weight]=0.10,9.0")).ids).toEqual(["p4", "p6"]);
    expect(ids(await product.list({ where: { weight: { gt: "0", lt: "0.1" } } }))).toEqual(["p7"]);
    expect((await product.update("p9", { weight: "1.500" })).weight).toBe("1.5");
    expect((await failureOf(product.update("p9", { weight: "1.234567890123456" }))).status).toBe(422);
  });

  test("a decimal is compared with a number far longer than itself, up to 1,000 digits", async () => {
    await product.create({ id: "heavy", weight: "12.5" });
    const found = (operator, bound) => get(`/products?filter[id]=heavy&filter[weight][${operator}]=${bound}`);
    for (const bound of ["1e200", "9".repeat(1000)]) {
      expect([(await found("lt", bound)).ids, (await found("gt", bound)).ids]).toEqual([["heavy"], []]);
      expect([(await found("lt", `-${bound}`)).ids, (await found("gt", `-${bound}`)).ids]).toEqual([[], ["heavy"]]);
    }
    for (const bound of ["9".repeat(1004), `${"9".repeat(990)}e200`])
      expect((await found("lt", bound)).status).toBe(400);
  });
});

describe("the OpenAPI document", () => {
  test(
    "is valid, and its examples of these ids and values work and fit it",
    async () => {
      const { api, app } = serve(depot, memoryStore());
      const document = api.openapi();
      expect(await faultsOf(document)).toEqual([]);
      const contract = contractOf(document);
      const operations = operationsOf(document);
      await api.caller().order.create({ id: "1" });
      const steps = [
        "POST /products",
        "POST /vouchers",
        "POST /lines",
        "POST /readings",
        "GET /lines/{id}",
        "GET /readings/{id}",
        "PATCH /products/{id}",
      ];
      for (const step of steps) {
        const operation = operations.find(({ method, path }) => `${method} ${path}` === step);
        const { schema, example } = Object.values<any>(operation.requestBody?.content ?? {})[0] ?? {};
        if (schema) expect(contract.check(schema, JSON.parse(JSON.stringify(example)))).toEqual([]);
        const response = await app.handle(exampleRequest(operation));
        expect([step, response.ok, await contract.response(operation, response)]).toEqual([step, true, []]);
      }
    },
    SLOW,
  );

  test("says which creates need an id, and describes the values", () => {
    const { schemas } = serve(depot, memoryStore()).api.openapi().components;
    const needsId = (name) => schemas[`${name}.Create`].required.includes("id");
    expect(["Voucher", "Product", "Order", "Line"].map(needsId)).toEqual([true, true, false, false]);
    const { photo, weight } = schemas["Product.CreateAttributes"].properties;
    expect(JSON.stringify(photo)).toContain('"contentEncoding":"base64"');
    expect(weight.description).toBe("A decimal of up to 15 digits.");
    // Two parts of 255 characters make a longer id.
    expect(schemas["Line.Update"].properties.id.maxLength).toBeUndefined();
  });
});
