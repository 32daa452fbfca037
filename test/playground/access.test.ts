import { beforeAll, describe, expect, setDefaultTimeout, test } from "bun:test";
import { demoToken } from "../../playground/auth.ts";
import { inventedCatalogue } from "../../playground/seed/catalogue.ts";
import { emptyDatabase, providers } from "../support/databases.ts";
import { json } from "../support/http.ts";
import { startPlayground } from "../support/playground.ts";
import { SLOW } from "../support/shared.ts";
import { chinookPath, openShop } from "../support/shop.ts";

setDefaultTimeout(SLOW);

const signIn = async (shop, subject: string) => shop.as({ authorization: `Bearer ${await demoToken(subject)}` });
const to = (type: string, id: string) => ({ data: { type, id } });
const change = (type: string, id: string, attributes = {}, relationships = {}) => ({
  data: { type, id, attributes, relationships },
});
const idsOf = (objects, type: string) => objects.filter((each) => each.type === type).map((each) => each.id);
const numerically = (ids: string[]) => ids.toSorted((left, right) => Number(left) - Number(right));

const person = { firstName: "New", lastName: "Person", email: "new@example.com" };
const staffFields = ["birthDate", "hireDate", "address", "phone"];

describe.each(providers)("the shop's access rules on %s", (provider) => {
  let anyone: any;
  let customer: any;
  let employee: any;
  beforeAll(async () => {
    anyone = await openShop(provider, inventedCatalogue());
    [customer, employee] = [await signIn(anyone, "customer:2"), await signIn(anyone, "employee:1")];
  });

  /** The statuses for an anonymous caller, a customer and an employee, in that order. */
  async function statuses(method: string, path: string, body?) {
    const answers = [];
    for (const caller of [anyone, customer, employee]) answers.push(await caller.request(method, path, body));
    return answers.map((answer) => answer.status);
  }

  test.each([
    ...["artists", "albums", "tracks", "genres", "media-types", "playlists"].map((path) => [path, 200, 200]),
    ["customers", 401, 404],
    ["invoices", 401, 404],
    ["invoice-lines", 401, 404],
    ["employees", 401, 200],
  ])("reading /%s is %i for anyone, and the first record %i for customer 2", async (path, anonymous, own) => {
    expect(await statuses("GET", `/${path}`)).toEqual([anonymous, 200, 200]);
    expect(await statuses("GET", `/${path}/1`)).toEqual([anonymous, own, 200]);
  });

  test.each([
    ["artists", "artist", { name: "New" }, {}],
    ["albums", "album", { title: "New" }, { artist: to("artist", "1") }],
    ["tracks", "track", { name: "New", milliseconds: 1, unitPrice: "1" }, { mediaType: to("mediaType", "1") }],
    ["genres", "genre", { name: "New" }, {}],
    ["media-types", "mediaType", { name: "New" }, {}],
    ["invoices", "invoice", { invoiceDate: "2025-01-01T00:00:00Z", total: "0" }, { customer: to("customer", "2") }],
    [
      "invoice-lines",
      "invoiceLine",
      { unitPrice: "0", quantity: 1 },
      { invoice: to("invoice", "2"), track: to("track", "1") },
    ],
    ["employees", "employee", person, {}],
    ["customers", "customer", person, {}],
  ])("only employees write /%s", async (path, type, attributes, relationships) => {
    expect(await statuses("POST", `/${path}`, { data: { type, attributes, relationships } })).toEqual([401, 403, 201]);
    const [id] = (await employee.get(`/${path}?sort=-id`)).ids;
    const byCustomer = type === "customer" ? 404 : 403;
    expect(await statuses("PATCH", `/${path}/${id}`, change(type, id, attributes))).toEqual([401, byCustomer, 200]);
    expect(await statuses("DELETE", `/${path}/${id}`)).toEqual([401, 403, 204]);
  });

  test("anyone writes playlists, from their own side only", async () => {
    const tracks = { data: [{ type: "track", id: "1" }] };
    const created = await anyone.post("/playlists", change("playlist", undefined, { name: "Mine" }, { tracks }));
    const { id } = created.body.data;
    const path = `/playlists/${id}`;
    expect((await anyone.patch(path, change("playlist", id, { name: "Ours" }))).status).toBe(200);
    expect((await anyone.post(`${path}/relationships/tracks`, { data: [{ type: "track", id: "2" }] })).status).toBe(
      204,
    );
    expect((await anyone.get(`${path}/tracks`)).ids).toEqual(["1", "2"]);
    expect((await anyone.patch("/tracks/1/relationships/playlists", { data: [] })).status).toBe(401);
    const track = change(
      "track",
      undefined,
      { name: "N", milliseconds: 1, unitPrice: "0" },
      { mediaType: to("mediaType", "1") },
    );
    expect((await anyone.post(`${path}/tracks`, track)).status).toBe(401);
    expect((await anyone.delete(path)).status).toBe(204);
  });

  test("a customer reads and updates their own record, and no other", async () => {
    expect((await customer.get("/customers")).ids).toEqual(["2"]);
    expect((await customer.get("/employees/4/customers")).ids).toEqual(["2"]);
    expect((await employee.get("/employees/4/customers")).ids).toEqual(["2", "4", "6"]);
    const moved = await customer.patch("/customers/2", change("customer", "2", { city: "Halle" }));
    expect(moved.body.data.attributes.city).toBe("Halle");
    expect((await customer.patch("/customers/1", change("customer", "1", { city: "Halle" }))).status).toBe(404);
    expect((await customer.delete("/customers/2")).status).toBe(403);
  });

  test("a customer neither chooses their support nor takes or sheds invoices", async () => {
    const invoices = "/customers/2/relationships/invoices";
    expect((await customer.patch("/customers/2/relationships/supportRep", to("employee", "1"))).status).toBe(403);
    expect((await customer.post(invoices, { data: [{ type: "invoice", id: "1" }] })).status).toBe(404);
    expect((await customer.patch(invoices, { data: [] })).status).toBe(403);
    expect((await customer.get("/invoices")).ids).toEqual(["2", "8", "14", "20"]);
  });

  test("an employee's private attributes are for employees, on every path", async () => {
    const shown = ({ attributes }) => staffFields.filter((name) => name in attributes);
    expect(shown((await employee.get("/employees/4")).body.data)).toEqual(staffFields);
    expect(shown((await customer.get("/employees/4")).body.data)).toEqual([]);
    expect((await customer.get("/customers/2?include=supportRep.manager")).body.included.map(shown)).toEqual([[], []]);
    for (const name of staffFields) {
      for (const path of [`/employees?sort=${name}`, `/customers?filter[supportRep.${name}][is_]=null`])
        expect(await statuses("GET", path)).toEqual([401, 403, 200]);
    }
  });

  test("the catalogue does not lead an anonymous caller to sales", async () => {
    for (const query of ["include=invoiceLines", "withCount=invoiceLines", "sort=invoiceLines.count"])
      expect(await statuses("GET", `/tracks?${query}`)).toEqual([401, 200, 200]);
  });
});

