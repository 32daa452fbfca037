import { expect, test } from "bun:test";
import { Elysia } from "elysia";
import { memoryStore } from "elysia-jsonapi";
import { explorer } from "elysia-jsonapi/explorer";
import { createApi } from "../../playground/api.ts";
import { examples as offered } from "../../playground/examples.ts";
import { inventedCatalogue } from "../../playground/seed/catalogue.ts";
import { printCall, printRead, printSetup } from "../../src/explorer/app/code/calls.ts";
import { printResultType } from "../../src/explorer/app/code/result-type.ts";
import { readAddress, writeAddress } from "../../src/explorer/app/query/address.ts";
import { argumentOf } from "../../src/explorer/app/query/arguments.ts";
import { isTemporal, operatorsFor } from "../../src/explorer/app/query/conditions.ts";
import { readable, startingQuery } from "../../src/explorer/app/query/model.ts";
import { dataOf } from "../../src/explorer/app/writing/draft.ts";
import { TRACE_HEADER } from "../../src/explorer/settings.ts";
import { compile } from "../support/compiler.ts";
import { scratchFolder } from "../support/databases.ts";
import { projectRoot, SLOW } from "../support/shared.ts";
import { openShop } from "../support/shop.ts";

const { types } = createApi(memoryStore()).describe();

const identities = ["customer", "employee"];
const examples = offered.map(({ address }) => readAddress(types, address, identities));

/** For each type: every field and relationship, and every operator that is offered for each attribute. */
const widest = Object.entries(types).map(([type, { attributes, relationships }]) => ({
  ...startingQuery(types, type),
  fields: readable(types, type),
  include: Object.fromEntries(
    Object.entries(relationships).map(([name, link]) => [
      name,
      { fields: readable(types, link.type), ...(link.many && { count: true, limit: 2, sort: "-id" }) },
    ]),
  ),
  filters: [...Object.entries(attributes), ["id"]].flatMap(([path, attribute]) =>
    Object.keys(operatorsFor(attribute)).map((operator) => ({
      path,
      operator,
      value: isTemporal(attribute) ? "2025-03-01" : attribute?.kind === "string" ? 'a "b" \\ `c`' : "12",
    })),
  ),
}));

const bare = { ...startingQuery(types, "track"), fields: [] };
const nested = {
  ...bare,
  include: { album: { fields: [] }, playlists: { fields: [], count: "only" } },
  filters: [{ path: "playlists.tracks.album.title", operator: "eq", value: "x", quantifier: "every" }],
  sort: ["-album.artist.name", "playlists.count"],
  page: 3,
};
const either = {
  ...bare,
  cursor: { after: "" },
  filters: ["a", "b"].map((value) => ({ path: "name", operator: "eq", value, or: true })),
};
const summaries = [
  { by: "invoiceDate", period: "year", measure: "count" },
  { by: "customer.lastName", measure: "avg total" },
].map((summary) => ({ ...startingQuery(types, "invoice"), summary }));
const places = [
  ...examples,
  ...[...widest, bare, nested, either, ...summaries].map((query) => ({ identity: "employee", query })),
];

const sameAsInferred = `
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
export const same: Same<typeof data, Data> = true;`;

