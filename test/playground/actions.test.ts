import { beforeAll, describe, expect, setDefaultTimeout, test } from "bun:test";
import { Elysia } from "elysia";
import { demoToken } from "../../playground/auth.ts";
import { inventedCatalogue } from "../../playground/seed/catalogue.ts";
import { formOf, PNG, SVG } from "../actions/files.ts";
import { providers } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { openShop } from "../support/shop.ts";

setDefaultTimeout(SLOW);

const basket = (...lines: [string, number][]) => ({
  meta: { lines: lines.map(([track, quantity]) => ({ track, quantity })) },
});

const image = (bytes, name = "a.png") => formOf({ image: new File([bytes], name, { type: "image/png" }) });

describe.each(providers)("the shop on %s", (provider) => {
  let shop: any;
  let customer: any;
  let employee: any;
  const signIn = async (subject: string) => shop.as({ authorization: `Bearer ${await demoToken(subject)}` });
  const sales = () =>
    Promise.all(["/invoices", "/invoice-lines"].map(async (path) => (await employee.get(path)).body.meta.count));
  beforeAll(async () => {
    shop = await openShop(provider, inventedCatalogue());
    [customer, employee] = [await signIn("customer:2"), await signIn("employee:1")];
  });

  describe("checkout", () => {
    test("writes the customer's invoice with its lines, at the shop's prices", async () => {
      const { body } = await customer.post("/invoices/checkout?include=lines,customer", basket(["1", 3], ["7", 1]));
      expect(body.data.attributes).toMatchObject({ total: "4.46", billingCity: "Leipzig", billingCountry: "Germany" });
      expect(body.data.relationships.customer.data.id).toBe("2");
      const lines = (await customer.get(`/invoices/${body.data.id}/lines`)).body.data;
      expect(lines.map((line) => [line.relationships.track.data.id, line.attributes])).toEqual([
        ["1", { unitPrice: "0.99", quantity: 3 }],
        ["7", { unitPrice: "1.49", quantity: 1 }],
      ]);
      expect((await (await signIn("customer:1")).get(`/invoices/${body.data.id}`)).status).toBe(404);
    });

    test("takes no price from the customer", async () => {
      const lines = [{ track: "1", quantity: 1, unitPrice: "0.01" }];
      expect((await customer.post("/invoices/checkout", { meta: { lines } })).body.data.attributes.total).toBe("0.99");
    });

    test.each([
      ["an unknown track after a known one", basket(["1", 1], ["9999", 1]), 404],
      ["a track that cannot exist", basket(["1", 1], ["abc", 1]), 404],
      ["no lines", basket(), 422],
      ["a quantity of 0", basket(["1", 0]), 422],
    ])("with %s leaves nothing", async (_, body, status) => {
      const before = await sales();
      expect((await customer.post("/invoices/checkout", body)).status).toBe(status);
      expect(await sales()).toEqual(before);
    });

    test("is for customers who exist", async () => {
      const [before, answers] = [await sales(), []];
      for (const caller of [shop, employee, await signIn("customer:99")])
        answers.push((await caller.post("/invoices/checkout", basket(["1", 1]))).status);
      expect([answers, await sales()]).toEqual([[401, 403, 404], before]);
    });

    test("keeps baskets apart that arrive together", async () => {
      const buy = (quantity) => customer.post("/invoices/checkout?include=lines", basket(["1", quantity]));
      const answers = await Promise.all([1, 2, 3].map(buy));
      expect(answers.map(({ body }) => [body.data.attributes.total, body.included.length])).toEqual([
        ["0.99", 1],
        ["1.98", 1],
        ["2.97", 1],
      ]);
    });
  });

  describe("an artist's image", () => {
    const imageUrl = async (id) => (await shop.get(`/artists/${id}`)).body.data.attributes.imageUrl;

    test("is uploaded by an employee, named by its content, and served to anyone", async () => {
      const { body } = await employee.post("/artists/1/image", image(PNG, "portrait.html"));
      const url = `/api/images/${Bun.SHA256.hash(PNG, "hex")}.png`;
      expect([body.data.attributes.imageUrl, await imageUrl(1)]).toEqual([url, url]);
      const app = new Elysia().use(shop.api.plugin({ prefix: "/api" }));
      const response = await app.handle(new Request(`http://localhost${url}`, { headers: { accept: "image/*" } }));
      expect(response.headers.toJSON()).toMatchObject({
        "content-type": "image/png",
        "x-content-type-options": "nosniff",
      });
      expect(await response.bytes()).toEqual(PNG);
    });

    test("is refused from others, for an unknown artist, and if it is too large or no picture", async () => {
      const answers = [
        await shop.post("/artists/2/image", image(PNG)),
        await customer.post("/artists/2/image", image(PNG)),
        await employee.post("/artists/999/image", image(PNG)),
        await employee.post("/artists/2/image", image(Buffer.concat([PNG], 2 * 1024 * 1024 + 1))),
        await employee.post("/artists/2/image", image(SVG)),
        await employee.post("/artists/2/image"),
      ];
      expect([answers.map((each) => each.status), await imageUrl(2)]).toEqual([[401, 403, 404, 413, 415, 422], null]);
    });

    test("cannot be set by an update", async () => {
      await employee.patch("/artists/2", { data: { type: "artist", id: "2", attributes: { imageUrl: "/other" } } });
      expect(await imageUrl(2)).toBeNull();
    });

    test("is found by its exact name only", async () => {
      const { body } = await employee.post("/artists/1/image", image(PNG));
      const name = body.data.attributes.imageUrl.split("/").at(-1);
      for (const wrong of [`${"0".repeat(64)}.png`, `.%2F${name}`])
        expect((await shop.get(`/images/${wrong}`)).error.detail).toBe("There is no such image.");
    });
  });
});
