import { beforeAll, describe, expect, setDefaultTimeout, test } from "bun:test";
import { readdirSync, readFileSync } from "node:fs";
import { prismaGenerate } from "../../src/cli/prisma-generate.ts";
import { migrationSql } from "../../src/cli/schema-engine.ts";
import { emptyDatabase, providers, runScript } from "../support/databases.ts";
import type { Http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";
import { document, importProjects, walk } from "./project.ts";

setDefaultTimeout(SLOW);
const project = importProjects()();
const shop = `${import.meta.dir}/shop`;
const schemaText = (folder) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".prisma"))
    .sort()
    .map((path) => readFileSync(`${folder}/${path}`, "utf8"))
    .join("\n");
const equal = (name, values) => `filter[${name}]=${encodeURIComponent(values[name])}`;
let imported: any;

beforeAll(async () => {
  project.copy(shop, "prisma");
  [imported] = await Promise.all([project.run("import"), prismaGenerate(`${project.folder}/prisma/`)]);
}, SLOW);

test("a folder of schema files gives code that type-checks, and leaves the schema as it is", async () => {
  expect(imported).toMatchObject({ code: 0, errors: "" });
  expect(await project.typeErrors()).toEqual([]);
  expect(schemaText(`${project.folder}/prisma`)).toBe(schemaText(shop));
  const use = 'import { api } from "./api.ts";\napi.policy("orderLine", { read: () => ({ quantity: "many" }) });';
  await project.write("src/mistake.ts", use);
  expect(await project.typeErrors()).toMatchObject([{ file: "src/mistake.ts", line: 2 }]);
});

