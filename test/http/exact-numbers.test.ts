import { expect, test } from "bun:test";
import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { record } from "../concurrency/desk.ts";
import { openDatabase, providers } from "../support/databases.ts";
import { http } from "../support/http.ts";
import { SLOW } from "../support/shared.ts";

const price = t.Decimal({ precision: 4, minimum: 0 });
const count = t.BigInt({ maximum: 10n });

function poster(type, options?, store = memoryStore()) {
  const resources = schema(resource("offer").attr("terms", type, options));
  const { post } = http(jsonapi(resources, { store, defaultAccess: "allow" }));
  return (terms) => post("/offers", record("offer", undefined, { terms }));
}

const faults = ({ body }) =>
  body.errors.map(({ source, detail }) => [
    source.pointer.replace("/data/attributes/terms", ""),
    detail.replace(/.* must /, ""),
  ]);

const AFTER = "have at most 2 digits after the point.";

test.each([
  [
    "a list",
    t.Array(price),
    ["99.99", "0"],
    ["1", "1.239", "100", "-1"],
    [
      ["/1", AFTER],
      ["/2", "have at most 2 digits before the point."],
      ["/3", "be at least 0."],
    ],
  ],
  [
    "an object",
    t.Nullable(t.Object({ net: t.Nullable(price), gross: t.Optional(price), count })),
    { net: null, count: "10" },
    { net: "0.001", count: "11" },
    [
      ["/net", AFTER],
      ["/count", "be at most 10."],
    ],
  ],
  ["a record", t.Record(t.String(), t.Array(price)), { a: ["1"] }, { "a/b": ["0.001"] }, [["/a~1b/0", AFTER]]],
  ["a tuple", t.Tuple([t.String(), price]), ["0.001", "1"], ["", "0.001"], [["/1", AFTER]]],
  [
    "further members",
    t.Object({ note: t.String() }, { additionalProperties: price }),
    { note: "0.001", tax: "1" },
    { note: "", constructor: "0.001" },
    [["/constructor", AFTER]],
  ],
  [
    "an intersection",
    t.Intersect([t.Object({ note: t.String() }), t.Object({ price })]),
    { note: "", price: "1" },
    { note: "", price: "0.001" },
    [["/price", AFTER]],
  ],
])("the limits of exact numbers hold in %s", async (_, type, good, bad, expected) => {
  const post = poster(type);
  expect((await post(good)).body.data.attributes.terms).toEqual(good);
  expect(faults(await post(bad))).toEqual(expected);
});

test("what another member of a union allows is not held to a decimal's limits", async () => {
  expect((await poster(t.Array(t.Union([price, t.String()])))(["0.001"])).status).toBe(201);
});

test.if(providers.includes("postgresql"))(
  "a native list of decimals refuses what its column would round",
  async () => {
    const [type, options] = [t.Array(price), { nativeList: true }];
    const { store } = await openDatabase("postgresql", schema(resource("offer").attr("terms", type, options)));
    const post = poster(type, options, store);
    expect((await post(["1.23"])).body.data.attributes.terms).toEqual(["1.23"]);
    const answer = await post(["1.239"]);
    expect(answer.body.data).toBeUndefined();
    expect(faults(answer)).toEqual([["/0", AFTER]]);
  },
  SLOW,
);
