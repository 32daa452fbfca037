import { describe, expect, test } from "bun:test";
import { jsonapi, memoryStore, resource, schema, t } from "elysia-jsonapi";
import { createTestClient } from "elysia-jsonapi/testing";
import { http } from "../support/http.ts";

const reports = schema(resource("report").attr("title", t.String()));

/** An API with one action, at `/reports/run`, and the inputs that it has been given. */
function serve(options, run = (_) => undefined) {
  const [inputs, logged] = [[] as any[], [] as unknown[]];
  const api = jsonapi(reports, {
    store: memoryStore(),
    defaultAccess: "allow",
    logError: (error) => logged.push(error),
  }).action("report", "run", { on: "collection", ...options }, (args) => inputs.push(args.input) && run(args));
  return { api, inputs, logged, ...http(api) };
}

const faults = ({ status, body }) => [
  status,
  ...body.errors.map(({ code, source }) => [code, ...Object.values(source)]),
];

const order = t.Object({
  at: t.DateTime(),
  day: t.Date(),
  serial: t.BigInt(),
  price: t.Decimal(),
  copies: t.Integer({ minimum: 1, default: 2 }),
  rush: t.Boolean(),
  sizes: t.Array(t.Integer()),
  window: t.Object({ from: t.DateTime() }),
  note: t.Optional(t.String()),
});

const sent = {
  at: "2024-01-01T12:00:00+02:00",
  day: "2024-02-29",
  serial: "9007199254740993",
  price: "1.5",
  rush: true,
  sizes: [1, 2],
  window: { from: "2024-03-01T00:00:00Z" },
};

const parsed = {
  at: new Date("2024-01-01T10:00:00Z"),
  day: new Date("2024-02-29"),
  serial: 9007199254740993n,
  price: "1.50",
  copies: 2,
  rush: true,
  sizes: [1, 2],
  window: { from: new Date("2024-03-01") },
};

describe("input in a body", () => {
  test("is a document's meta, or plain JSON, and arrives as values in code with its defaults", async () => {
    const { post, inputs } = serve({ input: order });
    await post("/reports/run", { meta: sent });
    await post("/reports/run", sent, { "content-type": "application/json" });
    expect(inputs).toEqual([parsed, parsed]);
  });

  test("has every fault listed, and the action does not run", async () => {
    const { post, inputs } = serve({ input: order });
    const meta = { ...sent, at: "soon", day: undefined, copies: 0, rush: "true", sizes: [1, "x"], window: {}, nots: 1 };
    const answer = await post("/reports/run", { meta });
    expect(faults(answer)).toEqual([
      422,
      ["unknown_field", "/meta/nots"],
      ["invalid_value", "/meta/at"],
      ["missing_field", "/meta/day"],
      ["invalid_value", "/meta/copies"],
      ["invalid_value", "/meta/rush"],
      ["invalid_value", "/meta/sizes/1"],
      ["missing_field", "/meta/window/from"],
    ]);
    expect(answer.error.detail).toContain('Did you mean "note"?');
    expect(inputs).toEqual([]);
  });

  test("may be left out, or be empty, where nothing is required", async () => {
    const { post, inputs } = serve({ input: t.Object({ copies: t.Integer({ default: 2 }) }) });
    for (const body of [undefined, "", {}, { meta: {} }]) expect((await post("/reports/run", body)).status).toBe(204);
    expect(inputs).toEqual(Array(4).fill({ copies: 2 }));
  });

  test("gets a default of its own each time", async () => {
    const list = t.Array(t.String(), { default: [] });
    const { post } = serve({ input: t.Object({ list }), output: t.Integer() }, ({ input }) => input.list.push("a"));
    await post("/reports/run");
    expect((await post("/reports/run")).body.meta.result).toBe(1);
  });

  test("gets the defaults of nested members", async () => {
    const line = t.Object({ item: t.String(), quantity: t.Optional(t.Integer({ default: 1 })) });
    const { post, inputs } = serve({ input: t.Object({ lines: t.Array(line) }) });
    await post("/reports/run", { meta: { lines: [{ item: "a" }] } });
    expect(inputs).toEqual([{ lines: [{ item: "a", quantity: 1 }] }]);
  });

  test("keeps a null where a default would stand", async () => {
    const { post, inputs } = serve({ input: t.Object({ limit: t.Nullable(t.Integer(), { default: 5 }) }) });
    await post("/reports/run", { meta: { limit: null } });
    await post("/reports/run");
    expect(inputs).toEqual([{ limit: null }, { limit: 5 }]);
  });

  test.each([
    ["a list", "[]", {}, 400, "invalid_document"],
    ["a document without meta", { data: null }, {}, 400, "invalid_document"],
    ["broken JSON", "{", {}, 400, "malformed_json"],
    ["plain text", "{}", { "content-type": "text/plain" }, 415, "unsupported_media_type"],
    ["a member where none is declared", { meta: { a: 1 } }, {}, 422, "unknown_field"],
  ])("cannot be %s", async (_, body, headers, status, code) => {
    const answer = await serve({}).post("/reports/run", body, headers);
    expect([answer.status, answer.error.code]).toEqual([status, code]);
  });
});

