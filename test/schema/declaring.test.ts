import { describe, expect, test } from "bun:test";
import { t as elysiaT } from "elysia";
import { jsonapi, memoryStore, resource, SchemaError, schema, t } from "elysia-jsonapi";

const described = (...resources) =>
  jsonapi(schema(...resources), { store: memoryStore(), defaultAccess: "allow" }).describe().types;

const [a, b] = [resource("a"), resource("b")];
const text = t.String();

describe("a declaration", () => {
  test("leaves the builder that it came from unchanged", () => {
    const base = resource("user").attr("name", text);
    base.attr("age", t.Integer());
    expect(Object.keys(described(base).user.attributes)).toEqual(["name"]);
  });

  test.each([
    ["mediaType", "media-types"],
    ["person", "people"],
    ["invoice_line", "invoice-lines"],
    ["APIKey", "api-keys"],
    ["category", "categories"],
    ["users", "users"],
  ])("of %s has the path %s", (type, path) => {
    expect(described(resource(type))[type].path).toBe(path);
  });

  test.each([
    ["string", t.String({ format: "email" })],
    ["integer", t.Integer()],
    ["number", t.Number()],
    ["boolean", t.Boolean()],
    ["enum", t.Enum(["x"])],
    ["enum", t.Enum({ X: "x", Y: "y" })],
    ["enum", t.Union([t.Literal("x"), t.Literal("y")])],
    ["dateTime", t.DateTime()],
    ["date", t.Date()],
    ["bigint", t.BigInt()],
    ["decimal", t.Decimal()],
    ["uuid", t.Uuid()],
    ["json", t.Json()],
    ["json", t.Record(t.String(), t.Number())],
    ["json", t.Union([t.String(), t.Number()])],
    ["array", t.Array(t.Integer())],
  ])("knows the kind %s, nullable or not", (kind, value) => {
    const { attributes } = described(a.attr("plain", value).attr("nullable", t.Nullable(value))).a;
    expect(attributes.plain).toMatchObject({ kind, nullable: false, required: true });
    expect(attributes.nullable).toMatchObject({ kind, nullable: true, required: false });
  });

  test("takes a default from its option, a function or the TypeBox schema", async () => {
    let next = 0;
    const counted = a
      .attr("fixed", t.Array(text), { default: ["x"] })
      .attr("made", t.Integer(), { default: () => ++next })
      .attr("inSchema", t.Boolean({ default: true }))
      .id("string", { generate: () => `k${next}` });
    const caller = jsonapi(schema(counted), { store: memoryStore(), defaultAccess: "allow" }).caller();
    await caller.a.create({});
    expect(await caller.a.create({})).toEqual({ type: "a", id: "k2", fixed: ["x"], made: 2, inSchema: true });
  });
});

describe("inverses", () => {
  const inverses = (...resources) =>
    Object.entries<any>(described(...resources)).flatMap(([type, { relationships }]) =>
      Object.entries<any>(relationships).map(([name, { inverse }]) => `${type}.${name}:${inverse ?? "-"}`),
    );

  test("pair up by themselves where only one fits", () => {
    expect(
      inverses(a.hasMany("bs", "b").manyToMany("liked", "b"), b.belongsTo("a", "a").manyToMany("fans", "a")),
    ).toEqual(["a.bs:a", "a.liked:fans", "b.a:bs", "b.fans:liked"]);
    expect(inverses(a.belongsTo("up", "a", { optional: true }).hasMany("down", "a"))).toEqual([
      "a.up:down",
      "a.down:up",
    ]);
  });

  test("can be named from either side, and the rest pair up", () => {
    const child = b.belongsTo("owner", "a", { inverse: "owned" }).belongsTo("keeper", "a");
    expect(inverses(a.hasMany("owned", "b").hasMany("kept", "b"), child)).toEqual([
      "a.owned:owner",
      "a.kept:keeper",
      "b.owner:owned",
      "b.keeper:kept",
    ]);
  });

  test("can be left undeclared, or declined", () => {
    expect(inverses(a.hasOne("b", "b").manyToMany("peers", "a"), b)).toEqual(["a.b:-", "a.peers:-"]);
    expect(inverses(a.hasMany("bs", "b", { inverse: false, column: "listId" }), b.belongsTo("a", "a"))).toEqual([
      "a.bs:-",
      "b.a:-",
    ]);
  });
});

