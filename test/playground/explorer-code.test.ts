import { expect, test } from "bun:test";
import { Elysia } from "elysia";
import { memoryStore } from "elysia-jsonapi";
import { createApi } from "../../playground/api.ts";
import { demoToken } from "../../playground/auth.ts";
import { printList, printSetup, printWrite } from "../../playground/explorer/code/calls.ts";
import { printResultType } from "../../playground/explorer/code/result-type.ts";
import { everyone, identities, policyOf } from "../../playground/explorer/policies.ts";
import { readAddress, writeAddress } from "../../playground/explorer/query/address.ts";
import { argumentOf } from "../../playground/explorer/query/arguments.ts";
import { isTemporal, operatorsFor } from "../../playground/explorer/query/conditions.ts";
import { examples } from "../../playground/explorer/query/examples.ts";
import { readable, startingQuery } from "../../playground/explorer/query/model.ts";
import { TRACE_HEADER, withTraces } from "../../playground/explorer/trace.ts";
import { dataOf } from "../../playground/explorer/writing/draft.ts";
import { inventedCatalogue } from "../../playground/seed/catalogue.ts";
import { compile } from "../support/compiler.ts";
import { scratchFolder } from "../support/databases.ts";
import { projectRoot, SLOW } from "../support/shared.ts";
import { openShop } from "../support/shop.ts";

const { types } = createApi(memoryStore()).describe();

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
const places = [...examples, ...[...widest, bare, nested].map((query) => ({ identity: "employee", query }))];

const sameAsInferred = `
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
export const same: Same<typeof data, Data> = true;
export { meta };`;

test(
  "the calls compile, and the type shown is the one inferred",
  async () => {
    const folder = scratchFolder();
    const modules = places.map(({ identity, query }) =>
      [
        printSetup(identity, "http://127.0.0.1:3000"),
        printList(types, query),
        printResultType(types, query),
        sameAsInferred,
      ].join("\n"),
    );
    const draft = { customer: [{ id: "2" }], invoiceDate: "2025-03-01T10:30", total: "1.50", billingCity: "" };
    const writes = [
      printSetup("anonymous", ""),
      printWrite("invoice", "create", undefined, dataOf(types, "invoice", draft, true)),
      printWrite("track", "update", "1", dataOf(types, "track", { bytes: "7", genre: [], playlists: [] }, false)),
      printWrite("playlist", "delete", "1"),
    ];
    const compilerOptions = {
      typeRoots: [`${projectRoot}/node_modules`],
      paths: { "elysia-jsonapi/client": [`${projectRoot}/src/client/index.ts`] },
    };
    const files = {
      ...Object.fromEntries(modules.map((text, at) => [`list-${at}.ts`, text])),
      "writes.ts": writes.join("\n"),
      // This one shows that the comparison can fail, and deep inside a type.
      "wrong.ts": modules[0].replace("milliseconds: number", "milliseconds?: number"),
      "api.ts": `export type { ShopApi } from "${projectRoot}/playground/api.ts";`,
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
    const client = { [query.type]: { list: (argument) => ({ data: argument }) } };
    const run = new Function("client", `return (async () => { ${printList(types, query)} return data; })()`);
    expect(await run(client)).toEqual(argumentOf(types, query));
  }
});

test("an address gives back the state that it was written from", () => {
  for (const { identity, query } of places)
    expect(readAddress(types, writeAddress({ identity, query }))).toEqual({ identity, query, repaired: false });
});

test.each([
  ["type=constructor", examples[0].query],
  ["type=genre&query={", {}],
  ["type=genre&page=-1&size=7&as=root", {}],
  ['type=genre&query={"fields":["name","nope",3],"include":{"__proto__":{},"":{}},"sort":["tracks.name"]}', {}],
  ['type=genre&query={"fields":["name"],"filters":[{"path":"name","operator":"toString","value":""},[]]}', {}],
  ['type=genre&query={"fields":["name"],"include":{"tracks":{"limit":-2}}}', { include: { tracks: { fields: [] } } }],
])("the address ?%s is repaired", (search, kept) => {
  const query = { ...startingQuery(types, "genre"), ...kept };
  expect(readAddress(types, search)).toEqual({ identity: "anonymous", query, repaired: true });
});

test(
  "what the explorer says of policies is what the API does, and SQL goes only to those who ask",
  async () => {
    const app = new Elysia().use(withTraces((await openShop("sqlite", inventedCatalogue())).api).plugin());
    const send = (path, init) => app.handle(new Request(`http://localhost/${path}`, init));
    for (const identity of everyone) {
      const { subject } = identities[identity];
      const headers = {
        "content-type": "application/vnd.api+json",
        ...(subject && { authorization: `Bearer ${await demoToken(subject)}` }),
      };
      for (const [type, { path }] of Object.entries(types)) {
        const body = JSON.stringify({ data: { type, id: "2", attributes: {} } });
        const reads = (await send(path, { headers })).ok;
        const writes = (await send(`${path}/2`, { method: "PATCH", headers, body })).ok;
        const { readers, writers } = policyOf(type);
        expect([type, identity, reads, writes]).toEqual([
          type,
          identity,
          readers.includes(identity),
          writers.includes(identity),
        ]);
      }
    }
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