describe("input in a URL", () => {
  test("is read by its schema", async () => {
    const { get, inputs } = serve({ method: "GET", input: order });
    await get(`/reports/run?${new URLSearchParams({ ...sent, window: JSON.stringify(sent.window), note: "007" })}`);
    expect(inputs).toEqual([{ ...parsed, note: "007" }]);
  });

  test.each(["ids=1,2", "ids=1&ids=2", "ids[]=1&ids[]=2", "ids=[1,2]"])("has a list as %s", async (query) => {
    const { get, inputs } = serve({ method: "GET", input: t.Object({ ids: t.Array(t.Integer()) }) });
    await get(`/reports/run?${query}`);
    expect(inputs).toEqual([{ ids: [1, 2] }]);
  });

  test("has every fault listed by parameter", async () => {
    const { get } = serve({ method: "GET", input: t.Object({ year: t.Integer(), term: t.String() }) });
    expect(faults(await get("/reports/run?year=soon&colour=red"))).toEqual([
      422,
      ["unknown_field", "colour"],
      ["invalid_value", "year"],
      ["missing_field", "term"],
    ]);
  });

  test("may have the name of a query parameter, and a nullable member that is left out is null", async () => {
    const input = t.Object({ sort: t.String(), page: t.Nullable(t.Integer()) });
    const { get, inputs } = serve({ method: "GET", input });
    await get("/reports/run?sort=up");
    expect(inputs).toEqual([{ sort: "up", page: null }]);
  });

  test("is refused by a POST", async () => {
    const answer = await serve({ input: t.Object({ a: t.Optional(t.String()) }) }).post("/reports/run?a=1");
    expect(faults(answer)).toEqual([400, ["unknown_parameter", "a"]]);
  });
});

describe("output", () => {
  const resultOf = async (output, value) =>
    (await serve({ output }, () => value).post("/reports/run")).body.meta.result;
  const person = t.Object({ name: t.String() });
  const ada = { name: "Ada", password: "secret" };

  test("is meta.result, in its JSON form", async () => {
    expect(await resultOf(order, parsed)).toEqual({
      ...sent,
      at: "2024-01-01T10:00:00.000Z",
      price: "1.50",
      copies: 2,
      window: { from: "2024-03-01T00:00:00.000Z" },
    });
  });

  test.each([
    [0, t.Integer()],
    [false, t.Boolean()],
    ["", t.String()],
    [null, t.Nullable(person)],
    [{ any: { thing: [1] } }, t.Json()],
  ])("may be the value %j", async (value, output) => {
    expect(await resultOf(output, value)).toEqual(value);
  });

  test.each([
    ["an object", person, (each) => each],
    ["a list", t.Array(person), (each) => [each]],
    ["a nullable member", t.Object({ by: t.Nullable(person) }), (by) => ({ by })],
    ["a record", t.Record(t.String(), person), (first) => ({ first })],
    ["a union", t.Union([t.Object({ count: t.Integer() }), person]), (each) => each],
    ["an intersection", t.Intersect([t.Object({ n: t.Integer() }), person]), (each) => ({ ...each, n: 1 })],
  ])("loses what is undeclared in %s, and the original is left alone", async (_, output, wrap) => {
    expect(await resultOf(output, wrap(ada))).toEqual(wrap({ name: "Ada" }));
    expect(ada.password).toBe("secret");
  });

  test("loses what is undeclared beside a date in a nullable member", async () => {
    const output = t.Object({ by: t.Nullable(t.Object({ at: t.DateTime() })) });
    expect(await resultOf(output, { by: { ...ada, at: new Date(0), karma: 1n } })).toEqual({
      by: { at: "1970-01-01T00:00:00.000Z" },
    });
  });

  test("may be an instance of a class", async () => {
    class Person {
      name = "Ada";
      password = "secret";
    }
    expect(await resultOf(person, new Person())).toEqual({ name: "Ada" });
  });

  test("that breaks its schema is a logged 500", async () => {
    const { post, logged } = serve({ output: person }, () => ({ name: 5 }));
    expect((await post("/reports/run")).error.code).toBe("internal_error");
    expect(String(logged)).toContain("The output/name of the action run");
  });

  test("cannot be shaped by include or fields", async () => {
    const answer = await serve({ output: person }, () => ada).post("/reports/run?fields[report]=title");
    expect([answer.status, answer.error.source]).toEqual([400, { parameter: "fields[report]" }]);
  });
});

describe.each([
  ["a caller", "POST", (api) => api.caller()],
  ["the client", "POST", createTestClient],
  ["the client", "GET", createTestClient],
])("through %s, a %s action", (_, method, connect) => {
  test("takes and gives values as in code", async () => {
    const { api } = serve({ method, input: order, output: order }, ({ input }) => input);
    expect(await connect(api).report.run({ ...parsed, copies: undefined })).toEqual(parsed);
  });

  test("takes an empty list, and texts that look like syntax", async () => {
    const input = t.Object({ none: t.Array(t.String()), some: t.Array(t.String()), text: t.Nullable(t.String()) });
    const value = { none: [], some: ["a,b", "[c"], text: "null" };
    const { api } = serve({ method, input, output: input }, (args) => args.input);
    expect(await connect(api).report.run(value)).toEqual(value);
  });

  test("keeps a null where a default would stand", async () => {
    const { api, inputs } = serve({ method, input: t.Object({ limit: t.Nullable(t.Integer(), { default: 5 }) }) });
    expect(await connect(api).report.run({ limit: null })).toBeUndefined();
    expect(inputs).toEqual([{ limit: null }]);
  });

  test("rejects with each fault", async () => {
    const { api } = serve({ method, input: order });
    const error = await connect(api)
      .report.run({ ...parsed, copies: 0, day: undefined })
      .catch((thrown) => thrown);
    expect([error.status, error.codes]).toEqual([422, ["missing_field", "invalid_value"]]);
  });
});
