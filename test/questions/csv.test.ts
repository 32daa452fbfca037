import { expect, setDefaultTimeout, test } from "bun:test";
import { Validator } from "@seriousme/openapi-schema-validator";
import { SLOW } from "../support/shared.ts";
import { guarded, openLedger } from "./ledger.ts";

setDefaultTimeout(SLOW);

const CSV = { headers: { accept: "text/csv" } };

test("follows the fieldset and the policies, and keeps text that looks like a formula as text", async () => {
  const { db, csv } = await openLedger("memory", guarded);
  await db.buyer.createMany([{ name: "Ada" }, { name: "Bo", isHidden: true }]);
  await db.sale.createMany([
    { title: '=HYPERLINK("x")', total: "-5", units: -1, buyer: "1", props: { n: 1 } },
    { title: "-1+1", total: "9", state: "masked", buyer: "2" },
    { title: "é;=1\nb" },
    { title: "gone", state: "hidden" },
  ]);
  expect(await csv("/sales?fields[sale]=title,total,units,buyer,props")).toBe(
    `\uFEFFid,title,total,units,buyer,props\r\n1,"'=HYPERLINK(""x"")",-5.00,-1,1,"{""n"":1}"\r\n2,'-1+1,,,,\r\n3,"é;=1\nb",,,,\r\n`,
  );
  expect(await csv("/buyers")).toBe("\uFEFFid,name,isHidden\r\n1,Ada,false\r\n");
  expect(await csv("/buyers/1/sales?groupBy[t]=title&groupMeasure[sum]=sum(total)")).toBe(
    `\uFEFFt,sum\r\n"'=HYPERLINK(""x"")",-5.00\r\n`,
  );
});

test("has the whole list, which is read as the connection takes it, unless a page is named or the list is too long", async () => {
  let lists = 0;
  const { db, csv, raw } = await openLedger("sqlite", (api) => api.after("sale", "list", () => void lists++), {
    limits: { csvRows: 4500 },
  });
  await db.sale.createMany(Array.from({ length: 4501 }, (_, units) => ({ units })));
  const response = await raw("/sales?fields[sale]=units&sort=-units&filter[units][gt]=0", CSV);
  const before = lists;
  const lines = (await response.text()).trim().split("\r\n");
  expect([lines.length, lines[1], lines.at(-1), lists - before]).toEqual([4501, "4501,4500", "2,1", 2]);
  expect(await csv("/sales?fields[sale]=units&page[number]=2&page[size]=1")).toBe("\uFEFFid,units\r\n2,1\r\n");
  expect((await (await raw("/sales", CSV)).json()).errors[0].meta.limit).toBe("csvRows");
});

test.each([
  ["/sales", "TEXT/CSV; charset=utf-8", "text/csv"],
  ["/sales", "application/json;q=0.5, text/csv", "text/csv"],
  ["/sales", "application/vnd.api+json, text/csv", "application/vnd.api+json"],
  ["/sales", "text/csv;q=0", "application/vnd.api+json"],
  ["/sales?include=buyer", "text/csv", "application/vnd.api+json"],
  ["/memos", "text/csv", "application/vnd.api+json"],
])("%s for Accept: %s is %s", async (path, accept, type) => {
  const { raw } = await openLedger("memory");
  expect((await raw(path, { headers: { accept } })).headers.get("content-type")).toStartWith(type);
});

test("OpenAPI and the description tell what each resource has opted in to", async () => {
  const { api } = await openLedger("memory");
  const document = JSON.parse(JSON.stringify(api.openapi({ info: { title: "Ledger", version: "1" } })));
  expect(await new Validator().validate(document)).toEqual({ valid: true });
  const has = (path) =>
    ["searchText", "groupBy", "withAggregate", "text/csv"].filter((name) =>
      JSON.stringify(document.paths[path].get).includes(name),
    );
  expect(["/sales", "/buyers", "/memos"].map(has)).toEqual([
    ["searchText", "groupBy", "text/csv"],
    ["withAggregate", "text/csv"],
    ["searchText"],
  ]);
  expect(api.describe().types.sale).toMatchObject({
    searchable: ["title", "notes"],
    operations: expect.arrayContaining(["aggregate", "csv"]),
  });
});