test(
  "the calls compile, and the type shown is the one inferred",
  async () => {
    const folder = scratchFolder();
    const modules = places.map(({ query }) =>
      [
        printSetup("http://127.0.0.1:3000/api", ["authorization"]),
        printRead(types, query),
        printResultType(types, query),
        sameAsInferred,
      ].join("\n"),
    );
    const draft = { customer: [{ id: "2" }], invoiceDate: "2025-03-01T10:30", total: "1.50", billingCity: "" };
    const writes = [
      printSetup("/api", []),
      printCall("invoice", "create", [dataOf(types, "invoice", draft, true)]),
      printCall("track", "update", ["1", dataOf(types, "track", { bytes: "7", genre: [], playlists: [] }, false)]),
      printCall("playlist", "delete", ["1"]),
    ];
    const compilerOptions = {
      noUnusedLocals: false,
      typeRoots: [`${projectRoot}/node_modules`],
      paths: { "elysia-jsonapi/client": [`${projectRoot}/src/client/index.ts`] },
    };
    const files = {
      ...Object.fromEntries(modules.map((text, at) => [`list-${at}.ts`, text])),
      "writes.ts": writes.join("\n"),
      // This one shows that the comparison can fail, and deep inside a type.
      "wrong.ts": modules[0].replace("milliseconds: number", "milliseconds?: number"),
      "api.ts": `export declare const api: import("${projectRoot}/playground/api.ts").ShopApi;`,
      "tsconfig.json": JSON.stringify({ extends: `${projectRoot}/tsconfig.json`, compilerOptions, include: ["."] }),
    };
    for (const [name, text] of Object.entries(files)) await Bun.write(`${folder}/${name}`, text);
    const { diagnostics } = await compile("7", folder);
    expect(diagnostics).toMatchObject([
      { file: "wrong.ts", message: expect.stringContaining("'true' is not assignable") },
    ]);
  },
  SLOW,
);

test("the call that is printed is the one that is run", async () => {
  for (const { query } of places) {
    const client = { [query.type]: { list: (argument) => ({ data: argument }), aggregate: (argument) => argument } };
    const run = new Function("client", `return (async () => { ${printRead(types, query)} return data; })()`);
    expect(await run(client)).toEqual(argumentOf(types, query));
  }
});

test("the examples fit the API", () => {
  expect(examples.filter(({ repaired }) => repaired)).toEqual([]);
});

test("an address gives back the state that it was written from", () => {
  for (const { identity, query } of places)
    expect(readAddress(types, writeAddress({ identity, query }), identities)).toEqual({
      identity,
      query,
      repaired: false,
    });
});

test.each([
  ["type=constructor", startingQuery(types, "artist")],
  ['type=genre&query={"fields":["name"],"search":"x","cursor":{"at":1},"summary":{"by":"name","measure":"count"}}', {}],
  ["type=genre&query={", {}],
  ["type=genre&page=-1&size=7&as=root", {}],
  ['type=genre&query={"fields":["name","nope",3],"include":{"__proto__":{},"":{}},"sort":["tracks.name"]}', {}],
  ['type=genre&query={"fields":["name"],"filters":[{"path":"name","operator":"toString","value":""},[]]}', {}],
  ['type=genre&query={"fields":["name"],"include":{"tracks":{"limit":-2}}}', { include: { tracks: { fields: [] } } }],
])("the address ?%s is repaired", (search, kept) => {
  const query = { ...startingQuery(types, "genre"), ...kept };
  expect(readAddress(types, search, identities)).toEqual({ identity: "anonymous", query, repaired: true });
});

test(
  "SQL goes only to those who ask, and only with the option",
  async () => {
    const { api } = await openShop("sqlite", inventedCatalogue());
    let app = new Elysia().use(explorer(api)).use(api.plugin());
    const send = (path, init) => app.handle(new Request(`http://localhost/${path}`, init));
    expect((await send("albums/1", { headers: { [TRACE_HEADER]: "1" } })).headers.has(TRACE_HEADER)).toBe(false);
    app = new Elysia().use(explorer(api, { sql: true })).use(api.plugin());
    const asking = { headers: { [TRACE_HEADER]: "1" } };
    const [plain, album, genre] = await Promise.all([
      send("albums/1"),
      send("albums/1", asking),
      send("genres/1", asking),
    ]);
    const statements = (response) => JSON.parse(response.headers.get(TRACE_HEADER)).statements.map(({ text }) => text);
    expect(plain.headers.has(TRACE_HEADER)).toBe(false);
    expect(await album.text()).toBe(await plain.text());
    expect(statements(album)).toEqual([expect.stringContaining('FROM "Album"')]);
    expect(statements(genre)).toEqual([expect.stringContaining('FROM "Genre"')]);
  },
  SLOW,
);
