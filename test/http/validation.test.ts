import { beforeAll, describe, expect, test } from "bun:test";
import { ADA_PROFILE, openBlog } from "../support/blog.ts";
import { storeKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import {
  creating,
  expectRefusal,
  faultsOf,
  identified,
  many,
  newPost,
  newUser,
  none,
  one,
  refusals,
} from "./write-requests.ts";

const ids = { user: "4", post: "4", profile: ADA_PROFILE };
const change = (type, attributes) => [`/${type}s/${ids[type]}`, identified(type, ids[type], attributes)] as const;

/** Values that come back as they were sent. */
const exact = [
  [
    "user",
    "bio",
    [
      "",
      " padded ",
      "Água 😀 e\u0301",
      "'\";--\\ $1 ?",
      "a\r\n\tb",
      "2024-01-01T00:00:00Z",
      "007",
      "null",
      "\ufeffmark",
      null,
    ],
  ],
  ["user", "name", ["x", "x".repeat(50)]],
  ["user", "age", [0, 2147483647, null]],
  ["user", "role", ["admin", "reader"]],
  ["post", "published", [false, true]],
  ["post", "views", ["9223372036854775807", "-9223372036854775808", "9007199254740993", "0"]],
  ["post", "price", ["0.10", "99999999.99", "-0.01", "0.00", null]],
  ["post", "rating", [0, -1.5, 0.1 + 0.2, 123456789.12345679, 1e19, 1e21, 1e300, 5e-324, 9007199254740991, null]],
  ["post", "rating", [Number.MAX_VALUE]],
  ["post", "rating", [1.2345678901234567e19, 2 ** 53 + 2, 2 ** 63]],
  ["post", "publishedAt", ["2024-02-29T23:59:59.999Z", "1969-12-31T23:59:59.001Z", "9999-12-31T23:59:59.999Z", null]],
  ["post", "publishedAt", ["0001-01-01T00:00:00.000Z", "0099-06-01T00:00:00.000Z", "1800-01-01T00:00:00.000Z"]],
  ["post", "keywords", [["b", "a", "b"], ["", "a,b", '{"}', "NULL", "\\"], []]],
  ["profile", "born", ["2024-02-29", "1900-01-01", "9999-12-31", "0001-01-01", null]],
  [
    "profile",
    "settings",
    [{ a: [1, null, { b: false }], "": "é", when: "2024-01-01T00:00:00Z" }, { only: 0.1 + 0.2 }, {}, null],
  ],
  [
    "profile",
    "settings",
    [
      { $type: "DateTime", value: "soon" },
      { set: 1 },
      { toJSON: 1, constructor: 2 },
      { prisma__type: "bigint", prisma__value: "1" },
    ],
  ],
  ["profile", "address", [{ city: "Oslo", since: "2020-01-01T00:00:00.000Z" }, { city: "Lima" }, null]],
  ["profile", "token", ["6f1c2a90-3b7d-4e55-8a10-c4d2e6f80b13", null]],
] as const;

const normalised = [
  ["post", "price", "7", "7.00"],
  ["post", "price", "007.5", "7.50"],
  ["post", "price", "-0.00", "0.00"],
  ["post", "publishedAt", "2024-01-01T01:30:00+02:00", "2023-12-31T23:30:00.000Z"],
  [
    "profile",
    "address",
    { city: "Oslo", since: "2020-01-01T02:00:00+02:00" },
    { city: "Oslo", since: "2020-01-01T00:00:00.000Z" },
  ],
  ["profile", "token", "6F1C2A90-3B7D-4E55-8A10-C4D2E6F80B13", "6f1c2a90-3b7d-4e55-8a10-c4d2e6f80b13"],
] as const;

describe.each(storeKinds)("values on %s", (kind) => {
  let blog: Awaited<ReturnType<typeof openBlog>>;
  beforeAll(async () => {
    blog = await openBlog(kind);
  }, SLOW);

  async function expectStored(type, name, sent, stored) {
    const [path, body] = change(type, { [name]: sent });
    const answer = await blog.patch(path, body);
    expect(answer.error ?? answer.body.data.attributes[name]).toEqual(stored);
    expect((await blog.get(path)).body.data.attributes[name]).toEqual(stored);
  }

  test.each(exact.map(([type, name, values]) => [type, name, values[0], values]))(
    "of %s.%s such as %j come back exactly",
    async (type, name, _, values) => {
      for (const value of values) await expectStored(type, name, value, value);
    },
    SLOW,
  );

  test.each(normalised)("of %s.%s such as %j come back in one form", expectStored);

  test("of every kind survive a create", async () => {
    const attributes = {
      views: "-9007199254740993",
      price: "0.10",
      rating: 0.1 + 0.2,
      keywords: ["a", ""],
      published: true,
      publishedAt: "2024-03-31T01:30:00.123Z",
      slug: "all",
    };
    const { headers, body } = await blog.post("/posts", newPost(attributes));
    expect(body.data.attributes).toMatchObject(attributes);
    expect((await blog.get(headers.get("location") as string)).body.data).toEqual(body.data);
  });

  test.each([
    "/users/1",
    "/users/3?include=following,mentees,profile",
    "/posts/1?include=tags,comments",
    "/comments/1",
    `/profiles/${ADA_PROFILE}`,
  ])("of %s can be sent back whole", async (path) => {
    const { body } = await blog.get(path);
    const answer = await blog.patch(path, body);
    expect(faultsOf(answer)).toEqual(["200"]);
    if (body.data.type === "post") body.data.attributes.updatedAt = expect.any(String);
    expect(answer.body.data).toEqual(body.data);
  });

  test("that are read-only are ignored, whatever they are", async () => {
    const made = await blog.post("/users", newUser({ karma: 99, label: "Forged" }));
    const changed = await blog.patch("/users/5", identified("user", "5", { karma: "lots", label: 1 }));
    for (const { body } of [made, changed])
      expect(body.data.attributes).toMatchObject({ karma: 0, label: "Eve <eve@example.com>" });
  });

  test("that are write-only are stored, and not returned", async () => {
    const { body } = await blog.patch("/users/2", identified("user", "2", { password: "hush-hush" }));
    expect(JSON.stringify(body)).not.toContain("hush-hush");
    expect(Bun.inspect((await blog.snapshot())[0])).toContain("hush-hush");
  });

  test.each([
    ["1", "other"],
    ["1", null],
    ["2", "first"],
  ])("that are immutable stay, in post %s against %p", (id, slug) =>
    expectRefusal(
      blog,
      `PATCH /posts/${id}`,
      identified("post", id, { title: "x", slug }),
      "422 immutable_field /data/attributes/slug",
    ),
  );
});

describe("a wrong value is 422:", () => {
  const refused = refusals("memory");
  const wrong = [
    ["user", "name", ["", "x".repeat(51), 1, null, ["a"], "a\0b", "\ud800"]],
    ["user", "email", ["nobody", "a@", ""]],
    ["user", "age", [-1, 1.5, "3", true, 2147483648]],
    ["user", "role", ["Admin", "", null, 0]],
    ["post", "published", ["true", 1, null]],
    ["post", "views", ["9223372036854775808", "-9223372036854775809", "1.5", "", "0x10", "1e3", 2 ** 60, null]],
    ["post", "price", ["0.001", "100000000.00", "1,5", "NaN", "", true]],
    ["post", "rating", ["4.5", {}]],
    [
      "post",
      "publishedAt",
      [
        "2024-01-01T00:00:00",
        "2024-01-01",
        "2023-02-29T00:00:00Z",
        "2024-01-01T25:00:00Z",
        "9999-12-31T23:59:59-05:00",
        0,
      ],
    ],
    ["post", "keywords", ["a", null, {}]],
    ["profile", "born", ["2023-02-29", "2024-1-1", "2024-13-01", "0000-00-00", 20240101]],
    ["profile", "settings", ["{}", [], 1]],
    ["profile", "token", ["nope", "6f1c2a903b7d4e558a10c4d2e6f80b13", 1]],
  ] as const;
  for (const [type, name, values] of wrong) {
    test.each(values.map((value) => [value]))(`%j for ${type}.${name}`, (value) => {
      const [path, body] = change(type, { [name]: value });
      return refused(`PATCH ${path}`, body, `422 invalid_value /data/attributes/${name}`);
    });
  }

  test("a number too large to be finite", () =>
    refused(
      "PATCH /posts/4",
      '{"data":{"type":"post","id":"4","attributes":{"rating":1e999}}}',
      "422 invalid_value /data/attributes/rating",
    ));

  test("a number too large to be finite, inside JSON", () =>
    refused(
      `PATCH /profiles/${ADA_PROFILE}`,
      JSON.stringify(change("profile", { settings: { n: 1234567 } })[1]).replace("1234567", "1e999"),
      "422 invalid_value /data/attributes/settings",
    ));

  test.each([
    ["post", { keywords: ["a", 1, null] }, ["keywords/1", "keywords/2"]],
    ["post", { keywords: ["a", "\0"] }, ["keywords"]],
    ["profile", { address: { city: 1, since: "then" } }, ["address/city", "address/since"]],
    ["profile", { settings: { deep: ["\0"] } }, ["settings"]],
  ])("pointing inside %s %j", (type, attributes, pointers) => {
    const [path, body] = change(type, attributes);
    return refused(
      `PATCH ${path}`,
      body,
      pointers.map((pointer) => `422 invalid_value /data/attributes/${pointer}`),
    );
  });

  test("with every fault of a create at once", () =>
    refused(
      "POST /posts",
      creating(
        "post",
        { rating: "x", views: "y", "a/b~": 1 },
        { nope: none, editor: many("user", "1"), tags: one("tag", "bun") },
      ),
      [
        "422 missing_field /data/attributes/title",
        "422 missing_field /data/relationships/author",
        "422 invalid_value /data/attributes/rating",
        "422 invalid_value /data/attributes/views",
        "422 unknown_field /data/attributes/a~1b~0",
        "422 unknown_field /data/relationships/nope",
        "422 invalid_value /data/relationships/editor",
        "422 invalid_value /data/relationships/tags",
      ],
    ));

  test("with a changed immutable field among the other faults", () =>
    refused("PATCH /posts/1", identified("post", "1", { title: "", slug: "other" }), [
      "422 invalid_value /data/attributes/title",
      "422 immutable_field /data/attributes/slug",
    ]));

  test.each(["full_name", "team_ref", "Name", "group", "id", "type"])("%s as an attribute", (name) =>
    refused("POST /users", newUser({ [name]: "1" }), `422 unknown_field /data/attributes/${name}`),
  );

  test("an attribute as a relationship", () =>
    refused("POST /users", newUser({}, { bio: none }), "422 unknown_field /data/relationships/bio"));

  test("a changed immutable relationship", () =>
    refused(
      "PATCH /comments/1",
      identified("comment", "1", {}, { post: one("post", "2") }),
      "422 immutable_field /data/relationships/post",
    ));
});