describe.skipIf(!chinookPath).each(providers)("customer 2 of Chinook on %s", (provider) => {
  const invoices = ["1", "12", "67", "196", "219", "241", "293"];
  let shop: any;
  let customer: any;
  /** Their invoice lines as the data file has them. Each is for another track. */
  let lines: string[];
  let tracks: string[];
  beforeAll(async () => {
    shop = await openShop(provider);
    customer = await signIn(shop, "customer:2");
    const own = (await Bun.file(chinookPath).json()).InvoiceLine.filter((line) =>
      invoices.includes(`${line.InvoiceId}`),
    );
    lines = own.map((line) => `${line.InvoiceLineId}`);
    tracks = numerically(own.map((line) => `${line.TrackId}`));
  });

  test.each([
    "/invoices",
    "/invoices?page[after]=",
    "/invoices?filter[total][ge]=0",
    `/invoices?filter=${json({
      or: [
        { name: "customer", op: "eq", val: "4" },
        { name: "total", op: "gt", val: "0" },
      ],
    })}`,
    "/customers/2/invoices",
    "/customers/2/relationships/invoices",
    "/customers?include=invoices",
    "/employees?include=customers.invoices",
    "/invoice-lines?include=invoice&page[size]=1000",
    "/genres?include=tracks.invoiceLines.invoice&fields[track]=invoiceLines",
  ])("sees 7 invoices by %s", async (path) => {
    const { data, included = [] } = (await customer.get(path)).body;
    expect(numerically(idsOf([...data, ...included], "invoice"))).toEqual(invoices);
  });

  test("counts 7 invoices of 412, over HTTP and in process", async () => {
    expect((await customer.get("/invoices?page[size]=1")).body.meta.count).toBe(7);
    expect((await customer.get("/customers/2?withCount=invoices")).body.data.relationships.invoices.meta.count).toBe(7);
    expect((await shop.api.caller({ customerId: "2" }).invoice.list()).meta.count).toBe(7);
    expect((await (await signIn(shop, "employee:1")).get("/invoices")).body.meta.count).toBe(412);
  });

  test.each([
    "/invoices/2",
    "/invoices/2/lines",
    "/customers/4/invoices",
    "/customers/2/invoices/2",
    "/invoice-lines/3/invoice",
  ])("gets 404 for %s", async (path) => {
    expect((await customer.get(path)).status).toBe(404);
  });

  test("finds only their own 38 lines among all tracks, included or counted", async () => {
    const [included, counted] = [[], []];
    for (const page of [1, 2, 3, 4]) {
      const path = `/tracks?fields[track]=invoiceLines&page[size]=1000&page[number]=${page}`;
      included.push(...idsOf((await customer.get(`${path}&include=invoiceLines`)).body.included, "invoiceLine"));
      for (const { id, relationships } of (await customer.get(`${path}&withCount=invoiceLines`)).body.data)
        counted.push(...Array(relationships.invoiceLines.meta.count).fill(id));
    }
    expect([lines.length, numerically(included), counted]).toEqual([38, lines, tracks]);
  });

  test("finds no other line by a filter", async () => {
    expect((await customer.get("/tracks?filter[invoiceLines.quantity][ge]=1&page[size]=100")).ids).toEqual(tracks);
    for (const filter of ["[invoiceLines]=3", "[invoiceLines.invoice]=2", "[invoiceLines.invoice.customer.id][ne]=2"])
      expect((await customer.get(`/tracks?filter${filter}`)).ids).toEqual([]);
    const unsold = json({ name: "invoiceLines", op: "none", val: { name: "quantity", op: "ge", val: 1 } });
    expect((await customer.get(`/tracks?filter=${unsold}`)).body.meta.count).toBe(3503 - 38);
  });

  test("finds no other line by a sort", async () => {
    const { ids } = await customer.get("/tracks?sort=-invoiceLines.count&page[size]=41");
    expect(ids).toEqual([...tracks, "1", "3", "5"]);
  });
});

test("the running playground gives demo tokens that its API accepts, and no others", async () => {
  await using playground = await startPlayground({ DATABASE_URL: await emptyDatabase("sqlite") });
  const ask = (sub) => fetch(`${playground.origin}/demo/token`, { method: "POST", body: JSON.stringify({ sub }) });
  const invoices = (token) => playground.request("/api/invoices", { headers: { authorization: `Bearer ${token}` } });
  const granted = await (await ask("customer:2")).json();
  expect(granted.note).toContain("demo");
  expect((await invoices(granted.access_token)).ids).toEqual(["2", "8", "14", "20"]);
  expect((await invoices((await (await ask("employee:1")).json()).access_token)).body.meta.count).toBe(24);
  for (const sub of ["admin:1", "customer:", "customer:2:employee", 2]) expect((await ask(sub)).status).toBe(422);
  // This process made a key of its own.
  expect((await invoices(await demoToken("employee:1"))).error.code).toBe("invalid_token");
  expect((await playground.request("/api/invoices")).headers.get("www-authenticate")).toBe('Bearer realm="api"');
});