describe.skipIf(!providers.includes("postgresql"))("the imported API on PostgreSQL", () => {
  let api: Http;
  let prisma: any;

  beforeAll(async () => {
    const url = await emptyDatabase("postgresql");
    const view = `CREATE VIEW sales.bestsellers AS SELECT sku, sum(quantity)::int AS sold FROM sales.order_lines GROUP BY sku`;
    await runScript("postgresql", url, `${await migrationSql("postgresql", undefined, schemaText(shop))}\n${view}`);
    ({ api, prisma } = await project.serve(url));
  }, SLOW);

  async function create(path, type, attributes, links = {}, id?) {
    const { status, body, error } = await api.post(path, document(type, attributes, links, id));
    expect([status, error]).toEqual([201, undefined]);
    return body.data;
  }
  const attributesAt = async (path) => (await api.get(path)).body.data.attributes;
  async function idsAt(path) {
    const { ids, error } = await api.get(path);
    expect(error).toBeUndefined();
    return ids;
  }
  const newUser = (name: string, data = {}) => prisma.user.create({ data: { email: `${name}@example.com`, ...data } });
  const newProduct = (sku: string, data = {}) => prisma.product.create({ data: { sku, price: 1, ...data } });

  test("a user is the same whichever side wrote it", async () => {
    const wire = {
      ...{ fullName: "Ada", role: "shop admin", pastRoles: ["member", "GUEST"], address: "10.0.0.1" },
      ...{ born: "1815-12-10", wakes: "1970-01-01T06:30:00.000Z", joinedAt: "2024-07-01T23:30:00.123Z" },
    };
    const data = {
      ...{ fullName: "Ada", role: "ADMIN", pastRoles: ["MEMBER", "GUEST"], address: "10.0.0.1" },
      ...{ born: new Date(wire.born), wakes: new Date(wire.wakes), joinedAt: new Date(wire.joinedAt) },
    };
    const plain = await newUser("plain", { ...data, passwordHash: "x" });
    expect(await attributesAt(`/users/${plain.id}`)).toEqual({
      ...wire,
      email: plain.email,
      updatedAt: plain.updatedAt.toISOString(),
    });
    const { id } = await create("/users", "user", { ...wire, email: "api@example.com" });
    expect(await prisma.user.findUnique({ where: { id } })).toMatchObject(data);
    for (const name of ["role", "address", "born", "joinedAt"])
      expect((await idsAt(`/users?${equal(name, wire)}`)).sort()).toEqual([plain.id, id].sort());
  });

  test("a product is the same whichever side wrote it", async () => {
    const same = { weight: 0.1, stock: -3, listed: false, labels: ['a,"b"', ""], sizes: [1, 2], manual: "<a>é</a>" };
    const exact = { price: "19.9", rate: "1.234567890123456789012345", deposit: "1234.5" };
    const restock = "2024-01-02T03:04:05.678Z";
    const wire = {
      ...same,
      ...exact,
      price: "19.90",
      deposit: "1234.50",
      productType: "book",
      views: "-5",
      restocks: [restock],
    };
    const data = { ...same, type: "book", views: -5n, restocks: [new Date(restock)] };
    const plain = await newProduct("plain", { ...data, ...exact });
    expect(await attributesAt("/products/plain")).toEqual({ ...wire, productId: plain.id, batch: plain.batch });
    await create("/products", "product", wire, {}, "api");
    const stored = await prisma.product.findUnique({ where: { sku: "api" } });
    expect(stored).toMatchObject(data);
    expect([stored.price, stored.rate, stored.deposit].map(String)).toEqual(Object.values(exact));
    for (const name of ["weight", "manual", "rate", "deposit", "views", "productType"])
      expect([name, await idsAt(`/products?${equal(name, wire)}`)]).toEqual([name, ["api", "plain"]]);
    expect(await idsAt("/products?filter[sizes][in]=2,7")).toEqual(["api", "plain"]);
  });

  test("defaults are those that Prisma gives", async () => {
    const { sku: _, id, batch, ...defaults } = await newProduct("bare");
    await create("/products", "product", { price: "1" }, {}, "bare2");
    const made = await prisma.product.findUnique({ where: { sku: "bare2" } });
    expect(made).toMatchObject({ ...defaults, id: id + 1 });
    expect(made.batch).not.toBe(batch);
    const user = await create("/users", "user", { email: "bare@example.com" });
    expect(user).toMatchObject({
      id: expect.stringMatching(/^c\w{24}$/),
      attributes: { role: "member", pastRoles: [] },
    });
    expect(Math.abs(Date.parse(user.attributes.joinedAt) - Date.now())).toBeLessThan(60_000);
    await prisma.user.update({ where: { id: user.id }, data: { updatedAt: new Date(0) } });
    await api.patch(`/users/${user.id}`, document("user", { role: "GUEST" }, {}, user.id));
    const changed = await prisma.user.findUnique({ where: { id: user.id } });
    expect([changed.role, changed.updatedAt > new Date(0)]).toEqual(["GUEST", true]);
  });

  test("bytes, any JSON, and one-to-one relations, one of them the id", async () => {
    const user = await newUser("one");
    const link = { user: ["user", user.id] };
    const profile = await create("/profiles", "profile", { avatar: "AP8Q" }, link);
    expect(profile.attributes).toEqual({ avatar: "AP8Q", prefs: { theme: "dark" } });
    for (const prefs of [[1, { a: null }], "text", 2, { a: [] }]) {
      const { body } = await api.patch(`/profiles/${profile.id}`, document("profile", { prefs }, {}, profile.id));
      const stored = await prisma.profile.findUnique({ where: { id: profile.id } });
      expect([body.data.attributes.prefs, stored.prefs, [...stored.avatar]]).toEqual([prefs, prefs, [0, 255, 16]]);
    }
    expect((await create("/passports", "passport", { number: "1" }, link)).id).toBe(user.id);
    await api.patch(`/passports/${user.id}`, document("passport", { number: "2" }, {}, user.id));
    const { included } = (await api.get(`/users/${user.id}?include=profile,passport`)).body;
    expect(included).toMatchObject([{ id: profile.id }, { id: user.id, attributes: { number: "2" } }]);
    expect((await api.delete(`/users/${user.id}`)).status).toBe(204);
    expect([await prisma.profile.count(), await prisma.passport.count()]).toEqual([0, 0]);
  });

  test("relations to self point the way that Prisma's do", async () => {
    const star = await newUser("star");
    const fan = await newUser("fan", { follows: { connect: { id: star.id } }, managerId: star.id });
    expect(await idsAt(`/users/${fan.id}/follows`)).toEqual([star.id]);
    expect(await idsAt(`/users/${star.id}/followers`)).toEqual([fan.id]);
    expect(await idsAt(`/users/${star.id}/reports`)).toEqual([fan.id]);
    const { id } = await create("/users", "user", { email: "new@example.com" }, { follows: [["user", fan.id]] });
    const stored = await prisma.user.findUnique({ where: { id }, include: { follows: true, followers: true } });
    expect(stored).toMatchObject({ follows: [{ id: fan.id }], followers: [] });
  });

  test("join tables, and a key to a column other than the id", async () => {
    expect((await api.post("/countries", document("country", { code: "NO" }))).status).toBe(422);
    await create("/countries", "country", { code: "NO" }, {}, "578");
    const tag = await create("/tags", "tag", { name: "wool" });
    const shelf = await create("/shelves", "shelf", { name: "top" });
    const links = { country: ["country", "578"], tags: [["tag", tag.id]], shelves: [["shelf", shelf.id]] };
    await create("/products", "product", { price: "5" }, links, "hat");
    expect(
      await prisma.product.findUnique({ where: { sku: "hat" }, include: { tags: true, shelves: true } }),
    ).toMatchObject({ countryCode: "NO", tags: [{ name: "wool" }], shelves: [{ shelfId: shelf.id }] });
    const nested = { tags: { connect: { name: "wool" } }, shelves: { create: { shelfId: shelf.id } } };
    await newProduct("sock", { countryCode: "NO", ...nested });
    for (const path of ["/countries/578", `/tags/${tag.id}`, `/shelves/${shelf.id}`])
      expect(await idsAt(`${path}/products`)).toEqual(["hat", "sock"]);
    expect(await idsAt("/products?filter[country.id]=578")).toEqual(["hat", "sock"]);
    expect((await api.get("/products/sock/relationships/country")).body.data).toEqual({ type: "country", id: "578" });

    await create("/sales-tags", "salesTag", { name: "other" });
    expect([await prisma.salesTag.count(), await prisma.tag.count()]).toEqual([1, 1]);
  });

  test("another schema, bigint and composite ids, and a view", async () => {
    const [buyer, seller] = [await newUser("buyer"), await newUser("seller")];
    await newProduct("a_b,~c");
    await prisma.$executeRawUnsafe("ALTER SEQUENCE sales.orders_id_seq RESTART 9007199254740993");
    const tag = await prisma.tag.create({ data: { name: "gift" } });
    const links = { buyer: ["user", buyer.id], seller: ["user", seller.id], tags: [["tag", String(tag.id)]] };
    const order = await create("/orders", "order", {}, links);
    expect(order.id).toBe("9007199254740993");
    expect(await idsAt(`/users/${seller.id}/sales`)).toEqual([order.id]);
    expect(await idsAt(`/users/${seller.id}/purchases`)).toEqual([]);
    const line = await create(
      "/order-lines",
      "orderLine",
      {},
      { order: ["order", order.id], product: ["product", "a_b,~c"] },
    );
    await api.patch(`/order-lines/${line.id}`, document("orderLine", { quantity: 4 }, {}, line.id));
    expect(await prisma.order.findFirst({ include: { lines: true, tags: true } })).toMatchObject({
      id: 9007199254740993n,
      lines: [{ sku: "a_b,~c", quantity: 4 }],
      tags: [tag],
    });
    expect((await api.get("/bestsellers?filter[sold][gt]=3")).body.data).toMatchObject([
      { id: "a_b,~c", attributes: { sold: 4 } },
    ]);
    expect((await api.post("/bestsellers", document("bestseller", { sold: 1 }, {}, "x"))).status).toBe(405);
    expect((await api.delete(`/order-lines/${line.id}`)).status).toBe(204);
    expect(await prisma.orderLine.count()).toBe(0);
  });

  test("a day can be an id", async () => {
    await prisma.holiday.create({ data: { day: new Date("2024-12-25"), name: "Yule" } });
    expect((await create("/holidays", "holiday", { day: "2024-05-01", name: "May" })).id).toBe("2024-05-01");
    expect(await walk(api, "/holidays?sort=-id", 1)).toEqual(["2024-12-25", "2024-05-01"]);
    expect((await api.delete("/holidays/2024-12-25")).status).toBe(204);
    expect(await prisma.holiday.findMany()).toEqual([{ day: new Date("2024-05-01"), name: "May" }]);
  });

  test("a required secret stays on the server, and its resource can do all but create", async () => {
    const { id: ownerId } = await newUser("owner");
    const { id } = await prisma.apiKey.create({ data: { label: "old", token: "s3cret", ownerId } });
    const { body } = await api.patch(`/api-keys/${id}`, document("apiKey", { label: "new" }, {}, String(id)));
    expect(body.data.attributes).toEqual({ label: "new" });
    expect((await api.get("/api-keys?filter[token]=s3cret")).status).toBe(400);
    expect((await api.post("/api-keys", document("apiKey", { label: "x" }))).status).toBe(405);
    expect((await api.post(`/users/${ownerId}/keys`, document("apiKey", { label: "x" }))).status).toBe(405);
  });

  test("cursor walks meet every row once, in the order of SQL", async () => {
    for (let at = 0; at < 7; at++) {
      const { id } = await newUser(`walker${at}`, {
        role: ["ADMIN", "MEMBER", "GUEST"][at % 3],
        address: `10.0.${at % 2}.9`,
      });
      await prisma.$executeRaw`UPDATE users SET joined_at = ${`2020-01-01 00:00:00.00${at % 2}${9 - at}1Z`}::timestamptz WHERE user_id = ${id}`;
      await newProduct(`w${at}`, { weight: (at % 3) / 10, rate: `0.${at % 4}1`, deposit: at % 2 });
      const lines = { create: [{ sku: "w0" }, ...(at > 0 ? [{ sku: `w${at}` }] : [])] };
      await prisma.order.create({ data: { buyerId: id, lines } });
    }
    const column = async (sql) => (await prisma.$queryRawUnsafe(sql)).map((row) => Object.values(row)[0]);
    const users = { joinedAt: "joined_at", role: "role::text", address: "host(address)" };
    for (const [name, sql] of Object.entries(users))
      expect(await walk(api, `/users?sort=${name},id`, 2)).toEqual(
        await column(`SELECT user_id FROM users ORDER BY ${sql}, 1`),
      );
    for (const name of ["weight", "rate", "deposit", "views"])
      expect(await walk(api, `/products?sort=-${name},id`, 2)).toEqual(
        await column(`SELECT sku FROM products ORDER BY ${name} DESC, 1`),
      );
    expect(await walk(api, "/order-lines?sort=id", 3)).toEqual(
      await column(`SELECT "orderId" || '_' || sku FROM sales.order_lines ORDER BY "orderId", sku`),
    );
  });
});