test.each([
  [
    [a.belongsTo("owner", "usr"), resource("user")],
    'a.owner points at "usr", which is not a resource of this schema. Did you mean "user"?',
  ],
  [
    [a.hasMany("bs", "b", { inverse: "ownr" }), b.belongsTo("owner", "a")],
    'a.bs names the inverse "ownr", but b has no other belongsTo of that name that points at a. Did you mean "owner"?',
  ],
  [
    [a.hasMany("bs", "b"), b.belongsTo("x", "a").belongsTo("y", "a")],
    "a.bs could be the inverse of b.x or b.y. Say which with `inverse`.",
  ],
  [
    [a.hasMany("x", "b", { inverse: "a" }).hasMany("y", "b", { inverse: "a" }), b.belongsTo("a", "a")],
    "a.y names the inverse b.a, which belongs to another relationship.",
  ],
  [[a.manyToMany("friends", "a", { inverse: "friends" })], "a has no other manyToMany"],
  [[a.hasMany("x", "b").hasMany("y", "b"), b], "a.y needs its own `column`"],
  [
    [a.manyToMany("bs", "b", { through: { table: "X" } }), b.manyToMany("as", "a", { through: { table: "Y" } })],
    "disagree about `through`",
  ],
  [[a.belongsTo("b", "b", { onDelete: "setNull" }), b], "a.b must be optional to be set to null on delete."],
  [[a, a], 'The schema has two resources of type "a".'],
  [[a, undefined], "Argument 2 of schema() is not a resource."],
  [[a.attr("x", text).hasMany("x", "a")], 'a declares "x" twice.'],
  [[a.attr("type", text)], '"type" is reserved'],
  [[a.attr("constructor", text)], '"constructor" is reserved'],
  [[a.attr("first name", text)], '"first name" cannot name a field of a'],
  [[resource("a", { path: "x?y" })], "The path of a"],
  [[resource("a", { path: [] })], "The path of a"],
  [[resource("a", { path: "x" }), resource("b", { path: "x/y" })], 'The path "x/y" of b is below the path "x" of a.'],
  [[resource("a", { pageSize: 0 })], "The pageSize of a must be a whole number above 0."],
  [[a.attr("x", text, { operators: ["contians"] })], 'Did you mean "contains"?'],
  [[a.attr("x", t.Integer(), { defaultOperator: "year" })], "an operator for a.x"],
  [[resource("a", { path: "x" }), resource("b", { path: "/x" })], 'a and b both have the path "x".'],
  [[resource("a", { table: "b" }), b], 'a and b both have the table "B".'],
  [[a.attr("bId", text).belongsTo("b", "b"), b], 'a.bId and a.b both have the column "bId".'],
  [[a.attr("x", text, { writeonly: true })], '"writeonly" is not an option of a.x. Did you mean "writeOnly"?'],
  [[resource("a", { operations: ["read"] })], '"read" is not an operation'],
  [[a.attr("x", t.Integer({ minimum: 1 }), { default: 0 })], "The default of a.x is invalid"],
  [[a.attr("x", text, { timestamp: "created" })], "its schema must be t.DateTime()"],
  [[a.attr("x", t.Json(), { unique: true })], "cannot be unique or indexed"],
  [[a.attr("x", t.Decimal({ precision: 2, scale: 3 }))], "no smaller than its scale"],
  [[a.attr("x", t.Decimal({ precision: 1001 }))], "has 1001 digits, and the most is 1000"],
  [[a.attr("x", t.Array(t.Object({ y: t.Decimal({ precision: 1001 }) })))], "has 1001 digits, and the most is 1000"],
  [[a.attr("x", t.Array(t.Decimal({ precision: 1 })))], "no smaller than its scale"],
  [[a.attr("x", elysiaT.Numeric())], 'be built with `t` from "elysia-jsonapi"'],
  [[a.attr("x", t.Optional(text))], "use t.Nullable() or a default"],
  [[a.attr("x", text, { readOnly: true })], "needs a default or a before-create hook"],
  [[a.attr("x", "string")], "it is not a TypeBox schema"],
  [[a.attr("x", t.Union([t.DateTime(), t.Integer()]))], "cannot stand inside a union"],
  [[a.attr("x", t.String({ format: "isbn" }))], 'a.x has the format "isbn"'],
  [[a.computed("x", text, ["y"], () => "")], 'a.x is computed from "y"'],
  [[a.attr("pin", text, { writeOnly: true }).computed("x", text, ["pin"], () => "")], "fromWriteOnly"],
  [[a.id("integer", { generate: () => "1" })], "the database generates it"],
  [[resource("a", { defaultSort: ["nmae"] }).attr("name", text)], 'Did you mean "name"?'],
  [[resource("a", { paging: "cursors" })], 'Did you mean "cursor"?'],
  [[resource("operation")], "Set `atomicPath`."],
  [[resource("a", { external: true })], "a has no store"],
])("mistake %# is a start-up error that says what is wrong", (resources, message) => {
  expect(() => described(...resources)).toThrow(SchemaError);
  expect(() => described(...resources)).toThrow(message);
});

test.each([
  [{}, "jsonapi() needs `defaultAccess`"],
  [{ defaultAccess: "allow", limit: {} }, 'Did you mean "limits"?'],
  [{ defaultAccess: "allow", limits: { pageSize: 0 } }, "pageSize must be a whole number above 0."],
  [{ defaultAccess: "allow", live: { maxAge: 0 } }, "live.maxAge must be a number above 0."],
  [{ defaultAccess: "allow", live: { interval: "50" } }, "live.interval must be a number, 0 or more."],
  [{ defaultAccess: "allow", idempotency: { seconds: 0 } }, "idempotency.seconds must be a number above 0."],
  [{ defaultAccess: "allow", paging: { size: 2000 } }, "must not be above the limit pageSize"],
])("the options %j are refused", (options, message) => {
  expect(() => jsonapi(schema(a), { store: memoryStore(), ...options })).toThrow(message);
});
